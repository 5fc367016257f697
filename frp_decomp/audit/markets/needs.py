"""The scenarios' needs for ramp, and the deployments that follow from them."""

from dataclasses import dataclass

import numpy as np

from frp_decomp.audit.ledger import POWER, RATIO, Ledger
from frp_decomp.audit.reading.case import Case, indices
from frp_decomp.audit.reading.files import Archive
from frp_decomp.audit.reading.forecast import day_ahead_conditions, sample_conditions
from frp_decomp.audit.reading.inputs import Inputs
from frp_decomp.audit.schedules.dc_lines import dc_injection
from frp_decomp.audit.schedules.schedule import (
    Schedule,
    read_commitment,
    read_days,
    read_market_day,
)

_TAIL, _EDGE = 0.1, 0.01  # a share of the needs; the MW over which it fades in
_LEAST_SPREAD = 1e-3  # MW; shares of less than that are the solver's rounding


@dataclass(frozen=True, eq=False)
class Needs:
    """How far the net load may move from each hour's schedule, and how likely each move is."""

    mw: np.ndarray  # [direction, group of buses, hour, need]
    weight: np.ndarray  # [hour, need], MWh for each MW

    def quantile(self, share: float) -> np.ndarray:
        """[direction, group, hour]: the least need that so much of the weight does not exceed."""
        found = np.zeros(self.mw.shape[:3])
        for at in np.ndindex(found.shape):
            order = np.argsort(self.mw[at])
            reached = self.weight[at[2], order].cumsum()
            found[at] = self.mw[at][order][np.searchsorted(reached, share * reached[-1] - 1e-12)]
        return found


def next_hour(values: np.ndarray, axis: int = -1) -> np.ndarray:
    """Each hour's successor. The last hour has itself."""
    hours = values.shape[axis]
    return np.take(values, np.minimum(np.arange(hours) + 1, hours - 1), axis=axis)


def less_renewables(case: Case, load: np.ndarray, output: np.ndarray) -> np.ndarray:
    """[..., bus, step], of a `load` by bus and an `output` by renewable."""
    return load - np.eye(len(case.buses))[:, indices(case.renewables, "bus")] @ output


def served_by_bus(case: Case, days: Schedule) -> np.ndarray:
    """[day, bus, step], MW: what is left to thermal units, storage and the lines."""
    consumed = days.at_buses(days.consumption, indices(case.loads, "bus"))
    load = days.net_load - days.shed + days.surplus + consumed
    return less_renewables(case, load, days.renewable_output)


def scenario_net_load(inputs: Inputs, *, served: bool) -> tuple[np.ndarray, np.ndarray]:
    """(It, what more curtailment could add to it), each [scenario, bus, interval] in MW."""
    case, conditions = inputs.case, sample_conditions(inputs, inputs.scenarios)
    output = conditions.availability
    net_load = less_renewables(case, conditions.net_load, output)
    if served:
        archive = inputs.archive("suc")
        days = read_days(archive, case, conditions, read_commitment(archive, case))
        net_load, output = served_by_bus(case, days), days.renewable_output
    return net_load, less_renewables(case, np.zeros(1), -(output - conditions.minimum).clip(0))


def bid_net_load(inputs: Inputs) -> np.ndarray:
    """[bus, hour], MW."""
    bids = day_ahead_conditions(inputs)
    return less_renewables(inputs.case, bids.net_load[0], bids.availability[0])


def by_hour(values: np.ndarray, hours: int) -> np.ndarray:
    """[scenario, row, interval] as [row, hour, need]."""
    split = values.reshape(*values.shape[:2], hours, -1)
    return split.transpose(1, 2, 0, 3).reshape(values.shape[1], hours, -1)


def needs_of(totals: np.ndarray, probability: np.ndarray, schedule: np.ndarray) -> Needs:
    """Of net load [scenario, group, interval], against the `schedule` [group, hour] before."""
    hours = schedule.shape[1]
    rise = next_hour(by_hour(totals, hours), 1) - schedule[..., None]
    per_hour = totals.shape[2] // hours
    return Needs(
        np.array([rise, -rise]), np.tile(probability.repeat(per_hour), (hours, 1)) / per_hour
    )


def load_shares(inputs: Inputs) -> np.ndarray:
    """[bus, hour], of the next hour's bid-in demand."""
    load = next_hour(day_ahead_conditions(inputs).net_load[0].clip(0))
    load[:, load.sum(axis=0) == 0] = 1
    return load / load.sum(axis=0)


def check_deployment_by_load(inputs: Inputs, archive: Archive, ledger: Ledger) -> None:
    """For a requirement that does not come from the scenarios."""
    bid = bid_net_load(inputs)
    _check_deployment(inputs, archive, next_hour(bid) - bid, load_shares(inputs), True, ledger)


def check_deployment_by_tail(
    inputs: Inputs, archive: Archive, net_load: np.ndarray, schedule: np.ndarray, ledger: Ledger
) -> None:
    """`net_load` is the scenarios', and `schedule` [bus, hour] that from which needs count."""
    total, probability = net_load.sum(axis=1, keepdims=True), inputs.scenarios.probability
    needs = needs_of(total, probability, schedule.sum(axis=0, keepdims=True))
    tail = needs.weight * ((needs.mw - needs.quantile(1 - _TAIL)[..., None]) / _EDGE + 1).clip(0, 1)
    later = next_hour(by_hour(net_load, inputs.case.hours), 1)
    mean = (later * needs.weight).sum(axis=2)
    beyond = np.array([(later * own).sum(axis=2) / own.sum(axis=2) - mean for own in tail])
    beyond = (beyond * np.array([1, -1])[:, None, None]).clip(0)
    spread = beyond.sum(axis=1, keepdims=True)
    shares = np.where(spread > _LEAST_SPREAD, beyond / spread, load_shares(inputs))
    is_clear = (spread > _LEAST_SPREAD) | (spread < 1e-9)
    _check_deployment(inputs, archive, mean - schedule, shares, is_clear, ledger)


def _check_deployment(
    inputs: Inputs,
    archive: Archive,
    rise: np.ndarray,
    shares: np.ndarray,
    where: object,
    ledger: Ledger,
) -> None:
    if not archive.has("frp_terms.unmoved"):  # a market that is not nodal has its own move
        day = read_market_day(archive, inputs.case, day_ahead_conditions(inputs))
        served = (served_by_bus(inputs.case, day) - dc_injection(inputs.case, day))[0]
        rise = next_hour(served) - served
    share, offset = (archive.numbers(f"frp_terms.{n}", 2, *rise.shape) for n in ("share", "offset"))
    axes, cause = "direction bus hour", "the bus's share of a deployment differs from the method's"
    ledger.equal(
        "deployment", cause, axes, share, shares, RATIO._replace(absolute=1e-5), np.array(where)
    )
    cause = "the shares of a deployment do not add up to 1"
    ledger.equal("deployment", cause, "direction hour", share.sum(axis=1), 1, RATIO)
    upwards = rise - share * rise.sum(axis=0)
    cause = "the deployment's offset differs from the forecast move"
    ledger.equal("deployment", cause, axes, offset, [upwards[0], -upwards[1]], POWER)
