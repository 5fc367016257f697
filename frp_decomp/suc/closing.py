"""The closing loop: the master proposes, and the evaluation answers with cuts."""

import os

from frp_decomp.mip.lp import Outcome
from frp_decomp.mip.solver import uses_highs
from frp_decomp.suc.master import Master
from frp_decomp.suc.proof import branch
from frp_decomp.suc.search import Candidate, Search, candidates_of, dbg

_DIVE_GAP = 0.25  # as shares of the gap to prove
_PROOF_GAP = 0.95
_FAR = 0.01  # up to this, a wider gap so far allows a looser dive
_MOST_CANDIDATES = 3  # evaluated in a round
_LEAST_SAVING = 0.1  # as a share of the gap to prove


def close(search: Search) -> None:
    while not search.is_over():
        closing_round(search)


def warm_up(search: Search) -> None:
    """Before anything is known: the centroids' prices under a rough commitment."""
    if not search.state.costs and not search.state.lessons.prices:
        rough = search.ask_master(
            lambda master, relaxed: candidates_of(master, master.repair(relaxed.values, _FAR))
        )
        search.rehearse(rough[0])
        dbg("rehearsed", rough[0].estimate)


def closing_round(search: Search) -> None:
    """Try the LP, then a dive, then the proof: each if the last settles nothing."""
    warm_up(search)
    found = search.ask_master(lambda master, relaxed: _dive(search, master, relaxed))
    if not found and not search.is_over():
        by_counts = uses_highs(search.settings) and search.first_stage.counts.has_like_units
        if "COUNTS" in os.environ:
            by_counts = os.environ["COUNTS"] == "1"
        found = branch(search) if by_counts else _solve_whole(search)
    evaluate_best(search, found)
    search.end_round("cuts")


def evaluate_best(search: Search, found: list[Candidate]) -> None:
    """The best candidate, and others that still promise a saving after what it taught."""
    for place, candidate in enumerate(sorted(found, key=lambda c: c.estimate)[:_MOST_CANDIDATES]):
        if search.proved or (place and search.out_of_time()):
            return
        if place:
            candidate = _estimated_anew(search, candidate)
        dbg("candidate", round(candidate.estimate))
        if not search.is_new(candidate.is_on):
            if not place and candidate.estimate < search.enough:
                search.rule_out(candidate.is_on)
        elif is_promising(search, candidate, _LEAST_SAVING):
            search.evaluate(candidate.is_on)


def is_promising(search: Search, candidate: Candidate, share: float) -> bool:
    """Whether it may save over that share of the gap to prove."""
    upper = search.state.upper_bound
    return not search.state.costs or candidate.estimate < upper - share * (upper - search.enough)


def _estimated_anew(search: Search, candidate: Candidate) -> Candidate:
    def estimate(master: Master, _: Outcome) -> float:
        shares = master.counts.classes.share(candidate.is_on)
        return master.relax((shares, shares)).objective

    return candidate._replace(estimate=search.ask_master(estimate))


def _dive(search: Search, master: Master, relaxed: Outcome) -> list[Candidate]:
    state = search.state
    if not relaxed.found or relaxed.bound >= search.enough:
        return []
    # The last candidate may need only a small repair.
    near = [] if state.incumbent is None else [state.incumbent, state.candidates[-1]]
    gap = _DIVE_GAP * max(search.gap, min(state.gap, _FAR) / 2)
    found = candidates_of(master, master.repair(relaxed.values, gap, search.deadline, near))
    dbg("dive", [round(c.estimate) for c in found])
    # Even a small saving is worth an evaluation: it may spare the proof.
    return [c for c in found if search.is_new(c.is_on) and is_promising(search, c, _DIVE_GAP)]


def _solve_whole(search: Search) -> list[Candidate]:
    """By the MIP solver, on rank 0."""

    def solve(master: Master, _: Outcome) -> tuple[float, list[Candidate]]:
        gap, start = _PROOF_GAP * search.gap, search.state.incumbent
        whole = master.solve(gap, None, search.deadline, start, report=search.report)
        dbg("whole", whole.bound, whole.objective)
        return whole.bound, candidates_of(master, whole)

    bound, found = search.ask_master(solve)
    search.raise_master_bound(bound)
    return found
