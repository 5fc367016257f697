"""A window's LP in which quick units may take any mix of their courses."""

import highspy
import numpy as np

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.dispatch.clearing import WindowLP
from frp_decomp.dispatch.menu import Menu
from frp_decomp.dispatch.solution import Dispatch
from frp_decomp.dispatch.sparse import Terms, add_columns, add_rows, compressed

_Cells = tuple[Ints, Ints, Ints, Floats]  # (released unit, interval, column, entry)


class StartsLP(WindowLP):
    """The relaxation of a window's commitment. Units join it one by one, as they are *released*.

    A released unit has a share of each course, and in each interval a weight on each point of its
    cost curve, which add up to its share of being on. With whole shares it is as in a `WindowLP`.
    """

    # Only a `relaxation` has these.
    _menu: Menu
    _course_cost: Floats  # [course], $
    _extra_before: Floats  # [unit], MW
    _share: Ints  # [course], its column once it is released
    _points: Ints | None = None  # [(column, flattened unit and interval), point]
    _loaded_size = 0, 0  # (network rows, columns)

    def relaxation(self, menu: Menu, cost: Floats, extra: Floats) -> "StartsLP":
        """A copy for a search, from each unit's `extra` output before. `cost` is [course], $."""
        lp = self.copy()
        lp._menu, lp._course_cost, lp._extra_before = menu, cost, extra
        lp._minimum = self._minimum.copy()
        lp._share = np.full(len(cost), -1)
        lp._points = np.zeros((2, 0), dtype=np.int64)
        return lp

    def relax(self, allowed: Bools) -> tuple[Dispatch, Floats]:
        """(the dispatch, each released course's share) with the courses that are `allowed`."""
        released = np.flatnonzero(self._share >= 0)
        columns, upper = self._share[released], allowed[released].astype(float)
        self._highs.changeColsBounds(len(columns), columns, np.zeros(len(columns)), upper)
        dispatch, shares = self._solve_for(self._net_load), np.zeros(len(allowed))
        shares[released] = self._values[columns]
        return dispatch, shares

    def _set_load(self, net_load: Floats) -> None:
        """A search has one load, so its rows change only when the LP has grown."""
        size = len(self._lp_row), len(self._sign)
        if self._points is None or size != self._loaded_size:
            super()._set_load(net_load)
            self._loaded_size = size

    def _output(self, values: Floats, extra: Floats) -> Floats:
        output = super()._output(values, extra)
        if self._points is not None:
            self._values, (columns, cell) = values, self._points
            mixed = np.bincount(cell, values[columns] * self._sign[columns], output.size)
            output += mixed.reshape(output.shape)
        return output

    def release(self, courses: Ints) -> None:
        """Let units take a mix of those `courses`, in place of the one that the LP was made for."""
        menu, fleet, highs = self._menu, self._grid.fleet, self._highs
        units, owner = np.unique(menu.unit[courses], return_inverse=True)
        self._withdraw(units)
        cost = self._per_hour * self._course_cost[courses]
        self._share[courses] = share = add_columns(highs, cost, np.ones(len(courses)))
        self._register_others()
        add_rows(highs, np.ones(len(units)), np.ones(len(units)), (owner, share, 1.0))

        may_run = np.zeros((len(units), self._intervals), dtype=bool)
        np.logical_or.at(may_run, owner, menu.runs[courses])
        at, first = (units[:, None], self._hour), np.zeros((*may_run.shape, 1))
        width = fleet.width[at]
        extra, rate = (
            np.dstack([first, x.cumsum(axis=2)]) for x in (width, width * fleet.slope[at])
        )
        unit, interval, _ = point = np.nonzero(np.dstack([first + 1, width]) * may_run[..., None])
        power = fleet.min_power[at][unit, interval] + extra[point]
        weight = self._add_injections(rate[point], fleet.bus[units[unit]], interval, power)
        cell = units[unit] * self._intervals + interval
        assert self._points is not None
        self._points = np.hstack([self._points, [weight, cell]])

        rows = _Rows(owner, share)
        rows.add(
            may_run, menu.runs[courses], (unit, interval, weight, np.ones(len(unit))), equal=True
        )
        self._limit(courses, units, may_run, rows, (unit, interval, weight, extra[point]))

    def _limit(
        self, courses: Ints, units: Ints, may_run: Bools, rows: "_Rows", extra: _Cells
    ) -> None:
        """Add the released `units`' reserves and limits, on their `extra` output."""
        menu, fleet, reserves = self._menu, self._grid.fleet, self._grid.reserves
        ceiling, headroom, runs = menu.ceiling[courses], menu.headroom[courses], menu.runs[courses]
        limit, amount = reserves.limit[:, units, None], reserves.amount[:, None, self._hour]
        holds = (limit > 0) & (amount > 0) & may_run  # [reserve, unit, interval]
        reserve, holder, when = np.nonzero(holds)
        columns = np.zeros(0, dtype=np.int64)
        if count := len(reserve):
            requirement = self._reserves.requirements[reserve * self._intervals + when]
            matrix = compressed(np.ones(count), np.arange(count), requirement, count)
            columns = add_columns(self._highs, np.zeros(count), np.full(count, np.inf), matrix)
            self._register_others()

        def held(counted: Bools, weight: float = 1.0) -> _Cells:
            own = counted[reserve]
            return holder[own], when[own], columns[own], np.full(own.sum(), weight)

        is_up, span = reserves.direction == 0, fleet.span[units[:, None], self._hour]
        holds_up, (unit, interval, weight, power) = holds[is_up].any(axis=0), extra
        less = unit, interval, weight, -power
        rows.add(holds_up, headroom, extra, held(is_up))
        rows.add(holds[~is_up].any(axis=0), 0 * ceiling, less, held(~is_up))
        implied = np.where(holds_up[rows.owner], headroom, span[rows.owner] * runs)
        rows.add(rows.any(ceiling < implied), ceiling, extra)
        for k, own in enumerate(limit):
            rows.add(holds[k] & (own < span), own[rows.owner] * runs, held(reserves.within[k]))

        # A course that does not stay on into an interval gets a step that cannot bind.
        stays = runs & np.column_stack([menu.is_on[courses, 0], runs[:, :-1]])
        before = np.zeros(ceiling.shape)  # the extra output before the window, which is known
        before[:, 0] = self._extra_before[menu.unit[courses]]
        up, down = (step[units, None] for step in fleet.ramp_steps(self._per_hour))
        widest, inner = fleet.widest_span[units, None], interval < self._intervals - 1
        earlier = unit[inner], interval[inner] + 1, weight[inner]
        rise = np.where(stays, up[rows.owner] + before, headroom)
        terms = extra, (*earlier, -power[inner]), held(is_up, 1 / self._per_hour)
        rows.add(rows.any(stays) & (up < widest), rise, *terms)
        fall = down[rows.owner] - before
        fall[:, 0] += self._thermal.allowance[menu.unit[courses]]
        fall = np.where(stays, fall, np.column_stack([np.zeros(len(courses)), ceiling[:, :-1]]))
        terms = less, (*earlier, power[inner]), held(~is_up, 1 / self._per_hour)
        rows.add(rows.any(stays) & (down < widest), fall, *terms)
        rows.send(self._highs)

    def _withdraw(self, units: Ints) -> None:
        """Take out those `units` as they were committed: their output, reserves and own rows."""
        is_out = np.zeros(self._grid.fleet.size, dtype=bool)
        is_out[units] = True
        self._minimum[units] = 0
        self._minimum_by_bus = self._grid.by_bus(self._minimum)
        columns, shared = np.flatnonzero(is_out[self._thermal.unit]), self._lp_row
        if self._grid.reserves.size:
            columns = np.append(columns, self._reserves.columns_of(is_out))
            shared = np.append(shared, self._reserves.requirements)
        if count := len(columns):
            self._highs.changeColsBounds(count, columns, *np.zeros((2, count)))
            rows = np.setdiff1d(self._highs.getColsEntries(count, columns)[2], shared)
            free = np.full(len(rows), np.inf)
            self._highs.changeRowsBounds(len(rows), rows, -free, free)


class _Rows:
    """Rows by (released unit, interval), whose right-hand sides depend on the unit's course."""

    def __init__(self, owner: Ints, share: Ints) -> None:
        self.owner, self._share = owner, share  # [course]: its released unit, and its column
        self._first = np.flatnonzero(np.diff(owner, prepend=-1))
        self._lower: list[float] = []
        self._terms: list[Terms] = []

    def any(self, by_course: Bools) -> Bools:
        """[unit, interval] from [course, interval]."""
        return np.logical_or.reduceat(by_course, self._first)

    def add(self, where: Bools, most: Floats, *terms: _Cells, equal: bool = False) -> None:
        """Σ terms ≤ Σ share · `most` [course, interval], `where` [unit, interval]."""
        if not where.any():
            return
        row = np.where(where, len(self._lower) + where.cumsum().reshape(where.shape) - 1, -1)
        self._lower += [0.0 if equal else -np.inf] * int(where.sum())
        course, interval = np.nonzero(most)
        of_shares = self.owner[course], interval, self._share[course], -1.0 * most[course, interval]
        for unit, interval, column, entry in (of_shares, *terms):
            kept = where[unit, interval]
            self._terms.append((row[unit, interval][kept], column[kept], entry[kept]))

    def send(self, highs: highspy.Highs) -> None:
        if self._terms:
            row, column, entry = (np.hstack(part) for part in zip(*self._terms, strict=True))
            add_rows(highs, np.array(self._lower), np.zeros(len(self._lower)), (row, column, entry))
