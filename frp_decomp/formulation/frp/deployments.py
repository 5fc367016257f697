"""Nodal FRP: the network must carry each hour's awards, upwards and downwards."""

from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from frp_decomp._arrays import Bools, Floats
from frp_decomp.formulation.balance import Balance
from frp_decomp.formulation.commitment import Reader, values_of
from frp_decomp.formulation.frp.awards import AwardLimits
from frp_decomp.formulation.frp.terms import SIGN, Deployment, following_hours
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.flow_limits import NEARLY_LOADED, FlowLimits

# An overload costs so many times the curve's highest price, which makes it a last resort.
LAST_RESORT = 100.0


class DeploymentRow(NamedTuple):
    """A network row's limit under one deployment."""

    direction: int
    row: int  # of the network
    constraint: Any


class Deployments:
    """The awards at each bus, and lazy network rows for their deployment.

    Two slacks keep the market feasible, each by direction and hour. `unmoved` is the MW of the
    deployment's offset that it leaves out, at `top_price` [direction, hour] as a shortfall would
    be. `deployed_overload` widens every limit, for the starts and stops that force an award.
    """

    def __init__(
        self, balance: Balance, limits: AwardLimits, deployment: Deployment, top_price: Floats
    ) -> None:
        block, grid, self._balance = balance.block, balance.grid, balance
        self.deployment, self.buses = deployment, np.unique(limits.bus)
        self._limits = FlowLimits(grid.network, np.arange(grid.hours))
        self.unmoved_price = top_price
        self.overload_price = np.maximum(LAST_RESORT * top_price, grid.balance_penalty)
        displaced, cells = deployment.displaced, (range(2), range(grid.hours))
        block.bus_award = pyo.Var(range(2), range(len(self.buses)), range(grid.hours))
        block.unmoved = pyo.Var(*cells, bounds=lambda _, d, h: (0, float(displaced[d, h])))
        block.deployed_overload = pyo.Var(*cells, bounds=(0, None))
        units = [np.flatnonzero(limits.bus == bus).tolist() for bus in self.buses]
        may_lack = _may_lack_a_range(grid)
        for (d, site, h), award in block.bus_award.items():
            block.model().rows.add(award <= limits.total(d, units[site], h))
            slack = block.deployed_overload[d, h] if may_lack[self.buses[site], h] else 0
            block.model().rows.add(award + slack >= limits.least_total(d, units[site], h))
        # [direction, network row, hour]: the flow of a MW spread by the shares, and of the offset
        self._of_shares = grid.network.factors @ deployment.share
        self._of_offset = grid.network.factors @ deployment.offset
        self._per_unmoved = self._of_offset / np.maximum(displaced, 1e-9)[:, None]
        self.monitored = np.zeros(self._of_shares.shape, dtype=bool)
        self.rows: list[list[DeploymentRow]] = [[] for _ in range(grid.hours)]
        islands = np.zeros_like(self.monitored)
        islands[:, grid.network.balances] = True
        self.monitor(islands)

    def total(self, direction: int, h: int) -> Any:
        """Of the awards, MW."""
        award = self._balance.block.bus_award
        return pyo.quicksum(award[direction, site, h] for site in range(len(self.buses)))

    def cost(self) -> Any:
        """Of the slacks, $."""
        block = self._balance.block
        return pyo.quicksum(
            float(self.unmoved_price[key]) * block.unmoved[key]
            + float(self.overload_price[key]) * block.deployed_overload[key]
            for key in block.unmoved
        )

    def slacks(self, read: Reader = values_of) -> Floats:
        """Of the solved model: [(unmoved, overload), direction, hour], MW."""
        block = self._balance.block
        return np.maximum([read(block.unmoved, 2), read(block.deployed_overload, 2)], 0)

    def monitor(self, marked: Bools) -> bool:
        """Add the limits marked in [direction, network row, hour]; say whether any was new."""
        new = marked & ~self.monitored
        self.monitored |= new
        for direction in range(2):
            sides = self._limits.sides(new[direction])
            for side in zip(*(part.tolist() for part in sides), strict=True):
                self._add_limit(direction, *side)
        return bool(new.any())

    def monitor_overloads(self, read: Reader) -> bool:
        """Add the limits that a deployment of the solution breaks; say whether there were any."""
        marked = np.zeros_like(self.monitored)
        for direction, (flow, limits) in enumerate(self._deployed(read)):
            unseen = ~self.monitored[direction]
            if (hours := (limits.broken(flow) & unseen).any(axis=0)).any():
                loaded = limits.loaded(flow, NEARLY_LOADED.in_dispatch) & unseen & hours
                marked[direction] = limits.tightest(loaded, flow)
        return self.monitor(marked)

    def monitor_full_lines(self, read: Reader) -> bool:
        """Add the limits that a deployment of the solution reaches; say whether any was new."""
        return self.monitor(np.array([own.reached(flow) for flow, own in self._deployed(read)]))

    def load_rows(self, h: int) -> tuple[list[Any], Floats]:
        """(The hour's rows, how far each one's bounds move with a MW of load [row, bus])."""
        factors = self._balance.grid.network.factors[[own.row for own in self.rows[h]]]
        return [own.constraint for own in self.rows[h]], factors

    def award_rows(self, direction: int, h: int) -> tuple[list[Any], Floats]:
        """(The rows that count such awards, what a MW of them counts in each [row, bus])."""
        own = [row for row in self.rows[h] if row.direction == direction]
        factors = self._award_factors(direction, [row.row for row in own], h)
        return [row.constraint for row in own], factors

    def _award_factors(self, direction: int, rows: list[int], h: int) -> Floats:
        factors = self._balance.grid.network.factors[rows]
        return SIGN[direction] * (factors - self._of_shares[direction, rows, h, None])

    def _deployed(self, read: Reader) -> list[tuple[Floats, FlowLimits]]:
        """By direction, (the flow [network row, hour], the limits as widened at a cost)."""
        balance, (unmoved, overload) = self._balance, self.slacks(read)
        awards = read(balance.block.bus_award, 2).reshape(2, len(self.buses), -1)
        change = balance.grid.network.factors[:, self.buses] @ awards
        change -= self._of_shares * awards.sum(axis=1, keepdims=True)
        change -= self._of_offset - self._per_unmoved * unmoved[:, None]
        flow = balance.flow(read) + SIGN[:, None, None] * change
        paid = self._limits.paid_for(balance.paid_overload(read))
        return [(flow[d], paid.wider_by(overload[d])) for d in range(2)]

    def _add_limit(
        self, direction: int, row: int, h: int, least: float, most: float, relief: float
    ) -> None:
        block, sign, at = self._balance.block, float(SIGN[direction]), (direction, row, h)
        flow, fixed = self._balance.row_flow(row, h, relief)
        factors = self._award_factors(direction, [row], h)[0, self.buses].tolist()
        for site, factor in enumerate(factors):
            flow += factor * block.bus_award[direction, site, h] if abs(factor) > 1e-9 else 0
        if abs(per_unmoved := float(self._per_unmoved[at])) > 1e-9:
            flow += sign * per_unmoved * block.unmoved[direction, h]
        fixed += sign * float(self._of_offset[at])
        overload, rows = block.deployed_overload[direction, h], block.model().rows
        if np.isfinite(least):
            constraint = rows.add(flow + overload >= fixed + least)
            self.rows[h].append(DeploymentRow(direction, row, constraint))
        if np.isfinite(most):
            constraint = rows.add(flow - overload <= fixed + most)
            self.rows[h].append(DeploymentRow(direction, row, constraint))


def _may_lack_a_range(grid: Grid) -> Bools:
    """[bus, hour]: a store there may be out of reach of its next levels, and so of any award."""
    stores, then = grid.stores, following_hours(grid.hours)
    too_low = stores.min_level / -stores.gain[1] > stores.max_rate[0]
    may_lack = too_low[:, then] | (stores.max_level[:, then] < stores.max_level)
    return (np.arange(grid.buses)[:, None] == stores.bus) @ may_lack
