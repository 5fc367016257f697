"""The prices of a day-ahead market's pricing run, from the margins of its solved LP."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.formulation.dispatch_block import DispatchBlock
from frp_decomp.formulation.frp.deployments import Deployments
from frp_decomp.formulation.frp.products import RampingProducts
from frp_decomp.formulation.matrix import Matrix
from frp_decomp.ties.margins import AT_BOUND, Margins
from frp_decomp.ties.optimum import Optimum

_NO_PRICE = 1e-9  # $/MWh; the solver's noise, which is worth no further solve


class LocatedRows(Protocol):
    """Constraints that count load and FRP awards by their bus, and so move a bus's prices."""

    def load_rows(self, h: int) -> tuple[list[Any], Floats]:
        """(The hour's rows, how far each one's bounds move with a MW of load [row, bus])."""

    def award_rows(self, direction: int, h: int) -> tuple[list[Any], Floats]:
        """(The rows that count such awards, what a MW of them counts in each [row, bus])."""


class Prices(NamedTuple):
    """A market's prices. All but `own` are [..., hour], $/MWh. Those of a location may be None."""

    lmp: Floats  # [bus]
    line: Floats  # [network row]
    frp: Floats  # [direction]
    reserve: Floats  # [reserve]
    own: Floats  # [row], of a user's constraints; all from one optimal dual solution
    bus_frp: Floats | None  # [direction, bus]
    zone_frp: Floats | None  # [direction, zone]: `frp`, and that of the zone's own requirement
    deployment: Floats | None  # [direction, network row], as they set the LMPs
    deployment_for_frp: Floats | None  # likewise, as they set the FRP prices


class MarginalPrices:
    """Of the LP in `matrix`, which was just solved and has every row that its solution reaches."""

    def __init__(
        self, matrix: Matrix, scenario: DispatchBlock, frp: RampingProducts | None
    ) -> None:
        self._matrix, self._scenario, self._frp = matrix, scenario, frp
        self._balance, self._grid = scenario.balance, scenario.balance.grid
        self._deployments = frp.deployments if frp else None
        located = [frp.zones, frp.deployments] if frp else []
        self._located: list[LocatedRows] = [rows for rows in located if rows]
        # [row of the LP]: a number that the two sides of one limit share
        self._limit = np.arange(matrix.lp.highs.getNumRow())
        self._deployed = np.zeros((0, 4), dtype=np.int64)
        if self._deployments:
            self._deployed = _places(matrix, self._deployments)
            _, limit = np.unique(self._deployed[:, 1:], axis=0, return_inverse=True)
            self._limit[self._deployed[:, 0]] = -1 - limit.ravel()
        for h in range(self._grid.hours):
            constraints, own = self._balance.load_rows(h)
            self._limit[matrix.rows(constraints)] = len(self._limit) + own

    def prices(self, own_rows: list[Any], highest: Floats, step: int) -> Prices:
        """For a `step` of 1 or −1 MW in the load. No LMP is above `highest` [hour], $/MWh.

        `own_rows` are a user's constraints, as the model has them.
        """
        grid, frp, load = self._grid, self._frp, np.maximum(self._balance.net_load, 0)
        lmp, line = np.zeros((grid.buses, grid.hours)), np.zeros((grid.network.size, grid.hours))
        for_lmps, for_frp = np.zeros((2, len(self._limit)))  # the rows' largest duals
        frp_price, bus_frp, zone_frp = np.zeros((2, grid.hours)), None, None
        # A shed that is at both its bounds cannot follow a load that falls.
        growth = load if step > 0 else -load * (load > 2 * AT_BOUND)
        rows, shifts = [], []
        with Margins(Optimum(self._matrix.lp.highs)) as margins:
            own_duals = margins.duals[0][self._matrix.rows(own_rows)]
            for h in range(grid.hours):
                constraints, own = self._balance.load_rows(h)
                sets = [(constraints, grid.site_factors[own, : grid.buses])]
                at, factors = self._joined(sets + [each.load_rows(h) for each in self._located])
                rows.append(at)
                shifts.append(factors @ growth[:, h])
                costs, for_lmps[at] = margins.costs(at, step * factors, highest[h], self._limit[at])
                lmp[:, h] = costs if step > 0 else np.minimum(0 - costs, highest[h])
                line[own[1:] - 1, h] = for_lmps[at[1 : len(own)]]
            # With that change of demand, these prices pay for what a unit gives up at its LMP.
            shed = self._matrix.columns(list(self._balance.block.shed.values()))
            with margins.beyond(np.hstack(rows), np.hstack(shifts), shed, growth.ravel()) as beyond:
                if frp and self._located:
                    frp_price, bus_frp = self._award_prices(beyond, self._located, for_frp)
                elif frp:
                    frp_price = self._savings(beyond, frp.rows)
                if frp and frp.zones:
                    _, in_zones = self._award_prices(beyond, [frp.zones], for_frp.copy())
                    zone_frp = in_zones[:, frp.zones.members.argmax(axis=1)]
                reserve = self._savings(beyond, self._scenario.reserves.requirements)
        reserve = reserve * (grid.reserves.amount > 0)
        deployed = self._of_deployments(for_lmps), self._of_deployments(for_frp)
        return Prices(lmp, line, frp_price, reserve, own_duals, bus_frp, zone_frp, *deployed)

    def _savings(self, margins: Margins, requirements: list[Any]) -> Floats:
        """[product, hour]: what one MW less of each requirement saves."""
        less = -np.ones((1, 1))
        costs = [
            margins.costs(row, less, 0.0)[0] for row in self._matrix.rows(requirements)[:, None]
        ]
        return 0 - np.reshape(costs, (-1, self._grid.hours))

    def _award_prices(
        self, margins: Margins, located: Sequence[LocatedRows], largest: Floats
    ) -> tuple[Floats, Floats]:
        """(The system's FRP price, each bus's [direction, bus, hour]): the duals nearest to 0.

        That is what a free MW of award saves or, if it is a burden, what one MW less would.
        The `largest` [row of the LP] take the duals that set these prices.
        """
        assert self._frp is not None
        buses, hours = self._grid.buses, self._grid.hours
        price = np.zeros((2, 1 + buses, hours))
        for (d, h), requirement in zip(np.ndindex(2, hours), self._frp.rows, strict=True):
            sets = [([requirement], np.ones((1, buses)))]
            at, factors = self._joined(sets + [each.award_rows(d, h) for each in located])
            factors = np.column_stack([np.arange(len(at)) == 0, factors])
            for sign in (1, -1):
                unpriced = np.flatnonzero(price[d, :, h] == 0)
                if len(unpriced):
                    shifts = -sign * factors[:, unpriced]
                    costs, duals = margins.costs(at, shifts, -_NO_PRICE, self._limit[at])
                    price[d, unpriced, h] = np.where(costs < -_NO_PRICE, -sign * costs, 0)
                    largest[at] = np.where(abs(duals) > abs(largest[at]), duals, largest[at])
        return price[:, 0].copy(), price[:, 1:].copy()

    def _joined(self, sets: list[tuple[list[Any], Floats]]) -> tuple[Ints, Floats]:
        """(The rows of the LP, their factors [row, bus])."""
        rows = self._matrix.rows([row for constraints, _ in sets for row in constraints])
        return rows, np.vstack([factors for _, factors in sets])

    def _of_deployments(self, duals: Floats) -> Floats | None:
        """[direction, network row, hour], of the `duals` [row of the LP]."""
        if not self._deployments:
            return None
        price = np.zeros(self._deployments.monitored.shape)
        price[*self._deployed[:, 1:].T] = duals[self._deployed[:, 0]]
        return price


def _places(matrix: Matrix, deployments: Deployments) -> Ints:
    """[constraint, (row of the LP, direction, network row, hour)]."""
    places = [
        (matrix.rows([own.constraint])[0], own.direction, own.row, h)
        for h, rows in enumerate(deployments.rows)
        for own in rows
    ]
    return np.array(places, dtype=np.int64).reshape(-1, 4)
