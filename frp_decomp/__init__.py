"""Size and compare day-ahead flexible ramping products by stochastic unit commitment.

The names here are the public interface. The submodules are private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from frp_decomp._version import __version__

if TYPE_CHECKING:
    from frp_decomp.api import (
        band_requirements,
        clear_day_ahead,
        run_study,
        settle,
        simulate_real_time,
        solve_suc,
        suc_requirements,
    )
    from frp_decomp.audit import audit_run
    from frp_decomp.errors import FrpDecompError, InputError, SolverError
    from frp_decomp.io.editing.building import make_case
    from frp_decomp.io.editing.case import Case
    from frp_decomp.io.loading import load_case
    from frp_decomp.io.samples.making import make_realizations, make_sample, make_scenarios
    from frp_decomp.markets.context import MethodContext
    from frp_decomp.markets.methods import Method, Plan
    from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult, Settlement
    from frp_decomp.markets.requirements import Requirements
    from frp_decomp.progress import Iteration, Progress
    from frp_decomp.report import figure_names, make_figure, save_figures, write_report
    from frp_decomp.results.stored.folder import load_run
    from frp_decomp.results.study_result import StudyResult
    from frp_decomp.settings import Settings
    from frp_decomp.suc.state import SucResult
    from frp_decomp.uncertainty.sample import Sample

# Imported on first use, so that the command line answers at once.
_HOMES = {
    "api": (
        "band_requirements clear_day_ahead run_study settle simulate_real_time solve_suc "
        "suc_requirements"
    ),
    "audit": "audit_run",
    "errors": "FrpDecompError InputError SolverError",
    "io.editing.building": "make_case",
    "io.editing.case": "Case",
    "markets.context": "MethodContext",
    "markets.methods": "Method Plan",
    "markets.outcomes": "DayAheadResult RealTimeResult Settlement",
    "markets.requirements": "Requirements",
    "progress": "Iteration Progress",
    "io.loading": "load_case",
    "io.samples.making": "make_realizations make_sample make_scenarios",
    "report": "figure_names make_figure save_figures write_report",
    "results.stored.folder": "load_run",
    "results.study_result": "StudyResult",
    "settings": "Settings",
    "suc.state": "SucResult",
    "uncertainty.sample": "Sample",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}
__all__ = ["__version__", *_HOME_OF]


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
