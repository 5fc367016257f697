"""The methods beyond the paper's, through the run folder, on an example worked by hand.

The load is 100 MW in both hours. `base` gives up to 110 MW at 10 $/MWh, so it can offer 10 MW of
up ramp. `peak` offers 50 MW by starting in hour 2, for $40. One scenario rises from 80 to 100 MW,
which `base` serves alone: the stochastic pass leaves `peak` off, and asks for 20 MW.
"""

import numpy as np
import pytest
from pytest import approx

import frp_decomp as frp
from frp_decomp.workflow import job
from tests.command import frp_decomp, saved, summary_in
from tests.elements.systems import given_frp
from tests.systems import case_dict, unit

RULE = {"Reserve eligibility": ["rule"]}
UNITS = {
    "base": unit(power=[0, 110], must_run=True, **RULE),
    "peak": unit(power=[0, 50], cost=[40, 1540], initial_status=-5, **RULE),
}
CASE = case_dict([100, 100], UNITS, frp_penalty=300) | {
    "Reserves": {"rule": given_frp([70, 0], [0, 0])}
}
OPTIONS = {"sigma": 0, "intervals_per_hour": 1, "realizations": 2, "suc": "cuts"}
# The day-ahead cost, and the first hour's up requirement. The rule's 70 MW fall 10 short.
WORKED = {
    "damc": (2040, 20),
    "damc-nf": (2040, 20),
    "damc-95": (2000, 0),  # the band has no width in hour 2
    "damc-wo": (2000, 0),
    "damc-capped": (2000, 9.999),
    "damc-given": (2040 + 10 * 300, 70),
    "suc": (2000, 0),
}
AT_PENALTY = (
    "damc-given: an FRP shortfall of up to 10.000 MW sets the up price at its penalty in hour 1; "
    "those awards are paid $18,000 per 2 h, and the penalty can enter the LMP too"
)


class Listener(frp.Progress):
    def __init__(self):
        self.heard = []

    def warning(self, text):
        self.heard.append(text)


@pytest.fixture
def scenarios(tmp_path):
    np.savez(tmp_path / "s.npz", net_load=[[[100, 100]], [[80, 100]]], buses=["b1"])
    return tmp_path / "s.npz"


def given_rule(out, **how):
    settings = frp.Settings(**OPTIONS, methods="damc-given")
    return frp.run_study(frp.load_case(CASE), settings, out=out, **how)


def test_all_methods_clear_from_a_study_file_and_resume(tmp_path, scenarios):
    saved(CASE, tmp_path / "c.json")
    lines = ['case = "c.json"', 'scenario-file = "s.npz"', 'methods = ["damc-capped", "suc"]']
    (tmp_path / "s.toml").write_text(
        "\n".join(lines + [f"{k} = {v!r}" for k, v in OPTIONS.items()])
    )
    run = tmp_path / "run"
    frp_decomp("suc", tmp_path / "s.toml", "--out", run)
    assert AT_PENALTY in frp_decomp("clear", run, "--methods", "all").stderr
    settings = frp.Settings(**OPTIONS, methods="all", scenario_file=scenarios)
    result = frp.run_study(frp.load_case(tmp_path / "c.json"), settings, out=run, resume=True)
    assert result.settings.methods == tuple(WORKED)
    for method, worked in WORKED.items():
        totals = result.summary["methods"][method]
        assert (totals["day_ahead_cost"], totals["requirements"]["up"][0]) == approx(worked)
    assert summary_in(run)["warnings"].count(AT_PENALTY) == 1
    assert frp.audit_run(run).passed

    # One more MW of load in hour 1 costs 10 $/MWh, and a MW of ramp at its penalty.
    split = result.tables["payment_split"].set_index("method")
    assert split.loc["damc-given"].tolist() == approx([100 * (310 + 10), 60 * 300, 0, 0, 0])
    assert split.loc["damc"].tolist() == approx([2000, 0, 0, 0, 40])
    rows = result.tables["differences"].set_index(["measure", "method", "baseline"])
    assert rows.loc[("cost_usd", "damc", "suc"), ["mean", "verdict"]].tolist() == [40, "higher"]
    assert rows.loc[("cost_usd", "damc-capped", "suc"), "verdict"] == "identical"
    assert "cost_usd,damc,suc,40.0,,,0,2,higher\n" in (run / "differences.csv").read_text()


def test_the_given_method_needs_a_requirement():
    case = frp.load_case(case_dict([100], [unit()]))
    with pytest.raises(frp.InputError, match="no FRP requirement for the method damc-given"):
        frp.run_study(case, frp.Settings(**OPTIONS, methods="damc-given"))
    result = frp.run_study(case, frp.Settings(**OPTIONS, scenarios=1, methods="all"))
    assert list(result.day_ahead) == [method for method in WORKED if method != "damc-given"]


def test_may_run_holds_a_unit_off():
    case, settings = frp.load_case(CASE), frp.Settings(**OPTIONS)
    wanted, base = frp.Requirements(up=[20, 0], down=[0, 0]), [[1, 1], [0, 0]]

    def cost(**statuses):
        return frp.clear_day_ahead(case, settings, requirements=wanted, **statuses).cost

    assert cost(must_run=base) == approx(2040)
    assert cost(may_run=base) == approx(2000 + 10 * 300)
    assert cost(must_run=base, may_run=base) == approx(2000 + 10 * 300)
    with pytest.raises(frp.InputError, match="may_run: forbids 'peak' in hour 2"):
        cost(must_run=[[1, 1], [0, 1]], may_run=base)
    for bad in ([1, 1], [[1, 1], [1]], [[1, 1], [np.nan, 1]]):
        with pytest.raises(frp.InputError, match="may_run: "):
            cost(may_run=bad)
    with pytest.raises(frp.FrpDecompError):
        cost(may_run=[[0, 0], [1, 1]])  # the case says that base must run


def test_a_failed_report_loses_nothing_and_is_written_on_resuming(tmp_path, monkeypatch):
    first, second, report = Listener(), Listener(), tmp_path / "report.html"
    given_rule(tmp_path)
    assert "damc-given" in report.read_text()
    with monkeypatch.context() as patch:
        patch.setattr(job, "write_report", lambda *_: 1 / 0)
        result = given_rule(tmp_path, overwrite=True, progress=first)
    assert "the results are saved, but not the report" in first.heard[-1]
    assert result.summary["warnings"] == first.heard
    assert not report.exists()
    assert frp.audit_run(tmp_path).passed

    given_rule(tmp_path, resume=True, progress=second)
    assert second.heard == first.heard[:-1]
    assert AT_PENALTY in second.heard
    written = report.stat().st_mtime_ns
    given_rule(tmp_path, resume=True)
    assert report.stat().st_mtime_ns == written
