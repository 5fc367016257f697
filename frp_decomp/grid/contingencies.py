"""Line outages, as more rows of the network."""

import numpy as np

from frp_decomp._arrays import Floats, Ints
from frp_decomp.case.records import System


def outage_rows(system: System, factors: Floats) -> tuple[Ints, Floats, Floats]:
    """([row, (line, line that is out)], factors [row, bus], limit [row, hour] in MW).

    After an outage a line carries its own flow, and a share of the lost line's. Where the two
    normal limits already keep that within the emergency limit, there is no row.
    """
    lines, position = system.lines, {bus: index for index, bus in enumerate(system.buses)}
    lost = {contingency.line for contingency in system.contingencies}
    unlimited = (np.inf,) * system.hours
    normal = np.reshape([line.limits for line in lines], (-1, system.hours))
    emergency = np.reshape([line.emergency_limits or unlimited for line in lines], normal.shape)
    pairs, shares = [np.zeros((0, 2), dtype=np.int64)], [np.zeros(0)]
    for out in (index for index, line in enumerate(lines) if line.name in lost):
        transfer = factors[:, position[lines[out].source]] - factors[:, position[lines[out].target]]
        share = transfer / (1 - transfer[out])
        moved = np.abs(share)[:, None] * np.where(share[:, None] == 0, 0, normal[out])
        can_bind = (normal + moved >= emergency) & np.isfinite(emergency)
        can_bind[out] = False
        watched = np.flatnonzero(can_bind.any(axis=1))
        pairs.append(np.column_stack([watched, np.full(len(watched), out)]))
        shares.append(share[watched])
    rows = np.concatenate(pairs)
    line, outage = rows.T
    return rows, factors[line] + np.concatenate(shares)[:, None] * factors[outage], emergency[line]
