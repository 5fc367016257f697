"""The stochastic pass, by the algorithm that the settings name."""

import time
from collections.abc import Callable

from frp_decomp.grid.arrays import Grid
from frp_decomp.mip.solver import Report
from frp_decomp.parallel import World
from frp_decomp.settings import Settings
from frp_decomp.suc.algorithms.table import ALGORITHMS
from frp_decomp.suc.evaluation import Evaluator
from frp_decomp.suc.final_dispatch import gentlest_operation
from frp_decomp.suc.search import Search
from frp_decomp.suc.state import SearchState, SucResult
from frp_decomp.uncertainty.sample import Sample


def run_suc(
    grid: Grid,
    sample: Sample,
    settings: Settings,
    world: World,
    on_round: Callable[[SearchState], None],
    state: SearchState | None = None,
    report: Report = lambda *_: None,
) -> SucResult:
    """Solve the stochastic unit commitment of `grid` on the `sample`, on all ranks of the `world`.

    `on_round` sees the state after every round; passing one back in as `state` continues from it.
    `report` is told the bounds during long solves.
    """
    started, algorithm = time.monotonic(), ALGORITHMS[settings.suc]
    clusters = settings.clusters if algorithm.uses_clusters else 1
    evaluator = Evaluator(grid, sample, clusters, world, settings)
    state = state or SearchState()
    search = Search(evaluator, settings, state, started, on_round, report)
    search.relearn()
    algorithm.run(search)

    status = "optimal" if search.proved else "time_limit" if search.out_of_time() else "not_closed"
    assert state.incumbent is not None
    operation = gentlest_operation(evaluator, state.incumbent, search.incumbent_pieces)
    expected_cost = worst = None
    if (
        by_group := evaluator.risk
        and state.lessons.cuts[state.costs.index(state.upper_bound)].by_group
    ):
        expected_cost = evaluator.cost_of(state.incumbent, by_group.grouping.costs)
        worst = by_group.grouping.worst
    return SucResult(
        algorithm=settings.suc,
        status=status,
        lower_bound=float(state.lower_bound),
        upper_bound=state.upper_bound,
        commitment=state.incumbent,
        history=tuple(state.history),
        served_net_load=operation.output.sum(axis=1) + operation.storage_output.sum(axis=1),
        expected_cost=expected_cost,
        worst_case_probability=worst,
        _system_net_load=evaluator.system_net_load,
        _clusters=evaluator.labels,
        _operation=operation,
    )
