"""The thermal units' best profit at given prices, as terms that are linear in the commitment."""

import functools

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.fleet import next_hour
from frp_decomp.suc.cuts.reserves import best_profits


class UnitProfits:
    """The thermal units' Lagrangian subproblems: each one's most profit as a price taker.

    The prices are in $/MWh: `price` [scenario, unit, interval] at each unit's bus, and
    `reserve_price` [scenario, reserve, interval]. The terms are exact at the commitment `is_on`.
    """

    def __init__(self, grid: Grid, is_on: Bools, price: Floats, reserve_price: Floats) -> None:
        self.grid, self.price, self.reserve_price = grid, price, reserve_price
        self.fleet = fleet = grid.fleet
        self.per_hour = price.shape[2] // fleet.hours
        self.switch_on, switch_off = fleet.switches(is_on)
        self.stops_next = next_hour(switch_off)
        self.ceilings = fleet.switching_ceilings(self.per_hour)

    def cut(self, ramp_price: Floats, counted: Bools | None = None) -> Floats:
        """[scenario, hour, term], with the ramp rows moved into the objective at those prices.

        `ramp_price` is [direction, scenario, unit, interval]. `counted` [scenario, interval] marks
        the intervals to add up, if not all.
        """
        fleet = self.fleet
        by_hour = (len(self.price), fleet.size, fleet.hours, self.per_hour)
        rise_price = ramp_price[0] - ramp_price[1]
        earned = self.price - rise_price + next_hour(rise_price)
        running, start_loss, stop_loss = self._profits(earned, ramp_price).reshape(3, *by_hour)
        running += self.price.reshape(by_hour) * fleet.min_power[:, :, None]
        if counted is not None:
            ramp_price = ramp_price * counted[:, None]
            for values in (running, start_loss, stop_loss):
                values *= counted.reshape(len(counted), 1, *by_hour[2:])
        on = -_sum_hours(running)
        start, stop = self._switching_losses(start_loss, stop_loss)
        constant = np.zeros((len(on), fleet.hours))
        if ramp_price.any():
            self._add_ramp_rents(ramp_price.reshape(2, *by_hour), constant, on, start, stop)
        terms = np.concatenate([constant[:, None], on, start, stop], axis=1)
        return terms.transpose(0, 2, 1) / self.per_hour

    def _profits(self, earned: Floats, ramp_price: Floats) -> Floats:
        """[(profit, loss on starting, loss on stopping), scenario, unit, interval], $/h."""
        profits = self._without_ramps.copy()
        changed = (earned != self.price) | ramp_price.any(axis=0)
        shared = ramp_price[:, changed][self.grid.reserves.direction] / self.per_hour
        profits[:, changed] = self._profits_at(np.nonzero(changed), earned[changed], shared)
        return profits

    @functools.cached_property
    def _without_ramps(self) -> Floats:
        """Few ramp rows have a price, so every cut shares most of these."""
        fleet, profits = self.fleet, np.zeros((3, *self.price.shape))
        cheapest = np.where(fleet.width > 0, fleet.slope, np.inf).min(axis=(1, 2))
        eligible = self.grid.reserves.limit > 0
        pays = (self.price > cheapest[:, None]) | (eligible.T @ (self.reserve_price > 0))
        profits[:, pays] = self._profits_at(np.nonzero(pays), self.price[pays], 0.0)
        return profits

    def _profits_at(self, at: tuple[Ints, ...], earned: Floats, shared: Floats | float) -> Floats:
        scenario, unit, interval = at
        hour, margin = (
            interval // self.per_hour,
            self.reserve_price[scenario, :, interval].T - shared,
        )
        ceilings = np.array(
            [self.fleet.span[unit, hour], *(c[unit, interval] for c in self.ceilings)]
        )
        profits = best_profits(self.grid, unit, hour, earned, margin, ceilings)
        profits[1:] = profits[0] - profits[1:]
        return profits

    def _switching_losses(self, start_loss: Floats, stop_loss: Floats) -> tuple[Floats, Floats]:
        """A unit that runs for one hour only loses the larger of the two in each interval.

        What counting both would overstate comes off the switch that the candidate does not make.
        """
        start, stop = _sum_hours(start_loss), _sum_hours(stop_loss)
        can_do_both = np.array([unit.min_uptime == 1 for unit in self.fleet.units])[:, None]
        overlap = _sum_hours(np.minimum(start_loss, stop_loss)) * can_do_both
        off_start = np.where(self.switch_on == self.stops_next, 0.5, self.stops_next)
        return start - off_start * overlap, stop - (1 - off_start) * overlap

    def _add_ramp_rents(
        self, ramp_price: Floats, constant: Floats, on: Floats, start: Floats, stop: Floats
    ) -> None:
        """Subtract price × right-hand side of each ramp row, in the form that holds for any u.

        rise ≤ up·(u − v) + start room·v and fall ≤ down·(u − v) + stop room·w, with v = w = 0
        inside an hour.
        """
        fleet = self.fleet
        up, down = (step[:, None] for step in fleet.ramp_steps(self.per_hour))
        rise, fall = ramp_price
        on -= _sum_hours(rise) * up + _sum_hours(fall) * down
        rise, fall = rise[..., 0], fall[..., 0]
        start += rise * (up - fleet.start_room) + fall * down
        stop_rent = fall * fleet.room_before_stop
        stop -= next_hour(stop_rent)
        # Only a unit that was on has a row in the first interval, so there w = 1 − u.
        on[:, :, 0] += stop_rent[:, :, 0]
        constant[:, 0] -= stop_rent[:, :, 0].sum(axis=1)
        constant[:, 0] -= (rise - fall)[:, :, 0] @ fleet.initial_extra
        constant[:, 0] -= fall[:, :, 0] @ fleet.first_fall_allowance(self.per_hour)


def _sum_hours(values: Floats) -> Floats:
    return np.einsum("sghk->sgh", values)
