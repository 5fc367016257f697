"""Each unit's payments and cost, worked out again from the stored dispatch and prices."""

from dataclasses import dataclass

import numpy as np

from frp_decomp.audit.ledger import ENERGY, MONEY, Ledger
from frp_decomp.audit.markets.day_ahead import Market
from frp_decomp.audit.reading.case import Case, indices
from frp_decomp.audit.reading.inputs import Inputs
from frp_decomp.audit.schedules.dc_lines import dc_line_cost
from frp_decomp.audit.schedules.limits import overload_cost
from frp_decomp.audit.schedules.price_sensitive_loads import settle_loads
from frp_decomp.audit.schedules.renewables import renewable_cost
from frp_decomp.audit.schedules.reserves import reserve_penalty, reserve_shortfall
from frp_decomp.audit.schedules.schedule import Schedule
from frp_decomp.audit.schedules.slacks import energy, penalty_cost
from frp_decomp.audit.schedules.storage import storage_cost, storage_penalty, storage_shortfall

_ADDED_LATER = ("overload_mwh", "dc_line_cost")  # a run that is older than these has neither


@dataclass(frozen=True, eq=False)
class Settlement:
    """One method's stored payments and costs, of thermal units, renewables, then storage."""

    payments: dict[str, np.ndarray]  # by kind: [realization, unit], $
    cost: np.ndarray  # [realization, unit], $
    slacks: dict[str, np.ndarray]  # by name: [realization], MWh
    penalty_cost: np.ndarray  # [realization], $
    dc_line_cost: np.ndarray  # [realization], $
    loads: dict[str, np.ndarray]  # value, payment and mwh: [realization, price-sensitive load]

    @property
    def payment(self) -> np.ndarray:
        return np.sum(list(self.payments.values()), axis=0)

    @property
    def system_cost(self) -> np.ndarray:
        return self.cost.sum(axis=1) + self.penalty_cost + self.dc_line_cost


def audit_settlement(
    inputs: Inputs,
    method: str,
    market: Market,
    days: Schedule,
    lmp: np.ndarray,
    thermal_cost: np.ndarray,  # [day, unit], $, under each day's own commitment
    ledger: Ledger,
) -> Settlement:
    case, archive = inputs.case, inputs.archive(f"settlement/{method}")
    ledger = ledger.at("settlement", method)

    def stored(check: str, name: str, expected: np.ndarray, axes: str = "day") -> np.ndarray:
        if name in _ADDED_LATER and not archive.has(name) and not expected.any():
            return expected
        values = archive.numbers(name, *expected.shape)
        within = ENERGY if name.endswith("_mwh") else MONEY
        ledger.equal(
            check, f"{name} differs from its recomputation", axes, values, expected, within
        )
        return values

    cost = np.hstack([thermal_cost, renewable_cost(case, days), storage_cost(case, days)])
    due = _payments(case, market, days, lmp, cost, _frp_price(inputs, method, market))
    slacks = {
        "shed_mwh": energy(days, days.shed),
        "surplus_mwh": energy(days, days.surplus),
        "reserve_shortfall_mwh": energy(days, reserve_shortfall(case, days)),
        "storage_shortfall_mwh": storage_shortfall(case, days).sum(axis=(1, 2)),
        "overload_mwh": energy(days, days.overload),
    }
    penalties = (penalty_cost, reserve_penalty, storage_penalty, overload_cost)
    penalty = sum(of(case, days) for of in penalties)
    loads = settle_loads(case, market.day, market.lmp, days, lmp)
    return Settlement(
        payments={kind: stored("payment", kind, due[kind], "day generator") for kind in due},
        cost=stored("real_time_cost", "cost", cost, "day generator"),
        slacks={name: stored("slack_energy", name, slacks[name]) for name in slacks},
        penalty_cost=stored("real_time_cost", "penalty_cost", np.asarray(penalty)),
        dc_line_cost=stored("real_time_cost", "dc_line_cost", dc_line_cost(case, days)),
        loads={
            key: stored("load_settlement", f"load_{key}", loads[key], "day load") for key in loads
        },
    )


def _frp_price(inputs: Inputs, method: str, market: Market) -> np.ndarray:
    """[direction, bus, hour], $/MWh. Only a zonal or nodal market stores one for each bus."""
    archive, shape = inputs.archive(f"day_ahead/{method}"), (2, *market.lmp.shape)
    if archive.has("bus_frp_price"):
        return archive.numbers("bus_frp_price", *shape)
    return np.broadcast_to(market.frp.price[:, None], shape)


def _payments(
    case: Case,
    market: Market,
    days: Schedule,
    lmp: np.ndarray,
    cost: np.ndarray,
    frp_price: np.ndarray,
) -> dict[str, np.ndarray]:
    bus = np.hstack([indices(kind, "bus") for kind in (case.units, case.renewables, case.storage)])
    sold, thermal = _delivered(market.day)[0], len(case.units)
    deviation = _delivered(days) - sold.repeat(days.per_hour, axis=1)
    no_awards = np.zeros((2, len(case.renewables), case.hours))
    awards = np.hstack([market.frp.award, no_awards, market.frp.storage_award])
    reserve = (market.reserves.price[:, None] * market.day.reserve[0]).sum(axis=(0, 2))
    due = {
        "day_ahead_energy": (market.lmp[bus] * sold).sum(axis=1),
        "frp": (frp_price[:, bus] * awards).sum(axis=(0, 2)),
        "reserve": np.pad(reserve, (0, len(bus) - thermal)),
        "real_time": (lmp[:, bus] * deviation).sum(axis=2) / days.per_hour,
    }
    due["uplift"] = np.maximum(cost - sum(due.values()), 0)
    due["uplift"][:, thermal:] = 0
    return {kind: np.broadcast_to(values, cost.shape) for kind, values in due.items()}


def _delivered(schedule: Schedule) -> np.ndarray:
    """[day, unit, step], MW."""
    stored = schedule.discharge - schedule.charge
    return np.hstack([schedule.output, schedule.renewable_output, stored])
