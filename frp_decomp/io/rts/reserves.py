"""reserves.csv: the reserves, and the FRP requirement of the Flex products.

RTS-GMLC describes a product in columns. Prescient has only its name, such as Spin_Up_R1.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from frp_decomp.io.json_fields import Translated
from frp_decomp.io.rts.series import DAY_AHEAD, REAL_TIME, Pointers, Series
from frp_decomp.io.rts.simulation import Simulation
from frp_decomp.io.rts.tables import Row
from frp_decomp.io.ucjl.reserves import AMOUNT, DOWN_AMOUNT, ELIGIBILITY, RESPONSE
from frp_decomp.phrases import some

_REGIONS, _TIME, _DIRECTION = "Eligible Regions", "Timeframe (sec)", "Direction"
_DEVICES, _CATEGORIES = "Eligible Device Categories", "Eligible Device SubCategories"
_NAME = re.compile(
    r"(?P<category>Spin_Up|(?:Reg|Flex)_(?:Up|Down))(?:_R(?P<area>.+))?", re.IGNORECASE
)
_MINUTES = {"spin": 10.0, "reg": 5.0}  # Egret's response times


@dataclass(frozen=True)
class Fleet:
    """The units that may hold reserves."""

    rows: Mapping[str, Row]  # of gen.csv
    thermal: Mapping[str, Translated]
    areas: Mapping[str, str]  # by bus

    def area_of(self, unit: str) -> str:
        return self.areas.get(self.rows[unit].text("Bus ID"), "")


def has_columns(row: Row | None) -> bool:
    """Whether a product is described as in RTS-GMLC."""
    return row is not None and any(row.columns.find(c) is not None for c in (_DIRECTION, _REGIONS))


def read_reserves(
    products: Mapping[str, Row | None],
    fleet: Fleet,
    pointers: Pointers,
    simulation: Simulation,
    warnings: list[str],
) -> dict[str, Any]:
    """The section `Reserves`. The thermal units get their eligibility.

    A product without a row is one that only a pointer names.
    """
    section: dict[str, Any] = {}
    flexible, passed_over, thermal = [], dict[str, None](), fleet.thermal
    frp = {"up": np.zeros(24), "down": np.zeros(24)}
    source = next(
        (row.columns.table.source for row in products.values() if row), str(pointers.path)
    )
    products = _that_apply(products, fleet, pointers, simulation, warnings)
    for name, row in products.items():
        direction, amounts = _direction(name, row), _amounts(name, row, pointers)
        if name.lower().startswith("flex_"):
            flexible.append(name)
            frp[direction] += amounts
            continue
        fields: dict[str, Any] = {"Type": "spinning", "Direction": direction, AMOUNT: amounts}
        if row and row.has(_TIME):
            fields[RESPONSE] = row.number(_TIME, least=0) / 60
        if row and has_columns(row):
            eligible = _eligible(row, fleet, warnings)
        else:
            fields.setdefault(RESPONSE, _MINUTES[name.partition("_")[0].lower()])
            eligible = [unit for unit in thermal if _area(name) in (None, fleet.area_of(unit))]
        section[name] = Translated(row.place if row else source, {RESPONSE: _TIME}, fields)
        for unit in eligible:
            if unit in thermal:
                thermal[unit].setdefault(ELIGIBILITY, []).append(name)
            else:
                passed_over[unit] = None
    by_name = [name for name in section if not has_columns(products[name])]
    if len(upward := [name for name in by_name if section[name]["Direction"] == "up"]) > 1:
        warnings.append(
            f"{source} ({some(upward)}): a MW of reserve serves one product here, where Egret can "
            "count it in several"
        )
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


def _that_apply(
    products: Mapping[str, Row | None],
    fleet: Fleet,
    pointers: Pointers,
    simulation: Simulation,
    warnings: list[str],
) -> dict[str, Row | None]:
    """As in Egret, a product with a series applies whatever `Reserve_Products` lists."""
    kept = {}
    for name, row in products.items():
        parts, place = _NAME.fullmatch(name), f"{row.place if row else pointers.path} ({name!r})"
        if not has_columns(row) and not (parts and parts["area"] in (None, *fleet.areas.values())):
            warnings.append(
                f"{place}: left out, as the name is not Spin_Up, Reg_Up, Reg_Down, Flex_Up or "
                "Flex_Down, alone or with _R and an area"
            )
        elif parts and not (
            pointers.has(_series(name)) or simulation.holds(parts["category"], DAY_AHEAD)
        ):
            warnings.append(f"{place}: left out, as the {DAY_AHEAD} Reserve_Products lack it")
        else:
            kept[name] = row
            is_reserve = not name.lower().startswith("flex_")
            if parts and is_reserve and not simulation.holds(parts["category"], REAL_TIME):
                warnings.append(
                    f"{place}: held in real time too, though not a {REAL_TIME} Reserve_Product"
                )
    return kept


def _area(name: str) -> str | None:
    """None for a product of the whole system."""
    parts = _NAME.fullmatch(name)
    return parts["area"] if parts else None


def _direction(name: str, row: Row | None) -> str:
    if row is None or not has_columns(row):
        return name.split("_")[1].lower()
    if row.text(_DIRECTION).lower() not in ("up", "down"):
        row.fail(_DIRECTION, f"must be Up or Down, not {row.text(_DIRECTION)[:40]!r}")
    return row.text(_DIRECTION).lower()


def _amounts(name: str, row: Row | None, pointers: Pointers) -> list[float]:
    if row is None or pointers.has(_series(name)):
        return pointers.forecast(_series(name))
    return [row.number("Requirement (MW)", least=0)] * 24


def _eligible(product: Row, fleet: Fleet, warnings: list[str]) -> list[str]:
    units = fleet.rows
    regions = _listed(product, _REGIONS)
    if unknown := _not_among(regions, fleet.areas.values()):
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
        and fleet.area_of(name).casefold() in regions
    ]


def _listed(row: Row, column: str) -> dict[str, str]:
    """The entries of a cell such as (Gas CT,Coal), by their case-folded form."""
    entries = (entry.strip() for entry in re.split("[,;]", row.text(column).strip("()")))
    return {entry.casefold(): entry for entry in entries if entry}


def _not_among(entries: Mapping[str, str], known: Collection[str]) -> list[str]:
    folded = {name.casefold() for name in known}
    return [entry for key, entry in entries.items() if key not in folded]
