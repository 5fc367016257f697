"""FRP and reserves yield before load, and what the day-ahead market sheds is told."""

import pytest

import frp_decomp as frp
from tests.command import frp_decomp, saved, summary_in
from tests.elements.systems import given_frp, reserve, with_reserves
from tests.elements.worked import about, cheap, day
from tests.systems import case_dict, unit


def test_by_default_frp_falls_short_before_load_is_shed():
    market, _, _ = day(case_dict([95], [cheap()]), up=[20], down=[20])
    assert (market.shed, market.frp_shortfall) == (about([[0]]), about([[15], [0]]))
    assert market.cost == pytest.approx(950 + 15 * 500)


def test_the_default_is_half_of_each_hours_balance_penalty_up_to_3000():
    case = frp.load_case(case_dict([95, 95], [cheap()], penalty=[400, 10_000]))
    assert (case.system.frp_penalties, case.warnings) == ((200, 3000), ())


@pytest.mark.parametrize(("penalty", "shed"), [(985, 0), (995, 15), (3000, 15)])
@pytest.mark.parametrize("product", ["FRP", "this reserve"])
def test_a_penalty_is_warned_of_just_where_it_sheds_load(product, penalty, shed):
    if product == "FRP":
        case, asked = case_dict([95], [cheap()], frp_penalty=penalty), {"up": [20], "down": [0]}
    else:
        case, asked = with_reserves(case_dict([95], [cheap()]), r=reserve(20, penalty=penalty)), {}
    assert day(case, **asked)[0].shed == about([[shed]])
    assert sum(f"to hold {product}" in w for w in frp.load_case(case).warnings) == bool(shed)


def test_day_ahead_shed_and_surplus_are_told_everywhere(tmp_path):
    case = case_dict([95, 30], [unit(power=[40, 100], must_run=True)], frp_penalty=3000)
    path = saved(with_reserves(case, frp=given_frp([20, 0], [0, 0])), tmp_path / "case.json")
    options = ("--sigma", 0, "--scenarios", 1, "--realizations", 2, "--profile", "step")
    out = tmp_path / "run"
    done = frp_decomp("run", path, *options, "--methods", "damc-given", "--out", out)
    totals = {"day_ahead_shed_mwh": 15, "day_ahead_surplus_mwh": 10, "shed_mwh": 0}
    result = frp.load_run(out)
    for told in (summary_in(out)["methods"]["damc-given"], result.comparison.iloc[0]):
        assert {key: told[key] for key in totals} == pytest.approx(totals)
    by_hour = result.tables["day_ahead_prices"][["shed_mw", "surplus_mw"]].to_numpy()
    assert by_hour == about([[15, 0], [0, 10]])
    assert "sheds 15.00 MWh of load in hour 1;" in done.stderr
    assert "dumps 10.00 MWh of surplus in hour 2;" in done.stderr
    assert ["damc-given", "15.00", "10.00"] in [line.split() for line in done.stdout.splitlines()]
    assert "No load was shed in real time under damc-given" in done.stdout
    assert "Day-ahead shed and surplus" in (out / "report.html").read_text()
    assert frp.audit_run(out).passed
