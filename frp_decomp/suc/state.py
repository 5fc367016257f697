"""What the stochastic pass knows between rounds, and what it hands on. Plain values only."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp._version import RULES
from frp_decomp.grid.operation import Operation
from frp_decomp.mip.node import Node
from frp_decomp.progress import Iteration, relative_gap
from frp_decomp.suc.cuts.episodes import Episode
from frp_decomp.suc.risk.groups import GroupCuts


class ClusterCuts(NamedTuple):
    """The optimality cuts from one commitment's dispatches, averaged over each cluster."""

    cuts: Floats  # [cluster, kind or parity, hour, term], $
    store_price: Floats  # [scenario, store, interval], $/MWh, to revalue their stored energy
    by_group: GroupCuts | None = None  # for a cautious pass, which weights them anew


@dataclass
class Lessons:
    """What dispatches have shown about the expected cost. All of it holds at every commitment."""

    prices: list[tuple[int, Floats]] = field(default_factory=list)  # (hour, vectors) of the book
    cuts: list[ClusterCuts] = field(default_factory=list)  # of each evaluated candidate
    staggered: list[ClusterCuts] = field(default_factory=list)  # of some of those
    episodes: list[Episode] = field(default_factory=list)
    worth: Floats | None = None  # [scenario, store, interval], $/MWh of stored energy in the cuts


@dataclass
class HedgingState:
    """Progressive hedging's iterate: what its next round goes on from."""

    proposals: Floats  # [cluster, unit, hour], the statuses in the clusters' last solutions
    weights: Floats  # [cluster, unit, hour], PH's W, $
    stalled: bool = False  # the last round brought no promising candidate
    finished: bool = False


@dataclass
class ProofState:
    """The open part of the master's branch-and-bound tree, and its pseudocosts."""

    nodes: list[Node]  # together they hold every commitment that could beat the incumbent
    gains: Floats  # of branching, as `mip.tree` keeps them


@dataclass
class SearchState:
    """All that the stochastic pass needs to go on from the end of a round: its checkpoint."""

    lower_bound: float = -math.inf
    candidates: list[Bools] = field(default_factory=list)  # each [unit, hour]
    costs: list[float] = field(default_factory=list)  # the candidates', as `Evaluation.cost`
    lessons: Lessons = field(default_factory=Lessons)
    merged: bool = True  # the models count identical units, and do not tell them apart
    by_counts: bool | None = None  # whether counts beat the MIP solver, once both were tried
    excluded: list[int] = field(default_factory=list)  # candidates that the models may not repeat
    history: list[Iteration] = field(default_factory=list)
    hedging: HedgingState | None = None
    proof: ProofState | None = None

    @property
    def upper_bound(self) -> float:
        """The least cost of a candidate, $; infinite before the first."""
        return min(self.costs, default=math.inf)

    @property
    def incumbent(self) -> Bools | None:
        """The cheapest candidate, [unit, hour]."""
        return self.candidates[self.costs.index(self.upper_bound)] if self.costs else None

    @property
    def gap(self) -> float:
        """(upper − lower bound) / |upper bound|."""
        return relative_gap(self.lower_bound, self.upper_bound)


@dataclass(frozen=True, kw_only=True, eq=False)
class SucResult:
    """The stochastic pass's commitment, with bounds on its cost over the full sample.

    The cost is what the pass minimises: the expected cost, or with `risk` the commitment's own cost
    plus that measure of the dispatch cost.

    Attributes:
        algorithm: "ph", "cuts" or "ef".
        status: "optimal" if the gap asked for is proved, or else "time_limit" or "not_closed".
        lower_bound: No commitment's cost is lower, $.
        upper_bound: The cost of `commitment`, $.
        commitment: Whether each thermal unit is on, [unit, hour].
        history: The bounds after each round.
        served_net_load: What thermal units and storage deliver, [scenario, interval] in MW.
        expected_cost: That of `commitment` at the sample's own probabilities, $. None if the pass
            minimises the mean, as it is then `upper_bound`.
        worst_case_probability: The weights [scenario] under which the expected cost of `commitment`
            is `upper_bound`. None if the pass minimises the mean.
    """

    algorithm: str
    status: str  # "optimal" (the gap asked for is proved), "time_limit" or "not_closed"
    lower_bound: float  # $
    upper_bound: float  # $, the cost of `commitment`
    commitment: Bools  # [unit, hour]
    history: tuple[Iteration, ...]
    served_net_load: Floats  # [scenario, interval], MW that thermal units and storage deliver
    expected_cost: float | None = None  # $
    worst_case_probability: Floats | None = None  # [scenario]
    _system_net_load: Floats  # [scenario, interval], MW of load less availability
    _clusters: Ints  # [scenario]
    _operation: Operation
    _rules: int = RULES

    @property
    def gap(self) -> float:
        """The proved relative gap: (`upper_bound` − `lower_bound`) / |`upper_bound`|."""
        return relative_gap(self.lower_bound, self.upper_bound)


@dataclass(frozen=True)
class Replication:
    """What a replication finds: expected costs on its fresh sample, $."""

    cost: float  # of the study's commitment
    best_cost: float  # of the best commitment found
    lower_bound: float  # on any commitment's
