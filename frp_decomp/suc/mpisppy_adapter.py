"""mpi-sppy's PH, one iteration at a time. The only file that knows mpi-sppy, or its private names.

mpi-sppy spreads the clusters over the ranks, averages their commitments, updates the weights, and
writes weights and proximal terms into an objective for each. Its models hold only the statuses:
the caller adds those terms to a warm LP of its own, and raises if a solve fails.
"""

import contextlib
import io
from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.repn.standard_repn import generate_standard_repn

from frp_decomp._arrays import Floats
from frp_decomp.parallel import World, get_world

get_world()  # before mpi-sppy looks for MPI
with contextlib.redirect_stdout(io.StringIO()):  # the import prints a banner
    import mpisppy
    from mpisppy.opt.ph import PH
    from mpisppy.utils.sputils import attach_root_node
mpisppy.tt_timer.ostream = None

Solve = Callable[[int, Floats], None]  # (cluster, what PH adds to each status's cost in $)
# Probabilities and proposals are multiples of these, so that MPI's sums are exact in any order.
_PROBABILITY_STEP, _PROPOSAL_STEP = 2.0**-30, 2.0**-10


class _DelegatingPH(PH):
    solve_cluster: Solve

    def _create_solvers(self, presolve: bool = True) -> None:
        pass

    def solve_one(self, _options: Any, name: str, model: Any, **_: Any) -> float:
        terms = generate_standard_repn(model.objective.expr, quadratic=False)
        assert terms.is_linear()
        costs = np.zeros(model.shape_of_statuses)
        for status, cost in zip(terms.linear_vars, terms.linear_coefs, strict=True):
            costs[status.index()] = cost
        self.solve_cluster(int(name), costs)
        model._mpisppy_data.solution_available = True
        model._mpisppy_data.outer_bound = 0.0  # the caller sums the bounds, in a fixed order
        return 0.0


class Hedging:
    def __init__(self, probability: Floats, rho: Floats, team: World) -> None:
        """`rho` is [unit, hour], in $."""
        weights = _dyadic(probability)
        self._shape = rho.shape

        def create(name: str) -> pyo.ConcreteModel:
            model = pyo.ConcreteModel()
            model.shape_of_statuses = rho.shape
            model.is_on = pyo.Var(*map(range, rho.shape), domain=pyo.Binary)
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
            "linearize_binary_proximal_terms": True,  # exact at whole statuses
        }
        names = [str(cluster) for cluster in range(len(probability))]
        self._ph = _DelegatingPH(options, names, create, mpicomm=team.communicator)
        self._models = {int(name): model for name, model in self._ph.local_scenarios.items()}
        self._ph.PH_Prep(defer_attach=False)
        for model in self._models.values():
            for key, binary in model._mpisppy_data.nonant_indices.items():
                model._mpisppy_model.rho[key] = float(rho[binary.index()])

    def solve_alone(self, solve: Solve) -> None:
        """Iteration 0: no weights and no proximal terms."""
        self._solve(solve, dis_W=True, dis_prox=True)

    def step(self, proposals: Floats, weights: Floats, solve: Solve, *, proximal: bool) -> None:
        """One iteration from the last proposals and weights, both [cluster, unit, hour]."""
        for cluster, model in self._models.items():
            for key, binary in model._mpisppy_data.nonant_indices.items():
                binary.set_value(float(proposals[cluster][binary.index()]), skip_validation=True)
                model._mpisppy_model.W[key] = float(weights[cluster][binary.index()])
        self._ph.Compute_Xbar()
        self._ph.Update_W(verbose=False)
        self._solve(solve, dis_prox=not proximal)

    def weights(self, cluster: int) -> Floats:
        model, weights = self._models[cluster], np.zeros(self._shape)
        for key, binary in model._mpisppy_data.nonant_indices.items():
            weights[binary.index()] = model._mpisppy_model.W[key].value
        return weights

    def _solve(self, solve: Solve, **disabled: bool) -> None:
        self._ph.solve_cluster = solve
        self._ph.reenable_W_and_prox()
        self._ph.solve_loop(**disabled)


def as_proposal(statuses: Floats) -> Floats:
    return np.rint(statuses / _PROPOSAL_STEP) * _PROPOSAL_STEP


def _dyadic(probability: Floats) -> Floats:
    parts = np.maximum(np.rint(probability / _PROBABILITY_STEP), 1)
    parts[parts.argmax()] += 1 / _PROBABILITY_STEP - parts.sum()
    return parts * _PROBABILITY_STEP
