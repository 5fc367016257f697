"""mpi-sppy's own PH, with sub-hourly subproblems in `appsi_highs`, one thread a rank.

As in mpi-sppy's examples/uc: only the on/off statuses are non-anticipative; rho is a tenth of a
unit's hourly cost at mid output; the subproblems' gap follows phmipgaps.json; there are at most
100 iterations; nothing is fixed; and the answer is the subproblem's solution closest to the
average. HiGHS has no MIQP, so the proximal terms are linearized, which is exact for binaries.

All ranks work on PH, since each bounding spoke would take as many again. So PH stops at
consensus, without waiting for a proof, and its only bound is that of iteration 0.

Subproblems start with the screened line limits. Others that a solution breaks are added for the
next iteration, at no extra solve, and a consensus counts only once none is broken.
"""

from typing import Any

import numpy as np
from mpisppy.extensions.extension import Extension
from mpisppy.opt.ph import PH
from mpisppy.utils.sputils import attach_root_node, solver_options_layer

from benchmarks.baselines.lines import screen_lines
from benchmarks.baselines.standing import Standing
from benchmarks.dispatching import all_conditions
from frp_decomp._arrays import Bools, Floats
from frp_decomp.formulation.balance import Balance
from frp_decomp.formulation.commitment import values_of
from frp_decomp.grid.arrays import Grid
from frp_decomp.parallel import get_world
from frp_decomp.settings import Settings
from frp_decomp.suc.algorithms.extensive import extensive_model
from frp_decomp.uncertainty.sample import Sample

_RHO_SHARE = 0.1
_FIRST_GAP = 0.02
_GAP_FROM_ITERATION = {2: 0.01, 10: 0.001, 20: 0.0001}
_MOST_ITERATIONS = 100


def hedge_scenarios(grid: Grid, sample: Sample, settings: Settings, standing: Standing) -> str:
    return _hedge(grid, all_conditions(sample), sample.probability, settings, standing, bounds=True)


def hedge_centroids(grid: Grid, sample: Sample, settings: Settings, standing: Standing) -> str:
    """The sample is replaced by the k-means centroids of its net load, and nothing is proved."""
    from sklearn.cluster import KMeans

    conditions, probability = all_conditions(sample), sample.probability
    means = KMeans(min(settings.clusters, len(sample)), n_init=4, random_state=0)
    means.fit(conditions.reshape(len(sample), -1), sample_weight=probability)
    weight = np.bincount(means.labels_, probability, minlength=means.n_clusters).astype(float)
    centroids = means.cluster_centers_.reshape(-1, *conditions.shape[1:])[weight > 0]
    return _hedge(grid, centroids, weight[weight > 0], settings, standing, bounds=False)


def _hedge(
    grid: Grid,
    conditions: Floats,
    probability: Floats,
    settings: Settings,
    standing: Standing,
    bounds: bool,
) -> str:
    fleet, balances = grid.fleet, {}
    screened = screen_lines(grid, conditions, settings)
    mid_cost = fleet.no_load_cost + fleet.extra_cost(fleet.span / 2)
    rho = np.maximum(_RHO_SHARE * np.abs(mid_cost), 1.0).tolist()  # mpi-sppy refuses 0

    def create(name: str) -> Any:
        index = int(name)
        model, [balance] = extensive_model(grid, conditions[index : index + 1], np.ones(1))
        balances[id(model)] = balance
        balance.monitor(screened[index])
        model._mpisppy_probability = float(probability[index])
        attach_root_node(model, model.first_stage_cost, [model.is_on])
        return model

    layers = [solver_options_layer("default", {"mipgap": _FIRST_GAP, "threads": 1})]
    for iteration, gap in _GAP_FROM_ITERATION.items():
        layers.append(solver_options_layer(("starting_at_iter", iteration), {"mipgap": gap}))
    options = {
        "solver_name": "appsi_highs",
        "solver_options_layers": layers,
        "PHIterLimit": _MOST_ITERATIONS,
        "defaultPHrho": 1.0,
        # Less than one status of one subproblem moves the metric, and more than rounding does.
        "convthresh": 0.1 / (len(conditions) * fleet.size * fleet.hours),
        "linearize_binary_proximal_terms": True,
        "verbose": False,
        "display_progress": True,
    }
    ph = PH(
        options,
        [str(index) for index in range(len(conditions))],
        create,
        extensions=_Watcher,
        extension_kwargs={"balances": balances, "standing": standing, "bounds": bounds},
        rho_setter=lambda model: [(id(u), rho[g][h]) for (g, h), u in model.is_on.items()],
    )
    metric, _, _ = ph.ph_main(finalize=False)
    agreed = metric is not None and metric < options["convthresh"]
    return "consensus" if agreed else "iteration_limit"


class _Watcher(Extension):
    """Adds the broken line limits, and keeps the standing up to date."""

    def __init__(
        self, ph: PH, balances: dict[int, Balance], standing: Standing, bounds: bool
    ) -> None:
        super().__init__(ph)
        self._balances, self._standing, self._bounds = balances, standing, bounds
        self._overloaded = self._has_offered = False

    def pre_solve_loop(self) -> None:
        self._overloaded = False
        self._standing.note(stage=f"iteration {self.opt._PHIter}")

    def post_solve(self, subproblem: Any, results: Any) -> Any:
        self._overloaded |= self._balances[id(subproblem)].monitor_overloads()
        if not self._has_offered:  # any subproblem's commitment is feasible for all
            self._standing.offer(self._commitment(subproblem))
            self._has_offered = True
        return results

    def post_solve_loop(self) -> None:
        models = self.opt.local_scenarios.values()
        own = [(model._mpisppy_probability, self._commitment(model)) for model in models]
        everyone = [entry for entries in get_world().gather(own) for entry in entries]
        average = sum(weight * is_on for weight, is_on in everyone)
        self._standing.offer(min((u for _, u in everyone), key=lambda u: abs(u - average).sum()))

    def post_iter0_after_sync(self) -> None:
        if self._bounds:
            self._standing.raise_bound(self.opt.trivial_bound)

    def miditer(self) -> None:
        if self.opt.allreduce_or(self._overloaded):
            self.opt.conv = None  # skips this iteration's test of convergence

    def _commitment(self, model: Any) -> Bools:
        return values_of(model.is_on, self._balances[id(model)].grid.fleet.size) > 0.5
