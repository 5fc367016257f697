"""One storage unit of an Egret model."""

from typing import Any

from frp_decomp.io.egret.elements import Element
from frp_decomp.io.json_fields import Translated
from frp_decomp.io.ucjl.storage import KEYS

_COPIED = {
    "min_charge_rates": "min_charge_rate",
    "max_charge_rates": "max_charge_rate",
    "min_discharge_rates": "min_discharge_rate",
    "max_discharge_rates": "max_discharge_rate",
    "charge_costs": "charge_cost",
    "discharge_costs": "discharge_cost",
}
_OWN = _COPIED | {
    "min_levels": "minimum_state_of_charge",
    "max_levels": "energy_capacity",
    "charge_efficiencies": "charge_efficiency",
    "discharge_efficiencies": "discharge_efficiency",
    "losses": "retention_rate_60min",
    "initial_level": "initial_state_of_charge",
    "final_min_level": "end_state_of_charge",
}
_EGRETS_SPELLING = "discharge_efficienty"


def read_storage(unit: Element, step_hours: float) -> Translated:
    fields: dict[str, Any] = {field: unit.number(own, 0.0) for field, own in _COPIED.items()}
    size, initial = unit.number("energy_capacity", least=0), _share(unit, "initial_level", 0.5)
    if not (kept := _share(unit, "losses", 1.0)):
        unit.fail(_OWN["losses"], "must be above 0")
    fields |= {
        "max_levels": size,
        "min_levels": size * _share(unit, "min_levels", 0.0),
        "initial_level": size * initial,
        "final_min_level": size * _share(unit, "final_min_level", initial),
        "charge_efficiencies": unit.number("charge_efficiency", 1.0),
        "discharge_efficiencies": _discharge_efficiency(unit),
        "losses": [0.0] + [1 - kept**step_hours] * (unit.steps - 1),  # Egret has none at first
        "simultaneous": False,
    }
    for way, side in (("charge", "input"), ("discharge", "output")):
        room = fields[f"max_{way}_rates"] - fields[f"min_{way}_rates"]
        for key in (f"ramp_up_{side}_60min", f"ramp_down_{side}_60min"):
            if unit.limit(key, least=0) * step_hours < room:
                unit.note(f"{key} could bind, and is not used")
        unit.skip(f"initial_{way}_rate")  # which only those ramps start from
    content = {KEYS[field]: value for field, value in fields.items()} | {"Bus": unit.get("bus")}
    return unit.translated({KEYS[f]: own for f, own in _OWN.items()} | {"Bus": "bus"}, content)


def _share(unit: Element, field: str, default: float) -> float:
    if (share := unit.number(_OWN[field], default, least=0)) > 1:
        unit.fail(_OWN[field], f"must be a share from 0 to 1, not {share:g}")
    return share


def _discharge_efficiency(unit: Element) -> float:
    given = unit.number("discharge_efficiency", 1.0)
    if unit.has(_EGRETS_SPELLING):
        if unit.has("discharge_efficiency") and given != unit.number(_EGRETS_SPELLING):
            unit.fail("discharge_efficiency", f"differs from {_EGRETS_SPELLING}; keep one")
        return unit.number(_EGRETS_SPELLING)
    if given != 1:
        unit.note(f"discharge_efficiency is used, though Egret reads only {_EGRETS_SPELLING!r}")
    return given
