"""One renewable of gen.csv, with its series."""

import math
from collections.abc import Iterable
from typing import Any

from frp_decomp.io.json_fields import Translated
from frp_decomp.io.rts.series import Pointers, Series
from frp_decomp.io.rts.tables import Row
from frp_decomp.io.ucjl.profiled import KIND

# The unit types that are renewables, each with its kind.
RENEWABLE_TYPES = {
    "WIND": "wind",
    **dict.fromkeys(("PV", "RTPV", "CSP"), "solar"),
    **dict.fromkeys(("HYDRO", "ROR"), "other"),
}
_MINIMUM, _MAXIMUM = "Minimum power (MW)", "Maximum power (MW)"
_COLUMNS = {
    "Bus": "Bus ID",
    _MAXIMUM: "the day's series of PMax MW",
    _MINIMUM: "the day's series of PMin MW",
}


def unit_type(row: Row) -> str:
    """Egret knows storage by its fuel."""
    is_storage = row.has("Fuel") and row.text("Fuel").upper() == "STORAGE"
    return "STORAGE" if is_storage else row.text("Unit Type").upper()


def availability(row: Row, stores: Iterable[Row], pointers: Pointers) -> Series | None:
    """None if no pointer gives it. `stores` are the rows of storage.csv."""
    name = row.text("GEN UID")
    maximum = Series("Generator", name, "PMax MW")
    if unit_type(row) != "CSP" or pointers.has(maximum):
        return None if pointers.is_constant(maximum) else maximum
    owners = [store.text("Storage") for store in stores if store.text("GEN UID") == name]
    capacity = row.number_or_blank("PMax MW", math.inf)
    inflows = [
        Series("Generator", owner, "Natural_Inflow", alias=name, ceiling=capacity)
        for owner in (*owners, name)
    ]
    return next(filter(pointers.has, inflows), None)


def renewable(
    row: Row, maximum: Series | None, pointers: Pointers, warnings: list[str]
) -> Translated:
    """Without a series for its `maximum`, it has the limits of its row all day."""
    capacity = row.number_or_blank("PMax MW", math.inf)
    fields: dict[str, Any] = {
        "Bus": row.text("Bus ID"),
        "Type": "Profiled",
        "Cost ($/MW)": row.number("VOM", 0.0),
        KIND: RENEWABLE_TYPES[unit_type(row)],
    }
    if maximum is None:
        if capacity == math.inf:
            row.fail("PMax MW", f"is empty, and {pointers.path.name} has no series for it")
        fields[_MAXIMUM] = capacity
        warnings.append(f"{row.place}: PMax MW: has no series, so {capacity:g} MW hold all day")
    else:
        fields[_MAXIMUM] = pointers.forecast(maximum)
        if (peak := max(fields[_MAXIMUM])) > capacity:
            warnings.append(
                f"{row.place}: PMax MW: {capacity:g} is not used, as its series reaches {peak:g}"
            )
            capacity = math.inf
    if capacity < math.inf:
        fields["Capacity (MW)"] = capacity
    minimum = Series("Generator", row.text("GEN UID"), "PMin MW")
    if pointers.has(minimum):
        fields[_MINIMUM] = pointers.forecast(minimum)
    elif maximum is None:
        fields[_MINIMUM] = row.number_or_blank("PMin MW", 0.0)
    elif unit_type(row) != "CSP" and row.number_or_blank("PMin MW", 0.0):
        warnings.append(f"{row.place}: PMin MW: not used, as it has no series")
    return Translated(row.place, _COLUMNS, fields)
