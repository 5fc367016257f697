"""The risk measure of a cautious pass, from its dual: the solver works on the weights instead."""

from collections.abc import Iterator

import numpy as np

from frp_decomp.audit.ledger import MONEY, RATIO, Ledger
from frp_decomp.audit.reading.files import Archive
from frp_decomp.audit.reading.inputs import Inputs

_BLOCK_VALUES = 1_000_000  # distances that are held at a time
_HALVINGS = 120
_FIELDS = ("expected_cost", "worst_case_probability")


def audit_risk(inputs: Inputs, archive: Archive, costs: np.ndarray, ledger: Ledger) -> float | None:
    """Returns the measure of the scenarios' `costs` in $, or None if the pass took their mean.

    Each cost includes the commitment's own, which adds to any of the measures as it stands.
    """
    probability = inputs.scenarios.probability
    measure = _measure(inputs, costs)
    if measure is None:
        cause = "has a worst case, though the settings ask for the mean"
        ledger.require("risk", cause, not any(map(archive.has, _FIELDS)))
        return None
    cause = "the expected cost differs from that of the dispatch"
    ledger.equal("risk", cause, "", archive.numbers(_FIELDS[0]), probability @ costs, MONEY)
    worst = archive.numbers(_FIELDS[1], len(costs))
    least, most = 0 * probability, np.ones(len(costs))
    if inputs.settings.text("risk") == "cvar":
        level, weight = _tail(inputs)
        least = (1 - weight) * probability
        most = least + weight * probability / (1 - level)
    cause = "a worst-case probability is outside what the measure allows"
    ledger.equal("risk", cause, "day", worst, np.clip(worst, least, most), RATIO)
    ledger.equal(
        "risk", "the worst-case probabilities do not add up to 1", "", worst.sum(), 1, RATIO
    )
    cause = "the worst-case probabilities do not give the risk measure"
    ledger.equal("risk", cause, "", worst @ costs, measure, MONEY)
    return measure


def _measure(inputs: Inputs, costs: np.ndarray) -> float | None:
    settings, sample = inputs.settings, inputs.scenarios
    risk = settings.text("risk", "mean")  # earlier releases had no other
    if risk == "cvar":
        level, weight = _tail(inputs)
        if level and weight:
            tail = conditional_value_at_risk(costs, sample.probability, level)
            return float((1 - weight) * sample.probability @ costs + weight * tail)
    elif risk == "wasserstein":
        if radius := settings.number("risk_radius", least=0):
            net_load = sample.net_load.sum(axis=1) - sample.availability.sum(axis=1)
            return worst_expectation(costs, sample.probability, net_load, radius)
    elif risk != "mean":
        settings.fail("risk", f"{risk!r} is not known to the audit")
    return None


def _tail(inputs: Inputs) -> tuple[float, float]:
    level, weight = (inputs.settings.number(key, least=0) for key in ("risk_level", "risk_weight"))
    if level >= 1:
        inputs.settings.fail("risk_level", f"must be less than 1, not {level:g}")
    return level, weight


def conditional_value_at_risk(costs: np.ndarray, probability: np.ndarray, level: float) -> float:
    """The least of t + mean excess over t / (1 − `level`), which is at one of the `costs`."""
    return float(min(t + probability @ np.maximum(costs - t, 0) / (1 - level) for t in costs))


def worst_expectation(
    costs: np.ndarray, probability: np.ndarray, net_load: np.ndarray, radius: float
) -> float:
    """The least of toll · `radius` + the mean of each day's best gain from a move, net of the toll.

    That is convex in the toll, in $/MW, so halving finds it. `net_load` is [day, interval], MW.
    """
    gain, distance, counts = map(np.concatenate, zip(*_moves(costs, net_load), strict=True))
    firsts = np.cumsum(counts) - counts

    def at(toll: float) -> tuple[float, float]:
        """(the value, the mean distance of the best moves)."""
        net = gain - toll * distance
        best = np.maximum.reduceat(net, firsts)
        moved = np.minimum.reduceat(np.where(net == best.repeat(counts), distance, np.inf), firsts)
        return toll * radius + probability @ best, probability @ moved

    low, high = 0.0, np.max(gain[distance > 0] / distance[distance > 0], initial=0)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if at(middle)[1] > radius else (low, middle)
    return float(probability @ costs + min(at(low)[0], at(high)[0]))


def _moves(costs: np.ndarray, net_load: np.ndarray) -> Iterator[tuple[np.ndarray, ...]]:
    """For each day, (gains, distances, [their number]) of moves that beat all shorter ones."""
    from scipy.spatial.distance import cdist

    rows = max(_BLOCK_VALUES // len(costs), 1)
    for first in range(0, len(costs), rows):
        squares = cdist(net_load[first : first + rows], net_load, "sqeuclidean")
        for day, distance in enumerate(np.sqrt(squares / net_load.shape[1]), first):
            order = np.argsort(distance)
            gain = costs[order] - costs[day]
            kept = np.append(True, gain[1:] > np.maximum.accumulate(gain)[:-1])
            yield gain[kept], distance[order[kept]], np.array([kept.sum()])
