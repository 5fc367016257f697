"""The statistics of summary.json and their tables, worked out again from the settlements."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from frp_decomp.audit.ledger import RATIO, Ledger, Tolerance
from frp_decomp.audit.markets.settlement import Settlement
from frp_decomp.audit.reading.files import as_number, as_object, read_object, read_rows
from frp_decomp.audit.reading.inputs import Inputs
from frp_decomp.audit.results.accounts import has_accounts, stored_totals
from frp_decomp.audit.results.confidence import CONFIDENCE, mean_interval
from frp_decomp.audit.results.designs import added_in_real_time

_KEYS = {
    "statistics": ["method", "measure"],
    "differences": ["measure", "method", "baseline"],
    "payment_split": ["method"],
}
_DIFFERENCE = ("mean", "low", "high", "days_lower", "days_higher", "verdict")

Rows = dict[tuple[str, ...], dict[str, Any]]  # by key, then by column


def check_statistics(inputs: Inputs, books: Mapping[str, Settlement], ledger: Ledger) -> None:
    """The summary's statistics follow from the settlements in `books`, which are by method."""
    days = {m: _by_day(book) | later_measures(inputs, m) for m, book in books.items()}
    pairs = list(itertools.combinations(books, 2))
    together = 1 - (1 - CONFIDENCE) / max(len(pairs), 1)
    tables: dict[str, Rows] = {
        "statistics": {
            (method, measure): _of_method(values)
            for method in books
            for measure, values in days[method].items()
        },
        "differences": {
            (measure, method, baseline): _of_pair(values, days[baseline][measure], together)
            for method, baseline in pairs
            for measure, values in days[method].items()
            if measure in days[baseline]
        },
        "payment_split": {
            (method,): {f"{k}_usd": float(v.sum() / len(v)) for k, v in book.payments.items()}
            for method, book in books.items()
        },
    }
    stored = as_object(read_object(inputs.folder / "summary.json").content.get("statistics"))
    here, count = ledger.at("summary.json"), len(inputs.realizations.probability)
    stated = {"confidence": CONFIDENCE, "pair_confidence": together, "realizations": count}
    for key, value in stated.items():
        cause = f"{key} differs from the run's"
        here.equal("statistics", cause, "", as_number(stored.get(key)), value, RATIO)
    for name, rows in _listed(stored).items():
        expected = tables[name]
        cause = f"a row of the {name} is doubled, unknown or missing"
        here.require("statistics", cause, sorted(key for key, _ in rows) == sorted(expected))
        _compare(name, dict(rows), expected, here)
        _check_table(inputs, name, expected, ledger.at(f"{name}.csv"))


def later_measures(inputs: Inputs, method: str) -> dict[str, np.ndarray]:
    """Of `method`, those that not every run has, by name: [realization]."""
    totals = stored_totals(inputs, method) if has_accounts(inputs) else {}
    return {f"{k}_usd": usd for k, usd in totals.items()} | added_in_real_time(inputs, method)


def _by_day(book: Settlement) -> dict[str, np.ndarray]:
    return {
        "payment_usd": book.payment.sum(axis=1),
        "cost_usd": book.system_cost,
        "uplift_usd": book.payments["uplift"].sum(axis=1),
        "shed_mwh": book.slacks["shed_mwh"],
    }


def _of_method(values: np.ndarray) -> dict[str, Any]:
    noise = _rounding(values)
    low, high = _interval(values, CONFIDENCE, noise)
    if low is not None and (values >= 0).all():
        low = max(low, 0.0)
    ranks = np.linspace(0, 1, len(values))
    return {
        "mean": float(values.mean()),
        "low": low,
        "high": high,
        "p95": float(np.interp(0.95, ranks, np.sort(values))),
        "worst": float(values.max()),
        "nonzero_days": int(np.count_nonzero(abs(values) > noise)),
    }


def _of_pair(own: np.ndarray, baseline: np.ndarray, confidence: float) -> dict[str, Any]:
    excess, noise = own - baseline, max(_rounding(own), _rounding(baseline))
    lower, higher = (int(np.count_nonzero(side > noise)) for side in (-excess, excess))
    mean, (low, high) = float(excess.mean()), _interval(excess, confidence, noise)
    verdict = "higher" if mean > 0 else "lower"
    if not lower and not higher:
        verdict = "identical"
    elif len(excess) == 1:
        verdict = "unknown"
    elif low is not None and high is not None and low <= 0 <= high:
        verdict = "within noise"
    return dict(zip(_DIFFERENCE, (mean, low, high, lower, higher, verdict), strict=True))


def _interval(
    values: np.ndarray, confidence: float, noise: float
) -> tuple[float, float] | tuple[None, None]:
    return mean_interval(values, confidence) if np.ptp(values) > noise else (None, None)


def _rounding(values: np.ndarray) -> float:
    return max(1e-6, 1e-9 * float(abs(values).max()))


def _listed(stored: dict[str, Any]) -> dict[str, list[tuple[tuple[str, ...], Any]]]:
    """The statistics of summary.json, as the tables' keys and rows."""
    differences = stored.get("differences")
    return {
        "statistics": [
            ((method, measure), row)
            for method, measures in as_object(stored.get("per_day")).items()
            for measure, row in as_object(measures).items()
        ],
        "differences": [
            (tuple(str(as_object(row).get(key)) for key in _KEYS["differences"]), row)
            for row in (differences if isinstance(differences, list) else [])
        ],
        "payment_split": [((m,), row) for m, row in as_object(stored.get("payment_split")).items()],
    }


def _check_table(inputs: Inputs, name: str, expected: Rows, ledger: Ledger) -> None:
    columns = list(next(iter(expected.values()), _DIFFERENCE))
    cells = read_rows(inputs.folder / f"{name}.csv", _KEYS[name], columns, list(expected), ledger)
    stored = {
        key: dict(zip(columns, map(_parsed, row), strict=False))
        for key, row in zip(expected, cells, strict=True)
    }
    _compare(name, stored, expected, ledger)


def _parsed(cell: str) -> float | str | None:
    try:
        return float(cell) if cell else None
    except ValueError:
        return cell


def _compare(name: str, stored: Rows, expected: Rows, ledger: Ledger) -> None:
    for key, row in expected.items():
        place = dict(zip(_KEYS[name], key, strict=True))
        here, measure = ledger.at(ledger.stage, place["method"]), place.get("measure", "_usd")
        subject = f" of {measure}" * ("measure" in place)
        subject += f" against {place['baseline']}" if "baseline" in place else ""
        for column, value in row.items():
            found = as_object(stored.get(key)).get(column, math.nan)
            cause = f"{column}{subject} differs from its recomputation"
            if isinstance(value, float):
                unit = {"_usd": "$", "_mwh": "MWh"}.get(measure[-4:], "")
                within = Tolerance(unit, 1e-5, 1e-9)
                here.equal("statistics", cause, "", as_number(found), value, within)
            else:
                here.require("statistics", cause, found == value)
