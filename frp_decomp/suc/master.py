"""The master problem: the commitment, and its expected dispatch cost as bounded by cuts."""

import copy
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import highspy
import numpy as np
import pyomo.core as pyo

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.formulation.commitment import add_commitment
from frp_decomp.formulation.matrix import Matrix
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.like_units import UnitClasses
from frp_decomp.mip.counts import Box, Counts, Statuses
from frp_decomp.mip.lp import Outcome, Row
from frp_decomp.mip.model import LazyModel
from frp_decomp.mip.solver import make_solver
from frp_decomp.settings import Settings
from frp_decomp.suc.cost_model import CostModel
from frp_decomp.suc.cuts.variables import IS_ON, Cut, Variables
from frp_decomp.suc.policy import MASTER
from frp_decomp.suc.risk.model import RiskModel, Seat

_SMALLEST_ENTRY = 1e-5  # $; smaller ones would only harm the scaling


class FirstStage:
    """The unit commitment without a dispatch, as one LP that the master and each cluster copy."""

    def __init__(self, grid: Grid, classes: UnitClasses, variables: Variables) -> None:
        model = pyo.ConcreteModel()
        model.objective = pyo.Objective(
            expr=add_commitment(model, grid.with_units(classes.merged).fleet)
        )
        matrix = Matrix(model)
        own = np.array(
            [
                matrix.table(v, len(classes.size))
                for v in (model.is_on, model.switch_on, model.switch_off)
            ]
        )
        self.lp = lp = matrix.lp
        self.counts = Counts(lp, classes, Statuses(*own[:2]), np.zeros(0, dtype=np.int64))
        self.status_cost = np.array(lp.highs.getLp().col_cost_)[own[IS_ON]]  # [class, hour], $
        # Of each variable. The statuses after the last hour share a column that is fixed at 0.
        self.column = np.repeat(lp.add_columns([0], [0]), variables.size)
        self.column[variables.status[:, :, :-1]] = own[:, classes.of]
        costs = variables.size - variables.day_cost
        self.column[variables.day_cost :] = lp.add_columns(np.full(costs, -np.inf), np.inf)
        lp.set_costs(self.column[[variables.day_cost]], np.ones(1))


class Snapshot(NamedTuple):
    """A master's cuts and basis, for another rank to go on from."""

    rows: list[Row]
    basis: tuple[Ints, Ints]
    seats: dict[int, Seat] | None = None  # of a cautious master, which its cuts are written in


class Lead(NamedTuple):
    """A master's solution, and its basis without the cuts, for a cluster to start from."""

    point: Floats  # [variable], as `Variables` numbers them
    basis: tuple[Ints, Ints]


class Master(LazyModel):
    """The master problem of Benders decomposition: the first stage, and cuts on the second.

    Cuts join the LP when a solution breaks them, so it holds few of those that are known.
    """

    def __init__(
        self, first: FirstStage, costs: CostModel, settings: Settings, start: Snapshot | None = None
    ) -> None:
        self.first, self.costs, self.counts = first, costs, first.counts
        self.solver = make_solver(settings)
        self.gap = settings.gap  # which sets how closely the cuts are kept
        self.lp, self._column = first.lp.copy(), first.column
        self._first_cut = self.lp.highs.getNumRow()
        self._rows: dict[tuple[float, float], Row] = {}  # the cuts, in the LP's order
        self._revaluations = costs.knowledge.revaluations
        self._add_hard_hours()
        if start:
            self._add_rows(start.rows)
            self.lp.start_from(*start.basis)

    def refresh(self) -> None:
        """Take in what has been learnt since the last call."""
        self.costs.refresh()
        self._add_hard_hours()
        if self._revaluations != self.costs.knowledge.revaluations:
            self._revaluations = self.costs.knowledge.revaluations
            self._drop_rows(np.ones(len(self._rows), dtype=bool))

    @property
    def has_cuts(self) -> bool:
        """Whether the LP holds any."""
        return bool(self._rows)

    def relax(self, box: Box | None = None, deadline: float = math.inf) -> Outcome:
        """The LP within `box`, with all the cuts that its solution calls for."""
        if not self.has_cuts:  # any cuts make the LP bounded
            may_run = self.costs.knowledge.grid.fleet.status_bounds()[1]
            self._cut_at(self.costs.variables.point(may_run))
        return super().relax(box, deadline)

    def lead(self, relaxed: Outcome) -> Lead | None:
        """Right after the solve that gave `relaxed`."""
        if not relaxed.found:
            return None
        columns, rows = self.lp.basis()
        return Lead(self.point(relaxed.values), (columns, rows[: self._first_cut]))

    def follow(self, lead: Lead | None) -> None:
        """Start near another model's solution, with own cuts."""
        if lead:
            self._cut_at(lead.point)
            columns, rows = lead.basis
            tight = np.full(len(self._rows), int(highspy.HighsBasisStatus.kLower))
            self.lp.start_from(columns, np.append(rows, tight))

    def cut_near(self, commitments: Sequence[Bools], best: Bools | None) -> None:
        """Add the cuts at those commitments, and at `best` with a large unit off all day, or on.

        A MIP solver cannot ask for cuts, and would run again for each that it misses.
        """
        for is_on in [*commitments, *([] if best is None else self._variations(best))]:
            self._cut_at(self.costs.variables.point(is_on))

    def _variations(self, is_on: Bools) -> Iterator[Bools]:
        classes = self.counts.classes
        for group in classes.like_groups()[: MASTER.varied_groups]:
            units = np.concatenate([classes.members[c] for c in group])
            hours_on = is_on[units].sum(axis=1)
            for status in (False, True):
                changeable = (is_on[units] != status).any(axis=1)
                if changeable.any():
                    varied = is_on.copy()
                    varied[units[changeable][hours_on[changeable].argmin()]] = status
                    yield varied

    def _cut_at(self, point: Floats) -> None:
        """Add the cuts that are best at the statuses of `point`."""
        point = np.pad(point, (0, self.costs.size - len(point)))
        self._add_rows([*map(self._row, self.costs.broken(point, -math.inf))])

    def point(self, values: Floats) -> Floats:
        """A solution's `values` [column], by the variables that cuts are written in."""
        return values[self._column]

    def add_broken_rows(self, values: Floats) -> bool:
        """Add the cuts that `values` [column] break; say whether there were any."""
        scale, hours = (
            max(abs(self.lp.highs.getObjectiveValue()), 1),
            self.counts.statuses.is_on.shape[1],
        )
        tolerance = max(MASTER.cut_share * self.gap, 1e-10) * scale / hours
        return self._add_rows([*map(self._row, self.costs.broken(self.point(values), tolerance))])

    def exclude(self, is_on: Bools) -> None:
        """Forbid exactly this commitment of single units."""
        entries = np.where(is_on.ravel(), -1.0, 1.0)
        self._add_rows(
            [Row(1.0 - is_on.sum(), math.inf, self.counts.statuses.is_on.ravel(), entries)]
        )

    def add_status_costs(self, extra: Floats) -> None:
        """Let each unit's status cost `extra` [unit, hour] $ more than it truly does."""
        costs = self.first.status_cost + self.counts.classes.total(extra)
        self.lp.set_costs(self.counts.statuses.is_on, costs)

    def drop_slack_cuts(self) -> None:
        """Right after a solve: keep the cuts that bind, and the nearest of the others."""
        basis = self.lp.highs.getBasis().row_status[self._first_cut :]
        is_slack = np.array([status == highspy.HighsBasisStatus.kBasic for status in basis])
        activity = np.array(self.lp.highs.getSolution().row_value[self._first_cut :])
        slack = activity - [row.lower for row in self._rows.values()]
        kept = MASTER.rows_an_hour * self.counts.statuses.is_on.shape[1]
        is_slack[np.argsort(slack, kind="stable")[:kept]] = False
        if isinstance(self.costs, RiskModel):
            self._drop_with_seats(self.costs, is_slack)
        else:
            self._drop_rows(is_slack)

    def _drop_with_seats(self, costs: RiskModel, dropped: Bools) -> None:
        """Some seats on which the bound does not rest go too, with every cut on their variables."""
        solution, (columns, rows) = self.lp.highs.getSolution(), self.lp.basis()
        own = self._column[costs.variables.seat_cost]
        seat_of = np.full(len(columns), -1)
        seat_of[own] = np.arange(len(own))[:, None]
        seat = np.array([seat_of[row.columns].max() for row in self._rows.values()])
        binding = seat[np.array(solution.row_dual[self._first_cut :]) != 0]
        idle = [number for number in costs.seats if number not in binding]
        vacated = costs.vacate(idle, self.point(np.array(solution.col_value)))
        dropped = dropped | np.isin(seat, vacated)
        self._drop_rows(dropped)
        if vacated:
            columns[own[vacated]] = int(highspy.HighsBasisStatus.kZero)
            self.lp.start_from(columns, np.delete(rows, self._first_cut + np.flatnonzero(dropped)))

    def snapshot(self) -> Snapshot:
        """The LP's present cuts and basis."""
        seats = dict(self.costs.seats) if isinstance(self.costs, RiskModel) else None
        return Snapshot(list(self._rows.values()), self.lp.basis(), seats)

    def fork(self) -> "Master":
        """A master that goes its own way from this one's cuts and basis."""
        twin = copy.copy(self)
        twin.lp, twin._rows = self.lp.copy(), dict(self._rows)
        if isinstance(self.costs, RiskModel):
            twin.costs = self.costs.fork()
        return twin

    def _add_hard_hours(self) -> None:
        new = np.full(self.costs.size - len(self._column), np.inf)
        self._column = np.append(self._column, self.lp.add_columns(-new, new))

    def _row(self, cut: Cut) -> Row:
        columns, place = np.unique(self._column[cut.variables], return_inverse=True)
        entries = np.bincount(place, cut.entries).astype(float)
        kept = np.abs(entries) > _SMALLEST_ENTRY
        dropped = np.maximum(entries[~kept], 0).sum()  # the most that those statuses could add
        return Row(cut.constant - dropped, math.inf, columns[kept], entries[kept])

    def _add_rows(self, rows: list[Row]) -> bool:
        """A row that the LP has is broken only within its tolerance, and is not added again."""
        keyed = {(row.lower, float(row.entries @ np.sqrt(row.columns))): row for row in rows}
        new = {key: row for key, row in keyed.items() if key not in self._rows}
        self._rows |= new
        self.lp.add_rows(list(new.values()))
        return bool(new)

    def _drop_rows(self, dropped: Bools) -> None:
        self.lp.highs.deleteRows(dropped.sum(), self._first_cut + np.flatnonzero(dropped))
        kept = zip(self._rows.items(), dropped, strict=True)
        self._rows = dict(item for item, is_dropped in kept if not is_dropped)
