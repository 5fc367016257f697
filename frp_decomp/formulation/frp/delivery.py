"""What the network can carry of a cleared market's awards: small LPs, one for each deployment."""

import math

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.errors import SolverError
from frp_decomp.formulation.frp.deployments import LAST_RESORT
from frp_decomp.formulation.frp.terms import SIGN, Deployment
from frp_decomp.grid.flow_limits import FlowLimits
from frp_decomp.grid.network import FLOW_TOLERANCE, Network
from frp_decomp.mip.lp import Row, WarmLP

_ROWS_AT_A_TIME = 20
_FOR_ROUNDING = 1e7  # the weight of an overload that the market did not have


class Delivery:
    """The deployments of a schedule whose `flow` is [network row, hour], within those `limits`.

    Awards are by bus here: [direction, bus, hour], MW.
    """

    def __init__(
        self, network: Network, flow: Floats, limits: FlowLimits, deployment: Deployment
    ) -> None:
        self._factors, self._deployment = network.factors, deployment
        self._room = limits.room(flow)  # [(down, up), network row, hour], MW

    def undeliverable(self, awards: Floats, smallest: Floats) -> Floats:
        """[direction, hour]: the fewest MW by which a deployment must fall short of the `awards`.

        A bus may hold back as far as its `smallest` award, and the net load's move shrinks with it.
        """
        short = np.zeros(awards[:, 0].shape)
        for direction, h in np.ndindex(short.shape):
            at, displaced = (direction, slice(None), h), self._deployment.displaced[direction, h]
            lower = np.append(np.minimum(smallest - awards, 0)[at], [0, 0])
            upper = np.append(0 * awards[at], [displaced, math.inf])
            cost = np.append(-np.ones(len(awards[at])), [1, LAST_RESORT])
            change = self._cheapest(direction, h, awards[at], np.eye(len(cost)), lower, upper, cost)
            short[direction, h] = cost[:-1] @ change[:-1]
        return np.round(short, 9) + 0.0

    def nearest(
        self, awards: Floats, ranges: Floats, slacks: Floats, due: Floats, weight: Floats
    ) -> Floats:
        """Deliverable awards that add up to `due` [direction, hour], close to the `awards`.

        They keep within `ranges` [(smallest, largest), ...] and use the market's `slacks`.
        `weight` [bus] is the cost of a MW of difference.
        """
        found, buses = awards.copy(), len(weight)
        # The columns: each bus's rise, each one's fall, and the two slacks.
        effect = np.delete(np.eye(buses + 2), [buses, buses + 1], axis=1)
        effect = np.hstack([effect, -effect, np.eye(buses + 2)[:, buses:]])
        cost = np.concatenate([weight, weight, [0, _FOR_ROUNDING]])
        for direction, h in np.ndindex(due.shape):
            at, slack = (direction, slice(None), h), slacks[:, direction, h]
            rise, fall = np.maximum([ranges[1][at] - awards[at], awards[at] - ranges[0][at]], 0)
            lower = np.append(np.zeros(2 * buses), slack)
            upper = np.concatenate([rise, fall, [slack[0], math.inf]])
            total = min(due[direction, h] - awards[at].sum(), rise.sum())
            change = self._cheapest(direction, h, awards[at], effect, lower, upper, cost, total)
            found[at] += (effect @ change)[:buses]
        return found

    def _cheapest(
        self,
        direction: int,
        h: int,
        awards: Floats,
        effect: Floats,
        lower: Floats,
        upper: Floats,
        cost: Floats,
        least_total: float = -math.inf,
    ) -> Floats:
        """The columns of an LP whose `effect` [(buses' awards, unmoved, overload), column] makes
        the deployment of the `awards` [bus] fit, and raises them by `least_total`."""
        deployment, at, sign = self._deployment, (direction, slice(None), h), SIGN[direction]
        by_bus = sign * (self._factors - (self._factors @ deployment.share[at])[:, None])
        of_offset = sign * self._factors @ deployment.offset[at]
        per_unmoved = of_offset / max(deployment.displaced[direction, h], 1e-9)
        moves = np.column_stack([by_bus, per_unmoved])  # [network row, buses then unmoved]
        room = self._room[:, :, h] + np.outer(SIGN, by_bus @ awards - of_offset)
        values, lp, seen = np.clip(0, lower, upper), None, np.zeros(room.shape, dtype=bool)
        while True:
            change = effect @ values
            excess = np.outer(-SIGN, moves @ change[:-1]) - room - change[-1]
            excess[seen] = 0
            worst = np.argsort(-excess, axis=None, kind="stable")[:_ROWS_AT_A_TIME]
            broken = [divmod(i, len(moves)) for i in worst if excess.flat[i] > FLOW_TOLERANCE]
            if not broken:
                return values
            if lp is None:
                lp = WarmLP()
                lp.set_costs(lp.add_columns(lower, upper), cost)
                lp.add_rows([_row(effect[:-2].sum(axis=0), least_total)])
            for side, row in broken:
                seen[side, row] = True
                lp.add_rows(
                    [_row(np.append(SIGN[side] * moves[row], 1) @ effect, -room[side, row])]
                )
            if not (outcome := lp.solve()).found:
                raise SolverError("the solver could not deploy the day-ahead market's FRP awards")
            values = outcome.values


def _row(entries: Floats, least: float) -> Row:
    columns = np.flatnonzero(np.abs(entries) > 1e-9)
    return Row(least, math.inf, columns, entries[columns])
