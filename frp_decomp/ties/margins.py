"""What a small change of an LP's right-hand side costs, exactly, also at a kink.

The duals tell it only while their basis stays feasible. Where it does not, the LP is solved for the
change alone: a variable at a bound may only leave it, and all others are free. That LP has no
scale, so it can take a whole MW, which no solver's tolerance hides.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.ties.optimum import Optimum, solve

AT_BOUND = 1e-6  # MW
_STANDS_STILL = 1e-7  # MW for each MW of change


class Margins:
    """The marginal costs of a solved LP's rows: directional derivatives of its optimal value.

    Use it in a `with`, after which the LP has its own bounds again.
    """

    def __init__(self, optimum: Optimum) -> None:
        self._optimum, self._highs = optimum, optimum.highs
        lower, upper = optimum.bounds
        self._cone = (
            np.where(optimum.value <= lower + AT_BOUND, 0, -np.inf),
            np.where(optimum.value >= upper - AT_BOUND, 0, np.inf),
        )
        self._has_changed_bounds = False
        self._at_bound: tuple[Ints, Ints] | None = None  # basic: (places in the basis, variables)
        self.duals = [optimum.dual[optimum.columns :]]  # [row], of each basis in turn
        self._read_basis()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._has_changed_bounds:
            self._optimum.set_bounds(self._optimum.bounds)

    def costs(
        self, rows: Ints, shifts: Floats, most: float, limit: Ints | None = None
    ) -> tuple[Floats, Floats]:
        """Of moving the rows' bounds by each of `shifts` [row, change] on its own.

        Returns (the costs [change], cut at `most`; each row's largest dual in them). Rows that
        are the two sides of one `limit` [row], and so follow each other, get their duals' sum.
        """
        costs, largest = np.full(shifts.shape[1], most), np.zeros(len(rows))
        unknown, solved = np.ones(len(costs), dtype=bool), np.zeros(len(costs), dtype=bool)
        twin = np.flatnonzero(() if limit is None else limit[1:] == limit[:-1])
        while True:
            duals = self.duals[-1][rows]
            at_least = duals @ shifts
            duals[twin] = duals[twin + 1] = duals[twin] + duals[twin + 1]
            known = unknown & (solved | (at_least >= most) | self._basis_holds(rows, shifts))
            costs[known] = np.minimum(at_least[known], most)
            if known.any():
                largest = np.where(np.abs(duals) > np.abs(largest), duals, largest)
            unknown &= ~known
            if not unknown.any():
                return costs, largest
            shift = shifts[:, unknown.argmax()]
            solved = (shift == shifts.T).all(axis=1)
            if not self._solve(self._optimum.columns + rows, shift, shift):
                unknown &= ~solved

    def beyond(self, rows: Ints, shift: Floats, columns: Ints, room: Floats) -> "Margins":
        """The margins just after moving the rows by `shift`, and the columns' upper bounds too."""
        variables = np.append(self._optimum.columns + rows, columns)
        self._solve(variables, np.append(shift, 0 * room), np.append(shift, room), must=True)
        return Margins(Optimum(self._highs))

    def nearest_zero(self, sums: Sequence[tuple[Ints, Floats]], weights: Floats) -> Floats:
        """[row]: the optimal duals whose `sums` have the least absolute values, by their `weights`.

        Each of the `sums` is (rows, factors [row, sum]). A sum becomes a column that may move by
        its weight either way, which is the dual of that choice.
        """
        highs, first = self._highs, self._optimum.columns
        self._optimum.set_bounds(self._cone)
        self._has_changed_bounds, self._at_bound = True, None
        rows = np.concatenate([np.tile(own, factors.shape[1]) for own, factors in sums])
        entries = np.concatenate([factors.T.ravel() for _, factors in sums])
        lengths = np.concatenate([np.full(factors.shape[1], len(own)) for own, factors in sums])
        matrix = len(rows), np.cumsum(lengths) - lengths, rows, entries
        highs.addCols(len(weights), 0 * weights, -weights, weights, *matrix)
        solve(highs)
        duals = np.array(highs.getSolution().row_dual)
        highs.deleteCols(len(weights), first + np.arange(len(weights)))
        return duals

    def _solve(self, variables: Ints, lower: Floats, upper: Floats, *, must: bool = False) -> bool:
        """Whether the variables' bounds can move by that much."""
        bounds = self._cone[0].copy(), self._cone[1].copy()
        bounds[0][variables] += lower
        bounds[1][variables] += upper
        self._optimum.set_bounds(bounds)
        self._has_changed_bounds = True
        if found := solve(self._highs, may_be_infeasible=not must):
            self.duals.append(np.array(self._highs.getSolution().row_dual))
            self._read_basis()
        else:
            self._at_bound = None
        return found

    def _read_basis(self) -> None:
        basic = self._optimum.basic()
        place = np.flatnonzero((self._cone[0][basic] == 0) | (self._cone[1][basic] == 0))
        self._at_bound = place, basic[place]

    def _basis_holds(self, rows: Ints, shifts: Floats) -> Bools:
        """[change]: whether it pushes no basic variable through a bound."""
        if self._at_bound is None:  # the basis is not that of the last duals
            return np.zeros(shifts.shape[1], dtype=bool)
        place, variables = self._at_bound
        if not len(place):
            return np.ones(shifts.shape[1], dtype=bool)
        inverse = np.array([self._highs.getBasisInverseCol(row)[1][place] for row in rows.tolist()])
        moved = np.flatnonzero(inverse.any(axis=0))
        variables = variables[moved]
        sign = np.where(variables < self._optimum.columns, 1, -1)  # HiGHS negates a row's value
        move = shifts.T @ inverse[:, moved] * sign
        lower, upper = (side[variables] for side in self._cone)
        return np.all((move >= lower - _STANDS_STILL) & (move <= upper + _STANDS_STILL), axis=1)
