"""One storage unit of a PyPSA network."""

import math

import numpy as np

from frp_decomp.io.json_fields import Translated
from frp_decomp.io.pypsa.elements import Element
from frp_decomp.io.translating import compact
from frp_decomp.io.ucjl.storage import KEYS

_ATTRIBUTES = {
    "min_levels": "state_of_charge_set",
    "max_levels": "max_hours",
    "max_charge_rates": "p_min_pu",
    "max_discharge_rates": "p_max_pu",
    "discharge_costs": "marginal_cost",
    "charge_efficiencies": "efficiency_store",
    "discharge_efficiencies": "efficiency_dispatch",
    "losses": "standing_loss",
    "initial_level": "state_of_charge_initial",
    "final_min_level": "the last state of charge",
    "final_max_level": "the last state of charge",
}
_NAMES = {KEYS[field]: attribute for field, attribute in _ATTRIBUTES.items()}


def read_storage_unit(unit: Element, capacity: float) -> Translated:
    if (sign := unit.number("sign", 1.0)) <= 0:
        unit.fail("sign", f"must be positive, not {sign:g}")
    if unit.curve("marginal_cost") is not None:
        unit.fail("marginal_cost", "is piecewise, which is not modelled for storage")
    window, size = unit.window, capacity * unit.number("max_hours", 1.0, least=0)
    for step in np.flatnonzero((shares := unit.series("p_min_pu", -1.0)) > 0):
        unit.fail("p_min_pu", f"must be at most 0, not {shares[step]:g}")
    if (hourly_loss := unit.series("standing_loss", 0.0, least=0)).max() >= 1:
        unit.fail("standing_loss", f"must be a share below 1, not {hourly_loss.max():g}")
    losses = hourly_loss if window.minutes == 60 else 1 - (1 - hourly_loss) ** window.step_hours
    targets = unit.series("state_of_charge_set", math.nan, least=0).copy()
    initial = unit.number("state_of_charge_initial", 0.0, least=0)
    if unit.flag("cyclic_state_of_charge"):
        initial = targets[-1] = _cyclic_level(unit, size, initial, targets[-1])
    else:
        initial = size if size < initial <= size * (1 + 1e-6) else initial  # a solver's rounding
        losses = np.append(0.0, losses[1:])  # PyPSA takes none from a given initial level
    # Within an hour a case has one pair of limits, which hold at the end of every step.
    if window.minutes < 60 and not np.isnan(targets[:-1]).all():
        unit.note("state_of_charge_set is used only in the last snapshot")
        targets[:-1] = math.nan
    within = np.append(targets[:-1], math.nan)
    for step in np.flatnonzero(targets > size + 1e-6):
        cause = f"is {targets[step]:g} at {window.labels[step]}, above the {size:g} MWh that fit"
        unit.fail("state_of_charge_set", cause)
    if inflow := np.abs(unit.series("inflow", 0.0)).sum() * window.step_hours:
        unit.note("the inflow, of up to {} MWh for one unit, is left out", sign * inflow)
    fields = {
        "min_levels": compact(sign * np.fmin(size, np.nan_to_num(within))),
        "max_levels": compact(sign * np.fmin(size, within)),
        "max_charge_rates": compact(-sign * capacity * shares),
        "max_discharge_rates": compact(sign * capacity * unit.series("p_max_pu", 1.0, least=0)),
        "charge_costs": 0.0,
        "discharge_costs": compact(unit.series("marginal_cost", 0.0) / sign),
        "charge_efficiencies": compact(unit.series("efficiency_store", 1.0)),
        "discharge_efficiencies": compact(unit.series("efficiency_dispatch", 1.0)),
        "losses": compact(losses),
        "initial_level": sign * initial,
    }
    if not math.isnan(targets[-1]):
        fields["final_min_level"] = fields["final_max_level"] = sign * min(size, targets[-1])
    content = {KEYS[field]: value for field, value in fields.items()}
    return unit.translated(_NAMES, {"Bus": unit.text("bus"), **content})


def _cyclic_level(unit: Element, size: float, initial: float, last: float) -> float:
    """PyPSA chooses the level at which a cycle starts and ends, but a case has to state it."""
    if not math.isnan(last):
        return last
    rows = unit.window.rows
    edge = rows.start - 1 if rows.start else rows.stop - 1
    if (solved := unit.result("state_of_charge", range(edge, edge + 1))) is not None:
        level, words = min(max(solved[0], 0.0), size), "at the level in the network's results"
    elif initial:
        level, words = min(initial, size), "at state_of_charge_initial"
    else:
        level, words = size / 2, "half full"
    unit.note(f"cyclic, so it starts and ends {words}; PyPSA would choose that level")
    return float(level)
