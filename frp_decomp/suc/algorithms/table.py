"""The algorithms of the stochastic pass, by the name that `--suc` takes.

Each is imported when it runs: mpi-sppy and Pyomo take time, and reading this table needs neither.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from frp_decomp.suc.search import Search


@dataclass(frozen=True)
class Algorithm:
    """A way to solve the stochastic unit commitment."""

    run: Callable[[Search], None]  # leaves the search with a commitment, and its bounds
    uses_clusters: bool = False  # or else the whole sample is one cluster


def _progressive_hedging(search: Search) -> None:
    from frp_decomp.suc.algorithms.hedging import hedge

    hedge(search)
    if search.settings.close:
        _cuts(search)


def _cuts(search: Search) -> None:
    from frp_decomp.suc.algorithms.closing import close

    close(search)


def _extensive_form(search: Search) -> None:
    from frp_decomp.suc.algorithms.extensive import solve_extensive

    solve_extensive(search)


ALGORITHMS: Mapping[str, Algorithm] = MappingProxyType(
    {
        "ph": Algorithm(_progressive_hedging, uses_clusters=True),
        "cuts": Algorithm(_cuts),
        "ef": Algorithm(_extensive_form),
    }
)
