"""The day's first interval, which no award of an earlier hour covers."""

import numpy as np
import pyomo.core as pyo

from frp_decomp._arrays import Floats
from frp_decomp.formulation.balance import Balance
from frp_decomp.formulation.frp.shortfall import Shortfall
from frp_decomp.formulation.frp.terms import Opening
from frp_decomp.grid.arrays import Grid


def add_opening(balance: Balance, opening: Opening) -> Shortfall:
    """What the first hour's units can reach from their initial output + shortfall ≥ the need.

    The row holds statuses alone, so it has no price, and nobody is paid for it.
    """
    model, shortfall = balance.block.model(), Shortfall(balance.block, "opening", opening.curve)
    of_units, of_others = first_reach(balance.grid, opening.per_hour)
    reach = pyo.quicksum(mw * model.is_on[g, 0] for g, mw in enumerate(of_units.tolist()))
    fleet = balance.grid.fleet
    if fleet.hours > 1:  # a unit that stops after the hour is already on its way down
        stopping = fleet.min_power[:, 0] + fleet.switching_ceilings(opening.per_hour)[1][:, 0]
        lost = enumerate(np.maximum(of_units - stopping, 0).tolist())
        reach -= pyo.quicksum(mw * model.switch_off[g, 1] for g, mw in lost if mw)
    model.rows.add(reach + shortfall.total((0,)) >= opening.need - of_others)
    return shortfall


def first_reach(grid: Grid, per_hour: int) -> tuple[Floats, float]:
    """MW in the first interval: (of each thermal unit if it is on, of storage less the reserves).

    As in real time, a reserve takes the interval's share of a unit's ramp.
    """
    fleet, stores, reserves = grid.fleet, grid.stores, grid.reserves
    running = np.minimum(fleet.initial_extra + fleet.ramp_steps(per_hour)[0], fleet.span[:, 0])
    of_units = fleet.min_power[:, 0] + np.where(fleet.initially_on, running, fleet.start_room[:, 0])
    usable = stores.initial_level * (1 - stores.loss[:, 0]) - stores.min_level[:, 0]
    stored = np.clip(per_hour * usable / -stores.gain[1, :, 0], 0, stores.max_rate[1, :, 0])
    held = reserves.amount[reserves.direction == 0, 0].sum() / per_hour
    return of_units, float(stored.sum() - held)
