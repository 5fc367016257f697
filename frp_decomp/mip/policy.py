"""The tuned choices of the search for a commitment, each with its reason.

They decide how soon a gap is proved, and which commitment within it is found. No bound depends on
them for its truth. Numerical tolerances are not among them, and stay with their code.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType


@dataclass(frozen=True)
class CountingPolicy:
    """When to branch on counts of like units, and on which ones first."""

    # A unit with this share of the largest one's capacity is large. Smaller ones only fill the gaps
    # between the large ones, so a repair settles them.
    large_share: float = 1 / 8
    # On up to so many large units, the MIP solver is faster.
    few_units: int = 20
    # So it is with up to so many to a group, where a count says little more than a status.
    few_in_a_group: int = 2
    # A dive that ends this near the LP leaves little for counts to gain. The MIP solver may then
    # need only a few nodes where counts need thousands, so it gets a try of `trial_nodes`.
    narrow_gap: float = 5e-4
    trial_nodes: int = 100


@dataclass(frozen=True)
class DivingPolicy:
    """How a dive rounds an LP's solution to a good commitment."""

    # Units within this share of the largest open one are as urgent, so the clearest goes first.
    like_size: float = 0.9
    # A rounding that costs this many times the gap is worth a second LP, for the other way.
    dear_rounding: float = 3
    # A market's first dive gets the gap to prove divided by this, to leave most of it to the bound.
    gap_divisor: float = 5
    # But no less than this: a dive only has to give the proof a start.
    least_gap: float = 5e-5


@dataclass(frozen=True)
class RepairPolicy:
    """How long the MIP solver works on the statuses that an LP's solution leaves open."""

    # Each solve may break more lazy rows, and a repair need not be the best one.
    most_solves: int = 4
    # Within this many times its gap of the bound, new rows have not spoilt a solution.
    tolerated_gaps: float = 2
    # In a tree, its gap as a share of that to prove: the rest is left to the bound.
    gap_share: float = 0.1
    # Simplex iterations of branching that earn another repair, which costs far more than a node.
    earned_after: int = 2000


@dataclass(frozen=True)
class BranchingPolicy:
    """How branch and bound chooses a count, ends a node, and measures its work."""

    # The weight of a count of large like units: it also narrows the choices below it.
    leading_weight: float = 1000
    # A node's LP stops at this share of the gap: a little past enough, so that rounding does not
    # reopen the node.
    cutoff_share: float = 0.9
    # The least gain expected of a side, as a share of the bound. A side that gains nothing would
    # hide the other's gain in their product.
    least_gain: float = 1e-7
    # The most that a side is taken to have gained until there is a solution, as a share of the
    # bound. An infeasible side would count as infinite.
    most_gain: float = 0.1
    # Simplex iterations that take as long as starting a solve.
    start_work: int = 30


@dataclass(frozen=True)
class HighsPolicy:
    """When HiGHS gets its `PLAIN_OPTIONS`, and when its `THOROUGH_OPTIONS`.

    Most of these MIPs are small or tight, and plain branching ends them several times sooner than
    HiGHS's defaults do. One that outlasts its share of nodes starts again with all of its tools.
    """

    # That share, as nodes × nonzeros²: a larger MIP's nodes are dearer, and the tools pay sooner.
    plain_work: float = 4e13
    # It would be endless for a tiny MIP.
    most_plain_nodes: float = 1e6
    # Up to so many nonzeros, presolve costs more than it saves, unless most integers are fixed.
    small_nonzeros: int = 20_000


COUNTING = CountingPolicy()
DIVING = DivingPolicy()
REPAIR = RepairPolicy()
BRANCHING = BranchingPolicy()
HIGHS = HighsPolicy()
# Without strong branching, which solves two LPs for each candidate.
THOROUGH_OPTIONS: Mapping[str, int] = MappingProxyType({"mip_pscost_minreliable": 0})
# Also without the work at the root, which takes longer than the whole tree of a tight MIP.
PLAIN_OPTIONS: Mapping[str, int] = MappingProxyType(
    {
        **THOROUGH_OPTIONS,
        "mip_allow_restart": False,
        "mip_allow_cut_separation_at_nodes": False,
        "mip_detect_symmetry": False,
        "mip_find_analytic_centre": False,
        "mip_pool_soft_limit": 1,
        "mip_heuristic_run_feasibility_jump": False,
        "mip_heuristic_run_rins": False,
        "mip_heuristic_run_rens": False,
        "mip_heuristic_run_root_reduced_cost": False,
    }
)
