"""The tuned choices of the stochastic pass, each with its reason. `mip.policy` has those of a MIP.

They decide how soon the gap is proved, and which commitment within it is found. No bound depends
on them for its truth. A *share* is one of the gap to prove, unless it says otherwise.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class CandidatePolicy:
    """How commitments are proposed, and which are worth a dispatch in every scenario."""

    # The share to which a dive is solved: the rest is left to the bound.
    dive_share: float = 0.25
    # Up to this gap so far, a wider one allows a looser dive, as the cuts are still rough.
    far_gap: float = 0.01
    # A dive for each: the fraction from which it rounds a count up. They end in different places.
    roundings: tuple[float, ...] = (0.5, 0.2, 0.7)
    # Evaluated in a round. Later ones were found with cuts that are by then out of date.
    most_evaluated: int = 3
    # The share that a candidate must promise to save, since an evaluation is the dearest step.
    least_saving: float = 0.1


@dataclass(frozen=True)
class ProofPolicy:
    """How the lower bound is raised once no candidate is in sight."""

    # The open nodes are dealt into so many parts. If it followed the ranks, so would the results.
    parts: int = 16
    # Simplex iterations of a part before the next deal, which evens out the parts' work.
    work: int = 4000
    # Deals in a round that finds no candidate. A round ends with a checkpoint and a progress line.
    deals: int = 4
    # If a round closes less than this part of what is open, the MIP solver gets a try.
    stalled: float = 0.25
    # The MIP solver's share on the master, so that it either proves the gap or promises a saving.
    master_share: float = 0.85
    # Its share on the extensive form: the evaluation of its solution may round otherwise.
    extensive_share: float = 0.95


@dataclass(frozen=True)
class HedgingPolicy:
    """Progressive hedging's step size, and how hard it works. It searches, and closing proves."""

    # Rho, as a part of a unit's hourly cost at mid output, so that all units are pulled alike.
    rho: float = 0.1
    # The least rho in $, or a unit that costs nothing would never be drawn to the others' status.
    least_rho: float = 1.0
    # The gap to which a cluster's LP is cut. Its solution only shows which statuses are disputed.
    cluster_gap: float = 0.02
    # The share to which a cluster's MIP is solved in a free round, whose bounds count.
    free_share: float = 0.5
    # The least gap of such a MIP: there is one for each cluster, and the last digits are dear.
    least_free_gap: float = 2e-4
    # With binaries, the weights can cycle for ever.
    most_rounds: int = 30


@dataclass(frozen=True)
class MasterPolicy:
    """Which cuts the master's LP holds. They are dense, so each one slows every solve."""

    # The share by which a solution may break the cuts in all. Smaller gains are not worth a cut.
    cut_share: float = 0.05
    # Beyond so many cuts for each hour, slack ones are dropped. The nearest often bind again.
    rows_an_hour: int = 5
    # The MIP solver cannot ask for cuts. So it gets those at a unit more or fewer in so many of the
    # groups of the largest units, where the cuts in hand say least.
    varied_groups: int = 5


@dataclass(frozen=True)
class PriceBookPolicy:
    """Which price vectors are kept. A look-up takes time in proportion to vectors × groups."""

    # Points of the merit order that an hour starts with, to bound it before any dispatch.
    first_guesses: int = 12
    # Groups in an interval. Beyond that, scenarios of like net load share a vector.
    most_groups: int = 128
    # The least of those for a cluster, so that a small one still keeps its extremes apart.
    least_groups: int = 4
    # About so many scenarios offer all their prices. The others would mostly repeat them, and offer
    # only those of scarcity.
    priced_scenarios: int = 100
    # Vectors that agree to about so many digits bound alike, and count as one.
    digits: float = 2.5
    # Vectors of scarcity that other hours are offered: each has to be tried in all of them.
    most_scarce: int = 40
    # Vectors that an hour takes from one evaluation. They are taken best first.
    most_new: int = 24
    # What a day's new vectors must gain, as a part of what is worth a cut. Many small gains add up.
    least_gain: float = 0.1
    # A vector is also kept if it helps with this part of the commitment, as the master tries less.
    less_capacity: float = 0.85
    # With one cluster, the first prices come from so many slices of the sample by net load: its
    # mean alone would show no peak.
    slices: int = 4


@dataclass(frozen=True)
class LinkedHoursPolicy:
    """When to cut on episodes and spans, which see the ramps and storage that link the hours."""

    # The strongest episodes of an evaluation that are tried. Each needs its scenario read again.
    episodes_tried: int = 40
    # Unless so many episodes hold over `episodes_hold` of what the price book misses, none is kept:
    # it then misses a little everywhere, and they would only slow the models down.
    few_episodes: int = 10
    episodes_hold: float = 0.5
    # The most of units × hard hours. Each hard hour adds rows with all units to the LP.
    hard_statuses: int = 12_000
    # It takes at least so many evaluations to use those up, as the first candidates are poor.
    hard_instalments: int = 4
    # Spans take a second dispatch, so only if the cuts on hours miss over this share.
    missed_share: float = 0.5
    # In choosing a span's calm step, the weight of those on either side: units ramp ahead of one.
    neighbour_weight: float = 0.3


@dataclass(frozen=True)
class RiskPolicy:
    """How many weightings of the scenarios a cautious master follows, and how finely."""

    # Weightings that can have variables for their hours. One that is not in use costs little.
    seats: int = 32
    # Beyond so many, those on which the bound does not rest are freed: their cuts slow each MIP.
    kept_seats: int = 3
    # Seats that get cuts at one point, the worst first.
    cut_seats: int = 2
    # A weighting gets a seat if those seated miss this part of what the point breaks. Cuts say
    # most when few seats share them.
    new_seat_gain: float = 0.9
    # Numbers that an evaluation's cuts may take, in memory and in the checkpoint. That sets how
    # many groups of scenarios they are kept for, within these limits.
    cut_values: int = 500_000
    least_groups: int = 16
    most_groups: int = 128
    # Between evaluations, probability is moved only to the costliest scenarios: as many as make so
    # many pairs with all the others, and at least `destinations`.
    pairs: int = 30_000
    destinations: int = 32
    # Prices and episodes are sought for a gain so many times smaller, as the tail counts for more.
    emphasis: float = 5.0


CANDIDATES = CandidatePolicy()
PROOF = ProofPolicy()
HEDGING = HedgingPolicy()
MASTER = MasterPolicy()
PRICE_BOOK = PriceBookPolicy()
LINKED_HOURS = LinkedHoursPolicy()
RISK = RiskPolicy()


@dataclass(frozen=True)
class Tactics:
    """What a search has found out about its ways of proposing. `Search` replaces it as it learns.

    A resumed search finds it out again. What must last is in `SearchState`.
    """

    # A repair of the LP's solution has once missed the gap, so dives run beside it from now on.
    needs_dives: bool = False
    # Proposing found nothing after so many evaluations, and would not before there is another.
    in_vain_after: int | None = None
