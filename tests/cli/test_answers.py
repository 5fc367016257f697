"""--quiet and --json, on a case that can be worked by hand.

One unit at 10 $/MWh serves 40 and then 60 MW without forecast errors, so each day costs $1,000.
"""

import json
import math
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import typer

import frp_decomp as frp
from frp_decomp.cli.answering import Answer, answering
from frp_decomp.cli.commands import app
from frp_decomp.report import contents
from frp_decomp.workflow import job
from tests.command import frp_decomp, saved, summary_in
from tests.systems import case_dict, unit

STUDY = ("--suc", "cuts", "--scenarios", 2, "--realizations", 3, "--sigma", 0)
STUDY += ("--intervals-per-hour", 1, "--methods", "damc,damc-wo")
WARNING = "'Colour' is not used"


def document(text):
    """One JSON value and nothing else, read as strictly as other languages do."""
    return json.loads(text, parse_constant=pytest.fail)


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    content = case_dict([40, 60], [unit(initial_power=40, Colour="red")])
    return saved(content, tmp_path_factory.mktemp("case") / "one.json")


@pytest.fixture(scope="module")
def finished(case, tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished") / "run"
    app([str(word) for word in ("run", case, "--out", folder, *STUDY)], standalone_mode=False)
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "run")


@pytest.fixture
def command(capfd):
    def command(*words, status=None):
        capfd.readouterr()
        assert app([str(word) for word in words], standalone_mode=False) == status
        return capfd.readouterr()

    return command


def test_json_is_the_summary_and_where_it_is(command, case, tmp_path):
    out, err = command("run", case, "--out", tmp_path, *STUDY, "--json")
    places = {"folder": str(tmp_path), "report": str(tmp_path / "report.html")}
    assert document(out) == summary_in(tmp_path) | places
    assert document(out)["methods"]["damc"]["total_cost"] == pytest.approx(3000)
    assert "Settlement" in err


def test_quiet_leaves_only_warnings_and_holds_for_one_command(command, case, tmp_path):
    out, err = command("run", case, "--out", tmp_path, *STUDY, "--quiet")
    assert out == ""
    assert WARNING in err
    assert err.splitlines() == [f"warning: {text}" for text in summary_in(tmp_path)["warnings"]]
    assert "Settlement" in command("evaluate", tmp_path, "--overwrite").err


def test_neither_flag_is_a_setting(command, case, finished, tmp_path):
    command("suc", case, "--out", tmp_path, *STUDY, "--json", "-q")
    err = command("run", case, "--out", tmp_path, *STUDY, "--resume").err
    assert "Stochastic pass" not in err
    assert (tmp_path / "study.toml").read_text() == (finished / "study.toml").read_text()


def test_each_stage_answers_with_its_summary(command, case, tmp_path):
    first = document(command("suc", case, "--out", tmp_path, *STUDY, "--json").out)
    assert (first["suc"]["upper_bound"], first["report"]) == (pytest.approx(1000), None)
    second = document(command("clear", tmp_path, "--json").out)
    assert second["methods"]["damc-wo"]["day_ahead_cost"] == pytest.approx(1000)
    assert second["report"] is None
    third = document(command("evaluate", tmp_path, "--json").out)
    assert third["methods"]["damc-wo"]["total_cost"] == pytest.approx(3000)
    assert Path(third["report"]).is_file()


def test_the_last_line_names_the_report(command, case, folder):
    lines = command("run", case, "--out", folder, *STUDY, "--resume").out.splitlines()
    assert lines[-2:] == [f"Saved in {folder}", f"Report: {folder / 'report.html'}"]


def test_a_users_page_is_not_called_the_report(command, folder):
    (folder / "report.html").write_text("mine")
    assert command("evaluate", folder).out.splitlines()[-1] == f"Saved in {folder}"


def test_a_report_that_failed_is_not_named(command, case, tmp_path, monkeypatch):
    monkeypatch.setattr(job, "write_report", lambda *_: 1 / 0)
    answer = document(command("run", case, "--out", tmp_path, *STUDY, "--json").out)
    assert answer["report"] is None
    assert "but not the report" in answer["warnings"][-1]


def test_check_convert_and_cases(command, case, tmp_path):
    checked = document(command("check", case, "--seed", 7, "--json").out)
    assert (checked["peak_load_mw"], checked["thermal_capacity_mw"]) == (60, 100)
    sizes = {kind: count for kind, count in checked["size"].items() if count}
    assert sizes == {"hours": 2, "buses": 1, "thermal_units": 1}
    assert (checked["case"], checked["settings"]["seed"]) == ("one", 7)
    converted = document(command("convert", case, tmp_path / "c.json", "--json").out)
    assert frp.load_case(converted["file"]).hours == 2
    assert WARNING in checked["warnings"][0] and WARNING in converted["warnings"][0]
    listed = document(command("cases", "--json").out)["cases"]
    assert {c["name"]: c["size"]["buses"] for c in listed} == {"ieee14": 14, "ieee118": 118}


def test_report_lists_what_it_wrote(command, folder, monkeypatch):
    every_chart = contents.charts  # a second each
    monkeypatch.setattr(contents, "charts", lambda result: every_chart(result)[:1])
    assert document(command("report", folder, "--figures", "svg", "--json").out) == {
        "report": str(folder / "report.html"),
        "figures": [str(path) for path in folder.glob("figures/*.svg")],
    }


def test_a_sweep_gives_its_rows(command, case, tmp_path):
    sweep = ("sweep", case, "--out", tmp_path, *STUDY, "--seeds", "4,5")
    assert document(command(*sweep, "--list", "--json").out)["runs"] == [
        {"task": 1, "run": "seed-4", "options": {"seed": 4}},
        {"task": 2, "run": "seed-5", "options": {"seed": 5}},
    ]
    out, err = command(*sweep, "--task", 2, "--json", "--quiet")
    answer = document(out)
    assert (answer["planned"], answer["finished"], answer["folder"]) == (2, 1, str(tmp_path))
    assert [(row["seed"], row["method"], row["cost_usd_per_day"]) for row in answer["rows"]] == [
        (5, method, pytest.approx(1000)) for method in ("damc", "damc-wo")
    ]
    assert {line.split()[0] for line in err.splitlines()} == {"warning:"}


def test_the_other_commands_are_quiet_too(command, case, folder, tmp_path):
    for words in [("check", case), ("convert", case, tmp_path / "c.json")]:
        out, err = command(*words, "-q")
        assert (out, err.count(WARNING)) == ("", 1)
    for words in [("audit", folder), ("report", folder), ("cases",)]:
        assert tuple(command(*words, "-q")) == ("", "")


def test_a_failed_audit_is_never_silent(command, folder):
    assert document(command("audit", folder, "--json").out)["passed"] is True
    summary = summary_in(folder)
    summary["methods"]["damc"]["total_cost"] += 500
    saved(summary, folder / "summary.json")
    answer = document(command("audit", folder, "--json", status=1).out)
    assert answer["passed"] is False
    assert pytest.approx(500) in [violation["amount"] for violation in answer["violations"]]
    out, err = command("audit", folder, "--quiet", status=1)
    assert out == ""
    assert "Audit failed" in err


def test_what_json_lacks_becomes_null(capfd):
    numbers = {"a": [math.nan, (-math.inf, 1.5)], "b": np.array([np.inf, 2]), "c": np.int64(3)}
    program = typer.Typer()
    program.command("numbers")(answering(lambda: Answer(numbers, print)))
    program(["--json"], standalone_mode=False)
    assert document(capfd.readouterr().out) == {"a": [None, [None, 1.5]], "b": [None, 2], "c": 3}


def test_a_solvers_banner_stays_out_of_the_json():
    script = """
import ctypes, typer
from frp_decomp.cli.answering import Answer, answering

@answering
def solve():
    print("from Python")
    ctypes.CDLL(None).puts(b"from C")
    return Answer({"cost": 1}, print)

typer.run(solve)
"""
    done = subprocess.run([sys.executable, "-c", script, "--json"], capture_output=True, text=True)
    assert document(done.stdout) == {"cost": 1}
    assert done.stderr.splitlines() == ["from Python", "from C"]


@pytest.mark.parametrize("mistake", [("--sigma", -1), ("--no-such-flag",)])
def test_an_error_prints_no_json(case, mistake):
    done = frp_decomp("check", case, "--json", "--quiet", *mistake, status=2)
    assert done.stdout == ""
    assert mistake[0] in done.stderr


def test_mpiexec_gives_one_answer(case, tmp_path):
    run = tmp_path / "run"
    for key, *words in [
        ("statistics", "run", case, "--out", run, *STUDY[2:], "--clusters", 1),
        ("passed", "audit", run),
        ("size", "check", case),
        ("file", "convert", case, tmp_path / "c.json"),
    ]:
        done = frp_decomp(*words, "--json", "--quiet", ranks=2)
        assert document(done.stdout)[key]
        assert done.stderr.count(WARNING) == (key != "passed")
        assert all(line.startswith("warning: ") for line in done.stderr.splitlines())
