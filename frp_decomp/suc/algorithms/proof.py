"""The proof of the gap on all ranks: the master's tree, dealt out in parts."""

import math
from typing import NamedTuple

from frp_decomp._arrays import Floats
from frp_decomp.mip.lp import Outcome
from frp_decomp.mip.node import Node
from frp_decomp.mip.tree import Tree, no_gains
from frp_decomp.suc.algorithms.candidates import is_promising
from frp_decomp.suc.master import Master
from frp_decomp.suc.policy import PROOF
from frp_decomp.suc.search import Candidate, Search, candidates_of
from frp_decomp.suc.state import ProofState


class _Explored(NamedTuple):
    """What one part of the tree came to in a deal."""

    nodes: list[Node]  # still open
    gains: Floats  # those that it added
    candidates: list[Candidate]


def branch(search: Search) -> list[Candidate]:
    """Raise the bound for a round, or until there are candidates."""
    state = search.state
    snapshot, gains = search.ask_master(lambda master, _: (master.snapshot(), no_gains(master)))
    proof = state.proof = state.proof or ProofState([Node(state.lower_bound)], gains)

    def explore(master: Master, nodes: list[Node]) -> _Explored:
        tree = Tree(
            master, nodes, proof.gains, state.upper_bound, search.gap * (1 - 1e-4), state.incumbent
        )
        tree.explore(PROOF.work, search.deadline)
        return _Explored(
            tree.nodes, tree.gains - proof.gains, candidates_of(master, *tree.solutions[-1:])
        )

    before = state.lower_bound
    for _ in range(PROOF.deals):
        nodes = sorted(proof.nodes, key=lambda node: node.bound)
        count = sum(node.bound < search.enough for node in nodes)
        parts = [nodes[first : count : PROOF.parts] for first in range(min(count, PROOF.parts))]
        explored = search.map_master("proof", explore, parts, snapshot)
        proof.nodes = [*nodes[count:], *(node for part in explored for node in part.nodes)]
        proof.nodes = [node for node in proof.nodes if node.bound < state.upper_bound]
        proof.gains = proof.gains + sum(part.gains for part in explored)
        search.raise_bound(min((node.bound for node in proof.nodes), default=state.upper_bound))
        found = [candidate for part in explored for candidate in part.candidates]
        if found or search.is_over():
            return found
    reached = state.lower_bound
    if state.by_counts is None and reached - before < PROOF.stalled * (search.enough - before):
        found = solve_whole(search, hasty=True)
        state.by_counts = state.lower_bound <= reached
    return found


def solve_whole(search: Search, *, hasty: bool = False) -> list[Candidate]:
    """By the MIP solver, on rank 0: until the gap is proved, or there is a candidate."""
    state = search.state

    def solve(master: Master, _: Outcome) -> tuple[float, list[Candidate]]:
        gap, start, bound = PROOF.master_share * search.gap, state.incumbent, -math.inf
        master.cut_near(state.candidates, start)
        while True:
            rows = master.lp.highs.getNumRow()
            whole = master.solve(
                gap, None, search.deadline, start, hasty=hasty, report=search.report
            )
            bound, found = max(bound, whole.bound), candidates_of(master, whole)
            settled = bound >= search.enough or any(is_promising(search, c) for c in found)
            if settled or hasty or master.lp.highs.getNumRow() == rows:
                return bound, found

    bound, found = search.ask_master(solve)
    search.raise_master_bound(bound)
    return found
