"""RTS-GMLC's reserves.csv: the reserves, and the FRP requirement of its Flex products."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from frp_decomp.io.json_fields import Translated
from frp_decomp.io.rts.series import Pointers, Series
from frp_decomp.io.rts.tables import Row
from frp_decomp.io.ucjl.names import some
from frp_decomp.io.ucjl.reserves import AMOUNT, DOWN_AMOUNT, ELIGIBILITY, RESPONSE

_REGIONS, _TIME = "Eligible Regions", "Timeframe (sec)"
_DEVICES, _CATEGORIES = "Eligible Device Categories", "Eligible Device SubCategories"


def read_reserves(
    products: Mapping[str, Row],
    units: Mapping[str, Row],
    thermal: Mapping[str, Translated],
    areas: Mapping[str, str],
    pointers: Pointers,
    warnings: list[str],
) -> dict[str, Any]:
    """The section `Reserves`. The `thermal` units get their eligibility. `areas` is by bus."""
    section: dict[str, Any] = {}
    flexible, passed_over = [], dict[str, None]()
    frp = {"up": np.zeros(24), "down": np.zeros(24)}
    for name, row in products.items():
        direction = row.text("Direction").lower()
        if direction not in frp:
            row.fail("Direction", f"must be Up or Down, not {row.text('Direction')[:40]!r}")
        amounts = _amounts(name, row, pointers)
        if name.lower().startswith("flex_"):
            flexible.append(name)
            frp[direction] += amounts
            continue
        fields: dict[str, Any] = {"Type": "spinning", "Direction": direction, AMOUNT: amounts}
        if row.has(_TIME):
            fields[RESPONSE] = row.number(_TIME, least=0) / 60
        section[name] = Translated(row.place, {RESPONSE: _TIME}, fields)
        for unit in _eligible(row, units, areas, warnings):
            if unit in thermal:
                thermal[unit].setdefault(ELIGIBILITY, []).append(name)
            else:
                passed_over[unit] = None
    source = next((row.columns.table.source for row in products.values()), "")
    if passed_over:
        warnings.append(
            f"{source}: only thermal units hold reserves here, so not {some(list(passed_over))}"
        )
    if flexible:
        amounts_of_frp = {AMOUNT: frp["up"].tolist(), DOWN_AMOUNT: frp["down"].tolist()}
        section[flexible[0]] = Translated(source, {}, {"Type": "flexiramp", **amounts_of_frp})
        for fields in thermal.values():
            fields.setdefault(ELIGIBILITY, []).append(flexible[0])
        warnings.append(
            f"{source} ({some(flexible)}): the FRP requirement of damc-given, which is hourly and "
            "open to every unit; the time frame and the eligibility are not used"
        )
    if finer := [name for name in products if pointers.has_real_time(_series(name))]:
        warnings.append(
            f"{pointers.path} ({some(finer)}): the REAL_TIME series is not used; real time holds "
            "the day-ahead requirement"
        )
    return section


def _series(product: str) -> Series:
    return Series("Reserve", product, "Requirement")


def _amounts(name: str, row: Row, pointers: Pointers) -> list[float]:
    if pointers.has(_series(name)):
        return pointers.forecast(_series(name))
    return [row.number("Requirement (MW)", least=0)] * 24


def _eligible(
    product: Row, units: Mapping[str, Row], areas: Mapping[str, str], warnings: list[str]
) -> list[str]:
    regions = _listed(product, _REGIONS)
    if unknown := _not_among(regions, areas.values()):
        product.fail(_REGIONS, f"no bus is in the area {some(unknown)}")
    devices, categories = _listed(product, _DEVICES), _listed(product, _CATEGORIES)
    if others := _not_among(devices, ["Generator"]):
        warnings.append(f"{product.place}: {_DEVICES}: {some(others)}: not used")
    if unknown := _not_among(categories, [row.text("Category") for row in units.values()]):
        warnings.append(f"{product.place}: {_CATEGORIES}: no unit has the Category {some(unknown)}")
    return [
        name
        for name, row in units.items()
        if "generator" in devices
        and row.text("Category").casefold() in categories
        and areas.get(row.text("Bus ID"), "").casefold() in regions
    ]


def _listed(row: Row, column: str) -> dict[str, str]:
    """The entries of a cell such as (Gas CT,Coal), by their case-folded form."""
    entries = (entry.strip() for entry in re.split("[,;]", row.text(column).strip("()")))
    return {entry.casefold(): entry for entry in entries if entry}


def _not_among(entries: Mapping[str, str], known: Collection[str]) -> list[str]:
    folded = {name.casefold() for name in known}
    return [entry for key, entry in entries.items() if key not in folded]
