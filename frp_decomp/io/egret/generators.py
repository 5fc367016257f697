"""The thermal and renewable generators of an Egret model."""

import math
from typing import Any

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.io.egret.costs import cost_curves, curve_key, startup_costs, startup_key
from frp_decomp.io.egret.elements import Element
from frp_decomp.io.json_fields import Translated
from frp_decomp.io.translating import compact, curve_fields
from frp_decomp.io.ucjl.load import DEMAND, REVENUE
from frp_decomp.io.ucjl.profiled import KIND
from frp_decomp.io.ucjl.times import DELAYS, FIXED, INITIAL_POWER, STARTUP, STATUS
from frp_decomp.io.ucjl.unit import CURVE_COST, CURVE_POWER, QUICK_START, SHUTDOWN_COST

_COPIED = {
    "Minimum uptime (h)": "min_up_time",
    "Minimum downtime (h)": "min_down_time",
    STATUS: "initial_status",
    INITIAL_POWER: "initial_p_output",
    SHUTDOWN_COST: "shutdown_cost",
}
# Each ramp, with the limit of the start or stop in its direction.
_RAMPS = (
    (("Ramp up limit (MW)", "ramp_up_60min"), ("Startup limit (MW)", "startup_capacity")),
    (("Ramp down limit (MW)", "ramp_down_60min"), ("Shutdown limit (MW)", "shutdown_capacity")),
)
_NAMES = {
    **_COPIED,
    **dict(pair for pairs in _RAMPS for pair in pairs),
    "Bus": "bus",
    CURVE_POWER: "p_min to p_max",
    f"Must run? / {FIXED}": "fixed_commitment",
    "Minimum power (MW)": "p_min",
    "Maximum power (MW)": "p_max",
    "Cost ($/MW)": "p_cost",
    REVENUE: "p_cost",
    DEMAND: "p_min",
}
_KINDS = {"w": "wind", "wind": "wind", "s": "solar", "solar": "solar", "pv": "solar"}
_KINDS |= {"h": "other", "hydro": "other"}
# These matter only to products and fuel supplies, which get warnings of their own.
_OF_OTHER_WARNINGS = (
    *("agc_capable", "ramp_agc", "p_min_agc", "p_max_agc", "fuel_supply", "fuel_cost"),
    *("supplemental_start", "supplemental_non_spinning_capacity", "non_spinning_capacity"),
)
_QUICK = ("fast_start", "quickstart_capable")
_NO_LOSS_IF_EMPTY = ("startup_curve", "shutdown_curve", "future_status", "must_run")


def read_thermal(unit: Element, step_hours: float) -> Translated:
    low, high = _range(unit, least=0)
    fields: dict[str, Any] = {key: unit.number(own, None) for key, own in _COPIED.items()}
    if (fields[STATUS] or 0) < 0:
        if fields[INITIAL_POWER]:
            unit.note("initial_p_output is not used, as in Egret where a unit is off")
        fields[INITIAL_POWER] = 0.0
    for (ramp_key, own_ramp), (limit_key, own_limit) in _RAMPS:
        if not unit.has(own_ramp):
            unit.refuse_misspelling(own_ramp)
        if (ramp := unit.limit(own_ramp, least=0)) < math.inf:
            fields[ramp_key] = ramp * step_hours
        limits = unit.values(own_limit, least=0) if unit.has(own_limit) else low + ramp / 2
        fields[limit_key] = _switch_limit(unit, own_limit, limits, low, step_hours)
    statuses = unit.switches("fixed_commitment")
    fields |= {"Bus": unit.get("bus"), FIXED: statuses if set(statuses) != {None} else None}
    fields |= curve_fields(cost_curves(unit, low, high))
    fields |= startup_costs(unit, step_hours)
    fields[QUICK_START] = _quick_start(unit)
    _note_what_is_not_modelled(unit)
    starts = dict.fromkeys((DELAYS, STARTUP), startup_key(unit))
    return unit.translated(_NAMES | starts | {CURVE_COST: curve_key(unit)}, fields)


def read_renewable(unit: Element) -> tuple[Translated | None, Translated | None, Floats]:
    """(its output, its flexible demand below 0 MW, the MW by step that it must consume)."""
    low, high = _range(unit)
    bus, cost = unit.get("bus"), compact(unit.values("p_cost", 0.0))
    output = demand = None
    unit.skip(*_QUICK)  # it has no commitment
    if low.min() >= 0 or high.max() > 0:
        fields = {
            "Bus": bus,
            "Type": "Profiled",
            "Cost ($/MW)": cost,
            "Minimum power (MW)": compact(np.maximum(low, 0)),
            "Maximum power (MW)": compact(np.maximum(high, 0)),
            KIND: _KINDS.get(str(unit.get("fuel", "")).lower()),
        }
        output = unit.translated(_NAMES, fields)
        if unit.get("generator_type") == "virtual":
            unit.note("a virtual offer is read as a renewable, which also delivers in real time")
    if low.min() < 0:
        unit.note("its range below 0 MW is read as a price-sensitive load")
        flexible = compact(np.minimum(high, 0) - np.minimum(low, 0))
        demand = unit.translated(_NAMES, {"Bus": bus, DEMAND: flexible, REVENUE: cost})
    if high.min() < 0:
        unit.note("what it must consume is added to the bus's load, without its cost")
    return output, demand, np.maximum(-high, 0)


def _quick_start(unit: Element) -> bool | None:
    """True if either key says so."""
    flags = []
    for key in filter(unit.has, _QUICK):
        if unit.get(key) in (0, 1):
            flags.append(bool(unit.get(key)))
        else:
            unit.note(f"{key} is neither true nor false, and is not used")
    return any(flags) if flags else None


def _range(unit: Element, least: float = -math.inf) -> tuple[Floats, Floats]:
    if not unit.has("p_min"):
        unit.refuse_misspelling("p_min")
    low, high = unit.values("p_min", 0.0, least=least), unit.values("p_max", least=least)
    for step in np.flatnonzero(low > high):
        unit.fail("p_min", f"is {low[step]:g} in period {step + 1}, above p_max of {high[step]:g}")
    return low, high


def _switch_limit(
    unit: Element, key: str, limits: Floats, low: Floats, step_hours: float
) -> float | None:
    """Egret takes what lies above the minimum as a rate per hour."""
    if np.isinf(limits).all():
        return None
    scaled = np.minimum(limits, low + (limits - low) * step_hours) if step_hours < 1 else limits
    if np.ptp(scaled) > 1e-9:
        text = f"{key} varies; its highest value holds throughout, which is up to {{}} MW more"
        unit.note(text, float(np.ptp(scaled)))
    return float(scaled.max())


def _note_what_is_not_modelled(unit: Element) -> None:
    unit.skip(*_OF_OTHER_WARNINGS)
    unit.skip(*(key for key in _NO_LOSS_IF_EMPTY if not unit.content.get(key)))
    if unit.content.get("must_run") and unit.has("must_run"):
        unit.note("must_run is not used, nor is it by Egret; fixed_commitment keeps a unit on")
    if unit.switch("aux_fuel_capable"):
        unit.note("burns only its main fuel; the auxiliary fuel is not modelled")
    unit.skip(*(key for key in unit.content if str(key).startswith("aux_fuel")))
