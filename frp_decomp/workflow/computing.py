"""What every stage runs under: the ranks, their threads, and one voice for all."""

from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import threadpool_limits

from frp_decomp._highs import thread_pool
from frp_decomp.mip.solver import require_solver
from frp_decomp.parallel import World, get_world, is_alone, require_matching_launcher
from frp_decomp.progress import Progress
from frp_decomp.settings import Settings


@contextmanager
def computing(settings: Settings) -> Iterator[World]:
    """The ranks, with their threads limited, and a failure on one ending all."""
    world = get_world()
    if is_alone():  # a user's rule calls a stage, and the study's threads stay as they are
        require_solver(settings)
        yield world
        return
    require_matching_launcher(world)
    # One BLAS thread: more would compete with other ranks, and reorder sums.
    with world.ending_together(), threadpool_limits(1), thread_pool(settings.threads):
        world.together(lambda: require_solver(settings))
        yield world


def on_root_only(progress: Progress | None, world: World) -> Progress:
    """`progress` on rank 0 of the `world`, and a silent one elsewhere."""
    return progress if progress and world.is_root else Progress()
