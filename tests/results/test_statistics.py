"""Intervals, verdicts and sentences, on samples whose answer is known."""

from statistics import NormalDist

import numpy as np
import pytest
from pytest import approx

import frp_decomp as frp
from frp_decomp.results import findings
from frp_decomp.results.confidence import mean_interval, t_quantile
from frp_decomp.results.statistics import of_days
from tests.systems import case_dict, unit

MEASURES = ("payment_usd", "cost_usd", "uplift_usd", "shed_mwh")
NORMAL = NormalDist()


def statistics(**days):
    """Each method has the same days in every measure."""
    return of_days({m: dict.fromkeys(MEASURES, np.array(v, dtype=float)) for m, v in days.items()})


def shed_above(z):
    return lambda rng, size: np.maximum(rng.normal(size=size) - z, 0), mean_excess(z)


def mean_excess(z):
    return NORMAL.pdf(z) - z * NORMAL.cdf(-z)


@pytest.mark.parametrize("freedom", [1, 2, 3, 4, 9, 49, 50, 9999])
def test_the_t_quantile_is_scipys(freedom):
    from scipy.special import stdtrit

    for probability in (0.6, 0.95, 0.975, 0.9995):
        assert t_quantile(probability, freedom) == approx(stdtrit(freedom, probability))


def test_a_symmetric_sample_gets_students_interval_and_its_tail():
    # A standard error of √(2.5 / 5), and t = 2.776.
    assert statistics(a=[11, 12, 13, 14, 15])["per_day"]["a"]["cost_usd"] == approx(
        {"mean": 13, "low": 11.037, "high": 14.963, "p95": 14.8, "worst": 15, "nonzero_days": 5},
        abs=1e-3,
    )


@pytest.mark.parametrize("seed", range(5))
def test_an_interval_follows_a_change_of_scale_and_sign(seed):
    values = np.random.default_rng(seed).lognormal(size=3 + 10 * seed)
    low, high = mean_interval(values)
    assert low < values.mean() < high
    assert mean_interval(7 - 3 * values) == approx((7 - 3 * high, 7 - 3 * low))


@pytest.mark.parametrize(
    ("draw", "mean", "days", "least"),
    [
        (lambda rng, size: rng.normal(size=size), 0, 3, 0.935),
        (lambda rng, size: rng.normal(size=size), 0, 50, 0.935),
        (lambda rng, size: rng.exponential(size=size), 1, 50, 0.935),
        (lambda rng, size: rng.lognormal(size=size), np.exp(0.5), 50, 0.92),
        (*shed_above(1.28), 50, 0.935),  # on a tenth of the days; Student's alone covers 85%
    ],
)
def test_the_interval_covers_the_true_mean(draw, mean, days, least):
    intervals = [mean_interval(x) for x in draw(np.random.default_rng(0), (2000, days))]
    assert least <= np.mean([bool(i) and i[0] <= mean <= i[1] for i in intervals]) <= 0.98


def test_among_six_equal_methods_a_difference_is_seldom_claimed():
    rng, claims = np.random.default_rng(0), []
    for _ in range(300):
        days = 100 * rng.normal(size=50) + rng.normal(size=(6, 50))
        rows = of_days({f"m{i}": {"cost_usd": own} for i, own in enumerate(days)})["differences"]
        claims.append(any(row["verdict"] != "within noise" for row in rows))
    assert 0.005 < np.mean(claims) < 0.075  # unadjusted, over a third


def test_pairing_finds_a_small_difference_between_days_that_vary_widely():
    # Differences of 11, 12 and 13: a standard error of 1/√3, and t = 4.303.
    row = statistics(a=[111, 212, 313], b=[100, 200, 300])["differences"][0]
    assert (row["mean"], row["low"], row["high"]) == approx((12, 9.516, 14.484), abs=1e-3)
    assert (row["method"], row["verdict"], row["days_higher"]) == ("a", "higher", 3)


def test_the_sentence_names_ties_noise_clear_losers_and_the_yardstick():
    base, wobble = np.arange(100.0, 120), np.tile([1.0, -1], 10)
    found = statistics(
        far=base + 50 + wobble, a=base, twin=base + 1e-9, near=base + 0.5 + 9 * wobble, suc=base - 2
    )
    assert "$110 per 168 h. Clearly" in findings.comparisons(found, 168)["cost_usd"]
    assert findings.comparisons(found)["cost_usd"] == (
        "Cost: a and twin are identical and have the lowest mean, $110 a day. Clearly higher: far "
        "(+$50.00). Within the noise of that: near (+$0.50). The yardstick suc is $2.00 lower."
    )


def test_days_without_shed_get_no_interval_but_a_bound_on_its_chance():
    found = statistics(a=[0] * 50, b=[0] * 49 + [5])
    never, once = (found["per_day"][method]["shed_mwh"] for method in "ab")
    assert (never["low"], never["high"], once["low"]) == (None, None, 0)
    assert found["differences"][0]["verdict"] == "within noise"
    rare, unseen = findings.cautions(found, frp.Settings())
    assert "only a few days under b (1)" in rare
    assert "under a, but 50 days cannot rule out shedding on up to 5.8%" in unseen  # 0.942⁵⁰ = 0.05
    assert "history" in findings.cautions(found, frp.Settings(errors="history"))[-1]
    assert "independent" in findings.cautions(found, frp.Settings(realization_file="r.csv"))[-1]


def test_one_day_claims_nothing_and_one_method_has_no_rival():
    found = statistics(a=[1], b=[2])
    assert {row["verdict"] for row in found["differences"]} == {"unknown"}
    assert findings.comparisons(found)["cost_usd"].endswith("Higher on this one day: b (+$1.00).")
    assert "no interval" in findings.cautions(found, frp.Settings())[0]
    assert findings.comparisons(statistics(a=[1, 2])) == {}


def test_the_intervals_of_whole_studies_cover_the_true_means():
    # A load of N(100, 10²) on 105 MW at 10 $/MWh, with the rest shed at 110 $/MWh.
    case = frp.load_case(case_dict([100], [unit(power=[0, 105], must_run=True)], penalty=110))
    shed = 10 * mean_excess(0.5)
    truth, covered = {"shed_mwh": shed, "cost_usd": 1000 + 100 * shed}, []
    for seed in range(20):
        options = {"sigma": 0.1, "intervals_per_hour": 1, "realizations": 30, "seed": seed}
        result = frp.run_study(case, frp.Settings(methods="damc-wo", **options))
        own = result.summary["statistics"]["per_day"]["damc-wo"]
        covered.append([own[m]["low"] <= mean <= own[m]["high"] for m, mean in truth.items()])
    assert np.sum(covered, axis=0).min() >= 17
