"""Mak, Morton and Wood's interval, on a newsvendor whose true costs have a closed form.

One hour, one bus, a load of N(100, 10²) MW. All energy costs 10 $/MWh, and shedding 110. Beside a
free 100 MW there are six blocks of 4 MW, which cost $80 to $85 to keep on.
"""

import json
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from pytest import approx

import frp_decomp as frp
from frp_decomp.results.statistics import of_replications
from frp_decomp.suc.replications import replicate
from frp_decomp.suc.state import Replication
from frp_decomp.uncertainty.error_model import DrawnSample
from frp_decomp.workflow import job
from tests.command import frp_decomp, saved, summary_in
from tests.systems import case_dict, unit

BLOCKS = [unit(power=[0, 4], cost=[80 + k, 120 + k]) for k in range(6)]
NEWSVENDOR = case_dict([100], [unit(must_run=True), *BLOCKS], penalty=110)
CASE = frp.load_case(NEWSVENDOR)
CAPACITY, FIXED_COST = 100 + 4 * np.arange(7), np.cumsum([0, *range(80, 86)])  # by blocks on
OPTIONS = {"sigma": 0.1, "intervals_per_hour": 1, "scenarios": 10, "realizations": 2, "suc": "cuts"}


def settings(**options):
    return frp.Settings(**OPTIONS | {"methods": "suc"} | options)


def true_costs():
    normal = NormalDist()
    shed = [10 * (normal.pdf(z) - z * normal.cdf(-z)) for z in (CAPACITY - 100) / 10]
    return FIXED_COST + 10 * 100 + 100 * np.array(shed)


def sample_costs(load):
    shed = np.maximum(load.reshape(-1, 1) - CAPACITY, 0).mean(axis=0)
    return FIXED_COST + 10 * load.mean() + 100 * shed


def fresh_load(options, number):
    return DrawnSample(CASE, options, 1000 + number, options.scenarios).net_load


def with_blocks(count):
    return (np.arange(7) <= count)[:, None]


@pytest.mark.parametrize("number", range(1, 9))
def test_a_replication_is_the_newsvendors_answer_on_a_fresh_sample(number):
    options = settings(gap=0, seed=number % 2)
    load, found = fresh_load(options, number), replicate(CASE, options, with_blocks(4), number)
    costs = sample_costs(load)
    assert found.cost == approx(costs[4])
    assert (found.best_cost, found.lower_bound) == approx((costs.min(), costs.min()))
    others = [frp.make_scenarios(CASE, options), frp.make_realizations(CASE, options)]
    for other in [*(sample.net_load for sample in others), fresh_load(options, number + 1)]:
        assert not np.isin(load, other).any()


@pytest.mark.parametrize("options", [{"gap": 0.5}, {"time_limit": 1e-9}])
def test_a_solve_that_stops_early_still_bounds_the_optimum(options):
    found = replicate(CASE, settings(**options), with_blocks(6), 1)
    best = sample_costs(fresh_load(settings(), 1)).min()
    assert 0 < found.lower_bound <= best + 1e-6 < found.best_cost


@pytest.mark.parametrize("blocks", [0, 1, 2, 3, 6])
def test_the_limit_covers_the_true_gap(blocks):
    """With the formula in place of the solver, which the first test holds to it."""
    rng, truth = np.random.default_rng(blocks), true_costs()
    gap, limits = truth[blocks] - truth.min(), []
    for _ in range(400):
        samples = [sample_costs(rng.normal(100, 10, 50)) for _ in range(10)]
        found = [Replication(costs[blocks], costs.min(), costs.min()) for costs in samples]
        limits.append(of_replications(found)["gap_limit_usd"])
    assert np.mean(np.array(limits) >= gap) >= 0.93
    assert np.median(limits) < 1.3 * gap + 15


def test_the_limit_covers_the_true_gap_of_whole_studies():
    truth, gaps, limits = true_costs(), [], []
    for seed in range(12):
        result = frp.run_study(CASE, settings(seed=seed, scenarios=5, replications=5))
        gaps.append(truth[result.suc.commitment.sum() - 1] - truth.min())
        limits.append(result.summary["replications"]["gap_limit_usd"])
    assert np.count_nonzero(gaps) >= 6
    assert np.sum(np.array(limits) >= gaps) >= 11


def test_a_worked_limit_counts_from_the_lower_bounds():
    # Gaps of 10, 20 and 30: a standard error of 10/√3, and t = 2.920 for 95% on one side.
    about = of_replications([Replication(1000, 995, 1000 - gap) for gap in (10, 20, 30)])
    assert about["gap_limit_usd"] == approx(20 + 2.920 * 10 / 3**0.5, rel=1e-4)
    assert about["gap_limit"] == approx(0.03686, rel=1e-3)
    assert (about["mean_gap_usd"], about["mean_unproved_usd"]) == (20, 15)
    assert "at most $36.86 (3.686%) above the true optimum" in about["finding"]
    assert "of which $15.00 is what their solves left open" in about["finding"]


def test_two_ranks_add_to_a_finished_run_what_one_would_have_found(tmp_path):
    run = tmp_path / "run"
    first = frp.run_study(
        frp.load_case(saved(NEWSVENDOR, tmp_path / "c.json")), settings(), out=run
    )
    assert first.summary["replications"] is None
    days, report = (run / "real_time/suc.npz").stat(), (run / "report.html").stat()
    done = frp_decomp(
        "run", run / "study.toml", "--out", run, "--resume", "--replications", 5, ranks=2
    )
    summary, whole = summary_in(run), frp.run_study(CASE, settings(replications=5)).summary
    assert summary["replications"] == whole["replications"]
    assert (summary["methods"], summary["settings"]["replications"]) == (whole["methods"], 5)
    assert whole["replications"]["finding"] in " ".join(done.stdout.split())
    assert (run / "real_time/suc.npz").stat().st_mtime_ns == days.st_mtime_ns
    assert (run / "report.html").stat().st_mtime_ns > report.st_mtime_ns
    assert frp.audit_run(run).passed


def test_a_stopped_job_keeps_its_replications_and_may_go_on_with_fewer(tmp_path, monkeypatch):
    solved = []

    def stopping_at_four(case, options, commitment, number, report):
        solved.append(number)
        if solved == [1, 2, 3, 4]:
            raise KeyboardInterrupt
        return replicate(case, options, commitment, number, report)

    def resume(**options):
        return frp.run_study(CASE, settings(**options), out=tmp_path, resume=True).summary

    monkeypatch.setattr(job, "replicate", stopping_at_four)
    with pytest.raises(KeyboardInterrupt):
        resume(replications=9)
    assert resume(replications=4)["replications"]["count"] == 4
    assert solved == [1, 2, 3, 4, 4]
    with pytest.raises(frp.InputError, match="--replications was 4 and is 0"):
        resume()
    resume(replications=4, gap=1e-6)  # the commitment may change
    assert solved[5:] == [1, 2, 3, 4]

    (tmp_path / "replications/2.json").write_text('{"cost": "x"}')
    with pytest.raises(frp.InputError, match=r"2\.json: damaged"):
        resume(replications=5, gap=1e-6)
    assert resume(replications=4, gap=1e-6) == summary_in(tmp_path)
    assert json.loads((tmp_path / "run.json").read_text())["settings"]["replications"] == 4


def test_replications_bring_on_a_stochastic_pass_that_no_method_needs(tmp_path):
    assert frp.run_study(CASE, settings(methods="damc-wo"), out=tmp_path).suc is None
    more = settings(methods="damc-wo", replications=2)
    result = frp.run_study(CASE, more, out=tmp_path, resume=True)
    assert (result.suc.status, result.summary["replications"]["count"]) == ("optimal", 2)
    assert frp.audit_run(tmp_path).passed


def test_replications_are_refused_where_no_fresh_sample_can_be_drawn():
    with pytest.raises(frp.InputError, match=r"replications: .* fresh sample .* from mine\.npz"):
        frp.run_study(CASE, settings(replications=2, scenario_file="mine.npz"))
    with pytest.raises(frp.InputError, match="come from the history"):
        frp.run_study(CASE, settings(replications=2, errors="history"))
    with pytest.raises(frp.InputError, match=r"come from own\.json"):
        own = replace(CASE, source="own.json", _scenarios=object())
        frp.run_study(own, settings(replications=2))
    with pytest.raises(frp.InputError, match="at least 2"):
        settings(replications=1)
