"""mpi-sppy's PH, one iteration at a time. The only file that knows mpi-sppy, or its private names.

mpi-sppy spreads the clusters over the ranks, averages their commitments, updates the weights and
runs the loop of solves. Its models hold only the statuses. Each solve is handed back to the caller
with PH's terms, for a warm LP: writing them into Pyomo objectives takes longer than solving.
"""

import contextlib
import io
from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.core as pyo

from frp_decomp._arrays import Floats
from frp_decomp.parallel import World, get_world

get_world()  # before mpi-sppy looks for MPI
with contextlib.redirect_stdout(io.StringIO()):  # the import prints a banner
    import mpisppy
    from mpisppy.opt.ph import PH
    from mpisppy.utils.sputils import attach_root_node
mpisppy.tt_timer.ostream = None

Solve = Callable[[int, Floats, Floats], None]  # (cluster, its weights, all that PH adds to costs)
_ROOT = "ROOT"  # mpi-sppy's name for the first stage
# Probabilities and proposals are multiples of these, so that MPI's sums are exact in any order.
_PROBABILITY_STEP, _PROPOSAL_STEP = 2.0**-30, 2.0**-10


class _DelegatingPH(PH):
    """mpi-sppy's progressive hedging, which leaves each subproblem to `solve_cluster`."""

    solve_cluster: Callable[[int], None]

    def _create_solvers(self, presolve: bool = True) -> None:
        pass

    def solve_one(self, _options: Any, name: str, model: Any, **_: Any) -> float:
        self.solve_cluster(int(name))
        model._mpisppy_data.solution_available = True
        model._mpisppy_data.outer_bound = 0.0  # the caller sums the bounds, in a fixed order
        return 0.0


class Hedging:
    """The averaging and the weight updates of progressive hedging, over the ranks of `team`."""

    def __init__(self, probability: Floats, rho: Floats, team: World) -> None:
        """`probability` is [cluster], and `rho` is [unit, hour] in $."""
        weights = _dyadic(probability)
        self._rho = rho

        def create(name: str) -> pyo.ConcreteModel:
            model = pyo.ConcreteModel()
            model.is_on = pyo.Var(range(rho.size), domain=pyo.Binary)
            model.objective = pyo.Objective(expr=0)
            model._mpisppy_probability = float(weights[int(name)])
            attach_root_node(model, model.objective, [model.is_on])
            return model

        options = {
            "solver_name": "delegated",
            "PHIterLimit": 0,
            "defaultPHrho": 1.0,
            "convthresh": 0.0,
            "verbose": False,
            "display_progress": False,
            "turn_off_names_check": True,
        }
        names = [str(cluster) for cluster in range(len(probability))]
        self._ph = _DelegatingPH(options, names, create, mpicomm=team.communicator)
        self._models = {int(name): model for name, model in self._ph.local_scenarios.items()}
        self._ph.PH_Prep()
        for model in self._models.values():
            _store(model._mpisppy_model.rho, rho)

    def solve_alone(self, solve: Solve) -> None:
        """Iteration 0: no weights and no proximal terms."""
        self._solve(solve, proximal=False)

    def step(self, proposals: Floats, weights: Floats, solve: Solve, *, proximal: bool) -> None:
        """One iteration from the last proposals and weights, both [cluster, unit, hour]."""
        for cluster, model in self._models.items():
            statuses = model._mpisppy_data.nonant_indices.values()
            for status, value in zip(statuses, proposals[cluster].ravel().tolist(), strict=True):
                status.set_value(value, skip_validation=True)
            _store(model._mpisppy_model.W, weights[cluster])
        self._ph.Compute_Xbar()
        self._ph.Update_W(verbose=False)
        self._solve(solve, proximal=proximal)

    def _solve(self, solve: Solve, *, proximal: bool) -> None:
        def solve_cluster(cluster: int) -> None:
            terms = self._models[cluster]._mpisppy_model
            weights = self._read(terms.W)
            # At whole statuses, rho/2 · (x − mean)² is this times x, and a constant.
            pull = self._rho * (0.5 - self._read(terms.xbars)) if proximal else 0
            solve(cluster, weights, weights + pull)

        self._ph.solve_cluster = solve_cluster
        self._ph.solve_loop()

    def _read(self, parameter: pyo.Param) -> Floats:
        values = [parameter[_ROOT, index].value for index in range(self._rho.size)]
        return np.array(values, dtype=float).reshape(self._rho.shape)


def _store(parameter: pyo.Param, values: Floats) -> None:
    for index, value in enumerate(values.ravel().tolist()):
        parameter[_ROOT, index]._value = value  # Pyomo's own setter checks each, slowly


def as_proposal(statuses: Floats) -> Floats:
    """The `statuses`, rounded so that their sums over the ranks are exact."""
    return np.rint(statuses / _PROPOSAL_STEP) * _PROPOSAL_STEP


def _dyadic(probability: Floats) -> Floats:
    parts = np.maximum(np.rint(probability / _PROBABILITY_STEP), 1)
    parts[parts.argmax()] += 1 / _PROBABILITY_STEP - parts.sum()
    return parts * _PROBABILITY_STEP
