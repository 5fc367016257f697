"""The options of market design in study files, later stages, resumed runs and sweeps."""

import json
import re
from dataclasses import replace

import pandas as pd
import pytest

import frp_decomp as frp
from frp_decomp.cli.commands import app
from frp_decomp.cli.options import read_request
from frp_decomp.results.stored.inputs import gather_inputs
from tests.command import saved, summary_in
from tests.systems import case_dict, line, unit

pytestmark = pytest.mark.usefixtures("no_report")
CASE = case_dict(
    {"b1": [10, 20], "b2": [30, 60]},
    [unit(min_uptime=2, ramp=30, initial_power=40), unit(price=30, min_downtime=3, bus="b2")],
    [line("b1", "b2")],
)
HEAD = 'case = "case.json"\nscenarios = 2\nrealizations = 1\nsuc = "ef"\n'
TABLES = """methods = ["mine"]
[method.mine]
requirement = "band"
Cap = 50
[method."v1.5"]
requirement = "quantile"
curve = [[0.5, 90], [0.5, 1e-7]]
description = 'a "quoted" \\ line'
"""


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("frp_decomp.workflow.sweep.plot.save_plot", lambda *_: None)
    saved(CASE, tmp_path / "case.json")
    (tmp_path / "s.toml").write_text(HEAD + TABLES)


def command(line):
    app([*line.split(), "--quiet"], standalone_mode=False)


def refused(line, message):
    with pytest.raises(frp.InputError, match=re.escape(message)):
        command(line)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[method.a]\nrequirement = "band"\ncap = -1', "method: a: cap: a price must be"),
        ("[method.a]\nlevle = 9", "method: a: levle: is none of"),
        ("[method.a]\nsigma = 0.1", "method: a: sigma: is an option of the whole study"),
        ("[method.a-9.5]\nlevel = 9", "method: a-9: 5: a name with a dot needs quotes"),
        ("[method]\nlevel = 9", "method: level: must stand in a table [method.NAME]"),
        ("[methods.a]\nlevel = 9", "methods: must be a list of names"),
        ("quick-start = 1", "quick-start: must be true or false"),
    ],
)
def test_a_bad_table_is_named(tmp_path, text, message):
    (tmp_path / "s.toml").write_text(HEAD + text)
    refused("check s.toml", f"s.toml: {message}")


def table(**choices):
    return {"methods": "m", "method": {"m": {"requirement": "band", **choices}}}


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"method": {"m": {}}}, "[method.m] has no effect"),
        ({"risk_level": 0.5}, "--risk-level has no effect: it is an option of --risk cvar"),
        ({"risk": "cvar", "risk_radius": 1}, "--risk-radius has no effect"),
        ({"risk": "cvar", "methods": "damc-95"}, "--risk has no effect"),
        ({"quick_start": True}, "--quick-start has no effect"),
        ({"price_cap": 1000}, "--price-cap has no effect: the highest penalty is 1000"),
        ({"frp_penalty": 5, "methods": "damc-value"}, "--frp-penalty has no effect"),
        ({"frp_penalty": 980}, "case: the FRP penalty of up to 980 $/MWh, with a unit's fuel"),
        (table(location="nodal"), "m: no line has a limit"),
        (table(cap=500), "m: the cap of 500 $/MWh has no effect: the FRP penalty is 500"),
        (table(cap=50, curve=[[1, 60]]), "m: the curve's price of 60 $/MWh has no effect"),
        (table(curve=[[1, 980]]), "m: the curve's price of 980 $/MWh, with a unit's fuel cost"),
    ],
)
def test_what_is_idle_is_warned_of(options, warning):
    [told] = gather_inputs(frp.load_case(CASE), frp.Settings(**options)).warnings
    assert told.startswith(warning)


def test_what_works_is_not():
    case = frp.load_case(CASE).change_line("l1", limit=90).change_unit("g2", quick_start=True)
    options = {"risk": "cvar", "risk_level": 0.5, "quick_start": True, "price_cap": 999}
    options |= table(location="nodal", cap=9, commitment="at-least") | {"frp_penalty": 970}
    assert not gather_inputs(case, frp.Settings(**options)).warnings


def test_what_cannot_work_is_refused(tmp_path):
    refused("check s.toml --risk wasserstein", "wasserstein needs --risk-radius")
    (tmp_path / "s.toml").write_text(HEAD + TABLES.replace("Cap = 50", 'location = "zonal"'))
    refused("run s.toml --out r", "case.json: has fewer than two zones, but the method mine is")
    assert not (tmp_path / "r").exists()


def test_a_run_keeps_its_tables_and_its_penalty(tmp_path):
    command("run s.toml --out r --frp-penalty 70")
    again = read_request("r/study.toml", {})
    assert again.settings == read_request("s.toml", {"frp_penalty": 70}).settings
    assert again.case.system.frp_penalties == (70, 70)
    for study in ("r/study.toml", "s.toml --frp-penalty 70"):
        command(f"run {study} --out r --resume")
    refused("run s.toml --out r --resume", "--frp-penalty was 70.0 and is not given. Only")
    (tmp_path / "s.toml").write_text(HEAD + TABLES.replace("50", "60"))
    refused("run s.toml --out r --resume", "the cap of [method.mine] was 50.0 and is 60.0")


def test_without_a_penalty_frp_costs_nothing(tmp_path):
    command("run s.toml --out r --methods damc-95,damc-wo --frp-penalty 0")
    markets = frp.load_run(tmp_path / "r").day_ahead
    assert markets["damc-95"].cost == pytest.approx(markets["damc-wo"].cost)
    assert frp.audit_run(tmp_path / "r").passed


def test_later_stages_take_methods_and_rules(tmp_path):
    command("suc s.toml --out r")
    command("clear r --methods v1.5,designs")
    refused("clear r --kink low", "holds results of this stage for other options")
    command("clear r --kink low --pricing elmp --methods v1.5,imbalance --overwrite")
    command("evaluate r")
    refused("evaluate r --quick-start", "holds results of this stage for other options")
    command("evaluate r --quick-start --overwrite")
    summary = summary_in(tmp_path / "r")
    assert list(summary["methods"]) == ["v1.5", "imbalance"]
    assert [summary["settings"][o] for o in ("kink", "pricing", "quick_start")] == [
        "low",
        "elmp",
        True,
    ]
    told = [warning.split()[0] for warning in summary["warnings"]]
    assert "[method.mine]" in told and "[method.v1.5]" not in told and "damc-nodal:" not in told
    command("run r/study.toml --out r --resume")


def test_a_sweep_varies_methods_and_their_choices(tmp_path):
    command("sweep s.toml --out a --vary methods=mine,v1.5")
    rows = pd.read_csv(tmp_path / "a/sweep.csv")
    assert list(rows.method) == ["mine", "v1.5"] and not rows.warnings.any()
    command("sweep s.toml --out b --vary method.mine.cap=5,none --vary kink=low")
    runs = [tmp_path / "b/runs" / name for name in pd.read_csv(tmp_path / "b/sweep.csv").run]
    assert [summary_in(run)["settings"]["method"]["mine"].get("cap") for run in runs] == [5, None]
    refused("sweep s.toml --out c --vary method.mine.cap=x", "mine: cap: a price must be")
    refused("sweep s.toml --out c --vary method.min.cap=1", "did you mean 'mine'?")


def test_an_earlier_sweep_has_the_default_of_each_new_option(tmp_path):
    sweep = "sweep s.toml --out a --methods damc-wo --vary seed=1"
    command(sweep)
    plan = json.loads((tmp_path / "a/sweep.json").read_text())
    del plan["runs"]["seed-1"]["settings"]["pricing"]
    saved(plan, tmp_path / "a/sweep.json")
    command(f"{sweep} --resume")
    refused(f"{sweep} --resume --pricing achp", "--pricing was lmp and is achp")


@pytest.mark.parametrize("name", ["imbalance", "designs"])
def test_an_own_method_keeps_the_name_of_a_design(tmp_path, name):
    settings, out = frp.Settings(scenarios=2, realizations=1), tmp_path / "r"
    rule = frp.Method(name, requirements=lambda _: frp.Requirements([7, 7], [3, 3]))
    frp.run_study("case.json", settings, methods=["damc-wo", rule], out=out)
    for given in (name, f"own:{name}"):
        (out / "summary.json").unlink()
        frp.run_study("case.json", settings, methods=["damc-wo", given], out=out, resume=True)
    command("run r/study.toml --out r --resume")
    if name != "designs":
        command(f"run r/study.toml --methods damc-wo,{name} --out r --resume")
        refused("clear r --methods designs --overwrite", "a method of your own named imbalance")
    command(f"clear r --methods {name} --overwrite")
    command("evaluate r")
    assert frp.load_run(out).day_ahead[name].frp_requirement.tolist() == [[7, 7], [3, 3]]
    assert frp.audit_run(out).passed


def test_a_run_of_format_3_goes_on_without_zones(tmp_path):
    settings, out = frp.Settings(scenarios=2, realizations=1, methods="damc-wo"), tmp_path / "r"
    frp.run_study(replace(frp.load_case(CASE), _earlier_format=3), settings, out=out)
    before = (out / "case.json").read_bytes()
    (out / "summary.json").unlink()
    now = frp.load_case(CASE, zones={"b1": 1, "b2": 2}).change_unit("g1", quick_start=True)
    assert not frp.run_study(now, settings, out=out, resume=True).summary["warnings"]
    assert (out / "case.json").read_bytes() == before and frp.audit_run(out).passed
