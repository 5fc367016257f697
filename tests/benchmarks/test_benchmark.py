import json
import shutil
import statistics
import subprocess
from math import inf

import numpy as np
import pytest

from benchmarks.comparison import ratio, report
from benchmarks.contenders import CONTENDERS
from benchmarks.hard_cases import MID_MONTHS, rts_day, wecc240
from benchmarks.instances import ROOT, default_cases, instances
from benchmarks.over_samples import shown_over
from benchmarks.records import Log
from frp_decomp.errors import InputError
from tests import oracle, systems

CASE = systems.random_case(4, buses=3, units=3, hours=4)
NET_LOAD = systems.random_net_load(CASE, 4, scenarios=3, per_hour=4)
PROBABILITY = [0.5, 0.3, 0.2]


@pytest.fixture(scope="module")
def finished(tmp_path_factory, script):
    folder = tmp_path_factory.mktemp("benchmark")
    case, sample = folder / "ring.json", folder / "days.npz"
    case.write_text(json.dumps(CASE))
    np.savez(sample, net_load=NET_LOAD, buses=list(CASE["Buses"]), probability=PROBABILITY)
    arguments = ["--cases", case, "--samples", sample, "--out", folder, "--time-limit", 120]
    return folder, arguments, script("benchmark", *arguments).stdout


def test_every_contender_brackets_the_independent_optimum(finished, read_rows):
    optimum = oracle.suc_optimum(CASE, NET_LOAD, PROBABILITY)[0]
    rows = {row["contender"]: row for row in read_rows(finished[0] / "benchmark.csv")}
    assert tuple(rows) == CONTENDERS
    for name, row in rows.items():
        cost = float(row["true_cost_usd"])
        assert cost >= optimum * (1 - 1e-6)
        assert 0 < float(row["solve_s"]) < float(row["wall_s"])
        assert float(row["cpu_s"]) > 0
        assert 20 < float(row["peak_memory_mb"]) < 2000
        assert row["ranks_used"] == ("1" if name == "ef" else "2")
        assert "highspy" in row["versions"]
        if name == "centroid-ph":
            assert row["lower_bound_usd"] == row["proven_gap"] == ""
            continue
        bound = float(row["lower_bound_usd"])
        assert bound <= optimum * (1 + 1e-6)
        assert float(row["proven_gap"]) == pytest.approx(1 - bound / cost, abs=1e-7)
    for name in ("ef", "ph", "cuts"):
        assert rows[name]["status"] == "optimal"
        assert float(rows[name]["proven_gap"]) <= 0.001


def test_true_cost_is_that_of_the_commitment_on_the_full_sample(finished, read_rows):
    [standing] = finished[0].glob("jobs/*-centroid-ph/standing.json")
    is_on = np.array(json.loads(standing.read_text())["commitment"], dtype=bool)
    row = read_rows(finished[0] / "benchmark.csv")[CONTENDERS.index("centroid-ph")]
    expected = oracle.expected_cost(CASE, is_on, NET_LOAD, PROBABILITY)
    assert float(row["true_cost_usd"]) == pytest.approx(expected, rel=1e-6)


def test_a_second_call_keeps_the_rows_and_shows_them_all(finished, script):
    folder, arguments, tables = finished
    before = (folder / "benchmark.csv").read_bytes()
    assert script("benchmark", *arguments, "--contenders", "cuts").stdout == tables
    assert (folder / "benchmark.csv").read_bytes() == before
    assert tables.count("| ring ") == 6 + 3 * 3  # results, and ratios


def test_a_whole_study_beside_another_checkout(finished, tmp_path, script, read_rows):
    package = tmp_path / "other" / "frp_decomp"
    shutil.copytree(ROOT / "frp_decomp", package)
    main = package / "__main__.py"
    main.write_text(f"print('the other checkout')\n{main.read_text()}")
    git = ["git", "-C", package.parent, "-c", "user.name=A", "-c", "user.email=a@example.org"]
    for words in (["init"], ["add", "."], ["commit", "-m", "A copy"]):
        subprocess.run([*git, *words], check=True, capture_output=True)
    commit = subprocess.check_output([*git, "rev-parse", "--short", "HEAD"], text=True).strip()

    options = ["--other", package.parent, "--market-gap", 0.002, "--out", tmp_path]
    done = script("benchmark", *finished[1], *options, "--contenders", "study", "other-cuts")
    study, other = read_rows(tmp_path / "benchmark.csv")
    logs = {path.parent.name: path.read_text() for path in tmp_path.glob("jobs/*/log.txt")}
    [marked] = [name for name, text in logs.items() if "the other checkout" in text]
    assert f"other-cuts-commit-{commit}" in marked
    assert f"commit {commit}" in other["versions"]
    assert done.stdout.count(f"other-cuts (commit {commit}") == 2  # its result, and the ratio

    [path] = tmp_path.glob("jobs/*/run/summary.json")
    summary = json.loads(path.read_text())
    assert (study["status"], summary["settings"]["market_gap"]) == ("optimal", 0.002)
    for column, stage in (("solve", "suc"), ("day_ahead", "day_ahead"), ("real_time", "real_time")):
        assert float(study[f"{column}_s"]) == summary["seconds"][stage]
    for method, totals in summary["methods"].items():
        assert float(study[f"{method}_s"]) == summary["market_seconds"][method]
        assert float(study[f"{method}_gap"]) == totals["day_ahead_gap"] <= 0.002
    assert float(study["true_cost_usd"]) == pytest.approx(summary["suc"]["upper_bound"], rel=1e-6)


@pytest.mark.parametrize(
    ("spans", "median", "worst"),
    [
        ([(1, 1), (2, 2), (9, 9)], "2", "9"),
        ([(1, 1), (2, 2), (9, inf)], "2", "more than 9"),
        ([(1, inf), (2, 2), (9, 9)], "more than 2", "more than 9"),
        ([(0, inf), (0, inf)], "unknown", "unknown"),
    ],
)
def test_the_median_and_worst_claim_only_what_is_known(spans, median, worst):
    assert [shown_over(spans, pick, "g") for pick in (statistics.median, max)] == [median, worst]


def test_the_real_cases(shared):
    data = shared / "cases"
    assert (len(MID_MONTHS), MID_MONTHS[0], MID_MONTHS[-1]) == (12, "2020-01-15", "2020-12-15")
    for ignore in ("", "reserves,storage"):
        day = rts_day(data, MID_MONTHS[0], 2, ignore)
        case, _ = day.load()
        assert bool(case.reserve_names) == bool(case.storage_names) == (not ignore)
        assert day.settings.errors == "history"
    assert (wecc240(data).case_name, wecc240(data).load()[1].shape) == ("wecc240", (100, 1, 48))


def test_cases_come_from_the_data_folder(tmp_path):
    (tmp_path / "congested118.json").write_text(json.dumps(CASE))
    assert default_cases(tmp_path) == ["ieee14", "congested118"]
    [found] = instances("congested118", "calm", None, 100, tmp_path)
    assert (found.case, found.sample_name) == (str(tmp_path / "congested118.json"), "calm-seed0")
    with pytest.raises(InputError, match=r"--data: .* has no wecc240/scenarios\.npz"):
        wecc240(tmp_path)


def test_a_run_ended_at_its_limit_is_shown_as_more_than(tmp_path, script, read_rows):
    # No machine starts Python and Pyomo in this time.
    done = script("benchmark", "--contenders", "ef", "--time-limit", 0.05, "--out", tmp_path)
    [row] = read_rows(tmp_path / "benchmark.csv")
    assert (row["status"], row["true_cost_usd"], row["proven_gap"]) == ("time_limit", "", "")
    assert "more than" in done.stdout


def test_bad_input_stops_before_any_run(tmp_path, script):
    done = script("benchmark", "--cases", "ieee14", "absent.json", "--out", tmp_path, status=2)
    assert "absent.json: no such file" in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("baseline", "own", "shown"),
    [
        ("consensus", "optimal", "150.0"),
        ("time_limit", "optimal", "more than 150.0"),
        ("optimal", "time_limit", "less than 150.0"),
        ("memory_limit", "time_limit", "unknown"),
        ("failed", "optimal", "unknown"),
    ],
)
def test_a_ratio_claims_only_what_is_known(baseline, own, shown):
    rows = {"status": baseline, "wall_s": 600.0}, {"status": own, "wall_s": 4.0}
    assert ratio(*rows, "wall_s") == shown


def test_a_run_cut_short_shows_the_gap_it_had():
    row = dict.fromkeys(("case", "sample", "scenarios", "contender", "hardware", "versions"), "x")
    row |= dict.fromkeys(("ranks_used", "cpu_s", "peak_memory_mb", "true_cost_usd"), 1.0)
    row |= {"status": "time_limit", "stage": "", "wall_s": 60, "solve_s": 58, "proven_gap": 0.72}
    text = report([{"ef": row}])
    assert "| more than 60.0 | more than 58.0 |" in text
    assert "72.000%" in text


def test_reference_samples_give_way_to_seeds(shared):
    [reference] = instances("paper14", "stormy", None, 100)
    assert reference.settings.scenario_file.name == "paper14-stormy-scenarios.npz"
    first, second = instances("paper14", "stormy", [1, 2], 100)
    assert (first.settings.scenario_file, first.settings.sigma) == (None, 0.05)
    assert len({instance.fingerprint() for instance in (reference, first, second)}) == 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("other\n", "has other columns"),
        ("name,wall_s,hardware,versions\nef,1.", "line 2: does not have 4 cells"),
        ("name,wall_s,hardware,versions\nef,slow,,\n", "line 2: wall_s: 'slow' is not a number"),
    ],
)
def test_a_damaged_log_is_named_and_left_alone(tmp_path, text, cause):
    path = tmp_path / "log.csv"
    path.write_text(text)
    with pytest.raises(InputError, match=cause):
        Log(path, ["name"], ["wall_s"], [])
    assert path.read_text() == text
