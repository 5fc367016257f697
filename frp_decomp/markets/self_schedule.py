"""The most that one thermal unit or store can earn at given prices, by the market's own blocks."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Curve, Storage, System, ThermalUnit
from frp_decomp.errors import SolverError
from frp_decomp.formulation.commitment import add_commitment
from frp_decomp.formulation.dispatch_block import add_dispatch
from frp_decomp.formulation.frp.awards import AwardLimits
from frp_decomp.formulation.matrix import Matrix
from frp_decomp.grid.arrays import Grid
from frp_decomp.grid.like_units import capacity
from frp_decomp.mip.highs_solver import HighsSolver
from frp_decomp.mip.solver import Mip

_WHOLE = 1e-9


class OwnPrices(NamedTuple):
    """The prices that one unit sees, in $/MWh."""

    lmp: Floats  # [hour]
    frp: Floats | None  # [direction, hour]; None in a market without FRP
    reserve: Floats  # [reserve, hour]
    is_firm: bool  # whether its awards are, as in `AwardLimits`


def best_of_thermal_unit(
    system: System, unit: ThermalUnit, prices: OwnPrices, enough: float
) -> float:
    """Its highest profit in $. The search ends early with any upper bound of at most `enough`."""
    # A requirement above all that the unit can hold. Where nothing is paid, it holds nothing.
    plenty = 2 * max(capacity(unit), unit.initial_power) + 1
    reserves = tuple(
        replace(reserve, amounts=tuple(plenty * (price > 0)), penalty=0.0)
        for reserve, price in zip(system.reserves, prices.reserve, strict=True)
    )
    alone = replace(_empty(system, unit.bus), units=(unit,), reserves=reserves)
    return _best(alone, 0, prices, enough)


def best_of_store(system: System, store: Storage, prices: OwnPrices, enough: float) -> float:
    """As `best_of_thermal_unit`."""
    # The blocks need a thermal unit. This one has no output and costs nothing.
    nothing = ThermalUnit(
        name="",
        bus=store.bus,
        curves=(Curve((0.0,), (0.0,)),) * system.hours,
        startup_delays=(1,),
        startup_costs=(0.0,),
        min_uptime=1,
        min_downtime=1,
        ramp_up=math.inf,
        ramp_down=math.inf,
        startup_limit=math.inf,
        shutdown_limit=math.inf,
        initial_status=-1,
        initial_power=0.0,
        fixed_status=(False,) * system.hours,
    )
    alone = replace(_empty(system, store.bus), units=(nothing,), storage=(store,))
    return _best(alone, 1, prices, enough)


def _empty(system: System, bus: str) -> System:
    return System(
        hours=system.hours,
        buses=(bus,),
        units=(),
        lines=(),
        renewables=(),
        dc_lines=(),
        balance_penalties=system.balance_penalties,
        frp_penalties=system.frp_penalties,
    )


def _best(alone: System, seller: int, prices: OwnPrices, enough: float) -> float:
    """By the LP, and by a MIP only if its solution is fractional and leaves room to gain."""
    model = _model(Grid(alone), seller, prices)
    matrix = Matrix(model)
    whole = matrix.columns([*model.is_on.values(), *model.modes.values()])
    outcome = matrix.lp.solve()
    if outcome.found and -outcome.objective > enough:
        values = outcome.values[whole]
        if np.abs(values - np.rint(values)).max() > _WHOLE:
            outcome = HighsSolver().solve(Mip(matrix.lp, whole, 0.0, math.inf))
    if not outcome.found:
        name = (alone.storage or alone.units)[0].name
        raise SolverError(f"lost opportunity cost: the solver found no schedule for {name!r}")
    return -outcome.objective


def _model(grid: Grid, seller: int, prices: OwnPrices) -> pyo.ConcreteModel:
    """Its objective is the loss of the `seller`, which counts the thermal units, then storage."""
    model = pyo.ConcreteModel()
    loss = [add_commitment(model, grid.fleet)]
    block = model.market = pyo.Block()
    # The bus offers all that a store could charge, and buys the surplus, both at its LMP.
    demand = -grid.stores.max_rate[0].sum(axis=0, keepdims=True)
    scenario = add_dispatch(block, grid, demand)
    scenario.storage.add_modes()
    cost = grid.injectors.cost.tolist()
    for h, (lmp, mw) in enumerate(zip(prices.lmp.tolist(), demand[0].tolist(), strict=True)):
        loss += [scenario.fuel[h], scenario.storage.cost(h)]
        loss += [own[h] * block.injection[j, h] for j, own in enumerate(cost)]
        loss.append(-lmp * (block.surplus[0, h] + mw))
    loss += [-float(prices.reserve[k, h]) * held for (k, _, h), held in block.reserve.items()]
    if prices.frp is not None:
        largest = AwardLimits(scenario, is_firm=prices.is_firm).largest
        loss += [
            -price * _best_award(largest, direction, seller, h, price)
            for direction, by_hour in enumerate(prices.frp.tolist())
            for h, price in enumerate(by_hour)
            if price
        ]
    model.objective = pyo.Objective(expr=pyo.quicksum(loss))
    return model


def _best_award(largest: Any, direction: int, seller: int, h: int, price: float) -> Any:
    """At a negative `price` it is the smallest: minus the largest of the other direction."""
    return largest[direction][seller, h] if price > 0 else -largest[1 - direction][seller, h]
