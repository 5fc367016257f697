"""Warnings reach a Python user who passes no `Progress`, and everyone only once."""

import subprocess
import sys

import frp_decomp as frp
from tests.command import MPIEXEC, frp_decomp, saved
from tests.systems import case_dict, unit

NAME = "<b>%s & $x$"
CONTENT = case_dict([50, 50], {NAME: unit(colour="red")})
UNUSED = f"Generators ({NAME!r}): the key 'colour' is not used"
OPTIONS = {"scenarios": 1, "realizations": 1, "methods": "damc-wo"}


def logged(caplog):
    assert {(r.name, r.levelname) for r in caplog.records} <= {("frp_decomp", "WARNING")}
    return caplog.messages


def test_a_study_logs_each_warning_once_and_displays_them(caplog):
    case = frp.load_case(CONTENT)
    assert logged(caplog) == [f"case: {UNUSED}"]
    result = frp.run_study(case, frp.Settings(**OPTIONS, suc="cuts", clusters=3))
    both = [f"case: {UNUSED}", "--clusters has no effect: it is an option of --suc ph"]
    assert logged(caplog) == result.summary["warnings"] == both
    assert repr(result).splitlines()[1:] == [f"warning: {text}" for text in both]
    page = result._repr_html_()
    assert "&lt;b&gt;%s &amp; $x$" in page and both[1] in page and "<b>" not in page


def test_the_stages_log_their_own(caplog):
    case = frp.load_case(case_dict([50, 50], [unit(initial_power=50)], frp_penalty=40))
    too_much = frp.Requirements(up=[70, 0], down=[0, 0])
    frp.clear_day_ahead(case, frp.Settings(), requirements=too_much)
    assert "clear_day_ahead: an FRP shortfall of up to 20.000 MW" in logged(caplog)[-1]
    caplog.clear()
    quarters = frp.load_case(case_dict([10, 20, 40, 90], [unit()], step_minutes=15))
    for make in (frp.make_scenarios, frp.make_realizations):
        make(quarters, frp.Settings(intervals_per_hour=1))
    assert ["are averaged" in text for text in logged(caplog)] == [False, True, True]


def test_a_stochastic_pass_that_is_cut_short_logs_it(caplog):
    case, settings = frp.load_case("ieee14"), frp.Settings(scenarios=3, suc="cuts", gap=0)
    settings = settings.model_copy(update={"time_limit": 1e-3, "intervals_per_hour": 1})
    frp.solve_suc(case, frp.make_scenarios(case, settings), settings)
    assert ["stopped at its time limit" in text for text in logged(caplog)] == [True]


def test_standard_error_has_a_warning_once_from_a_command_and_from_two_ranks(tmp_path):
    path = saved(CONTENT, tmp_path / "case.json")
    assert frp_decomp("check", path).stderr == f"warning: {path}: {UNUSED}\n"
    script = "import sys, frp_decomp; frp_decomp.load_case(sys.argv[1])"
    command = [MPIEXEC, "-n", "2", sys.executable, "-c", script, path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.stderr == f"{path}: {UNUSED}\n"
