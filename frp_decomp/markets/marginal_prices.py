"""The prices of a day-ahead market's pricing run, from the margins of its solved LP."""

from typing import Any, NamedTuple, Protocol

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.formulation.dispatch_block import DispatchBlock
from frp_decomp.formulation.frp.deployments import Deployments
from frp_decomp.formulation.frp.products import RampingProducts
from frp_decomp.formulation.matrix import Matrix
from frp_decomp.grid.preferences import Preferences
from frp_decomp.ties.margins import AT_BOUND, Margins
from frp_decomp.ties.optimum import Optimum

_NO_PRICE = 1e-9  # $/MWh; the solver's noise


class LocatedRows(Protocol):
    """Constraints that count load and FRP awards by their bus, and so move a bus's prices."""

    def load_rows(self, h: int) -> tuple[list[Any], Floats]:
        """(The hour's rows, how far each one's bounds move with a MW of load [row, bus])."""

    def award_rows(self, direction: int, h: int) -> tuple[list[Any], Floats]:
        """(The rows that count such awards, what a MW of them counts in each [row, bus])."""


class ProductPrices(NamedTuple):
    """The prices of FRP and reserves: [..., hour], $/MWh. Those by location may be None."""

    frp: Floats  # [direction]
    reserve: Floats  # [reserve]
    bus_frp: Floats | None = None  # [direction, bus]
    zone_frp: Floats | None = None  # [direction, zone]: `frp`, and that of the zone's own row
    deployment: Floats | None = None  # [direction, network row], in the same dual solution


class Prices(NamedTuple):
    """A market's prices, in $/MWh."""

    lmp: Floats  # [bus, hour]
    line: Floats  # [network row, hour]: the largest duals among those that set an LMP
    own: Floats  # [row], of a user's constraints; all from one optimal dual solution
    deployment: Floats | None  # [direction, network row, hour], as `line`
    products: ProductPrices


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
        grid, load = self._grid, np.maximum(self._balance.net_load, 0)
        lmp, line = np.zeros((grid.buses, grid.hours)), np.zeros((grid.network.size, grid.hours))
        for_lmps = np.zeros(len(self._limit))  # the rows' largest duals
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
                found = self._together(beyond) if self._located else self._one_by_one(beyond)
        reserve = found.reserve * (grid.reserves.amount > 0)
        return Prices(
            lmp, line, own_duals, self._of_deployments(for_lmps), found._replace(reserve=reserve)
        )

    def _one_by_one(self, margins: Margins) -> ProductPrices:
        frp = (
            self._savings(margins, self._frp.rows) if self._frp else np.zeros((2, self._grid.hours))
        )
        return ProductPrices(frp, self._savings(margins, self._scenario.reserves.requirements))

    def _savings(self, margins: Margins, requirements: list[Any]) -> Floats:
        """[product, hour]: what one MW less of each requirement saves."""
        less = -np.ones((1, 1))
        costs = [
            margins.costs(row, less, 0.0)[0] for row in self._matrix.rows(requirements)[:, None]
        ]
        return 0 - np.reshape(costs, (-1, self._grid.hours))

    def _together(self, margins: Margins) -> ProductPrices:
        """From the one dual solution in which they are nearest to 0.

        A limit often binds in both deployments alike, and either may then have its price. Taken
        one by one, both prices would be 0, and nothing would pay the unit that the limit holds.
        """
        assert self._frp is not None
        grid, frp, preferences = self._grid, self._frp, Preferences(self._grid, self._grid.hours)
        of_system = self._matrix.rows(frp.rows)
        of_reserves = self._matrix.rows(self._scenario.reserves.requirements)
        at_buses = self._award_rows(self._located)
        alone = [(row, np.ones((1, 1))) for row in np.append(of_system, of_reserves)[:, None]]
        weights = (
            preferences.frp_prices().swapaxes(1, 2),
            preferences.frp_shortfall,
            preferences.reserve_shortfall,
        )
        duals = margins.nearest_zero(at_buses + alone, np.hstack([own.ravel() for own in weights]))

        def by_bus(sums: list[tuple[Ints, Floats]]) -> Floats:
            prices = np.array([duals[rows] @ factors for rows, factors in sums])
            return _denoised(prices.reshape(2, grid.hours, -1).swapaxes(1, 2).copy())

        zone_frp = None
        if frp.zones:
            zone_frp = by_bus(self._award_rows([frp.zones]))[:, frp.zones.members.argmax(axis=1)]
        _, limit = np.unique(self._limit, return_inverse=True)
        system, reserve = (
            _denoised(duals[at].clip(0).reshape(-1, grid.hours)) for at in (of_system, of_reserves)
        )
        deployment = self._of_deployments(np.bincount(limit, duals).astype(float)[limit])
        return ProductPrices(system, reserve, by_bus(at_buses), zone_frp, deployment)

    def _award_rows(self, located: list[LocatedRows]) -> list[tuple[Ints, Floats]]:
        """By direction and hour, the rows that count a MW of award at each bus, as in `_joined`."""
        assert self._frp is not None
        cells, everywhere = np.ndindex(2, self._grid.hours), np.ones((1, self._grid.buses))
        return [
            self._joined([([row], everywhere), *(each.award_rows(*cell) for each in located)])
            for cell, row in zip(cells, self._frp.rows, strict=True)
        ]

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


def _denoised(prices: Floats) -> Floats:
    return np.where(np.abs(prices) > _NO_PRICE, prices, 0.0)


def _places(matrix: Matrix, deployments: Deployments) -> Ints:
    """[constraint, (row of the LP, direction, network row, hour)]."""
    places = [
        (matrix.rows([own.constraint])[0], own.direction, own.row, h)
        for h, rows in enumerate(deployments.rows)
        for own in rows
    ]
    return np.array(places, dtype=np.int64).reshape(-1, 4)
