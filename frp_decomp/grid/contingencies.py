"""Line outages, as more rows of the network."""

from collections.abc import Iterator

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.case.records import System
from frp_decomp.grid.power_flow import PowerFlow


def ratings(system: System) -> tuple[Floats, Floats]:
    """The AC lines' (normal, emergency) limits: [line, hour], MW; infinite if there is none."""
    unlimited = (np.inf,) * system.hours
    normal = np.reshape([line.limits for line in system.lines], (-1, system.hours))
    emergency = [line.emergency_limits or unlimited for line in system.lines]
    return normal, np.reshape(emergency, normal.shape)


def outages(power_flow: PowerFlow) -> Iterator[tuple[int, Floats]]:
    """(the line that is out, the share [line] of its flow that each takes on), by contingency."""
    system = power_flow.system
    lost = {contingency.line for contingency in system.contingencies}
    for out in (index for index, line in enumerate(system.lines) if line.name in lost):
        shares = power_flow.outage_shares(out)
        assert shares is not None  # the reader skips such a contingency
        yield out, shares


def limits_after_outages(power_flow: PowerFlow, penalty: Floats) -> tuple[Ints, Floats]:
    """([row, (line, line that is out)], the share [row] of the lost line's flow that it takes on).

    Where the two normal limits already keep a flow within the emergency limit, there is no row.
    The lost line's limit does that only where its `penalty` [element, hour] is infinite. The other
    line's always does, since one overload lifts both of its limits.
    """
    normal, emergency = ratings(power_flow.system)
    most = np.where(np.isfinite(penalty[: len(normal)]), np.inf, normal) if len(penalty) else normal
    pairs, shares = [np.zeros((0, 2), dtype=np.int64)], [np.zeros(0)]
    for out, share in outages(power_flow):
        moved = np.abs(share)[:, None] * np.where(share[:, None] == 0, 0, most[out])
        can_bind = (normal + moved >= emergency) & np.isfinite(emergency)
        can_bind[out] = False
        watched = np.flatnonzero(can_bind.any(axis=1))
        pairs.append(np.column_stack([watched, np.full(len(watched), out)]))
        shares.append(share[watched])
    return np.concatenate(pairs), np.concatenate(shares)
