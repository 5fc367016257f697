"""The published statistics, each made wrong."""

import json

import numpy as np
import pytest
from pytest import approx

from frp_decomp.audit.results.confidence import mean_interval

T_2 = 4.302653  # Student's 97.5% quantile with two degrees of freedom, from a table
NOT_A_NUMBER = [approx(np.nan, nan_ok=True)]
ESTIMATES = ("mean", "low", "high", "p95", "worst")


def difference(summary, measure, method, baseline):
    key = {"measure": measure, "method": method, "baseline": baseline}
    (row,) = (row for row in summary["statistics"]["differences"] if key.items() <= row.items())
    return row


def test_a_methods_days_by_hand(run):
    with run.arrays("settlement/damc-nf") as arrays:
        arrays["shed_mwh"][:] = 20, 10, 30
    with run.json("summary.json") as summary:
        summary["statistics"]["per_day"]["damc-nf"]["shed_mwh"] |= dict.fromkeys(ESTIMATES, -1)
    found = [
        v for v in run.report.violations if v.stage == "summary.json" and v.check == "statistics"
    ]
    amounts = [v.amount - 1 for v in found if "against" not in v.cause]
    by_hand = [20, 0, 20 + T_2 * 10 / 3**0.5, 29, 30, np.nan]  # and the count of days with any
    assert amounts == approx(by_hand, nan_ok=True)


@pytest.mark.parametrize(
    ("shed", "verdict"),
    [([19, 20, 21], "higher"), ([10, 20, 30], "within noise"), ([-21, -20, -19], "lower")],
)
def test_a_paired_difference_by_hand(run, shed, verdict):
    confidence = 1 - 0.05 / 6  # for six pairs
    quantile = confidence * (2 / (1 - confidence**2)) ** 0.5  # exact for two degrees of freedom
    mean, half = shed[1], quantile * (shed[2] - shed[1]) / 3**0.5
    with run.arrays("settlement/damc") as arrays:
        arrays["shed_mwh"][:] = shed
    with run.json("summary.json") as summary:
        row = difference(summary, "shed_mwh", "damc", "damc-wo")
        row |= {"mean": mean, "low": mean - half, "high": mean + half + 0.25, "verdict": verdict}
        row["days_higher" if mean > 0 else "days_lower"] = 3
    found = [v for v in run.report.violations if v.stage == "summary.json" and "damc-wo" in v.cause]
    assert [(v.cause.split()[0], v.amount) for v in found] == [("high", approx(0.25))]


@pytest.mark.parametrize("sign", [1, -1])
def test_the_longer_end_solves_halls_equation(sign):
    values = np.array([0.0, 0, 3])  # mean 1, standard error 1, skewness 2 / 3^1.5
    near, far = np.multiply(mean_interval(sign * values, 0.95), sign)[::sign]
    t, skew = 1 - far, 2 / 9
    assert near == approx(1 - T_2)
    assert t + skew * t**2 / 3 + skew**2 * t**3 / 27 + skew / 6 == approx(-T_2)


def test_every_number_of_the_summary(run):
    with run.json("summary.json") as summary:
        stored = summary["statistics"]
        rows = [
            (stored, ["confidence", "pair_confidence", "realizations"]),
            (stored["per_day"]["damc-95"]["cost_usd"], ESTIMATES),
            (stored["payment_split"]["damc"], list(stored["payment_split"]["damc"])),
        ]
        for row, keys in rows:
            row |= {key: row[key] + 0.01 for key in keys}
    assert run.caught("statistics") == approx([0.01] * 13)


@pytest.mark.parametrize(
    "change",
    [{"verdict": "lower"}, {"days_lower": 1}, {"days_higher": 1}, {"low": 0}, {"mean": None}],
)
def test_a_difference_that_is_not_there(run, change):
    with run.json("summary.json") as summary:
        difference(summary, "shed_mwh", "damc-nf", "damc-wo").update(change)
    assert run.caught("statistics", method="damc-nf") == NOT_A_NUMBER


@pytest.mark.parametrize("extra", [{}, {"baseline": "damc-99"}])
def test_a_doubled_or_unknown_difference(run, extra):
    with run.json("summary.json") as summary:
        rows = summary["statistics"]["differences"]
        rows.append(rows[0] | extra)
    assert run.caught("statistics") == NOT_A_NUMBER


@pytest.mark.parametrize(
    "content", [None, [], {"per_day": 3, "differences": [1], "payment_split": []}]
)
def test_statistics_of_another_layout(run, content):
    with run.json("summary.json") as summary:
        summary["statistics"] = content
    assert run.caught("statistics", stage="summary.json", method="damc")


@pytest.mark.parametrize(
    ("table", "keys"), [("statistics", 2), ("differences", 3), ("payment_split", 1)]
)
def test_every_column_of_the_tables(run, table, keys):
    with run.rows(f"{table}.csv") as rows:
        columns = rows[0][keys:]
        rows[1][keys:] = ["-12345"] * len(columns)
    assert [v.cause.split()[0] for v in run.report.violations] == columns
    assert len(run.caught("statistics", stage=f"{table}.csv", method="damc")) == len(columns)


def add_replications(run, rows, **stated):
    """`rows` are each one's cost, best cost and lower bound."""
    (run.path / "replications").mkdir()
    for number, row in enumerate(rows, 1):
        content = dict(zip(("cost", "best_cost", "lower_bound"), row, strict=True))
        (run.path / f"replications/{number}.json").write_text(json.dumps(content))
    lists = ("costs_usd", "best_costs_usd", "lower_bounds_usd")
    stated = dict(zip(lists, np.transpose(rows).tolist(), strict=True)) | stated
    for file in ("run.json", "suc.json", "day_ahead.json", "summary.json"):
        with run.json(file) as content:
            content["settings"]["replications"] = len(rows)
            if file != "run.json":
                content["replications"] = stated


def test_the_limit_on_the_true_gap_by_hand(run):
    limit = 20 + 2.919986 * 10 / 3**0.5  # Student's 95% quantile with two degrees of freedom
    by_hand = {"confidence": 0.95, "expected_cost_usd": 200, "mean_gap_usd": 20}
    by_hand |= {"mean_unproved_usd": 4, "gap_limit_usd": limit, "gap_limit": limit / 200}
    rows = [(100, 92, 90), (200, 184, 180), (300, 276, 270)]
    add_replications(run, rows, count=2, costs_usd=[100], **dict.fromkeys(by_hand, 0))
    expected = [np.nan, *by_hand.values(), np.nan]
    assert run.caught("summary", stage="summary.json") == approx(expected, nan_ok=True)


def test_a_replications_costs_out_of_order(run):
    add_replications(run, [(100, 103, 90), (200, 184, 189)])
    assert run.caught("replication", stage="replications/1.json") == [3]
    assert run.caught("replication", stage="replications/2.json") == [5]


def test_a_limit_without_replications(run):
    with run.json("summary.json") as summary:
        summary["replications"] = {"gap_limit_usd": 0}
    assert run.caught("summary") == NOT_A_NUMBER
