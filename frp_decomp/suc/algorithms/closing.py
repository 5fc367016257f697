"""The closing loop: the master proposes, and the evaluation answers with cuts."""

from frp_decomp.suc.algorithms.candidates import evaluate_best, propose, warm_up
from frp_decomp.suc.algorithms.proof import branch, solve_whole
from frp_decomp.suc.search import Search


def close(search: Search) -> None:
    """Run rounds until the search's gap is proved, or its time is out."""
    while not search.is_over():
        closing_round(search)


def closing_round(search: Search) -> None:
    """Try the LP, then dives, then the proof: each if the last settles nothing."""
    warm_up(search)
    found = [] if search.is_stale else propose(search)
    if not found and not search.is_over():
        found = branch(search) if search.by_counts else solve_whole(search)
    evaluate_best(search, found)
    search.end_round("cuts")
