"""Which buses the lines join."""

from collections.abc import Sequence

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.case.records import DcLine, Line, System


def ends_of(system: System, lines: Sequence[Line | DcLine]) -> Ints:
    """[line, (source, target)], as positions among the buses."""
    position = {bus: index for index, bus in enumerate(system.buses)}
    pairs = [(position[line.source], position[line.target]) for line in lines]
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)


def incidence(nodes: int, ends: Ints) -> Floats:
    """[line, node]: 1 at the source, −1 at the target. A line within one node has only zeros."""
    matrix, line = np.zeros((len(ends), nodes)), np.arange(len(ends))
    matrix[line, ends[:, 0]] = 1
    matrix[line, ends[:, 1]] -= 1
    return matrix


def components(nodes: int, ends: Ints) -> Ints:
    """[node]: the part of the graph that it lies in. Parts count from 0, by their first nodes."""
    neighbours: list[list[int]] = [[] for _ in range(nodes)]
    for one, other in ends.tolist():
        neighbours[one].append(other)
        neighbours[other].append(one)
    part, count = [-1] * nodes, 0
    for first in range(nodes):
        if part[first] < 0:
            frontier = [first]
            while frontier:
                if part[node := frontier.pop()] < 0:
                    part[node] = count
                    frontier += neighbours[node]
            count += 1
    return np.array(part, dtype=np.int64)


def islands(system: System) -> Ints:
    """[bus]: its island, which is a set of buses that AC lines join."""
    return components(len(system.buses), ends_of(system, system.lines))


def bridges(system: System, lines: Sequence[Line]) -> set[str]:
    """Those of the `lines` that lie on no loop of them, so that their loss parts their ends."""
    neighbours: dict[str, list[tuple[str, str]]] = {bus: [] for bus in system.buses}
    for line in lines:
        neighbours[line.source].append((line.target, line.name))
        neighbours[line.target].append((line.source, line.name))
    depth: dict[str, int] = {}
    parent = {}
    for root in system.buses:
        order = [] if root in depth else [root]
        depth.setdefault(root, 0)
        for bus in order:
            for other, name in neighbours[bus]:
                if other not in depth:
                    depth[other], parent[other] = depth[bus] + 1, (bus, name)
                    order.append(other)
    tree = {name for _, name in parent.values()}
    on_a_loop = set()
    for line in lines:
        one, other = line.source, line.target
        while one != other and line.name not in tree:
            if depth[one] < depth[other]:
                one, other = other, one
            one, name = parent[one]
            on_a_loop.add(name)
    return tree - on_a_loop
