"""The requirement and the terms that a market stored, against its method's choices."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from frp_decomp.audit.ledger import POWER, Ledger
from frp_decomp.audit.markets import needs as counting
from frp_decomp.audit.markets.curves import check_curve
from frp_decomp.audit.markets.opening import check_opening
from frp_decomp.audit.markets.regression import fitted_bounds, past_errors
from frp_decomp.audit.markets.requirements import band_edges, check_capped, from_band, from_ramps
from frp_decomp.audit.markets.steps import read_steps
from frp_decomp.audit.markets.zones import bus_groups
from frp_decomp.audit.reading.choices import Choices
from frp_decomp.audit.reading.files import Archive
from frp_decomp.audit.reading.forecast import day_ahead_conditions
from frp_decomp.audit.reading.inputs import Inputs
from frp_decomp.audit.schedules.schedule import read_market_day
from frp_decomp.audit.stochastic.suc import StochasticPass

_LEAST_ERROR = 1e-3  # MW


class _Due(NamedTuple):
    """A requirement [direction, group, hour] in MW with its needs, and the first interval's."""

    required: np.ndarray
    needs: counting.Needs | None
    first: "_Due | None" = None


def check_demand(
    inputs: Inputs, method: str, suc: StochasticPass | None, archive: Archive, ledger: Ledger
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
            _check_terms(inputs, Choices("given"), _Due(stored[:, None], None), archive, ledger)
            counting.check_deployment_by_load(inputs, archive, ledger)
        return
    due = _system_requirement(inputs, choices, suc, stored, archive.is_of_first_rules, ledger)
    if has_terms and choices.requirement != "none":
        sizing = _Sizing(inputs, method, choices, archive, ledger)
        sized = sizing.required(due, suc)
        required = sized.required
        if choices.location == "zonal":
            need = archive.numbers("frp_terms.zone_need", *required[:, 1:].shape)
            cause = "a zone's need differs from the method's"
            ledger.equal("requirement", cause, "direction zone hour", need, required[:, 1:], POWER)
        _check_terms(inputs, choices, sized, archive, ledger)
        sizing.check_deployment()
        due = required[:, 0]
    cause = "the requirement differs from the method's"
    ledger.equal("requirement", cause, "direction hour", stored, due, POWER)


def _system_requirement(
    inputs: Inputs,
    choices: Choices,
    suc: StochasticPass | None,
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
    inputs: Inputs, choices: Choices, due: _Due, archive: Archive, ledger: Ledger
) -> None:
    case, zones, first = inputs.case, due.required.shape[1] - 1, choices.is_firm and due.first
    curve = read_steps(archive, "frp_terms.", 2, case.hours)
    width, price = curve.width[:, None], curve.price[:, None]
    if zones:
        shape = (2, zones, *width.shape[2:])
        width = np.hstack([width, archive.numbers("frp_terms.zone_step_width", *shape)])
        price = np.hstack([price, archive.numbers("frp_terms.zone_step_price", *shape)])
    check_curve(case, choices, due.required, due.needs, width, price, ledger)
    chosen = {
        "zone_need": choices.location == "zonal",
        "unmoved": choices.location == "nodal",
        "firm": choices.is_firm,
        "opening_need": bool(first),
    }
    for name, is_due in chosen.items():
        cause = f"the market has frp_terms.{name} where its method does not, or the reverse"
        ledger.require("requirement", cause, archive.has(f"frp_terms.{name}") == is_due)
    if first:
        need, cause = archive.numbers("frp_terms.opening_need", 1), "the first interval's need"
        ledger.equal("requirement", f"{cause} differs", "hour", need, first.required[0, 0], POWER)
        curve = read_steps(archive, "frp_terms.opening_", 1)
        steps = curve.width[None, None], curve.price[None, None]
        check_curve(case, choices, first.required, first.needs, *steps, ledger, is_opening=True)
        check_opening(case, inputs.per_hour, archive, ledger)


class _Sizing:
    """A method's needs, for the system and then any zones."""

    def __init__(
        self, inputs: Inputs, method: str, choices: Choices, archive: Archive, ledger: Ledger
    ) -> None:
        self._inputs, self._method, self._choices = inputs, method, choices
        self._archive, self._ledger, case = archive, ledger, inputs.case
        self._groups = bus_groups(case, choices.location == "zonal").astype(float)
        is_served = choices.requirement in ("suc", "capped", "served")
        self._net_load, self._curtailable = counting.scenario_net_load(inputs, served=is_served)
        self._schedule = archive.numbers("frp_terms.schedule", len(case.buses), case.hours)
        due: np.ndarray | None = counting.bid_net_load(inputs)
        if choices.requirement == "served" or (is_served and choices.location == "nodal"):
            due = self._schedule_of_yardstick()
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

    def required(self, system: np.ndarray, suc: StochasticPass | None) -> _Due:
        """`system` is what `_system_requirement` gave."""
        inputs, choices, totals = self._inputs, self._choices, self._groups @ self._net_load
        probability, hours = inputs.scenarios.probability, inputs.case.hours
        needs = counting.needs_of(totals, probability, self._groups @ self._schedule)
        spare = counting.next_hour(counting.by_hour(self._groups @ self._curtailable, hours), 1)
        valued = replace(needs, mw=needs.mw - [0 * spare, spare])
        first = counting.Needs(
            totals[None, None, None, :, 0, 0], probability[None] / inputs.per_hour
        )
        if choices.requirement == "served":
            return _Due(needs.mw.max(axis=3), valued, _Due(first.mw.max(axis=3), first))
        if choices.requirement == "quantile":
            share = 0.5 + choices.level / 200
            return _Due(needs.quantile(share), valued, _Due(first.quantile(share), first))
        if choices.requirement == "regression":
            return self._regression((spare * needs.weight).sum(axis=2))
        if choices.requirement == "given":
            return _Due(system[:, None] * (self._groups @ counting.load_shares(inputs)), valued)
        if choices.requirement == "band":
            zones = [self._band(zone, totals[:, i]) for i, zone in enumerate(self._groups) if i]
            return _Due(np.stack([system, *zones], axis=1), valued)
        assert suc is not None
        zones = [from_ramps(own, inputs.per_hour) for own in totals.swapaxes(0, 1)[1:]]
        totals[:, 0] = suc.served
        steps = inputs.per_hour * np.diff(totals, append=totals[..., -1:])
        steps, weight = counting.by_hour(steps, hours), needs.weight / inputs.per_hour
        ends_within = (np.arange(weight.shape[1]) + 1) % inputs.per_hour > 0
        penalty = inputs.case.balance_penalty[:, None]
        weight[:, ends_within] *= penalty / counting.next_hour(penalty, 0)
        weight[-1, inputs.per_hour - 1 :: inputs.per_hour] = 0
        return _Due(
            np.stack([system, *zones], axis=1), counting.Needs(np.array([steps, -steps]), weight)
        )

    def _regression(self, spare: np.ndarray) -> _Due:
        """`spare` [group, hour] is what curtailment can take of a down need on average, MW."""
        inputs, level, is_zonal = self._inputs, self._choices.level, len(self._groups) > 1
        bound = fitted_bounds(inputs, self._method, level, is_zonal, self._ledger)
        past = counting.by_hour(past_errors(inputs, is_zonal), inputs.case.hours)
        errors = counting.Needs(np.array([past, -past]), np.full(past.shape[1:], 1 / past.shape[2]))
        usual = errors.quantile(0.5 + level / 200)
        stretch = np.where((usual > _LEAST_ERROR) & (bound > _LEAST_ERROR), bound / usual, 1)
        mw, forecast = errors.mw * stretch[..., None], self._groups @ self._forecast()
        rise = counting.next_hour(forecast) - self._groups @ self._schedule
        needs = np.array([rise, -rise - spare])[..., None] + counting.next_hour(mw, 2)
        at_first, each = np.s_[:1, :1, :1], np.s_[..., :: inputs.per_hour]
        first = counting.Needs(forecast[0, 0] + mw[at_first][each], errors.weight[:1][each])
        required = np.array([rise, -rise]) + counting.next_hour(bound)
        return _Due(
            required, replace(errors, mw=needs), _Due(forecast[0, 0] + bound[at_first], first)
        )

    def _forecast(self) -> np.ndarray:
        """Of the net load: [bus, hour], MW."""
        case = self._inputs.case
        series = (case.hourly(own) for own in (case.load, case.profile("forecast")))
        return counting.less_renewables(case, *series)

    def _band(self, zone: np.ndarray, totals: np.ndarray) -> np.ndarray:
        weights, level = self._inputs.scenarios.probability, self._choices.level
        deviation = np.sqrt(weights @ (totals - weights @ totals) ** 2)
        return band_edges(zone @ self._schedule, zone @ self._forecast(), deviation, level)

    def check_deployment(self) -> None:
        inputs, archive, ledger = self._inputs, self._archive, self._ledger
        if self._choices.requirement == "given":
            counting.check_deployment_by_load(inputs, archive, ledger)
        else:
            counting.check_deployment_by_tail(
                inputs, archive, self._net_load, self._schedule, ledger
            )
