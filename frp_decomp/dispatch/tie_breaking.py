"""The one dispatch and the prices that are reported, where the LP has several optimal ones."""

from collections.abc import Callable

import numpy as np

from frp_decomp._arrays import Bools, Floats
from frp_decomp.dispatch.lp import ELASTIC, TOLERANCE, DispatchLP
from frp_decomp.dispatch.solution import Clearing, Dispatch
from frp_decomp.grid.preferences import Preferences
from frp_decomp.ties.gentlest import gentlest
from frp_decomp.ties.margins import Margins
from frp_decomp.ties.optimum import Optimum, solve


class TieBreakingLP(DispatchLP):
    """A dispatch LP that can also choose among its optima by rule. `solve` returns any of them."""

    def solve_gently(self, conditions: Floats) -> Dispatch:
        """A whole day's cheapest dispatch whose served net load has the gentlest steps."""
        grid, net_load = self._grid, conditions[: self._grid.buses]
        self._start(conditions, grid.fleet.initial_extra, None)

        def choose(solved: Dispatch, optimum: Optimum) -> Floats:
            # Thermal units and storage serve what the other columns leave.
            share = -self._sign * grid.site_factors[0, self._site]
            share[: len(self._thermal.cost)] = 0
            share[self._injector_columns.reshape(-1, self._intervals)[grid.injectors.stores]] = 0
            charge, discharge = solved.injection[grid.injectors.stores].sum(axis=1)
            served = solved.output.sum(axis=0) + discharge - charge
            face = optimum.face(self._elastic_columns)
            return gentlest(optimum, face, served, self._interval, share)

        return self._chosen(choose, self._solve_wholly(net_load), net_load)

    def clear(
        self, conditions: Floats, state: tuple[Floats, Floats], preferences: Preferences
    ) -> Clearing:
        """The preferred cheapest dispatch, and the cost of one more MW in its first hour."""
        net_load = conditions[: self._grid.buses]
        self._start(conditions, *state)
        while True:
            solved = self._solve_wholly(net_load, with_full_lines=True)
            with Margins(solved[1]) as margins:
                lmp, line_price = self._prices(margins)
            if not self._add_slacks(
                np.any([*map(self._calling_for_slacks, margins.duals)], axis=0)
            ):
                break

        def choose(_: Dispatch, optimum: Optimum) -> Floats:
            return optimum.lightest(self._weights(preferences), self._elastic_columns)

        return Clearing(self._chosen(choose, solved, net_load), lmp, line_price)

    def _solve_wholly(
        self, net_load: Floats, *, with_full_lines: bool = False
    ) -> tuple[Dispatch, Optimum]:
        """Also with the slacks that would neither pay nor cost, which other optima may use."""
        while True:
            self._set_load(net_load)
            solve(self._highs)
            optimum = Optimum(self._highs)
            values, duals = optimum.value[: optimum.columns], optimum.dual[optimum.columns :]
            dispatch = self._read(optimum.objective, values, duals, net_load)
            if self._complete(dispatch, values, self._penalty - TOLERANCE):
                continue
            full = self._limits_at(dispatch.flow).reached(dispatch.flow) & with_full_lines
            if not self._watch(self._unwatched(full)):
                return dispatch, optimum

    def _chosen(
        self,
        choose: Callable[[Dispatch, Optimum], Floats],
        solved: tuple[Dispatch, Optimum],
        net_load: Floats,
    ) -> Dispatch:
        """The optimum whose columns `choose` picks, once that overloads no line."""
        while True:
            first, optimum = solved
            values, duals = choose(first, optimum), optimum.dual[optimum.columns :]
            if np.array_equal(values, optimum.value[: optimum.columns]):
                return first
            dispatch = self._read(optimum.objective, values, duals, net_load)
            if not self._watch_overloads(dispatch):
                return dispatch
            solved = self._solve_wholly(net_load)

    def _weights(self, preferences: Preferences) -> Floats:
        """[column]."""
        thermal, weights = self._thermal, np.zeros(len(self._sign))
        slack, shed = self._slack_columns, self._shed_columns
        weights[: len(thermal.cost)] = preferences.output[thermal.unit, thermal.interval]
        weights[self._injector_columns] = preferences.injection.ravel()
        weights[self._shortfall_columns] = preferences.reserve_shortfall.ravel()
        weights[slack] = preferences.surplus[self._interval[slack]]
        weights[shed] = preferences.shed[self._site[shed], self._interval[shed]]
        soft = np.nonzero(self._overload_columns >= 0)
        weights[self._overload_columns[soft]] = preferences.overload[soft]
        return weights

    def _prices(self, margins: Margins) -> tuple[Floats, Floats]:
        """(LMPs, the network rows' prices), by interval of the first hour."""
        lmp = np.zeros((self._grid.buses, self._per_hour))
        row_price = np.zeros((len(self._factors), self._per_hour))
        for t in range(self._per_hour):
            own = np.flatnonzero(self._row_interval == t)
            rows = self._row[own]
            lmp[:, t], row_price[rows, t] = margins.costs(
                self._first_row + own, self._factors[rows], self._penalty[t], limit=rows
            )
        return lmp, row_price[1:]

    def _calling_for_slacks(self, duals: Floats) -> Bools:
        """[interval]: whether a missing slack would pay, or an elastic column caps a price."""
        on_rows, at_buses = (np.abs(price).max(axis=0) for price in self._row_prices(duals))
        is_held_down = on_rows > ELASTIC * self._penalty - TOLERANCE
        return is_held_down | (at_buses > self._penalty + TOLERANCE)
