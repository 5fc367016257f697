"""Progressive hedging: the clusters say where to branch, and the master settles their disputes."""

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.suc.algorithms.candidates import evaluate_best, propose, warm_up
from frp_decomp.suc.algorithms.clusters import Clusters
from frp_decomp.suc.policy import HEDGING
from frp_decomp.suc.search import Search


def hedge(search: Search) -> None:
    """Iterate until the gap is met, or the clusters have nothing more to offer.

    If no closing loop follows, a round that brings no promising candidate is followed by a free
    one, without the proximal term that holds the clusters near their average.
    """
    state = search.state
    if search.is_over() or (state.hedging and state.hedging.finished):
        return
    warm_up(search)
    with search.world.first(len(search.evaluator.cluster_probability)) as team:
        clusters = Clusters(search, team)
        while not search.is_over():
            free = bool(state.hedging and state.hedging.stalled)
            lead = search.ask_master(lambda master, relaxed: master.lead(relaxed))
            if search.proved and state.hedging:
                search.end_round("ph")
                return
            hedging = state.hedging = clusters.iterate(lead, free=free)
            promising = _evaluate_consensus(search, hedging.proposals, widen=free)
            while free and promising and _evaluate_consensus(search, hedging.proposals, widen=True):
                pass  # cheaper than another free round
            hedging.stalled = not promising
            over = hedging.stalled and (free or search.settings.close)
            over |= len(state.history) + 1 >= HEDGING.most_rounds
            hedging.finished = over and not search.out_of_time()
            search.end_round("ph")
            if hedging.finished:
                return


def _evaluate_consensus(search: Search, proposals: Floats, *, widen: bool) -> bool:
    """Keep what the clusters agree on, and settle the rest on the whole sample's cuts.

    `widen` frees an hour on either side too: the whole sample's tails reach past each cluster's.
    Evaluate what promises a saving, and say whether anything did.
    """
    if search.is_over():
        return False
    least, most = proposals.min(axis=0), proposals.max(axis=0)
    if widen:
        least, most = -_an_hour_longer(-least), _an_hour_longer(most)
    found = propose(search, (least, most))
    evaluate_best(search, found)
    return bool(found)


def _an_hour_longer(statuses: Floats) -> Floats:
    padded = np.pad(statuses, ((0, 0), (1, 1)), mode="edge")
    return np.max([padded[:, :-2], statuses, padded[:, 2:]], axis=0)
