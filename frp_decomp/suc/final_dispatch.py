"""The dispatch of the final commitment, from which the FRP requirement comes."""

from frp_decomp._arrays import Bools
from frp_decomp.grid.operation import Operation
from frp_decomp.suc.evaluation import Evaluator


def gentlest_operation(evaluator: Evaluator, is_on: Bools) -> Operation:
    """Of each scenario's cheapest dispatches, one whose served net load has the gentlest steps."""
    world, pieces = evaluator.world, []
    with world.working("evaluation"):
        with world.repeating("evaluation"):
            base = evaluator.warm_start(is_on)
        for conditions in world.tasks.each(evaluator.conditions):
            lp = base.copy()
            days = [lp.solve_gently(scenario) for scenario in conditions]
            parts = [(d.output, d.injection, d.slack, d.reserve, d.level) for d in days]
            pieces.append(Operation.of(*zip(*parts, strict=True)))
    return Operation.joined(world.collect(pieces))
