"""The thermal units' side of a cut from the price book: their best profit, without ramp rows."""

from dataclasses import dataclass

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.like_units import UnitClasses
from frp_decomp.suc.cuts.reserves import best_profits
from frp_decomp.suc.cuts.variables import IS_ON, SWITCH_OFF, SWITCH_ON, Variables


@dataclass(frozen=True)
class _Hour:
    """The layout of one hour's terms in a cut from the price book.

    The terms are each unit's status, the switches that lower a ceiling, then the overlaps.
    """

    variables: Ints  # [term], but the overlaps
    switching: Ints  # [switch], its unit
    overlaps: Ints  # [(start, stop), overlap], the switches of a unit that can make both
    # The distinct pairs of unit and ceiling, whose profits all terms are made of:
    units: Ints  # [pair]
    ceilings: Floats  # [pair], MW of output and reserve up
    most: Floats  # [pair], MW of output
    whole: Ints  # [unit], its pair at full output
    lowered: Ints  # [interval, switch], its pair


class UnitTerms:
    """The coefficients of the units' statuses, starts and stops in a cut from the price book.

    A unit earns its best profit if it is on, less what a recent start or a coming stop forbids.
    The minimum uptime lets only one of those switches happen, so their losses add up. A unit that
    may run for one hour can make both, and then loses only the larger: it gets the *overlap* back.
    """

    def __init__(self, grid: Grid, per_hour: int, variables: Variables) -> None:
        self._grid, fleet = grid, grid.fleet
        classes = UnitClasses(grid.system)
        self._example = np.array([units[0] for units in classes.members])[classes.of]
        self._uptime = np.array([unit.min_uptime for unit in fleet.units])
        lags = range(min(fleet.hours, (self._uptime.max() + 1) // 2))
        ceilings = np.array([fleet.switching_ceilings(per_hour, lag) for lag in lags])
        ceilings = ceilings.reshape(len(lags), 2, fleet.size, fleet.hours, per_hour)
        self._hours = [self._layout(h, ceilings[:, :, :, h], variables) for h in range(fleet.hours)]

    def at(self, hour: int, price: Floats, reserve_price: Floats) -> Floats:
        """[interval, entry, term], $/h of cost, at prices [entry, bus] and [entry, reserve]."""
        grid, layout = self._grid, self._hours[hour]
        entry, pair = np.indices((len(price), len(layout.units))).reshape(2, -1)
        unit, earned = layout.units[pair], price[:, grid.fleet.bus]
        hours, margin = np.full(len(unit), hour), reserve_price[entry].T
        ceiling = layout.ceilings[None, pair]
        profit = best_profits(
            grid, unit, hours, earned[entry, unit], margin, ceiling, layout.most[pair]
        )
        profit = profit.reshape(len(price), len(layout.units))
        whole = profit[:, layout.whole]
        losses = whole[:, layout.switching] - profit[:, layout.lowered].swapaxes(0, 1)
        running = np.broadcast_to(
            whole + earned * grid.fleet.min_power[:, hour], (len(losses), *whole.shape)
        )
        return np.dstack([-running, losses, -losses[:, :, layout.overlaps].min(axis=2)])

    def variables(self, hour: int, point: Floats) -> Ints:
        """[term]. An overlap is at most either switch, so it takes the smaller at `point`."""
        layout = self._hours[hour]
        start, stop = layout.variables[self._grid.fleet.size + layout.overlaps]
        return np.concatenate([layout.variables, np.where(point[start] < point[stop], start, stop)])

    def values(self, hour: int, point: Floats) -> Floats:
        """[term]: those of the `hour`'s variables at `point`."""
        return point[self.variables(hour, point)]

    def _layout(self, hour: int, ceilings: Floats, variables: Variables) -> _Hour:
        """`ceilings` are [lag, (start, stop), unit, interval]."""
        fleet = self._grid.fleet
        lags, stops, units = np.meshgrid(*map(np.arange, ceilings.shape[:3]), indexing="ij")
        hours = np.where(stops, hour + 1 + lags, hour - lags)
        # A start i hours back and a stop j hours on make a run of i + j + 1 hours.
        reach = np.maximum((self._uptime[units] + 1 - stops) // 2, 1)
        counts = (lags < reach) & (hours >= 0) & (hours < fleet.hours)
        counts &= (ceilings < fleet.span[:, hour, None]).any(axis=3)
        lag, is_stop, unit, when = (each[counts] for each in (lags, stops, units, hours))
        lowered = ceilings[counts].T
        switches = variables.status[np.where(is_stop, SWITCH_OFF, SWITCH_ON), unit, when]
        both = (unit[:, None] == unit) & (is_stop[:, None] < is_stop) & (self._uptime[unit] == 1)
        start, stop = np.nonzero(both)
        higher = np.maximum(lowered[:, start], lowered[:, stop])
        overlap = (higher < fleet.span[unit[start], hour]).any(axis=0)
        # Only a switch at the hour's own edge limits the reserve too.
        span = fleet.span[:, hour]
        shared = np.where(lag == 0, lowered, span[unit])
        at_full = np.array([self._example, span, span])
        switched = np.reshape(np.broadcast_arrays(self._example[unit], shared, lowered), (3, -1))
        pairs, pair = np.unique(np.hstack([at_full, switched]), axis=1, return_inverse=True)
        pair = pair.ravel()  # numpy 2.0.0 gives it two axes
        return _Hour(
            variables=np.concatenate([variables.status[IS_ON, :, hour], switches]),
            switching=unit,
            overlaps=np.array([start[overlap], stop[overlap]]),
            units=pairs[0].astype(np.int64),
            ceilings=pairs[1],
            most=pairs[2],
            whole=pair[: fleet.size],
            lowered=pair[fleet.size :].reshape(lowered.shape),
        )
