"""Dispatch under a fixed commitment: built once, then re-solved warm for each net load.

Line rows and nodal slacks join the LP only in the intervals that need them. Until then, an
interval's rows are kept feasible by dear elastic columns. A solution counts only when it uses
none, overloads no line, and has no price at which a missing slack would pay. It is then
optimal for the whole LP.
"""

import copy
from typing import Any, Protocol, Self

import highspy
import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp._highs import new_highs
from frp_decomp.dispatch.budgets import BudgetBlock
from frp_decomp.dispatch.reserves import ReserveBlock
from frp_decomp.dispatch.solution import Dispatch
from frp_decomp.dispatch.sparse import add_columns, compressed, pairs
from frp_decomp.dispatch.storage import StorageBlock
from frp_decomp.dispatch.thermal import ThermalBlock
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.flow_limits import NEARLY_LOADED, FlowLimits, Sides
from frp_decomp.ties.optimum import solve

TOLERANCE = 1e-7
ELASTIC = 2  # times the balance penalty
_OPTIONS = {
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex: steepest edge is dear to set up on each start
}


class Block(Protocol):
    """A kind of resource's part of the dispatch LP: columns and rows that inject nothing."""

    penalized: tuple[Ints, float]  # its columns that cost a penalty, and their cost for 1 $/MWh

    def start(self, highs: highspy.Highs, extra: Floats, level: Floats) -> None:
        """Tie the first interval to the state before it."""

    def read(self, values: Floats, duals: Floats) -> dict[str, Any]:
        """Its fields of a `Dispatch`."""


class DispatchLP:
    """The economic dispatch of the intervals `window` of a day, under the commitment `is_on`.

    `ceiling` is each unit's most output above its minimum, MW. The objective is in $/h, so duals
    are in $/MWh.
    """

    def __init__(
        self,
        grid: Grid,
        is_on: Bools,  # [unit, hour], for the whole day
        ceiling: Floats,  # [unit, interval], for the whole day
        window: range,
        level_target: Floats | None = None,  # [store], MWh to be left at the window's end
    ) -> None:
        self._grid, self._intervals = grid, len(window)
        self._per_hour = ceiling.shape[1] // grid.hours
        self._thermal = thermal = ThermalBlock(grid.fleet, is_on, ceiling, window)
        self._minimum, self._minimum_by_bus = thermal.minimum, grid.by_bus(thermal.minimum)
        self._hour = hour = np.array(window) // self._per_hour
        self._penalty, self._limits = grid.balance_penalty[hour], FlowLimits(grid.network, hour)
        # Row 0 of these is the system's balance; the network's rows follow.
        self._factors = grid.site_factors[:, : grid.buses]

        self._highs = highs = new_highs(_OPTIONS)
        add_columns(highs, thermal.cost, thermal.upper)
        highs.addRows(len(thermal.row_lower), thermal.row_lower, thermal.row_upper, *thermal.matrix)
        # For each column: where and when it injects, and the sign (0 if it does not).
        self._site, self._interval = thermal.bus, thermal.interval
        self._sign = np.ones(len(thermal.cost))
        injector, interval = np.indices((grid.injectors.size, len(window))).reshape(2, -1)
        cost = grid.injectors.cost[injector, hour[interval]]
        self._injector_columns = add_columns(highs, cost, np.zeros(len(injector)))
        self._register(grid.buses + injector, interval, np.ones(len(injector)))
        self._blocks: list[Block] = []
        self._shortfall_columns = none = np.zeros(0, dtype=np.int64)
        if grid.reserves.size:
            self._reserves = ReserveBlock(highs, grid, thermal, is_on, window)
            self._blocks.append(self._reserves)
            self._shortfall_columns = self._reserves.shortfall
        columns = self._injector_columns.reshape(-1, len(window))
        if grid.stores.size:
            self._blocks.append(
                StorageBlock(highs, grid, columns, self._per_hour, window, level_target)
            )
        if grid.budgets.size:
            self._budgets = BudgetBlock(
                highs, grid, columns, self._per_hour, window, follows_plan=level_target is not None
            )
            self._blocks.append(self._budgets)
        self._register_others()
        # For each row with factors: its place in the LP, which, when, and its bounds at no load.
        self._lp_row = self._row = self._row_interval = none
        self._least, self._most = np.zeros((2, 0))
        self._has_slacks = np.zeros(len(window), dtype=bool)
        self._shed_columns = self._slack_columns = self._elastic_columns = none
        self._overload_columns = np.full(self._limits.penalty.shape, -1)  # −1 until it is needed
        system = np.full(len(window), -1)  # its balance comes before the network's first row
        self._monitor(Sides(system, np.arange(len(window)), *np.zeros((3, len(window)))))
        if len(grid.network.balances):
            islands = np.zeros((grid.network.size, len(window)), dtype=bool)
            islands[grid.network.balances] = True
            self._watch(islands)

    def copy(self) -> Self:
        """An LP that starts from this one's basis, whatever other copies have solved."""
        twin = copy.copy(self)  # arrays are replaced, never changed in place
        twin._highs = new_highs(_OPTIONS)
        twin._highs.passModel(self._highs.getLp())
        twin._highs.setBasis(self._highs.getBasis())
        return twin

    def watch(self, solved: Dispatch, loading: float) -> bool:
        """Add the line rows that were loaded beyond that share of their limit, ahead of need."""
        loaded = self._unwatched(self._limits_at(solved.flow).loaded(solved.flow, loading))
        return self._watch(self._limits.tightest(loaded, solved.flow))

    def _limits_at(self, flow: Floats) -> FlowLimits:
        """With the overloads that the LP pays for at that `flow`."""
        if not self._grid.network.has_soft_limits:
            return self._limits
        return self._limits.widened(flow, ~self._unwatched(np.ones(flow.shape, dtype=bool)))

    def _unwatched(self, rows: Bools) -> Bools:
        rows[self._row[self._row > 0] - 1, self._row_interval[self._row > 0]] = False
        return rows

    def _watch(self, rows: Bools) -> bool:
        if is_new := bool(rows.any()):
            self._monitor(self._limits.sides(rows))
        return is_new

    def solve(
        self, conditions: Floats, initial_extra: Floats, initial_level: Floats | None = None
    ) -> Dispatch:
        """Dispatch `conditions` [row, interval], from the [unit] and [store] just before them."""
        self._start(conditions, initial_extra, initial_level)
        return self._solve_for(conditions[: self._grid.buses])

    def _start(
        self, conditions: Floats, initial_extra: Floats, initial_level: Floats | None
    ) -> None:
        level = self._grid.stores.initial_level if initial_level is None else initial_level
        for block in self._blocks:
            block.start(self._highs, initial_extra, level)
        rows, lower, upper = self._thermal.initial_rows(initial_extra)
        self._highs.changeRowsBounds(len(rows), rows, lower, upper)
        if len(columns := self._injector_columns):
            lower, upper = self._grid.injectors.bounds(conditions, self._hour)
            self._highs.changeColsBounds(len(columns), columns, lower.ravel(), upper.ravel())

    def ration(self, energy: Floats) -> None:
        """From now on, hold a real-time window's plants to `energy`, as `BudgetBlock` takes it."""
        self._budgets.ration(self._highs, energy)

    def drop_ramps(self, intervals: Bools) -> None:
        """From now on, let the units step freely into those intervals, and no others."""
        rows, lower, upper = self._thermal.later_rows(intervals)
        self._highs.changeRowsBounds(len(rows), rows, lower, upper)

    def _solve_for(self, net_load: Floats) -> Dispatch:
        while True:
            self._set_load(net_load)
            solve(self._highs)
            solution = self._highs.getSolution()
            values, duals = np.array(solution.col_value), np.array(solution.row_dual)
            dispatch = self._read(self._highs.getObjectiveValue(), values, duals, net_load)
            if not self._complete(dispatch, values, self._penalty + TOLERANCE):
                return dispatch

    def _complete(self, dispatch: Dispatch, values: Floats, price_of_slacks: Floats) -> bool:
        """Add the slacks and line rows that the solution lacks; say whether there were any."""
        needed = np.abs(dispatch.price).max(axis=0) > price_of_slacks
        elastic = self._elastic_columns
        needed[self._interval[elastic[values[elastic] > TOLERANCE]]] = True
        return self._add_slacks(needed) | self._watch_overloads(dispatch)

    def _watch_overloads(self, dispatch: Dispatch) -> bool:
        overloaded = self._limits_at(dispatch.flow).broken(dispatch.flow).any()
        return bool(overloaded and self.watch(dispatch, NEARLY_LOADED.in_dispatch))

    def _row_prices(self, duals: Floats) -> tuple[Floats, Floats]:
        """(on each row of `_factors`, at each bus), by interval."""
        row_price = np.zeros((len(self._factors), self._intervals))
        np.add.at(row_price, (self._row, self._row_interval), duals[self._lp_row])
        priced = row_price.any(axis=1)
        return row_price, self._factors[priced].T @ row_price[priced]

    def _set_load(self, net_load: Floats) -> None:
        distinct, row = np.unique(self._row, return_inverse=True)
        load_flow = self._factors[distinct] @ (net_load - self._minimum_by_bus)
        centre = load_flow[row, self._row_interval]
        rows = self._lp_row
        self._highs.changeRowsBounds(len(rows), rows, centre + self._least, centre + self._most)
        if len(shed := self._shed_columns):
            most = np.maximum(net_load[self._site[shed], self._interval[shed]], 0)
            self._highs.changeColsBounds(len(shed), shed, np.zeros(len(shed)), most)

    def _read(self, objective: float, values: Floats, duals: Floats, net_load: Floats) -> Dispatch:
        thermal = self._thermal
        extra = thermal.extra(values[: len(thermal.cost)])
        output = self._output(values, extra)
        injection = values[self._injector_columns].reshape(-1, self._intervals)
        supply = self._grid.by_bus(output) + self._grid.injectors.pattern @ injection
        slack = np.zeros_like(net_load)
        used = self._slack_columns[values[self._slack_columns] > 1e-9]
        np.add.at(slack, (self._site[used], self._interval[used]), self._sign[used] * values[used])
        flow = self._factors[1:] @ (supply + slack - net_load)
        flow += self._limits.offset
        self._grid.network.add_dc_flows(flow, injection[self._grid.injectors.at["dc_lines"]])
        row_price, price = self._row_prices(duals)
        return Dispatch(
            cost=objective / self._per_hour,
            extra=extra,
            output=output,
            injection=injection,
            slack=slack,
            flow=flow,
            overload=self._limits.overload(flow),
            price=price,
            line_price=row_price[1:],
            ramp_price=thermal.ramp_price(duals[: len(thermal.row_lower)]),
            **{k: v for block in self._blocks for k, v in block.read(values, duals).items()},
        )

    def _output(self, values: Floats, extra: Floats) -> Floats:
        return extra + self._minimum

    def _monitor(self, sides: Sides) -> None:
        """Add rows (21) or (22). `_set_load` shifts their `least` and `most` by the load's flow."""
        row, interval, injecting = sides.row + 1, sides.interval, np.flatnonzero(self._sign)
        new, column = pairs(interval, self._interval[injecting])
        column = injecting[column]
        entries = self._grid.site_factors[row[new], self._site[column]] * self._sign[column]
        if len(soft := np.flatnonzero(sides.relief)):
            at = np.searchsorted(new, soft)
            column = np.insert(column, at, self._overloads(sides.row[soft], interval[soft]))
            new, entries = np.insert(new, at, soft), np.insert(entries, at, sides.relief[soft])
        first = self._highs.getNumRow()
        matrix = compressed(entries, new, column, len(row))
        self._highs.addRows(len(row), np.zeros(len(row)), np.zeros(len(row)), *matrix)
        self._lp_row = np.append(self._lp_row, first + np.arange(len(row)))
        self._row = np.append(self._row, row)
        self._row_interval = np.append(self._row_interval, interval)
        self._least = np.append(self._least, sides.least)
        self._most = np.append(self._most, sides.most)

        elastic = np.repeat(np.flatnonzero(~self._has_slacks[interval]), 2)
        count = len(elastic)
        entries = np.resize([1.0, -1.0], count)
        columns = add_columns(
            self._highs,
            ELASTIC * self._penalty[interval[elastic]],
            np.full(count, np.inf),
            compressed(entries, np.arange(count), first + elastic, count),
        )
        self._elastic_columns = np.append(self._elastic_columns, columns)
        self._register(np.zeros(count, dtype=np.int64), interval[elastic], np.zeros(count))

    def _overloads(self, row: Ints, interval: Ints) -> Ints:
        """The columns that relieve those soft network rows, which are made on first sight."""
        columns, at = self._overload_columns.copy(), (self._grid.network.rows[row, 0], interval)
        new = np.zeros(columns.shape, dtype=bool)
        new[at] = columns[at] < 0
        cost = self._limits.penalty[new]
        columns[new] = add_columns(self._highs, cost, np.full(len(cost), np.inf))
        self._register(np.zeros(len(cost), dtype=np.int64), np.nonzero(new)[1], np.zeros(len(cost)))
        self._overload_columns = columns
        return columns[at]

    def _add_slacks(self, needed: Bools) -> bool:
        """Put shed and surplus in place of those intervals' elastic columns; say if any is new."""
        intervals = np.flatnonzero(needed & ~self._has_slacks)
        if not len(intervals):
            return False
        self._has_slacks = self._has_slacks | needed
        elastic = self._elastic_columns[np.isin(self._interval[self._elastic_columns], intervals)]
        self._highs.changeColsBounds(len(elastic), elastic, *np.zeros((2, len(elastic))))

        grids = np.meshgrid(intervals, [1.0, -1.0], np.arange(self._grid.buses), indexing="ij")
        interval, sign, bus = (values.ravel() for values in grids)
        columns = self._add_injections(self._penalty[interval], bus, interval, sign.astype(float))
        self._slack_columns = np.append(self._slack_columns, columns)
        self._shed_columns = np.append(self._shed_columns, columns[sign > 0])
        return True

    def _add_injections(self, cost: Floats, bus: Ints, interval: Ints, sign: Floats) -> Ints:
        """New columns without an upper bound, in the rows that are there already."""
        new, row = pairs(interval, self._row_interval)
        entries = self._factors[self._row[row], bus[new]] * sign[new]
        matrix = compressed(entries, new, self._lp_row[row], len(bus))
        self._register(bus, interval, sign)
        return add_columns(self._highs, cost, np.full(len(bus), np.inf), matrix)

    def _register_others(self) -> None:
        """The newest columns, which inject nothing."""
        self._register(*np.zeros((3, self._highs.getNumCol() - len(self._sign)), dtype=np.int64))

    def _register(self, site: Ints, interval: Ints, sign: Floats) -> None:
        self._site = np.append(self._site, site)
        self._interval = np.append(self._interval, interval)
        self._sign = np.append(self._sign, sign)
