"""The FRP that a method's choices buy: the requirement, and its terms."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.formulation.frp.terms import (
    SIGN,
    DemandCurve,
    Opening,
    Terms,
    ZoneNeeds,
    following_hours,
    load_weights,
)
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.zones import membership
from frp_decomp.markets import needs as counting
from frp_decomp.markets.context import MethodContext
from frp_decomp.markets.curves import expected_curve, given_curve
from frp_decomp.markets.day_ahead import clear
from frp_decomp.markets.outcomes import DayAheadResult
from frp_decomp.markets.purchase import Purchase
from frp_decomp.markets.regression import fitted_errors
from frp_decomp.markets.requirements import (
    Requirements,
    from_confidence_band,
    from_served_net_load,
    less_shortfall,
)
from frp_decomp.method_choices import Choices
from frp_decomp.mip.solver import Report
from frp_decomp.settings import Settings
from frp_decomp.uncertainty.profile import (
    day_ahead_conditions,
    hourly_mean,
    mean_conditions,
    mean_profile,
)
from frp_decomp.uncertainty.sample import Sample

_LEAST_ERROR = 1e-3  # MW


def band(case: Case, scenarios: Sample, settings: Settings, level: float) -> Requirements:
    """From the bid of `case` and `settings` to the band of the `scenarios` at `level` percent."""
    demand = scenarios.system_net_load_of(day_ahead_conditions(case, settings))
    mean = scenarios.system_net_load_of(mean_profile(case, settings))
    return from_confidence_band(demand, mean, scenarios.system_deviation(), level)


class _Sized(NamedTuple):
    """A requirement with its needs. The first group is the system, and any others are its zones."""

    required: Floats  # [direction, group, hour], MW
    needs: Floats  # [direction, group, hour, scenario, interval], MW
    weight: Floats  # fits `needs`: the MWh that each MW of a need is expected to stand for
    first: "_Sized | None" = None  # of the day's first interval, upwards: [1] and [1, scenario, 1]


class Sizing:
    """The requirement, curve and deployments of one method that buys FRP.

    `report` hears of any trial market that it clears.
    """

    def __init__(self, choices: Choices, context: MethodContext, report: Report) -> None:
        self._choices, self._context, self._report = choices, context, report
        self._grid = grid = Grid(context.case.system)
        self._conditions = day_ahead_conditions(context.case, context.settings)
        zones = [membership(grid.system)] * (choices.location == "zonal")
        self._groups = np.vstack([np.ones(grid.buses), *zones])
        is_served = choices.requirement in ("suc", "capped", "served")
        suc = context.suc if is_served else None
        self._net_load = counting.NetLoad(grid, context.scenarios, suc)
        self._totals = self._net_load.totals(self._groups)
        self._schedule = counting.bus_net_load(grid, self._conditions)
        if choices.requirement == "served" or (is_served and choices.location == "nodal"):
            trial = self._trial(None)
            self._schedule = counting.scheduled_net_load(grid, self._conditions, trial)
        self._needs = counting.next_hours_needs(self._totals, self._groups @ self._schedule)
        self._weight = context.scenarios.probability[:, None] / self._needs.shape[-1]

    def demand(self) -> tuple[Requirements, Terms]:
        """What the market is to buy."""
        choices, grid = self._choices, self._grid
        sized = {
            "suc": self._steepest_steps,
            "capped": self._capped,
            "band": self._band,
            "given": self._given,
            "served": lambda: self._from_needs(lambda needs: needs.max(axis=(-2, -1))),
            "quantile": lambda: self._from_needs(self._quantile),
            "regression": self._regression,
        }[choices.requirement]()
        curve = self._curve(sized, slice(None), following_hours(grid.hours))
        deployment = zones = opening = None
        if choices.requirement != "given":
            load, needs = self._conditions[: grid.buses], self._needs[:, 0]
            deployment = counting.deployment_of(self._net_load, needs, self._schedule, load)
        if choices.location == "zonal":
            of_zones = DemandCurve(curve.width[:, 1:], curve.price[:, 1:])
            zones = ZoneNeeds(sized.required[:, 1:], of_zones)
        if choices.awards == "firm" and (first := sized.first):
            per_hour = self._context.settings.intervals_per_hour
            opening = Opening(first.required.item(), self._curve(first, slice(1), [0]), per_hour)
        return Requirements(*sized.required[:, 0]), Terms(
            curve=DemandCurve(curve.width[:, 0], curve.price[:, 0]),
            deployment=deployment,
            is_nodal=choices.location == "nodal",
            zones=zones,
            schedule=self._schedule,
            is_firm=choices.awards == "firm",
            opening=opening,
        )

    def _curve(self, sized: _Sized, hours: slice, of_needs: list[int]) -> DemandCurve:
        """For those `hours` of the market, whose needs fall in the hours `of_needs`."""
        grid, curve, cap = self._grid, self._choices.curve, self._choices.cap
        if not isinstance(curve, str):
            return given_curve(sized.required, curve).capped(cap)
        if curve == "flat":
            return DemandCurve.flat(sized.required, grid.frp_penalty[hours]).capped(cap)
        loss = grid.balance_penalty[of_needs, None, None] * sized.weight
        found = expected_curve(sized.required, sized.needs, loss)
        # At the full penalty the market would shed load, which saves fuel, in order to hold FRP.
        penalty = grid.balance_penalty[hours, None]
        top = np.maximum(penalty - grid.dearest_ordinary_price, penalty / 2)
        return DemandCurve(found.width, np.minimum(found.price, top)).capped(cap)

    def _trial(self, requirements: Requirements | None) -> DayAheadResult:
        """The market under the stochastic pass's commitment."""
        context, is_on = self._context, self._context.suc.commitment
        purchase = Purchase(requirements, is_on, may_run=is_on)
        trial = clear(self._grid, self._conditions, purchase, context.settings, self._report)
        self._report(-math.inf, math.inf)  # its bounds do not hold for the market that follows
        return trial

    def _with_needs(self, required: Floats) -> _Sized:
        """Only what curtailment cannot take of a down need would be dumped at the penalty."""
        needs = self._needs.copy()
        if self._choices.curve == "expected":
            needs[1] -= counting.in_next_hour(
                self._net_load.curtailable(self._groups), self._grid.hours
            )
        return _Sized(required, needs, self._weight)

    def _from_needs(self, size: Callable[[Floats], Floats]) -> _Sized:
        first = self._totals[None, :, 0, :1]
        of_first = _Sized(size(first), first, self._weight)
        return self._with_needs(size(self._needs))._replace(first=of_first)

    def _quantile(self, needs: Floats) -> Floats:
        return counting.upper_quantile(needs, self._weight, 0.5 + self._choices.level / 200)

    def _regression(self) -> _Sized:
        """The needs come from the history's errors, stretched to have the fitted quantile."""
        case, settings, grid = self._context.case, self._context.settings, self._grid
        level, later = self._choices.level, following_hours(grid.hours)
        fitted = fitted_errors(case, settings, level, self._groups)
        by_hour = fitted.past.reshape(*fitted.past.shape[:2], grid.hours, -1).transpose(1, 2, 0, 3)
        errors, weight = np.array([by_hour, -by_hour]), np.array(1 / by_hour[0, 0].size)
        usual = counting.upper_quantile(errors, weight, 0.5 + level / 200)
        is_stretched = np.minimum(usual, fitted.bound) > _LEAST_ERROR
        errors *= np.divide(fitted.bound, usual, np.ones(usual.shape), where=is_stretched)[
            ..., None, None
        ]
        mean = hourly_mean(mean_conditions(case, settings), grid.hours)
        forecast = self._groups @ counting.bus_net_load(grid, mean)
        rise = SIGN[:, None, None] * (forecast[:, later] - self._groups @ self._schedule)
        needs = rise[..., None, None] + errors[:, :, later]
        spare = self._net_load.curtailable(self._groups)
        spare = hourly_mean(np.tensordot(self._net_load.probability, spare, 1), grid.hours)
        needs[1] -= spare[:, later, None, None]
        first = _Sized(
            forecast[0, :1] + fitted.bound[0, 0, :1],
            forecast[0, 0] + errors[0, 0, :1, :, :1],
            weight,
        )
        return _Sized(rise + fitted.bound[..., later], needs, weight, first)

    def _steepest_steps(self) -> _Sized:
        """A step that is K·Δ as a rate falls short for one interval, by a Kth of what it lacks."""
        hours, per_hour = self._grid.hours, self._needs.shape[-1]
        served = np.hstack([self._context.suc.served_net_load[:, None], self._totals[:, 1:]])
        required = [_array(from_served_net_load(own, hours)) for own in served.swapaxes(0, 1)]
        steps = np.round(per_hour * np.diff(served, append=served[..., -1:]), 9)
        steps = steps.reshape(*served.shape[:2], hours, per_hour).transpose(1, 2, 0, 3)
        weight = np.tile(self._weight / per_hour, (hours, 1, per_hour))
        penalty = self._grid.balance_penalty  # all but an hour's last step end within it
        weight[..., :-1] *= (penalty / penalty[following_hours(hours)])[:, None, None]
        weight[-1, :, -1] = 0  # the day's last interval has no step
        return _Sized(np.stack(required, axis=1), SIGN[:, None, None, None, None] * steps, weight)

    def _capped(self) -> _Sized:
        full = from_served_net_load(self._context.suc.served_net_load, self._grid.hours)
        kept = less_shortfall(full, self._trial(full).frp_shortfall)
        return self._with_needs(_array(kept)[:, None])

    def _band(self) -> _Sized:
        """A zone's deviation is that of the scenarios, wherever they come from."""
        context, level = self._context, self._choices.level
        case, settings, weight = context.case, context.settings, context.scenarios.probability
        bands = [band(case, context.scenarios, settings, level)]
        mean = counting.bus_net_load(self._grid, mean_profile(case, settings))
        for zone, own in zip(self._groups[1:], self._totals.swapaxes(0, 1)[1:], strict=True):
            deviation = np.sqrt(weight @ (own - weight @ own) ** 2)
            bands.append(from_confidence_band(zone @ self._schedule, zone @ mean, deviation, level))
        return self._with_needs(np.stack([_array(own) for own in bands], axis=1))

    def _given(self) -> _Sized:
        """A zone has the share of its load."""
        given, load = self._context.case.given_frp, self._conditions[: self._grid.buses]
        assert given is not None
        weights = self._groups @ load_weights(load)
        return self._with_needs(given[:, None] * (weights / weights[0]))


def _array(requirements: Requirements) -> Floats:
    return np.array([requirements.up, requirements.down])
