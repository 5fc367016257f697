"""The FRP that each method must ask for: [direction, hour], MW, with up first."""

from statistics import NormalDist
from typing import Protocol

import numpy as np

from frp_decomp.audit.ledger import POWER, Ledger
from frp_decomp.audit.markets import needs as counting
from frp_decomp.audit.markets.curves import check_curve
from frp_decomp.audit.markets.frp import move_limits
from frp_decomp.audit.markets.storage import largest_storage_awards
from frp_decomp.audit.reading.case import Case
from frp_decomp.audit.reading.choices import Choices
from frp_decomp.audit.reading.files import Archive
from frp_decomp.audit.reading.forecast import day_ahead_conditions, load_profile, renewable_profile
from frp_decomp.audit.reading.inputs import Inputs
from frp_decomp.audit.schedules.schedule import read_market_day

_LEAST_CUT = 0.001  # MW that damc-capped takes off beyond a shortfall


class Pass(Protocol):
    """What a requirement reads of the stochastic pass."""

    @property
    def commitment(self) -> np.ndarray: ...

    @property
    def served(self) -> np.ndarray: ...

    def requirement(self, *, cut_at_zero: bool) -> np.ndarray: ...


def check_demand(
    inputs: Inputs, method: str, suc: Pass | None, archive: Archive, ledger: Ledger
) -> None:
    """The requirement and the terms in the `archive` of a market are those of its `method`."""
    case, choices = inputs.case, inputs.choices.get(method)
    stored = archive.numbers("frp_requirement", 2, case.hours)
    # Releases before 0.4 stored no terms, and had only the default ones.
    has_terms = (
        archive.has("frp_terms.share") or method in inputs.settings.section("method", {}).content
    )
    if choices is None:  # the plan of a user's code has the requirement
        if has_terms:
            _check_terms(inputs, Choices("given"), stored[:, None], None, archive, ledger)
            counting.check_deployment_by_load(inputs, archive, ledger)
        return
    due = _system_requirement(inputs, choices, suc, stored, archive.is_of_first_rules, ledger)
    if has_terms and choices.requirement != "none":
        sizing = _Sizing(inputs, method, choices, archive, ledger)
        required, needs = sizing.required(due, suc)
        if choices.location == "zonal":
            need = archive.numbers("frp_terms.zone_need", *required[:, 1:].shape)
            cause = "a zone's need differs from the method's"
            ledger.equal("requirement", cause, "direction zone hour", need, required[:, 1:], POWER)
        _check_terms(inputs, choices, required, needs, archive, ledger)
        sizing.check_deployment()
        due = required[:, 0]
    cause = "the requirement differs from the method's"
    ledger.equal("requirement", cause, "direction hour", stored, due, POWER)


def _system_requirement(
    inputs: Inputs,
    choices: Choices,
    suc: Pass | None,
    stored: np.ndarray,
    cut_at_zero: bool,
    ledger: Ledger,
) -> np.ndarray:
    """0 for those that come from needs."""
    if suc and choices.requirement in ("suc", "capped"):
        full = suc.requirement(cut_at_zero=cut_at_zero)
        if choices.requirement == "suc":
            return full
        check_capped(inputs.case, stored, full, suc.commitment, ledger)
        return stored
    if choices.requirement == "given" and inputs.case.given_frp is not None:
        return inputs.case.given_frp
    return from_band(inputs, choices.level) if choices.requirement == "band" else 0 * stored


def _check_terms(
    inputs: Inputs,
    choices: Choices,
    required: np.ndarray,
    needs: counting.Needs | None,
    archive: Archive,
    ledger: Ledger,
) -> None:
    hours, zones = inputs.case.hours, required.shape[1] - 1
    steps = archive.array("frp_terms.step_width", "f", 2, hours, None).shape[-1]
    parts = []
    for name in ("step_width", "step_price"):
        own = [archive.numbers(f"frp_terms.{name}", 2, hours, steps)[:, None]]
        own += [archive.numbers(f"frp_terms.zone_{name}", 2, zones, hours, steps)] if zones else []
        parts.append(np.concatenate(own, axis=1))
    check_curve(inputs.case, choices, required, needs, parts[0], parts[1], ledger)
    for location, name in (("zonal", "zone_need"), ("nodal", "unmoved")):
        cause = f"the market is {location} where its method is not, or the reverse"
        fits = archive.has(f"frp_terms.{name}") == (choices.location == location)
        ledger.require("requirement", cause, fits)


class _Sizing:
    """A method's needs, for the system and then any zones."""

    def __init__(
        self, inputs: Inputs, method: str, choices: Choices, archive: Archive, ledger: Ledger
    ) -> None:
        self._inputs, self._method, self._choices = inputs, method, choices
        self._archive, self._ledger, case = archive, ledger, inputs.case
        zones = (case.bus_zones or []) if choices.location == "zonal" else []
        members = [np.equal(zones, zone) for zone in dict.fromkeys(zones)]
        self._groups = np.array([np.ones(len(case.buses)), *members])
        is_served = choices.requirement in ("suc", "capped", "served")
        self._net_load = counting.scenario_net_load(inputs, served=is_served)
        self._schedule = archive.numbers("frp_terms.schedule", len(case.buses), case.hours)
        due: np.ndarray | None = counting.bid_net_load(inputs)
        if choices.requirement == "served" or (is_served and choices.location == "nodal"):
            due = self._schedule_of_yardstick()
        elif is_served:
            due = case.hourly(np.tensordot(inputs.scenarios.probability, self._net_load, 1))
        if due is not None:
            cause = "the schedule from which needs count differs from the method's"
            ledger.equal("requirement", cause, "bus hour", self._schedule, due, POWER)

    def _schedule_of_yardstick(self) -> np.ndarray | None:
        """The trial market is not stored, but the method suc clears the same one."""
        inputs = self._inputs
        if "suc" not in inputs.methods:
            return None
        archive = inputs.archive("day_ahead/suc")
        day = read_market_day(archive, inputs.case, day_ahead_conditions(inputs))
        return counting.served_by_bus(inputs.case, day)[0]

    def required(self, system: np.ndarray, suc: Pass | None) -> tuple[np.ndarray, counting.Needs]:
        """([direction, group, hour] in MW, the needs). `system` is `_system_requirement`."""
        inputs, choices, totals = self._inputs, self._choices, self._groups @ self._net_load
        schedule = self._groups @ self._schedule
        needs = counting.needs_of(totals, inputs.scenarios.probability, schedule)
        if choices.requirement == "served":
            return needs.mw.max(axis=3), needs
        if choices.requirement == "quantile":
            return needs.quantile(0.5 + choices.level / 200), needs
        if choices.requirement == "given":
            return system[:, None] * (self._groups @ counting.load_shares(inputs)), needs
        if choices.requirement == "band":
            zones = [self._band(zone, totals[:, i]) for i, zone in enumerate(self._groups) if i]
            return np.stack([system, *zones], axis=1), needs
        assert suc is not None
        zones = [from_ramps(own, inputs.per_hour) for own in totals.swapaxes(0, 1)[1:]]
        totals[:, 0] = suc.served
        steps = inputs.per_hour * np.diff(totals, append=totals[..., -1:])
        steps, weight = counting.by_hour(steps, inputs.case.hours), needs.weight / inputs.per_hour
        weight[-1, inputs.per_hour - 1 :: inputs.per_hour] = 0
        return np.stack([system, *zones], axis=1), counting.Needs(np.array([steps, -steps]), weight)

    def _band(self, zone: np.ndarray, totals: np.ndarray) -> np.ndarray:
        case, weights = self._inputs.case, self._inputs.scenarios.probability
        forecasts = (case.hourly(series) for series in (case.load, case.profile("forecast")))
        mean = zone @ counting.less_renewables(case, *forecasts)
        deviation = np.sqrt(weights @ (totals - weights @ totals) ** 2)
        return _band(zone @ self._schedule, mean, deviation, self._choices.level)

    def check_deployment(self) -> None:
        inputs, archive, ledger = self._inputs, self._archive, self._ledger
        if self._choices.requirement == "given":
            counting.check_deployment_by_load(inputs, archive, ledger)
        else:
            counting.check_deployment_by_tail(
                inputs, archive, self._net_load, self._schedule, ledger
            )


def from_ramps(served: np.ndarray, per_hour: int) -> np.ndarray:
    """Equations (24)-(27), on the served net load [scenario, interval]."""
    change = per_hour * np.diff(served, axis=1)
    highest, lowest = change.max(axis=0), change.min(axis=0)
    required = np.zeros((2, served.shape[1] // per_hour))
    for first in range(0, change.shape[1], per_hour):
        hour = slice(first, first + per_hour)
        required[:, first // per_hour] = highest[hour].max(), -lowest[hour].min()
    return required


def from_band(inputs: Inputs, level: float) -> np.ndarray:
    """From each hour's bid to the edges of the next hour's band; `level` is in percent."""
    bids = day_ahead_conditions(inputs)
    forecast = bids.availability[0].sum(axis=0)
    mean = inputs.case.hourly(inputs.case.load).sum(axis=0) - forecast
    return _band(bids.net_load[0].sum(axis=0) - forecast, mean, _system_deviation(inputs), level)


def _band(bid: np.ndarray, mean: np.ndarray, deviation: np.ndarray, level: float) -> np.ndarray:
    rise = counting.next_hour(mean) - bid
    width = counting.next_hour(deviation.reshape(len(mean), -1).mean(axis=1))
    width *= NormalDist().inv_cdf(0.5 + level / 200)
    return np.maximum([width + rise, width - rise], 0)


def check_capped(
    case: Case, stored: np.ndarray, full: np.ndarray, commitment: np.ndarray, ledger: Ledger
) -> None:
    """The market whose shortfall was taken off `full` is not stored, so these are bounds."""
    axes, cut = "direction hour", full - stored
    cause = "the requirement exceeds the stochastic pass's"
    ledger.at_most("requirement", cause, axes, stored, full, POWER)
    cause = "the requirement is cut, yet falls short of the least cut"
    ledger.at_least("requirement", cause, axes, cut, _LEAST_CUT, POWER, cut > POWER.absolute)
    least, most = move_limits(case, commitment)
    reach = np.array([most.sum(axis=0), -least.sum(axis=0)]) + largest_storage_awards(case)
    cause = "the requirement exceeds the ramp of the stochastic pass's commitment"
    ledger.at_most("requirement", cause, axes, stored, reach, POWER)


def _system_deviation(inputs: Inputs) -> np.ndarray:
    """[interval], MW: the standard deviation of the system's load less availability."""
    if inputs.scenarios_are_data:
        sample, weights = inputs.scenarios, inputs.scenarios.probability
        total = sample.net_load.sum(axis=1) - sample.availability.sum(axis=1)
        return np.sqrt(weights @ (total - weights @ total) ** 2)
    means = np.vstack([load_profile(inputs), renewable_profile(inputs, "forecast")])
    each = _sigmas(inputs)[:, None] * np.abs(means)
    shared = inputs.settings.number("correlation")
    return np.sqrt((1 - shared) * (each**2).sum(axis=0) + shared * each.sum(axis=0) ** 2)


def _sigmas(inputs: Inputs) -> np.ndarray:
    """[series]: the first that is given of the series' own, its kind's and the common one."""
    settings, buses = inputs.settings, inputs.case.buses
    named, common = settings.section("series_sigma", {}), settings.number("sigma")
    series = [(bus, "load") for bus in buses] + [
        (name + " availability" * (name in buses), plant.kind)
        for name, plant in inputs.case.renewables.items()
    ]
    of_kind = {kind: settings.number(f"{kind}_sigma", common) for kind in ("load", "wind", "solar")}
    own = {name: named.number(name) for name in named.content}
    return np.array([own.get(name, of_kind.get(kind, common)) for name, kind in series])
