import csv
import json
import os
import pty
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from frp_decomp.cli.options import read_request
from tests.command import SMALL, frp_decomp, saved, summary_in
from tests.systems import case_dict, random_case, unit

ROOT = Path(__file__).parents[2]
QUICK = ("--suc", "cuts", "--scenarios", 6, "--realizations", 3)


@pytest.fixture
def case(tmp_path):
    return saved(random_case(4), tmp_path / "system.json")


def test_the_default_study_of_ieee14_tells_the_methods_apart(tmp_path):
    done = frp_decomp("run", "ieee14", ranks=2, cwd=tmp_path)
    summary = summary_in(tmp_path / "runs/ieee14")
    assert [path.name for path in tmp_path.iterdir()] == ["runs"]
    assert len({round(method["total_cost"]) for method in summary["methods"].values()}) >= 3
    assert (summary["suc"]["algorithm"], summary["suc"]["status"]) == ("ph", "optimal")
    assert summary["suc"]["gap"] <= 1e-3
    for method, totals in summary["methods"].items():
        (row,) = (line for line in done.stdout.splitlines() if line.startswith(f"{method} "))
        assert f"{totals['total_cost']:,.0f}" in row
    assert "incumbent" in done.stderr
    assert "200 of 200 realizations" in done.stderr
    frp_decomp("audit", tmp_path / "runs/ieee14")


def test_the_stages_hand_over_through_the_folder(case, tmp_path):
    whole, staged = tmp_path / "whole", tmp_path / "staged"
    frp_decomp("run", case, "--out", whole, *SMALL)
    frp_decomp("suc", case, "--out", staged, *SMALL, ranks=2)
    case.unlink()
    assert "frp-decomp clear" in frp_decomp("evaluate", staged, status=2).stderr
    frp_decomp("clear", staged)
    assert not (staged / "summary.json").exists()
    frp_decomp("evaluate", staged, ranks=2)
    assert summary_in(staged)["methods"] == summary_in(whole)["methods"]

    assert "--overwrite" in frp_decomp("evaluate", staged, "--realizations", 2, status=2).stderr
    frp_decomp("clear", staged, "--methods", "damc,damc-99", "--overwrite")
    frp_decomp("evaluate", staged, "--realizations", 2)
    summary = summary_in(staged)
    assert (list(summary["methods"]), summary["settings"]["realizations"]) == (
        ["damc", "damc-99"],
        2,
    )
    frp_decomp("audit", staged)


def test_a_run_folder_repeats_its_run_without_the_original_files(case, tmp_path):
    sample = tmp_path / "mine.npz"
    content = json.loads(case.read_text())
    mean = np.array([bus["Load (MW)"] for bus in content["Buses"].values()]).repeat(4, axis=1)
    np.savez(
        sample, net_load=[mean, 1.1 * mean], buses=list(content["Buses"]), probability=[0.9, 0.1]
    )
    first, second = tmp_path / "first", tmp_path / "second"
    done = frp_decomp("run", case, "--out", first, "--scenario-file", sample, *QUICK)
    assert "--scenarios 6 has no effect: the file has 2" in done.stderr
    case.unlink()
    sample.unlink()
    frp_decomp("run", first / "study.toml", "--out", second)
    assert summary_in(second)["methods"] == summary_in(first)["methods"]
    records = [json.loads((folder / "run.json").read_text()) for folder in (first, second)]
    assert records[0]["sha256"] == records[1]["sha256"]
    (job,) = records[0]["jobs"]
    assert job["command"][:3] == ["frp-decomp", "run", str(case)]
    assert job["versions"]["numpy"] == np.__version__
    assert job["solver"].startswith("highs 1.")


def test_the_stochastic_pass_is_skipped_if_no_method_needs_it(case, tmp_path):
    frp_decomp("run", case, "--out", tmp_path / "o", "--methods", "damc-90,damc-wo", *SMALL)
    summary = summary_in(tmp_path / "o")
    assert (summary["suc"], list(summary["methods"])) == (None, ["damc-90", "damc-wo"])


def test_a_folder_is_replaced_only_on_request_and_keeps_the_users_files(case, tmp_path):
    out = tmp_path / "out"
    frp_decomp("run", case, "--out", out, *QUICK)
    (out / "notes.txt").write_text("mine")
    before = summary_in(out)
    assert "already holds a run" in frp_decomp("run", case, "--out", out, status=2).stderr
    assert summary_in(out) == before
    frp_decomp("run", case, "--out", out, *QUICK, "--methods", "damc-wo", "--overwrite")
    assert [path.name for path in (out / "day_ahead").iterdir()] == ["damc-wo.npz"]
    assert not (out / "suc.json").exists()
    assert (out / "notes.txt").read_text() == "mine"


def test_a_case_file_in_the_output_folder_is_not_overwritten(tmp_path):
    case = saved(random_case(4), tmp_path / "case.json")
    before = case.read_text()
    done = frp_decomp("run", case, "--out", tmp_path, "--overwrite", status=2)
    assert "case.json" in done.stderr
    assert case.read_text() == before


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    name = '=HYPERLINK("x", "a,b")'
    case = saved(case_dict({"@bus": [50]}, {name: unit(bus="@bus")}), tmp_path / "c.json")
    frp_decomp("run", case, "--out", tmp_path / "o", *QUICK)
    prices = (tmp_path / "o/day_ahead_prices.csv").read_text().splitlines()
    assert prices[:2] == [
        "method,hour,bus,lmp_usd_per_mwh,shed_mw,surplus_mw",
        "damc,1,'@bus,10.0,0.0,0.0",
    ]
    with (tmp_path / "o/day_ahead_schedule.csv").open() as file:
        assert {row["unit"] for row in csv.DictReader(file)} == {f"'{name}"}
    assert list(summary_in(tmp_path / "o")["suc"]["commitment"]) == [name]


def test_a_flag_overrides_the_study_file_whose_paths_start_from_its_folder(case, tmp_path):
    study = tmp_path / "study.toml"
    study.write_text('case = "system.json"\nseed = 3\nbid-factor = 0.9\nno-close = true\nout = "o"')
    request = read_request(str(study), {"seed": "4", "sigma": None})
    settings = request.settings
    assert (settings.seed, settings.bid_factor, settings.close) == (4, 0.9, False)
    assert (request.case.name, request.out) == ("system", tmp_path / "o")


@pytest.mark.parametrize("study", sorted((ROOT / "scenarios").glob("*.toml")), ids=lambda p: p.name)
def test_the_ready_made_studies_are_sound(study):
    assert frp_decomp("check", study).stderr == ""


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ('case = "ieee14"\nsigma = -1', (), "s.toml: sigma: must be greater than or equal to 0"),
        ('case = "ieee14"\nsenarios = 5', (), "senarios: no such option; did you mean scenarios?"),
        ('case = "ieee14"\nsigma = ', (), "s.toml: broken TOML"),
        ("sigma = 0.1", (), "s.toml: case: is missing"),
        ('case = "x.json"', (), "x.json: no such file"),
        ('case = "ieee14"', ("--gap", "nan"), "--gap: must be a finite number"),
        ('case = "ieee14"', ("--intervals-per-hour", 7), "--intervals-per-hour: must be a divisor"),
        ('case = "ieee14"', ("--ignore", "wind"), "--ignore: 'wind' is none of"),
        ('case = "ieee14"', ("--solver", "glpk2"), "--solver: 'glpk2' is none of"),
        ('case = "ieee14"', ("--realization-file", "r.npz"), "r.npz: cannot be read"),
        ('case = "ieee14"', ("--resume", "--overwrite"), "contradict"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, text, options, message):
    (tmp_path / "s.toml").write_text(text)
    done = frp_decomp("run", "s.toml", "--out", "o", *options, cwd=tmp_path, status=2)
    assert message in done.stderr
    assert done.stdout == ""
    assert not (tmp_path / "o").exists()


def test_unknown_keys_reach_the_terminal_and_the_summary(tmp_path):
    case = saved(case_dict([50], [unit(Colour="red")]), tmp_path / "c.json")
    done = frp_decomp("run", case, "--out", tmp_path / "o", *QUICK)
    (warning,) = summary_in(tmp_path / "o")["warnings"]
    assert "'Colour' is not used" in warning
    assert warning in done.stderr


def test_a_terminal_gets_a_progress_bar(case, tmp_path):
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "frp_decomp", "run", case, "--out", tmp_path / "o", *QUICK]
    subprocess.run(map(str, command), stderr=terminal, stdout=subprocess.DEVNULL, check=True)
    shown = os.read(screen, 10_000).decode()
    os.close(screen)
    os.close(terminal)
    assert f"\r  [{'#' * 30}] 12 of 12 realizations" in shown


def test_cases_lists_the_built_in_ones():
    assert "118 buses, 186 lines, 54 thermal units" in frp_decomp("cases").stdout


def test_check_imports_no_modelling_library():
    command = [sys.executable, "-X", "importtime", "-m", "frp_decomp", "check", "ieee14"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "numpy" in imported
    assert not [name for name in ("pyomo", "sklearn", "mpisppy", "pandas") if name in imported]
