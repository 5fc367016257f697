"""The state of the stochastic pass as named arrays, and back. The names are the stored format.

A list of arrays of unequal length is stored as one array and the `lengths` of its parts.
"""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from frp_decomp.mip.node import Node
from frp_decomp.results.stored.arrays import Arrays, history_from, history_text
from frp_decomp.suc.cuts.episodes import Episode
from frp_decomp.suc.risk.groups import GroupCuts, Grouping
from frp_decomp.suc.state import ClusterCuts, HedgingState, Lessons, ProofState, SearchState


def arrays_of(state: SearchState) -> dict[str, Any]:
    """All of the `state` that a resumed pass needs, by name."""
    lessons, episodes = state.lessons, state.lessons.episodes
    arrays = {
        "lower_bound": state.lower_bound,
        "candidates": state.candidates,
        "costs": state.costs,
        "history": history_text(state.history),
        "merged": state.merged,
        "excluded": state.excluded,
        "price_hours": [hour for hour, _ in lessons.prices],
        **_packed("prices", [vectors for _, vectors in lessons.prices]),
        "episode_starts": [(episode.scenario, episode.first_hour) for episode in episodes],
        **_packed("episode_cuts", [episode.cut for episode in episodes]),
        **_packed("episode_worth", [episode.worth.T for episode in episodes]),
    }
    for name, found in (("cuts", lessons.cuts), ("staggered", lessons.staggered)):
        arrays[name] = [each.cuts for each in found]
        arrays[f"{name}_store_price"] = [each.store_price for each in found]
        if by_group := [each.by_group for each in found if each.by_group]:
            arrays |= _packed(f"{name}_by_group", [each.cuts for each in by_group])
            for field in Grouping._fields:
                arrays[f"{name}_{field}"] = [getattr(each.grouping, field) for each in by_group]
    if lessons.worth is not None:
        arrays["worth"] = lessons.worth
    if state.by_counts is not None:
        arrays["by_counts"] = state.by_counts
    if state.hedging:
        arrays |= asdict(state.hedging)
    if proof := state.proof:
        arrays |= {"gains": proof.gains, "node_bounds": [node.bound for node in proof.nodes]}
        arrays |= _packed("node_limits", [node.limits for node in proof.nodes])
    return arrays


def search_from(arrays: Arrays) -> SearchState:
    """The state that `arrays_of` made these `arrays` of, in this format or the first."""
    state = SearchState(
        lower_bound=float(arrays["lower_bound"]),
        candidates=list(arrays["candidates"]),
        costs=arrays["costs"].tolist(),
        history=history_from(arrays),
    )
    if "proposals" in arrays:
        flags = bool(arrays["stalled"]), bool(arrays["finished"])
        state.hedging = HedgingState(arrays["proposals"].astype(float), arrays["weights"], *flags)
    if "monitored" in arrays:  # format 1, whose cuts have other terms
        return state
    state.merged, state.excluded = bool(arrays["merged"]), arrays["excluded"].tolist()
    state.lessons = _lessons_from(arrays)
    if "by_counts" in arrays:
        state.by_counts = bool(arrays["by_counts"])
    if "gains" in arrays:
        nodes = zip(arrays["node_bounds"].tolist(), _unpacked(arrays, "node_limits"), strict=True)
        state.proof = ProofState([Node(*node) for node in nodes], arrays["gains"])
    return state


def _lessons_from(arrays: Arrays) -> Lessons:
    episodes = zip(
        arrays["episode_starts"].tolist(),
        _unpacked(arrays, "episode_cuts"),
        _unpacked(arrays, "episode_worth"),
        strict=True,
    )
    return Lessons(
        prices=list(zip(arrays["price_hours"].tolist(), _unpacked(arrays, "prices"), strict=True)),
        cuts=_cuts_from(arrays, "cuts"),
        staggered=_cuts_from(arrays, "staggered"),
        episodes=[Episode(day, hour, cut, worth.T.copy()) for (day, hour), cut, worth in episodes],
        worth=arrays.get("worth"),
    )


def _cuts_from(arrays: Arrays, name: str) -> list[ClusterCuts]:
    parts = [arrays[name], arrays[f"{name}_store_price"]]
    if f"{name}_by_group" in arrays:  # of a cautious pass
        groupings = map(Grouping, *(arrays[f"{name}_{field}"] for field in Grouping._fields))
        parts.append([*map(GroupCuts, groupings, _unpacked(arrays, f"{name}_by_group"))])
    return [ClusterCuts(*each) for each in zip(*parts, strict=True)]


def _packed(name: str, parts: Sequence[np.ndarray]) -> dict[str, Any]:
    return {name: np.concatenate(parts) if parts else [], f"{name}_lengths": [*map(len, parts)]}


def _unpacked(arrays: Arrays, name: str) -> list[np.ndarray]:
    ends = np.cumsum(arrays[f"{name}_lengths"], dtype=int)
    return np.split(arrays[name], ends)[:-1]
