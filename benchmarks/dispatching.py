"""A commitment's dispatch in each scenario: the judge of all contenders."""

from collections.abc import Iterator

from frp_decomp._arrays import Bools, Floats
from frp_decomp.dispatch.lp import DispatchLP
from frp_decomp.dispatch.solution import Dispatch
from frp_decomp.grid.arrays import Grid
from frp_decomp.uncertainty.sample import Sample


def all_conditions(sample: Sample) -> Floats:
    return sample.conditions(range(len(sample)))


def dispatches(grid: Grid, is_on: Bools, conditions: Floats) -> Iterator[Dispatch]:
    """`conditions` is [scenario, row, interval]. All line limits hold."""
    ceiling = grid.fleet.ceiling(is_on, conditions.shape[2] // grid.hours)
    lp = DispatchLP(grid, is_on, ceiling, range(ceiling.shape[1]))
    for scenario in conditions:
        yield lp.solve(scenario, grid.fleet.initial_extra)


def true_cost(grid: Grid, is_on: Bools, sample: Sample) -> float:
    """The expected cost over the full sample, $."""
    costs = [day.cost for day in dispatches(grid, is_on, all_conditions(sample))]
    return float(grid.fleet.commitment_cost(is_on).sum() + sample.probability @ costs)
