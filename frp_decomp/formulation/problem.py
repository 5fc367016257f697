"""A Pyomo model of a commitment and its dispatch, with lazy line limits."""

from collections.abc import Sequence

import pyomo.core as pyo

from frp_decomp._arrays import Floats
from frp_decomp.formulation.balance import Balance
from frp_decomp.formulation.frp.deployments import Deployments
from frp_decomp.formulation.matrix import Matrix
from frp_decomp.grid.like_units import UnitClasses
from frp_decomp.mip.counts import Counts, Statuses
from frp_decomp.mip.model import LazyModel
from frp_decomp.mip.solver import make_solver
from frp_decomp.settings import Settings


class Problem(LazyModel):
    """A unit commitment MIP with its dispatch: a day-ahead market, or the extensive form.

    The model's units are the merged ones of `classes`, or single ones. `balances` has one for each
    scenario, which adds the network rows that a solution breaks, as do the `deployments`.
    """

    def __init__(
        self,
        model: pyo.ConcreteModel,
        balances: Sequence[Balance],
        settings: Settings,
        classes: UnitClasses,
        deployments: Deployments | None = None,
    ) -> None:
        self._lazy: list[Balance | Deployments] = [*balances, *filter(None, [deployments])]
        self.model, self.balances, self.solver = model, balances, make_solver(settings)
        self.matrix = matrix = Matrix(model)
        self.lp, units = matrix.lp, len(classes.size)
        statuses = Statuses(matrix.table(model.is_on, units), matrix.table(model.switch_on, units))
        for balance in balances:  # a variable that is in no row yet needs its column too
            matrix.columns(list(balance.block.injection.values()))
            matrix.columns(list(balance.block.overload.values()))
        if deployments:
            matrix.columns(list(balances[0].block.unmoved.values()))
        self.counts = Counts(self.lp, classes, statuses, matrix.columns(list(model.modes.values())))

    def add_broken_rows(self, values: Floats) -> bool:
        """Add the network rows that `values` [column] overload; say whether there were any."""
        read = self.matrix.reader(values)
        overloaded = [rows for rows in self._lazy if rows.monitor_overloads(read)]
        self.matrix.send_rows()
        return bool(overloaded)
