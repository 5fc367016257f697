"""The zonal reserves of a MATPOWER case."""

from collections.abc import Mapping
from typing import Any

from frp_decomp import limits
from frp_decomp.errors import InputError
from frp_decomp.io.json_fields import Translated
from frp_decomp.io.matpower.assignment import Assignment
from frp_decomp.io.ucjl.reserves import AMOUNT, ELIGIBILITY


def zonal_reserves(
    zones: Assignment,
    required: Assignment,
    generators: int,
    units: Mapping[str, Translated],
    warnings: list[str],
) -> dict[str, Any]:
    """The section `Reserves`. The `units`, of the `generators` rows, get their eligibility."""
    amounts, section = [value for _, row in required.rows() for value in row], {}
    limits.check_limit(required.place, len(amounts), limits.RESERVES, "zones")
    rows = list(zones.rows())
    if len(rows) != len(amounts):
        raise InputError(f"{required.place}: has {len(amounts)} values for {len(rows)} zones")
    for zone, ((place, members), amount) in enumerate(zip(rows, amounts, strict=True), start=1):
        if len(members) != generators or set(members) - {0, 1}:
            raise InputError(f"{place}: needs a 0 or a 1 for each of the {generators} generators")
        fields = {"Type": "spinning", AMOUNT: amount}
        section[f"r{zone}"] = Translated(required.place, {AMOUNT: f"zone {zone}"}, fields)
        for number, is_member in enumerate(members, start=1):
            if is_member and f"g{number}" in units:
                units[f"g{number}"].setdefault(ELIGIBILITY, []).append(f"r{zone}")
    if any(len(unit.get(ELIGIBILITY, ())) > 1 for unit in units.values()):
        warnings.append(
            f"{zones.place}: zones overlap; a MW of reserve serves one of them here, where "
            "MATPOWER counts it in each"
        )
    return section
