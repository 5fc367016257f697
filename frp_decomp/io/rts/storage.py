"""One storage unit of RTS-GMLC, from its rows of gen.csv and storage.csv."""

from frp_decomp.io.json_fields import Translated
from frp_decomp.io.rts.tables import Row
from frp_decomp.io.ucjl.storage import KEYS

_EFFICIENCY = "Storage Roundtrip Efficiency"


def storage_unit(unit: Row, stores: list[Row], warnings: list[str]) -> Translated:
    """`stores` are the unit's own. A tail reservoir holds what has left the head."""
    heads = [s for s in stores if not s.has("position") or s.text("position").lower() != "tail"]
    if len(heads) != 1:
        cause = f"needs one head reservoir in storage.csv, but has {len(heads)}"
        unit.fail("GEN UID", f"{cause}; --ignore storage leaves it out, as Prescient does")
    volume = heads[0].number("Max Volume GWh", least=0)
    initial = heads[0].number("Initial Volume GWh", least=0)
    if initial > volume:
        heads[0].fail("Initial Volume GWh", f"is {initial:g}, above Max Volume GWh of {volume:g}")
    percent = unit.number(_EFFICIENCY)
    if not 1 < percent <= 100:
        unit.fail(_EFFICIENCY, f"must be in percent, above 1 and at most 100, not {percent:g}")
    if len(stores) > 1:
        warnings.append(f"{heads[0].place}: only this head reservoir limits the unit, not its tail")
    fields = {
        "max_levels": 1000 * volume,
        "initial_level": 1000 * initial,
        "final_min_level": 1000 * initial,  # or the day would get that energy for nothing
        "max_charge_rates": unit.number("Pump Load MW", least=0),
        "min_discharge_rates": unit.number("PMin MW", least=0),
        "max_discharge_rates": unit.number("PMax MW", least=0),
        "charge_efficiencies": percent / 100,
        "charge_costs": 0,
        "discharge_costs": unit.number("VOM", 0.0),
        "simultaneous": False,
    }
    content = {"Bus": unit.text("Bus ID")} | {KEYS[key]: value for key, value in fields.items()}
    return Translated(
        unit.place, {"Bus": "Bus ID", KEYS["min_discharge_rates"]: "PMin MW"}, content
    )
