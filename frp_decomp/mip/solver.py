"""What the models ask of a MIP solver, and the choice of one."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from frp_decomp._arrays import Floats, Ints
from frp_decomp._highs import new_highs
from frp_decomp.mip.lp import Outcome, WarmLP
from frp_decomp.settings import Settings

Report = Callable[[float, float], None]  # is told (lower bound, best objective) during a solve
_HIGHS = ("highs", "appsi_highs")


@dataclass(frozen=True)
class Mip:
    """One task for a MIP solver: an LP, which of its columns are integers, and when to stop."""

    lp: WarmLP  # the solver's to change
    whole: Ints  # the columns that must be whole numbers
    gap: float  # relative
    deadline: float  # a reading of `time.monotonic`
    start: tuple[Ints, Floats] | None = None  # (columns, values) of a solution to begin from
    hasty: bool = False  # it may end early, with a solution and a weaker bound
    restricted: bool = False  # most of its integers are fixed
    report: Report | None = None
    nodes: float = math.inf  # after so many at most, a hasty solve may end


class Solver(Protocol):
    """A MIP solver, behind the one call that the models need."""

    def solve(self, mip: Mip) -> Outcome:
        """The best solution of `mip` that was found, and a bound that is proved."""


def uses_highs(settings: Settings) -> bool:
    """Whether the settings' MIP solver is HiGHS."""
    return settings.solver.lower() in _HIGHS


def make_solver(settings: Settings) -> Solver:
    """The MIP solver that the settings name."""
    if uses_highs(settings):
        from frp_decomp.mip.highs_solver import HighsSolver

        return HighsSolver()
    from frp_decomp.mip.pyomo_solver import PyomoSolver

    return PyomoSolver(settings.solver.lower(), settings.threads)


def require_solver(settings: Settings) -> None:
    """Raise an `OptionError` unless the settings' MIP solver can be run."""
    if not uses_highs(settings):
        from frp_decomp.mip.pyomo_solver import require_installed

        require_installed(settings.solver.lower())


def solver_version(settings: Settings) -> str:
    """The name and version of the settings' MIP solver, for a run's record."""
    if uses_highs(settings):
        return f"highs {new_highs({}).version()}"
    from pyomo.environ import SolverFactory

    version = SolverFactory(settings.solver.lower()).version() or ()
    return f"{settings.solver} {'.'.join(map(str, version))}"
