"""The buses of bus.csv, which share their area's load series."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from frp_decomp.io.json_fields import Translated
from frp_decomp.io.rts.series import Pointers, Series
from frp_decomp.io.rts.tables import Row
from frp_decomp.io.ucjl.buses import LOAD
from frp_decomp.phrases import some

_SHARE = "MW Load"


def read_buses(
    rows: Mapping[str, Row], pointers: Pointers, warnings: list[str]
) -> tuple[dict[str, Translated], dict[str, Series]]:
    """(the section `Buses`, the series of each bus that has one)."""
    totals: dict[str, float] = defaultdict(float)
    for row in rows.values():
        totals[row.text("Area")] += row.number(_SHARE)
    # A series of an area without buses is a sign of a misspelt area.
    may_be_constant = set(pointers.owners("Area")) <= totals.keys()
    buses, series, constant = {}, {}, []
    for name, row in rows.items():
        area, own = row.text("Area"), row.number(_SHARE)
        whole, load = Series("Area", area, _SHARE), [own] * 24
        if may_be_constant and pointers.is_constant(whole):
            constant += [name] * bool(own)
        elif totals[area]:
            series[name] = replace(whole, share=own / totals[area])
            load = pointers.forecast(series[name])
        elif own:
            row.fail(_SHARE, f"adds up to 0 in area {area!r}, so its series cannot be shared out")
        elif pointers.has(whole) and any(pointers.forecast(whole)):
            row.fail(_SHARE, f"is 0 at every bus of area {area!r}, which has a load series")
        if row.number("MW Shunt G", 0):
            warnings.append(f"{row.place}: MW Shunt G: not used")
        buses[name] = Translated(row.place, {LOAD: _SHARE}, {LOAD: load})
    if constant:
        source = rows[constant[0]].columns.table.source
        warnings.append(f"{source} ({some(constant)}): no series, so {_SHARE} holds all day")
    return buses, series
