"""A real-time window: its dispatch, and its prices at a kink and under a cap."""

import copy
from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.dispatch.lp import ELASTIC, TOLERANCE
from frp_decomp.dispatch.solution import Clearing, Dispatch, PriceRule
from frp_decomp.dispatch.tie_breaking import TieBreakingLP
from frp_decomp.grid.preferences import Preferences
from frp_decomp.ties.margins import Margins
from frp_decomp.ties.optimum import Optimum

Solved = tuple[Dispatch, Optimum]
_USUAL = PriceRule()


class _Prices(NamedTuple):
    """Of a window's first hour, in $/MWh."""

    lmp: Floats  # [bus, interval]
    line: Floats  # [network row, interval]
    duals: list[Floats]  # [row], of each basis that set one of them


class WindowLP(TieBreakingLP):
    """The dispatch LP of a real-time window, which also prices its first hour."""

    def open(self, conditions: Floats, state: tuple[Floats, Floats]) -> Solved:
        """Any cheapest dispatch of `conditions` [row, interval] from that `state`."""
        self._start(conditions, *state)
        self._net_load = conditions[: self._grid.buses]
        return self._solve_wholly(self._net_load, with_full_lines=True)

    def watch_as(self, other: "WindowLP") -> None:
        """Add the line rows that an`other` LP of the same window has needed."""
        self._watch(
            self._unwatched(
                ~other._unwatched(np.ones((len(self._factors) - 1, self._intervals), dtype=bool))
            )
        )

    def clear(self, solved: Solved, preferences: Preferences, rule: PriceRule = _USUAL) -> Clearing:
        """The preferred cheapest dispatch and its prices, right after the LP was `solved`."""
        prices, optimum = None, solved[1]
        if self._is_within(rule.cap, [optimum.dual[optimum.columns :]]):
            solved, prices = self._priced(solved, rule)
            if not self._is_within(rule.cap, prices.duals):
                prices = None
        chosen = []

        def choose(_: Dispatch, optimum: Optimum) -> Floats:
            chosen.append(optimum.lightest(self._weights(preferences), self._elastic_columns))
            return chosen[-1]

        dispatch = self._chosen(choose, solved, self._net_load)
        if prices:
            return Clearing(dispatch, prices.lmp, prices.line)
        assert rule.cap is not None
        run, cost = self._capped(rule.cap)
        solved, prices = run._priced(run._solve_wholly(self._net_load, with_full_lines=True), rule)
        saving = cost @ chosen[-1] - solved[1].objective
        return Clearing(dispatch, prices.lmp, prices.line, bool(saving > TOLERANCE))

    def _priced(self, solved: Solved, rule: PriceRule) -> tuple[Solved, _Prices]:
        """The LP is solved again if a price calls for slacks that it lacked."""
        while True:
            with Margins(solved[1]) as margins:
                prices = self._prices(margins, -1 if rule.low_at_kink else 1)
            if not self._add_slacks(np.any([*map(self._calling_for_slacks, prices.duals)], axis=0)):
                break
            solved = self._solve_wholly(self._net_load, with_full_lines=True)
        if rule.cap is not None:  # where no more can be delivered, no dual shows the penalty
            prices = prices._replace(lmp=prices.lmp.clip(-rule.cap, rule.cap))
        return solved, prices

    def _prices(self, margins: Margins, step: int) -> _Prices:
        """For a `step` of 1 or −1 MW in the load."""
        lmp = np.zeros((self._grid.buses, self._per_hour))
        row_price = np.zeros((len(self._factors), self._per_hour))
        for t in range(self._per_hour):
            own = np.flatnonzero(self._row_interval == t)
            rows, most = self._row[own], self._penalty[t]
            costs, row_price[rows, t] = margins.costs(
                self._lp_row[own], step * self._factors[rows], most, limit=rows
            )
            lmp[:, t] = costs if step > 0 else np.minimum(0 - costs, most)
        return _Prices(lmp, row_price[1:], margins.duals)

    def _calling_for_slacks(self, duals: Floats) -> Bools:
        """[interval]: whether a missing slack would pay, or an elastic column caps a price."""
        on_rows, at_buses = (np.abs(price).max(axis=0) for price in self._row_prices(duals))
        is_held_down = on_rows > ELASTIC * self._penalty - TOLERANCE
        return is_held_down | (at_buses > self._penalty + TOLERANCE)

    def _penalized(self) -> Iterator[tuple[Ints, float]]:
        """All penalties but those on the balance, as in a `Block`."""
        yield np.sort(self._overload_columns[self._overload_columns >= 0]), 1.0
        yield from (block.penalized for block in self._blocks)

    def _is_within(self, cap: float | None, duals: list[Floats]) -> bool:
        """Whether no penalty would pay at any of the `duals` [row], were it as low as the `cap`.

        They are then duals of the pricing run too, and that has no others, so it need not be made.
        """
        if cap is None:
            return True
        if any(np.abs(self._row_prices(own)[1]).max() > cap + TOLERANCE for own in duals):
            return False
        for columns, scale in self._penalized():
            if len(columns):
                _, starts, row, entry = self._highs.getColsEntries(len(columns), columns)
                worth = np.add.reduceat(np.array(duals)[:, row] * entry, starts, axis=1)
                if worth.max() > scale * cap + TOLERANCE:
                    return False
        return True

    def _capped(self, cap: float) -> tuple[Self, Floats]:
        """A copy in which no penalty is above the `cap`, and its costs [column]."""
        run, index = self.copy(), np.arange(len(self._sign))
        run._penalty, run._limits = np.minimum(self._penalty, cap), copy.copy(self._limits)
        soft = self._limits.penalty
        run._limits.penalty = np.where(np.isfinite(soft), np.minimum(soft, cap), np.inf)
        cost = self._highs.getCols(len(index), index)[2]
        on_balance = (self._slack_columns, 1.0), (self._elastic_columns, ELASTIC)
        for columns, scale in (*on_balance, *self._penalized()):
            cost[columns] = np.minimum(cost[columns], scale * cap)
        run._highs.changeColsCost(len(index), index, cost)
        return run, cost
