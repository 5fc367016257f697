"""The dispatch of the final commitment, from which the FRP requirement comes."""

from collections.abc import Sequence

from frp_decomp._arrays import Bools
from frp_decomp.grid.operation import Operation
from frp_decomp.suc.evaluation import Evaluator, operation_of


def gentlest_operation(
    evaluator: Evaluator, is_on: Bools, known: Sequence[Operation | None]
) -> Operation:
    """Of each scenario's cheapest dispatches, one whose served net load has the gentlest steps.

    `known` has those of this rank's pieces in which there is no choice.
    """
    world, pieces = evaluator.world, []
    with world.working("evaluation"):
        for conditions, piece in world.tasks.each(zip(evaluator.conditions, known, strict=True)):
            if piece is None:
                lp = evaluator.warm_start(is_on).copy()
                piece = operation_of([lp.solve_gently(scenario) for scenario in conditions])
            pieces.append(piece)
    return Operation.joined(world.collect(pieces))
