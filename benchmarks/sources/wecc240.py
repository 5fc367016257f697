"""mpi-sppy's stochastic unit commitment example, as a case and its scenarios.

mpi-sppy loads RootNode.dat and then NodeN.dat for scenario N, and gives the result to Egret's
Prescient parser and tight model. The meaning of each field here is theirs.
"""

from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.sources.dat import Data, Entry, Key, Names, read_dat, read_set
from benchmarks.sources.wecc240_unit import UNIT_PARAMS, UNIT_SETS, convert_unit
from frp_decomp.io.ucjl.reader import read_ucjl
from frp_decomp.limits import HOURS, check_limit

ROOT_NODE = "RootNode.dat"
BUS, RESERVE = "system", "spinning"
SHORTFALL_PENALTY = 1000.0  # Egret's default, $/MWh; the source sets none
SOURCE = (
    "The WECC-240 unit commitment example of mpi-sppy (examples/uc; Lawrence Livermore National "
    "Security and others, BSD 3-Clause), converted from {count} equally likely scenarios, with the "
    "meaning that Egret gives its fields. The load is the scenarios' mean, to six decimals. Costs "
    "are fuel times FuelCost. Power and money keep the source's scale. Times of 0 hours are read "
    "as 1, and start-up and shutdown limits are capped at the capacity, as in Egret. The reserve's "
    "shortfall penalty is Egret's default unless the source sets one. Left out: the quick-start "
    "list, which the source's model does not use, and the stage sets, as commitment is always the "
    "first stage here. The source has no network and no FRP, so the FRP penalty is the default."
)

_STAGES = {"StageSet": 0, "CommitmentTimeInStage": 1, "GenerationTimeInStage": 1}
_NODE = Names(
    sets={"Buses": 0, "ThermalGenerators": 0, "QuickStartGenerators": 0}
    | dict.fromkeys(("ThermalGeneratorsAtBus", *UNIT_SETS), 1)
    | _STAGES,
    params={"NumTimePeriods": 0, "TimePeriodLength": 0, "ReserveRequirement": 1, "Demand": 2}
    | {"LoadMismatchPenalty": 0, "ReserveShortfallPenalty": 0}
    | dict.fromkeys(UNIT_PARAMS, 1),
)


def build(folder: Path) -> tuple[dict[str, Any], np.ndarray]:
    """(case, net load by [scenario, bus, hour])."""
    root = read_dat(folder / ROOT_NODE, _NODE)
    first = read_dat(folder / "Node1.dat", _NODE, root)
    hours, bus = _hours(first), _only_bus(first)
    # Converted first, so that a fault in Node1.dat is not blamed on the files that differ from it.
    units = {name: convert_unit(first, name, BUS, RESERVE) for name in _units(first, bus)}
    reserve, penalty = _reserve(first, hours), _penalty(first.get("LoadMismatchPenalty"))
    demands = [_demand(first, bus, hours)]
    for number in range(2, _scenario_count(folder) + 1):
        scenario = read_dat(folder / f"Node{number}.dat", _NODE, root)
        _check_same_system(scenario, first)
        demands.append(_demand(scenario, bus, hours))
    net_load = np.array(demands)
    case = {
        "SOURCE": SOURCE.format(count=len(demands)),
        "Parameters": {
            "Version": "0.4",
            "Time horizon (h)": len(hours),
            "Power balance penalty ($/MW)": penalty,
        },
        "Buses": {BUS: {"Load (MW)": net_load.mean(axis=0).round(6).tolist()}},
        "Generators": units,
        "Reserves": {RESERVE: reserve},
    }
    read_ucjl(case, "wecc240", str(folder), [], [])  # refuses units that contradict themselves
    return case, net_load[:, np.newaxis, :]


def _scenario_count(folder: Path) -> int:
    """From the tree and not from the files at hand, so that a missing last file is noticed."""
    scenarios = read_set(folder / "ScenarioStructure.dat", "Scenarios")
    if not scenarios.words:
        scenarios.fail("is empty")
    return len(scenarios.words)


def _hours(data: Data) -> list[str]:
    length, count = data.get("TimePeriodLength"), data.get("NumTimePeriods")
    if length.number() != 1:
        length.fail(f"must be 1 hour, not {length.number():g}")
    check_limit(f"{count.file}: {count.field}", count.whole(1), HOURS, "hours")
    return [str(hour) for hour in range(1, count.whole() + 1)]


def _only_bus(data: Data) -> str:
    buses = data.get("Buses")
    if len(buses.words) != 1:
        buses.fail(f"must have one bus, not {len(buses.words)}")
    return buses.words[0]


def _units(data: Data, bus: str) -> tuple[str, ...]:
    units, placed = data.get("ThermalGenerators"), data.get("ThermalGeneratorsAtBus", bus)
    if not units.words:
        units.fail("is empty")
    for name in sorted(set(units.words) ^ set(placed.words)):
        (placed if name in units.words else units).fail(f"lacks the unit {name!r}")
    _refuse_strays(data, (*UNIT_PARAMS, *UNIT_SETS), {(name,) for name in units.words}, "a unit")
    return units.words


def _demand(data: Data, bus: str, hours: list[str]) -> list[float]:
    _refuse_strays(data, ("Demand",), {(bus, hour) for hour in hours}, "a bus and an hour")
    return [data.get("Demand", bus, hour).number() for hour in hours]


def _reserve(data: Data, hours: list[str]) -> dict[str, Any]:
    _refuse_strays(data, ("ReserveRequirement",), {(hour,) for hour in hours}, "an hour")
    penalty = data.entries.get(("ReserveShortfallPenalty",))
    return {
        "Type": "spinning",
        "Amount (MW)": [data.get("ReserveRequirement", hour).number(0) for hour in hours],
        "Shortfall penalty ($/MW)": _penalty(penalty) if penalty else SHORTFALL_PENALTY,
    }


def _penalty(entry: Entry) -> float:
    if entry.number() <= 0:
        entry.fail(f"must be above 0, not {entry.number():g}")
    return entry.number()


def _refuse_strays(data: Data, fields: tuple[str, ...], indices: set[Key], kind: str) -> None:
    """A mistyped index would leave an earlier value in force."""
    for key, entry in data.entries.items():
        if key[0] in fields and key[1:] not in indices:
            entry.fail(f"does not name {kind} of the case")


def _check_same_system(scenario: Data, first: Data) -> None:
    for key in first.entries | scenario.entries:
        if key[0] == "Demand":
            continue
        entry, other = scenario.get(*key), first.entries.get(key)
        if other is None or (entry.words != other.words and entry.meaning() != other.meaning()):
            entry.fail(
                f"differs between {scenario.file.name} and {first.file.name}, but only Demand may "
                "vary by scenario"
            )
