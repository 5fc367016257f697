"""The harder cases: a real system with real errors, mpi-sppy's own, and every line outage."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from benchmarks.instances import Instance, case_file, find_case, in_data, instances

RTS, WECC = "rts-gmlc", "wecc240"
OUTAGES = "-outages"  # after a case's name
MID_MONTHS = tuple(f"2020-{month:02}-15" for month in range(1, 13))
_EMERGENCY_SHARE = 1.3


def rts_day(data: Path, date: str, scenarios: int, ignore: str = "", **options: Any) -> Instance:
    """With historical errors, and all elements but those in `ignore`."""
    options = {"scenarios": scenarios, "errors": "history", **options}
    if not ignore:
        return Instance(in_data(data, RTS), date, options, {"date": date})
    name = f"{date}-without-{ignore.replace(',', '-')}"
    return Instance(in_data(data, RTS), name, options, {"date": date, "ignore": ignore})


def wecc240(data: Path, **options: Any) -> Instance:
    """With its published scenarios, which are hourly."""
    options |= {"scenario_file": in_data(data, f"{WECC}/scenarios.npz"), "intervals_per_hour": 1}
    return Instance(in_data(data, f"{WECC}/case.json"), "published", options, name=WECC)


def with_outages(
    name: str, folder: Path, *sample: Any, data: Path, **options: Any
) -> list[Instance]:
    """The case's own samples, on a copy in which any line may be lost."""
    case = json.loads(case_file(find_case(name, data)).read_text())
    lines = case["Transmission lines"]
    for line in lines.values():
        if "Normal flow limit (MW)" in line:
            line["Emergency flow limit (MW)"] = _EMERGENCY_SHARE * line["Normal flow limit (MW)"]
    case["Contingencies"] = {line: {"Affected lines": [line]} for line in lines}
    path = folder / f"{Path(name).stem}{OUTAGES}.json"
    folder.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(case))
    options["data"] = data
    return [replace(plain, case=str(path)) for plain in instances(name, *sample, **options)]
