"""The stochastic pass: its commitment, each scenario's dispatch, and its bounds."""

import json
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from frp_decomp.audit.ledger import MONEY, POWER, RATIO, Ledger
from frp_decomp.audit.markets.requirements import from_ramps
from frp_decomp.audit.reading.case import Case
from frp_decomp.audit.reading.files import Archive, reading
from frp_decomp.audit.reading.forecast import sample_conditions
from frp_decomp.audit.reading.inputs import Inputs
from frp_decomp.audit.schedules.commitment import check_commitment
from frp_decomp.audit.schedules.dc_lines import dc_injection
from frp_decomp.audit.schedules.dispatch import audit_dispatch
from frp_decomp.audit.schedules.schedule import Schedule, read_commitment, read_days
from frp_decomp.audit.stochastic.risk import audit_risk


class Round(NamedTuple):
    """One iteration of the stochastic pass, with the bounds on its cost at its end."""

    phase: str
    number: int
    seconds: float
    lower_bound: float  # $
    upper_bound: float  # $


@dataclass(frozen=True, eq=False)
class StochasticPass:
    """The stored stochastic unit commitment, and the FRP requirement that follows from it."""

    algorithm: str
    status: str
    lower_bound: float  # $
    upper_bound: float  # $
    history: list[Round]
    commitment: np.ndarray  # [unit, hour]
    served: np.ndarray  # [scenario, interval], MW
    _requirement: np.ndarray  # [direction, hour], MW
    expected_cost: float | None = None  # $, recomputed; None if the pass minimised it

    def requirement(self, *, cut_at_zero: bool) -> np.ndarray:
        return np.maximum(self._requirement, 0) if cut_at_zero else self._requirement


def gap(at: StochasticPass | Round) -> float:
    if at.upper_bound == math.inf:
        return math.inf
    return float(np.maximum(at.upper_bound - at.lower_bound, 0) / max(abs(at.upper_bound), 1))


def audit_suc(inputs: Inputs, ledger: Ledger) -> StochasticPass:
    case, archive, sample = inputs.case, inputs.archive("suc"), inputs.scenarios
    ledger = ledger.at("suc", per_hour=inputs.per_hour)
    days = read_days(
        archive, case, sample_conditions(inputs, sample), read_commitment(archive, case)
    )
    check_commitment(case, days.commitment, ledger)
    costs = audit_dispatch(case, days, ledger).cost
    expected, measure = (
        float(sample.probability @ costs),
        audit_risk(inputs, archive, costs, ledger),
    )
    served = _audit_net_load(archive, case, days, ledger)
    suc = StochasticPass(
        algorithm=archive.text("algorithm"),
        status=archive.text("status"),
        lower_bound=float(archive.numbers("lower_bound")),
        upper_bound=float(archive.numbers("upper_bound")),
        history=_read_history(archive),
        commitment=days.commitment,
        served=served,
        _requirement=from_ramps(served, inputs.per_hour),
        expected_cost=None if measure is None else expected,
    )
    name, cost = ("expected cost", expected) if measure is None else ("risk measure", measure)
    cause = f"the upper bound differs from the {name} of the dispatch"
    ledger.equal("upper_bound", cause, "", suc.upper_bound, cost, MONEY)
    claimed = np.max([suc.lower_bound, *(step.lower_bound for step in suc.history)])
    cause = "a lower bound exceeds the upper bound"
    ledger.at_most("lower_bound", cause, "", claimed, suc.upper_bound, MONEY)
    known = suc.status in ("optimal", "time_limit", "not_closed")
    ledger.require("status", f"{suc.status!r} is not a status", known)
    cause, asked = "is called optimal, but its gap exceeds the one asked for", inputs.settings
    ledger.at_most(
        "status", cause, "", gap(suc), asked.number("gap"), RATIO, suc.status == "optimal"
    )
    return suc


def _audit_net_load(archive: Archive, case: Case, days: Schedule, ledger: Ledger) -> np.ndarray:
    """Returns the served net load: [scenario, interval], MW."""
    demand = (days.net_load - days.shed + days.surplus).sum(axis=1) + days.consumption.sum(axis=1)
    losses = -dc_injection(case, days).sum(axis=1)
    served = demand + losses - days.renewable_output.sum(axis=1)
    delivered = days.output.sum(axis=1) + (days.discharge - days.charge).sum(axis=1)
    cause = "the demand that is met, less renewables, differs from thermal and storage output"
    ledger.equal("served_net_load", cause, "day step", served, delivered, POWER)
    system = days.net_load.sum(axis=1) - days.conditions.availability.sum(axis=1)
    for name, expected in (("served_net_load", served), ("system_net_load", system)):
        cause, stored = (
            f"{name} differs from its recomputation",
            archive.numbers(name, *served.shape),
        )
        ledger.equal("stored_net_load", cause, "day step", stored, expected, POWER)
    return served


def _read_history(archive: Archive) -> list[Round]:
    with reading(archive.path):
        return [
            Round(str(phase), int(number), float(seconds), float(lower), float(upper))
            for phase, number, seconds, lower, upper in json.loads(archive.text("history"))
        ]
