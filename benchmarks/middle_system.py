"""A congested system of 56 buses, between the built-in ones in size.

Four copies of ieee14 keep their own units, loads and lines. Copy i, from 0, has all its costs
raised by 15% · i, so that power wants to flow towards the later ones. Their first buses are joined
in a ring by lines of the median susceptance, each limited to 5% of one copy's peak load.
"""

import json
import statistics
from pathlib import Path
from typing import Any

from benchmarks.instances import case_file
from frp_decomp.io.loading import load_case

NAME = "ring56"
_COPIES = 4
_COST_STEP = 0.15
_TIE_SHARE = 0.05
_BUS_FIELDS = ("Bus", "Source bus", "Target bus")
_COST_FIELDS = ("Production cost curve ($)", "Startup costs ($)")


def write_middle_system(folder: Path) -> Path:
    original, case = json.loads(case_file("ieee14").read_text()), load_case("ieee14")
    ring = {"SOURCE": "Four joined copies of ieee14.", "Parameters": original["Parameters"]}
    for section in ("Buses", "Generators", "Transmission lines"):
        ring[section] = {
            f"{name}.{copy}": _copied(element, copy)
            for copy in range(_COPIES)
            for name, element in original[section].items()
        }
    for copy in range(_COPIES):
        ring["Transmission lines"][f"tie.{copy}"] = {
            "Source bus": f"{case.bus_names[0]}.{copy}",
            "Target bus": f"{case.bus_names[0]}.{(copy + 1) % _COPIES}",
            "Susceptance (S)": statistics.median(line.susceptance for line in case.system.lines),
            "Normal flow limit (MW)": _TIE_SHARE * float(case.load.sum(axis=0).max()),
        }
    path = folder / f"{NAME}.json"
    path.write_text(json.dumps(ring))
    return path


def _copied(element: dict[str, Any], copy: int) -> dict[str, Any]:
    changed = dict(element)
    for field, value in element.items():
        if field in _BUS_FIELDS:
            changed[field] = f"{value}.{copy}"
        elif field in _COST_FIELDS:
            changed[field] = [cost * (1 + _COST_STEP * copy) for cost in value]
    return changed
