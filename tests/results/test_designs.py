"""The results of market design in the tables, the warnings, the report and the audit."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.cli import display
from frp_decomp.report.contents import sections
from frp_decomp.results import stage_warnings
from tests.audit.conftest import SavedRun
from tests.command import frp_decomp
from tests.elements.systems import given_frp, storage
from tests.elements.worked import about, cheap, dear
from tests.networks.worked import told
from tests.results.networks import METHOD, study, triangle
from tests.systems import case_dict, line, renewable, unit

METHODS = {
    "flat": {"requirement": "given"},
    "curve": {"requirement": "given", "curve": [[0.5, 100], [0.5, 5]]},
    "nodal": {"requirement": "given", "location": "nodal"},
    "zonal": {"requirement": "given", "location": "zonal"},
}


def pocket():
    """All load is at b2, behind a line of 50 MW that the cheap unit at b1 fills.

    b2 has a unit of 20 MW at 30 $/MWh, and 10 MW of wind. So at a load of 70 MW that unit has 10 MW
    to spare, and b1's has 50 that cannot get out. 40 MW of up FRP are required. The peaker is too
    dear to start for FRP, and real time needs it above 80 MW.
    """
    peaker = unit(bus="b2", power=[5, 40], price=60, initial_status=-1, startup_costs=[9000])
    units = {"g1": cheap(), "g2": dear(bus="b2", power=[0, 20]), "peaker": peaker}
    units["wind"] = renewable([10, 10], bus="b2")
    load = {"b1": [0, 0], "b2": [70, 70]}
    content = case_dict(load, units, [line("b1", "b2", 50)], frp_penalty=100)
    content["Buses"]["b1"]["Zone"], content["Buses"]["b2"]["Zone"] = "west", "east"
    return content | {"Reserves": {"frp": given_frp(40, 0)}}


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """The second of its two days has 100 MW in both hours."""
    folder, case = tmp_path_factory.mktemp("designs") / "run", frp.load_case(pocket())
    options = {"intervals_per_hour": 1, "scenarios": 1, "sigma": 0, "quick_start": True}
    settings = frp.Settings(method=METHODS, methods=list(METHODS), **options)
    load = [[[0, 0], [mw, mw]] for mw in (70, 100)]
    days = frp.make_sample(case, settings, load, np.full((2, 1, 2), 10))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("frp_decomp.workflow.job.Job.report", lambda *_: None)
        frp.run_study(case, settings, realizations=days, out=folder)
    report = frp.audit_run(folder)
    assert report.passed, str(report)
    return folder


@pytest.fixture(scope="module")
def result(sound):
    return frp.load_run(sound)


@pytest.fixture
def run(sound, tmp_path):
    return SavedRun(shutil.copytree(sound, tmp_path / "run"))


def first_hour_up(result, table):
    return result.tables[table].query("hour == 1 and direction == 'up'").set_index("method")


def test_the_tables_of_frp(result):
    # The 40 MW are spread by room, 50 to 10, and b1's share is stuck. Nodal buys b2's 10 alone.
    frp_table = first_hour_up(result, "frp")
    assert frp_table.undeliverable_mw[["flat", "nodal"]].tolist() == about([40 * 5 / 6, 0])
    assert result.comparison.frp_undeliverable_mwh["flat"] == about(2 * 40 * 5 / 6)
    steps = first_hour_up(result, "frp_curves")
    assert list(steps.index) == ["curve"] * 2
    assert steps[["step", "width_mw", "price_usd_per_mwh"]].to_numpy() == about(
        [[1, 20, 100], [2, 20, 5]]
    )
    by_bus = first_hour_up(result, "frp_bus_prices")
    assert set(by_bus.index) == {"nodal", "zonal"}
    assert by_bus.price_usd_per_mwh["nodal"].tolist() == about([0, 100])
    assert result.day_ahead_frp_prices("nodal").loc[1].tolist() == about([0, 100])
    east = first_hour_up(result, "frp_zones").query("zone == 'east'").iloc[:, 3:]
    assert east.to_numpy() == about([[40, 10, 30, 100]])
    assert result.comparison.zone_frp_shortfall_mwh.tolist() == about([0, 0, 0, 60])
    with pytest.raises(frp.InputError, match="direction: 'left' is not in this study"):
        result.day_ahead_frp_prices("nodal", "left")


def test_added_starts_by_realization(result):
    totals = result.tables["realization_totals"].query("method == 'flat'")
    assert totals[["added_starts", "added_unit_hours"]].to_numpy().tolist() == [[0, 0], [1, 2]]
    assert result.real_time_commitment("flat", unit="peaker").peaker.tolist() == [0, 0, 1, 1]
    assert result.summary["methods"]["flat"]["added_unit_hours"] == 2
    assert result.summary["statistics"]["per_day"]["flat"]["added_starts"]["mean"] == 0.5


def test_the_report_has_a_chart_for_each_feature_and_none_without(result, tmp_path):
    features = {"frp-undeliverable", "frp-curves", "frp-zones", "frp-bus-prices", "quick-starts"}
    assert features < set(frp.figure_names(result))
    frp.write_report(result, tmp_path / "report.html")
    assert "curve (requirement=given" in (tmp_path / "report.html").read_text()
    (lines,) = (each for each in sections(result) if each.title == "Lines that bind")
    # The line is worth 30 − 10 $/MWh to energy, and 100 to the nodal market's deployment.
    assert [row[4] for row in lines.parts[1].rows if row[2] != "zonal"] == [
        "20.00",
        "20.00",
        "120.00",
    ]
    plain = study(triangle())
    assert not {*features, "lost-opportunity"} & set(frp.figure_names(plain))
    assert not {"frp_curves", "frp_zones", "frp_bus_prices"} & set(plain.tables)
    assert "added_starts" not in plain.summary["statistics"]["per_day"][METHOD]


def test_a_zones_shortfall_is_told(result):
    (warning,) = told(result, "zonal: ")
    assert "up to 30.000 MW sets the up price of zone 'east' at its penalty in hours 1" in warning
    assert "paid $2,000 per 2 h" in warning


def test_a_last_resort_of_a_deployment_is_told(result):
    market = result.day_ahead["nodal"]
    forced = replace(
        market, _frp_terms=market._frp_terms | {"overload": np.array([[0, 0], [0, 2.5]])}
    )
    for own, count in ((market, 0), (forced, 1)):
        said = stage_warnings.of_market(result.case, "m", own, result.settings)
        assert sum("overload the network by up to 2.5 MW in hour 2." in w for w in said) == count


@pytest.mark.parametrize(
    ("curve", "options", "said"),
    [
        ("flat", {}, "shortfall of up to 20.000 MW sets the up price at its penalty in hour 1"),
        # The pricing run sheds load at 60 $/MWh to hold FRP, and saves 10 of fuel: the price is 50.
        ("flat", {"price_cap": 60}, "20.000 MW in hour 1, where its price is up to 50.00 $/MWh"),
        ([[0.25, 100], [0.75, 5]], {}, None),
        ([[0.75, 100], [0.25, 5]], {}, "the demand curve sets the up price at the FRP penalty or"),
    ],
)
def test_a_shortfall_is_a_warning_only_at_the_penalty_or_the_cap(curve, options, said):
    # The unit has 20 of the 40 MW that are required.
    content = case_dict([80], [cheap()], frp_penalty=100) | {"Reserves": {"f": given_frp(40, 0)}}
    own = {"m": {"requirement": "given", "curve": curve}}
    result = study(content, method=own, methods="m", **options)
    assert result.summary["methods"]["m"]["frp_shortfall_mwh"] == about(20)
    assert [said in warning for warning in told(result, "m: ")] == [True] * bool(said)


@pytest.mark.parametrize(
    ("options", "caution", "rule"),
    [
        ({}, "one more MW would be", "an LMP is the cost of one MW more. No price cap"),
        ({"price_cap": 200}, "LMP is at the price cap", "the price cap of 200 $/MWh"),
        ({"kink": "low", "pricing": "achp"}, None, "rule achp"),
    ],
)
def test_a_kink_and_the_rules_are_stated(options, caution, rule):
    result = study(case_dict([100], [cheap()]), **options)
    said = [text for text in result.summary["statistics"]["cautions"] if "nothing is shed" in text]
    assert [caution in text for text in said] == [True] * bool(caution)
    assert any(rule in getattr(part, "text", "") for part in sections(result)[0].parts)


def test_a_cautious_pass_with_quick_starts(tmp_path, capsys, no_report):
    # The days cost 400 and 800 $, so 600 on average, and the CVaR at 50% is 800.
    case = frp.load_case(case_dict([60], [cheap()]))
    options = {"risk": "cvar", "risk_level": 0.5, "risk_weight": 1, "quick_start": True}
    settings = frp.Settings(
        methods="suc", suc="ef", intervals_per_hour=1, realizations=1, **options
    )
    days = frp.make_sample(case, settings, [[[40]], [[80]]])
    summary = frp.run_study(case, settings, scenarios=days, out=tmp_path).summary
    display.results(summary, None)
    shown = " ".join(capsys.readouterr().out.split())
    assert "risk-adjusted cost (cvar) $800.00" in shown and "expected cost is $600.00" in shown
    assert "no lower bound on the cost of real time" in shown and "pass is cautious" in shown
    run = SavedRun(tmp_path)
    with run.json("summary.json") as stored:
        stored["suc"]["expected_cost"] = 800
    assert [v.amount for v in run.report.violations] == about([200])


def test_the_frp_penalty_of_the_settings_holds_in_a_market_alone():
    case, required = frp.load_case(case_dict([80], [cheap()])), frp.Requirements([40], [0])
    market = frp.clear_day_ahead(case, frp.Settings(frp_penalty=7), requirements=required)
    assert market.frp_price[0] == about([7])


@pytest.mark.parametrize(
    "table",
    [
        *("frp", "frp_curves", "frp_zones", "frp_bus_prices", "day_ahead_rent"),
        *("lost_opportunity_cost", "realization_totals", "comparison"),
    ],
)
def test_the_audit_finds_a_wrong_cell(run, table):
    with run.rows(f"{table}.csv") as rows:
        rows[-1][-1] = str(float(rows[-1][-1]) + 3)
    assert run.caught("table", stage=f"{table}.csv") == about([3])


@pytest.mark.parametrize("name", ["demand_payment", "congestion_rent"])
def test_the_audit_finds_a_wrong_account(run, name):
    with run.arrays("settlement/nodal") as arrays:
        arrays[name][1] += 5
    assert run.caught(name, method="nodal", day=2) == about([5])


def test_the_audit_finds_wrong_counts_and_a_table_that_is_not_listed(run):
    with run.json("summary.json") as summary:
        summary["added_in_real_time"]["flat"]["added_starts"] = [1, 0]
        summary["statistics"]["per_day"]["curve"]["added_unit_hours"]["mean"] += 1
    with run.json("day_ahead.json") as summary:
        summary["tables"].remove("frp_curves")
    assert len(run.caught("summary", method=None)) == 1
    assert run.caught("statistics", method="curve") == about([1])
    assert len(run.caught("table", stage="day_ahead.json")) == 1


def test_the_audit_bounds_lost_opportunity_cost(tmp_path, no_report):
    # At 10 $/MWh g2 loses 900 $, which staying off avoids. No other unit can make more than it
    # does, and the store would make 20 · 10 $ at most if it had any energy.
    peaker = unit(power=[40, 60], price=30, initial_status=-1, startup_costs=[100])
    units = {"g1": cheap(), "g2": peaker, "wind": renewable([10])}
    study(case_dict([130], units) | {"Storage units": {"s": storage()}}, tmp_path)
    assert frp.audit_run(tmp_path).passed
    run = SavedRun(tmp_path)
    with run.arrays(f"day_ahead/{METHOD}") as arrays:
        arrays["lost_opportunity_cost"] += [4, -5, 6, 207]
    found = [run.caught("lost_opportunity_cost", unit=name) for name in (*units, "s")]
    assert found == about([[4], [5], [6], [7]])


def test_a_run_of_an_earlier_release_goes_on_with_old_and_new_markets(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "stored/format-3", tmp_path / "run")
    assert "lost-opportunity" not in frp.figure_names(frp.load_run(folder))
    settings = json.loads((folder / "run.json").read_text())["settings"]
    new, old, *_ = settings["methods"]
    for name in ("summary.json", "day_ahead.json", f"day_ahead/{new}.npz"):
        (folder / name).unlink()
    frp_decomp("run", folder / "study.toml", "--out", folder, "--resume")
    result, run = frp.load_run(folder), SavedRun(folder)
    assert frp.audit_run(folder).passed and (folder / "report.html").is_file()
    assert result.summary["methods"][old]["lost_opportunity_cost"] is None
    assert set(result.tables["lost_opportunity_cost"].method) == {new}
    assert result.comparison.total_demand_payment_usd.notna().all()
    with run.rows("frp.csv") as rows:
        assert rows[-1][-1] == ""
        rows[-1][-1] = "0"
    assert len(run.caught("table", stage="frp.csv")) == 1
