"""Storage in any schedule: its rates, its level and its costs."""

from functools import partial

import numpy as np

from frp_decomp.audit.ledger import ENERGY, POWER, Ledger
from frp_decomp.audit.reading.case import Case, Storage, indices, stacked
from frp_decomp.audit.reading.fields import Clock, bus_of
from frp_decomp.audit.schedules.schedule import Contribution, Schedule
from frp_decomp.io.json_fields import Fields

_AXES = "day storage step"
_SIMULTANEOUS = "Allow simultaneous charging and discharging"


def read_storage(fields: Fields, buses: list[str], clock: Clock) -> Storage:
    losses = np.reshape(fields.series("Loss factor", clock.steps), (clock.hours, -1))
    allowed = fields.flags(_SIMULTANEOUS, clock.steps)[:: clock.per_hour]
    return Storage(
        bus=bus_of(fields, "Bus", buses),
        initial_level=fields.number("Initial level (MWh)"),
        min_level=clock.read(fields, "Minimum level (MWh)"),
        max_level=clock.read(fields, "Maximum level (MWh)"),
        final_min_level=fields.number("Last period minimum level (MWh)"),
        final_max_level=fields.number("Last period maximum level (MWh)"),
        min_charge=clock.read(fields, "Minimum charge rate (MW)"),
        max_charge=clock.read(fields, "Maximum charge rate (MW)"),
        min_discharge=clock.read(fields, "Minimum discharge rate (MW)"),
        max_discharge=clock.read(fields, "Maximum discharge rate (MW)"),
        charge_cost=clock.read(fields, "Charge cost ($/MW)"),
        discharge_cost=clock.read(fields, "Discharge cost ($/MW)"),
        charge_efficiency=clock.read(fields, "Charge efficiency"),
        discharge_efficiency=clock.read(fields, "Discharge efficiency"),
        keep=(1 - losses).prod(axis=1),
        simultaneous=np.array([flag is not False for flag in allowed]),
    )


def audit_storage(case: Case, schedule: Schedule, ledger: Ledger) -> Contribution:
    level, per_hour = schedule.level, schedule.per_hour
    if not case.storage:
        return Contribution(0, np.zeros(len(level)))
    of = partial(stacked, case.storage, per_hour=per_hour)
    for name, rate in (("charge", schedule.charge), ("discharge", schedule.discharge)):
        ledger.at_least("storage_rate", f"the {name} is negative", _AXES, rate, 0, POWER)
        cause = f"the {name} is above its maximum"
        ledger.at_most("storage_rate", cause, _AXES, rate, of(f"max_{name}"), POWER)
    before = np.roll(level, 1, axis=2)
    before[..., :1] = of("initial_level")
    gain = of("charge_efficiency") * schedule.charge - schedule.discharge / of(
        "discharge_efficiency"
    )
    expected = kept_share(case, per_hour) * before + gain / per_hour
    cause = "the level differs from the last one, less losses, with charge and discharge"
    ledger.equal("storage_energy", cause, _AXES, level, expected, ENERGY)
    _, most = level_limits(case, per_hour)
    ledger.at_least("storage_level", "the level is negative", _AXES, level, 0, ENERGY)
    ledger.at_most("storage_level", "the level is above its maximum", _AXES, level, most, ENERGY)
    injection = schedule.at_buses(
        schedule.discharge - schedule.charge, indices(case.storage, "bus")
    )
    cost = storage_cost(case, schedule).sum(axis=1) + storage_penalty(case, schedule)
    return Contribution(injection, cost)


def kept_share(case: Case, per_hour: int) -> np.ndarray:
    """[storage, step]: of the level of the step before."""
    begins_hour = np.arange(case.hours * per_hour) % per_hour == 0
    return np.where(begins_hour, stacked(case.storage, "keep", per_hour), 1)


def level_limits(case: Case, per_hour: int) -> tuple[np.ndarray, np.ndarray]:
    """The soft minimum and the maximum: [storage, step], MWh."""
    of = partial(stacked, case.storage, per_hour=per_hour)
    least, most = of("min_level"), of("max_level")
    least[:, -1:] = np.maximum(least[:, -1:], of("final_min_level"))
    most[:, -1:] = np.minimum(most[:, -1:], of("final_max_level"))
    return least, most


def storage_cost(case: Case, schedule: Schedule) -> np.ndarray:
    """[day, storage], $."""
    of = partial(stacked, case.storage, per_hour=schedule.per_hour)
    rate = of("charge_cost") * schedule.charge + of("discharge_cost") * schedule.discharge
    return rate.sum(axis=2) / schedule.per_hour


def storage_shortfall(case: Case, schedule: Schedule) -> np.ndarray:
    """[day, storage, step], MWh below the minimum level."""
    return np.maximum(level_limits(case, schedule.per_hour)[0] - schedule.level, 0)


def storage_penalty(case: Case, schedule: Schedule) -> np.ndarray:
    """[day], $. Each step counts in full, however short."""
    penalty = case.balance_penalty.repeat(schedule.per_hour)
    return (penalty * storage_shortfall(case, schedule)).sum(axis=(1, 2))
