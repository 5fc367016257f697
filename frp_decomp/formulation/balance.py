"""Power balance and lazy line limits in one scenario, (20)-(23) and (45)-(49)."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.formulation.commitment import Reader, values_of
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.fleet import hour_of
from frp_decomp.grid.flow_limits import NEARLY_LOADED, FlowLimits


class Balance:
    """The power balance and the transmission constraints of one scenario's `conditions`.

    It gives the block its `injection[injector, interval]`, and two slacks at every bus: `shed`, up
    to its positive net load, and `surplus`. A network row joins the model once it is *monitored*.
    Lines and interfaces with soft limits have an `overload[element, interval]`.
    """

    def __init__(self, block: pyo.Block, grid: Grid, conditions: Floats) -> None:
        self.block, self.grid, self.net_load = block, grid, conditions[: grid.buses]
        self.intervals = range(conditions.shape[1])
        self.per_hour = len(self.intervals) // grid.hours
        # [network row, interval]
        self.monitored = np.zeros((grid.network.size, len(self.intervals)), dtype=bool)
        self._load_flow = grid.network.factors @ self.net_load  # [network row, interval], MW
        self._limits = FlowLimits(grid.network, hour_of(len(self.intervals), grid.hours))
        lower, upper = (side.tolist() for side in grid.injectors.bounds(conditions))
        block.injection = pyo.Var(
            range(grid.injectors.size),
            self.intervals,
            bounds=lambda _, j, t: (lower[j][t], upper[j][t]),
        )
        net_load, index = self.net_load, (range(grid.buses), self.intervals)
        block.shed = pyo.Var(*index, bounds=lambda _, n, t: (0, max(net_load[n, t], 0)))
        block.surplus = pyo.Var(*index, bounds=(0, None))
        self._soft = [np.flatnonzero(np.isfinite(own)).tolist() for own in self._limits.penalty.T]
        soft = [(element, t) for t in self.intervals for element in self._soft[t]]
        block.overload = pyo.Var(soft, bounds=(0, None))
        rows, everywhere = block.model().rows, np.ones(grid.buses)
        self.balance_rows = [
            rows.add(self.weighted_injection(everywhere, t) == float(net_load[:, t].sum()))
            for t in self.intervals
        ]
        self.limit_rows: list[tuple[int, int, Any]] = []  # (network row, interval, constraint)
        islands = np.zeros_like(self.monitored)
        islands[grid.network.balances] = True
        self.monitor(islands)

    def limit_slacks(self, most: Floats) -> None:
        """To `most` [(shed, surplus), bus, interval], MW. Call it before the model is solved."""
        for slack, limit in zip((self.block.shed, self.block.surplus), most, strict=True):
            for at, variable in slack.items():
                variable.setub(float(limit[at]))

    def cost(self, t: int) -> Any:
        """The cost rate of the injectors, the slacks and the overloads, $/h."""
        h = t // self.per_hour
        prices = enumerate(self.grid.injectors.cost[:, h].tolist())
        injecting = pyo.quicksum(price * self.block.injection[j, t] for j, price in prices if price)
        penalty, overload = self._limits.penalty[:, t].tolist(), self.block.overload
        overloads = pyo.quicksum(penalty[e] * overload[e, t] for e in self._soft[t])
        return injecting + float(self.grid.balance_penalty[h]) * self._total_slack(t) + overloads

    def output(self, read: Reader = values_of) -> Floats:
        """Of the solved model: [unit, interval], MW."""
        fleet = self.grid.fleet
        is_on = read(self.block.model().is_on, fleet.size)
        minimum = np.repeat(fleet.min_power * is_on, self.per_hour, axis=1)
        return read(self.block.extra, fleet.size) + minimum

    def injection(self, read: Reader = values_of) -> Floats:
        """Of the solved model: [injector, interval], MW."""
        size = self.grid.injectors.size
        return read(self.block.injection, size) if size else np.zeros((0, len(self.intervals)))

    def monitor(self, rows: Bools) -> bool:
        """Add the limits marked in [network row, interval]; say whether any was new."""
        new = rows & ~self.monitored
        self.monitored |= new
        for side in zip(*(part.tolist() for part in self._limits.sides(new)), strict=True):
            self._add_limit(*side)
        return bool(new.any())

    def monitor_overloads(self, read: Reader = values_of) -> bool:
        """Add the limits that the solution breaks; say whether there were any."""
        flow = self.flow(read)
        limits = self._limits.widened(flow, self.monitored)
        if not (limits.broken(flow) & ~self.monitored).any():
            return False
        loaded = limits.loaded(flow, NEARLY_LOADED.in_commitment) & ~self.monitored
        return self.monitor(limits.tightest(loaded, flow))

    def overload(self) -> Floats:
        """Of the solved model: [element, interval], MW beyond its soft limits."""
        if not self.grid.network.has_soft_limits:
            return np.zeros(self._limits.penalty.shape)
        return self._limits.overload(self.flow())

    def paid_overload(self, read: Reader = values_of) -> Floats:
        """[element, interval], MW: the `overload` variables, which a deployment may raise."""
        paid = np.zeros(self._limits.penalty.shape)
        if len(self.block.overload):
            paid[*np.transpose(list(self.block.overload))] = read(self.block.overload, 1)[0]
        return np.maximum(paid, 0)

    def flow(self, read: Reader = values_of) -> Floats:
        """Of the solved model: [network row, interval], MW."""
        grid, output, injection = self.grid, self.output(read), self.injection(read)
        supply = grid.by_bus(output) + grid.injectors.pattern @ injection
        flow = grid.network.factors @ (supply + self.slack(read)) - self._load_flow
        flow += self._limits.offset
        grid.network.add_dc_flows(flow, injection[grid.injectors.at["dc_lines"]])
        return flow

    def _weighted_output(self, factors: Floats, t: int) -> Any:
        fleet, is_on, h = self.grid.fleet, self.block.model().is_on, t // self.per_hour
        weights = factors[fleet.bus]
        at_minimum = (weights * fleet.min_power[:, h]).tolist()
        terms = []
        for g, weight in enumerate(weights.tolist()):
            if weight:
                terms += [weight * self.block.extra[g, t], at_minimum[g] * is_on[g, h]]
        for j, weight in enumerate((factors @ self.grid.injectors.pattern).tolist()):
            if weight:
                terms.append(weight * self.block.injection[j, t])
        return pyo.quicksum(terms)

    def _total_slack(self, t: int) -> Any:
        slacks = (self.block.shed[n, t] + self.block.surplus[n, t] for n in range(self.grid.buses))
        return pyo.quicksum(slacks)

    def slack(self, read: Reader = values_of) -> Floats:
        """Shed minus surplus, [bus, interval], MW."""
        buses = self.grid.buses
        return read(self.block.shed, buses) - read(self.block.surplus, buses)

    def monitor_full_lines(self, read: Reader) -> bool:
        """Add the limits that the solution reaches; say whether any was new."""
        flow = self.flow(read)
        return self.monitor(self._limits.widened(flow, self.monitored).reached(flow))

    def load_rows(self, t: int) -> tuple[list[Any], Ints]:
        """(The constraints that hold an interval's load, their rows in `Grid.site_factors`)."""
        limits = [(row, constraint) for row, at, constraint in self.limit_rows if at == t]
        constraints = [self.balance_rows[t], *(constraint for _, constraint in limits)]
        return constraints, np.array([0, *(row + 1 for row, _ in limits)])

    def weighted_injection(self, factors: Floats, t: int) -> Any:
        """The sum of all that the buses inject, but their load, each times its one of `factors`."""
        slacks = pyo.quicksum(
            term
            for n, factor in enumerate(factors.tolist())
            if factor
            for term in (factor * self.block.shed[n, t], -factor * self.block.surplus[n, t])
        )
        return self._weighted_output(factors, t) + slacks

    def row_flow(self, row: int, t: int, relief: float) -> tuple[Any, float]:
        """(A network row's variables, the load's flow in MW). `relief` is as in `Sides`."""
        network, load_flow = self.grid.network, float(self._load_flow[row, t])
        flow = self.weighted_injection(network.factors[row], t)
        for j, weight in zip(self.grid.weighed_injectors, network.dc_weights[row], strict=True):
            flow += float(weight) * self.block.injection[int(j), t] if weight else 0
        if relief:
            flow += relief * self.block.overload[int(network.rows[row, 0]), t]
        return flow, load_flow

    def _add_limit(self, row: int, t: int, least: float, most: float, relief: float) -> None:
        flow, load_flow = self.row_flow(row, t, relief)
        if pyo.is_constant(flow):  # as on a line beside a tie: nothing moves it, or has a price
            return
        constraint = self.block.model().rows.add((load_flow + least, flow, load_flow + most))
        self.limit_rows.append((row, t, constraint))
