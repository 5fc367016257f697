"""Commitments that are worth an evaluation: finding them quickly, and choosing among them."""

from collections.abc import Callable

from frp_decomp.mip.counts import Box
from frp_decomp.mip.diving import dive
from frp_decomp.mip.lp import Outcome
from frp_decomp.mip.tree import enough
from frp_decomp.suc.master import Master
from frp_decomp.suc.policy import CANDIDATES
from frp_decomp.suc.search import Candidate, Search, candidates_of


def warm_up(search: Search) -> None:
    """Before anything is known: the centroids' prices under a rough commitment."""

    def rough(master: Master, relaxed: Outcome) -> list[Candidate]:
        gap = CANDIDATES.dive_share * CANDIDATES.far_gap
        return candidates_of(master, master.repair(relaxed.values, gap))

    if not search.state.costs and not search.state.lessons.prices:
        candidate = search.ask_master(rough)[0]
        is_tight = search.state.lower_bound >= enough(candidate.estimate, search.gap)
        search.adapt(needs_dives=search.by_counts and not is_tight)
        search.rehearse(candidate)


def propose(search: Search, disputed: Box | None = None) -> list[Candidate]:
    """New candidates that promise a saving, near the master's LP solution and the incumbent.

    Given what is `disputed`, as the (least, most) of each unit's status, all else stays as it is.
    """
    state, counts = search.state, search.first_stage.counts
    # The last candidate may need only a small repair.
    near = [] if state.incumbent is None else [state.incumbent, state.candidates[-1]]
    relaxed, snapshot = search.ask_master(lambda master, lp: (lp, master.snapshot()))
    if not relaxed.found or search.proved:
        return []
    gap = CANDIDATES.dive_share * max(search.gap, min(state.gap, CANDIDATES.far_gap) / 2)
    box = counts.around(relaxed.values, [*near, *disputed]) if disputed else None

    def repair(master: Master) -> Outcome:
        return master.repair(relaxed.values, gap, search.deadline, near)

    def settle(master: Master) -> Outcome:
        return master.best_within(box, gap, search.deadline, state.incumbent)

    def dive_from(up_from: float) -> Callable[[Master], Outcome]:
        return lambda master: dive(master, gap, search.deadline, near, up_from, box)

    def find(master: Master, way: Callable[[Master], Outcome]) -> list[Candidate]:
        return candidates_of(master, way(master))

    ways: list[Callable[[Master], Outcome]] = [repair]
    if search.tactics.needs_dives and search.by_counts:
        ways += map(dive_from, CANDIDATES.roundings)
    elif box:
        ways.append(settle)
    found = [c for own in search.map_master("dives", find, ways, snapshot) for c in own]
    if not any(relaxed.bound >= enough(c.estimate, search.gap) for c in found):
        search.adapt(needs_dives=search.by_counts)
    # Even a small saving is worth an evaluation: it may spare the proof.
    share = CANDIDATES.dive_share
    found = [c for c in found if search.is_new(c.is_on) and is_promising(search, c, share)]
    if not found and state.costs:
        search.adapt(in_vain_after=len(state.costs))
    return found


def evaluate_best(search: Search, found: list[Candidate]) -> None:
    """The best candidate, and others that still promise a saving after what it taught."""
    best_first = sorted(found, key=lambda candidate: candidate.estimate)
    for place, candidate in enumerate(best_first[: CANDIDATES.most_evaluated]):
        if search.proved or (place and search.out_of_time()):
            return
        if not search.is_new(candidate.is_on):
            if not place and is_promising(search, candidate):
                search.rule_out(candidate.is_on)
            continue
        if place and is_promising(search, candidate):
            candidate = _estimated_anew(search, candidate)
        if not search.proved and is_promising(search, candidate):
            search.evaluate(candidate.is_on)


def is_promising(
    search: Search, candidate: Candidate, share: float = CANDIDATES.least_saving
) -> bool:
    """Whether it may save over that share of the gap to prove."""
    upper = search.state.upper_bound
    return not search.state.costs or candidate.estimate < upper - share * (upper - search.enough)


def _estimated_anew(search: Search, candidate: Candidate) -> Candidate:
    def estimate(master: Master, _: Outcome) -> float:
        shares = master.counts.classes.share(candidate.is_on)
        return master.fork().relax((shares, shares)).objective

    return candidate._replace(estimate=search.ask_master(estimate))
