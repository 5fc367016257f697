"""A user's constraints in a day-ahead market: that they hold, and what they do to its prices.

A *producer* is a thermal unit or, after those, a renewable. A constraint at its limit keeps some
from moving, so their marginal cost alone no longer bounds the LMP. With its shadow price it does.
"""

from dataclasses import replace

import numpy as np

from frp_decomp.audit.ledger import CLEARANCE, POWER, PRICE, Ledger
from frp_decomp.audit.reading.case import Case, indices, stacked
from frp_decomp.audit.reading.plan import OUTPUT, RENEWABLE_OUTPUT, STATUSES, Rows
from frp_decomp.audit.schedules.budgets import has_budget
from frp_decomp.audit.schedules.commitment import status_before
from frp_decomp.audit.schedules.renewables import renewable_limits
from frp_decomp.audit.schedules.schedule import Schedule
from frp_decomp.audit.schedules.thermal import marginal_cost

_PRICE_ROUNDING = 1e-6  # $/MWh, which a ratio of two coefficients magnifies


class Constrained:
    """The `day` of a `case` under a user's `rows`, whose shadow prices are `price` [row].

    A row with the status of a unit that is not `is_whole` [unit] is taken to be at its bounds.
    """

    def __init__(
        self, case: Case, day: Schedule, rows: Rows, price: np.ndarray, is_whole: np.ndarray
    ) -> None:
        self._case, self._day = case, day
        is_power = ~np.isin(rows.variable, STATUSES)
        # Each row is measured in MW of its largest output term, or else in its largest term.
        largest = np.zeros((2, len(rows.lower)))
        np.maximum.at(largest, (is_power.astype(int), rows.row), abs(rows.coefficient))
        scale = np.where(largest[1] > 0, largest[1], largest[0])
        value = np.bincount(rows.row, rows.coefficient * self._values(rows), len(scale))
        self._slack = np.array([rows.upper - value, value - rows.lower]) / scale  # [side, row]
        self._slack[:, rows.row[~is_power][~is_whole[rows.unit[~is_power]]]] = 0
        self._price = price * scale  # [row], $/MWh

        # From here on, the terms are those of outputs.
        self._row, self._hour = rows.row[is_power], rows.hour[is_power]
        self._producer = (rows.unit + len(case.units) * (rows.variable != OUTPUT))[is_power]
        self._weight = rows.coefficient[is_power] / scale[self._row]
        left = np.maximum(self._slack - POWER.absolute, 0)[:, self._row]
        # [direction, term], MW by which the producer may rise or fall for that row.
        self._term_room = np.where(self._weight > 0, left, left[::-1]) / abs(self._weight)
        shape = (len(case.units) + len(case.renewables), case.hours)
        self._room = np.full((2, *shape), np.inf)
        for room, by_term in zip(self._room, self._term_room, strict=True):
            np.minimum.at(room, (self._producer, self._hour), by_term)
        # [producer, hour], $/MWh that the shadow prices add to its marginal cost.
        self.surcharge = np.zeros(shape)
        charged = -self._price[self._row] * self._weight
        np.add.at(self.surcharge, (self._producer, self._hour), charged)

    @property
    def thermal_room(self) -> np.ndarray:
        """How far the rows let each thermal unit move alone: [direction, day, unit, hour], MW."""
        return self._room[:, None, : len(self._case.units)]

    @property
    def narrowed_day(self) -> Schedule:
        """The day, with each renewable's limits drawn in to where the rows let it move alone."""
        day, (least, most) = self._day, renewable_limits(self._day)
        up, down = self._room[:, len(self._case.units) :]
        conditions = replace(
            day.conditions,
            availability=np.minimum(most, day.renewable_output + up),
            minimum=np.maximum(least, day.renewable_output - down)[0],
        )
        return replace(day, conditions=conditions)

    def check_bounds(self, ledger: Ledger) -> None:
        for side, slack in zip(("upper", "lower"), self._slack, strict=True):
            for row in range(len(slack)):
                cause = f"constraint {row + 1} of the plan is beyond its {side} bound"
                ledger.at_least("plan_constraint", cause, "", slack[row], 0, POWER)

    def check_prices(
        self, lmp: np.ndarray, thermal_room: np.ndarray, ledger: Ledger, *, is_low: bool
    ) -> None:
        """`lmp` is [bus, hour]. `thermal_room` is what all limits but the rows leave the units."""
        axes, (below_upper, above_lower) = "constraint", self._slack
        for side, slack, sign in (("upper", below_upper, -1), ("lower", above_lower, 1)):
            cause = f"a constraint is not at its {side} bound, yet has that bound's shadow price"
            price, is_slack = sign * self._price, ~(slack <= CLEARANCE)
            ledger.at_most("price_constraint", cause, axes, price, 0, PRICE, is_slack)
        self._check_margins(lmp, thermal_room, ledger, is_low)

    def _check_margins(
        self, lmp: np.ndarray, thermal_room: np.ndarray, ledger: Ledger, is_low: bool
    ) -> None:
        case, day, at = self._case, self._day, (self._producer, self._hour)
        (least, most), output = renewable_limits(day), day.renewable_output
        room = np.concatenate([thermal_room, [most - output, output - least]], axis=2)[:, 0]
        cost = np.broadcast_to(stacked(case.renewables, "cost"), output.shape[1:])
        dearer, cheaper = (
            np.vstack([marginal_cost(case, day.output + step)[0], cost])
            for step in (CLEARANCE, -CLEARANCE)
        )
        price = lmp[np.append(case.unit_bus, indices(case.renewables, "bus"))]
        here = ledger.naming(generator=[*case.units, *case.renewables])
        is_held = np.zeros(price.shape, dtype=bool)
        is_held[at] = True

        # At a kink the LMP is the highest dual or the lowest, so shadow prices bound one side.
        is_free = ~np.append(np.zeros(len(case.units), bool), has_budget(case))
        check, axes = "price_constraint", "generator hour"
        if is_low:
            cause = "could rise, yet the LMP is above its marginal cost with the shadow prices"
            can_rise = is_held & (room[0] > CLEARANCE) & is_free[:, None]
            here.at_most(check, cause, axes, price, dearer + self.surcharge, PRICE, can_rise)
        else:
            lowest = np.minimum(cheaper + self.surcharge, case.balance_penalty)
            cause = "could fall, yet the LMP is below its marginal cost with the shadow prices"
            here.at_least(check, cause, axes, price, lowest, PRICE, is_held & (room[1] > CLEARANCE))

        # Above: one term may rise as another of its row and sign falls, and that must not gain.
        blocks = self._term_room <= CLEARANCE
        blocking = np.zeros(room.shape)
        for count, by_term in zip(blocking, blocks, strict=True):
            np.add.at(count, at, by_term)
        rises, falls = (room[:, *at] > CLEARANCE) & (blocking[:, *at] == blocks)
        rises &= is_free[self._producer]
        falls &= (price < case.balance_penalty - PRICE.absolute)[at]  # or else the LMP is cut
        group, size = 2 * self._row + (self._weight > 0), abs(self._weight)
        least_margin = np.full(2 * len(self._price), np.inf)
        margin = (price - cheaper + _PRICE_ROUNDING)[at] / size
        np.minimum.at(least_margin, group[falls], margin[falls])
        highest = np.full(price.shape, np.inf)
        np.minimum.at(highest, at, np.where(rises, dearer[at] + size * least_margin[group], np.inf))
        cause = "would gain at these LMPs by taking another hour's or unit's share of a constraint"
        is_known = highest < np.inf
        here.at_most(check, cause, axes, price, highest, PRICE, is_known)

    def _values(self, rows: Rows) -> np.ndarray:
        """Of each term's variable: [term]."""
        day = self._day
        is_on, was_on = day.commitment, status_before(self._case, day.commitment)
        arrays = dict(zip(STATUSES, (is_on, is_on & ~was_on, was_on & ~is_on), strict=True))
        arrays |= {OUTPUT: day.output[0], RENEWABLE_OUTPUT: day.renewable_output[0]}
        values = np.zeros(len(rows.row))
        for name, array in arrays.items():
            own = rows.variable == name
            values[own] = array[rows.unit[own], rows.hour[own]]
        return values
