"""The one dispatch that is reported, where the LP has several optimal ones."""

from collections.abc import Callable

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.dispatch.lp import TOLERANCE, DispatchLP
from frp_decomp.dispatch.solution import Dispatch
from frp_decomp.grid.preferences import Preferences
from frp_decomp.ties.gentlest import gentlest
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
