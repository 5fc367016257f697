"""UnitCommitment.jl's case118 for one day, with the line limits of PGLib-OPF."""

from pathlib import Path
from typing import Any

from frp_decomp.case.records import Case, Line
from frp_decomp.errors import InputError
from frp_decomp.io.json_fields import read_json_case
from frp_decomp.io.matpower.rows import rows_of
from frp_decomp.io.matpower.syntax import read_assignments
from frp_decomp.io.text import read_text
from frp_decomp.io.ucjl.reader import read_ucjl

HOURS = 24
MARGIN = 1.15  # capacity on, over the first hour's load: as for the built-in cases
SOURCE = (
    "Units, network and loads: case118-initcond of UnitCommitment.jl (UChicago Argonne, modified "
    f"BSD), first {HOURS} hours. Line limits: RATE_A of pglib_opf_case118_ieee (IEEE PES "
    "PGLib-OPF, CC BY 4.0). Left out: the spinning reserve and the contingencies. The penalties "
    "and the initial state are frp-decomp's: the units cheapest at full load are on, with capacity "
    f"for {MARGIN:.0%} of the first hour's load, and share that load by capacity."
)


def build(ucjl_file: Path, pglib_file: Path) -> dict[str, Any]:
    content, _ = read_json_case(ucjl_file)
    source = _checked(content, ucjl_file)
    if source.hours < HOURS or source.load.shape[1] != source.hours:
        raise InputError(
            f"{ucjl_file}: Parameters: {HOURS} or more hourly steps are needed, not "
            f"{source.load.shape[1]} steps in {source.hours} hours"
        )
    limits, states = _ratings(pglib_file, source.system.lines), _initial_states(source)
    case = {
        "SOURCE": SOURCE,
        "Parameters": {
            "Version": "0.4",
            "Time horizon (h)": HOURS,
            "Power balance penalty ($/MW)": 10_000.0,
            "FRP penalty ($/MW)": 3_000.0,
        },
        "Buses": {
            bus: {"Load (MW)": load[:HOURS].tolist()}
            for bus, load in zip(source.system.buses, source.load, strict=True)
        },
        "Generators": {
            name: _without_reserves(unit) | states.get(name, {})
            for name, unit in content["Generators"].items()
        },
        "Transmission lines": {
            name: content["Transmission lines"][name] | {"Normal flow limit (MW)": limit}
            for name, limit in limits.items()
        },
    }
    _checked(case, ucjl_file)
    return case


def _checked(content: Any, file: Path) -> Case:
    return read_ucjl(content, "congested118", str(file), [], [])


def _without_reserves(unit: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in unit.items() if "reserve" not in key.lower()}


def _ratings(file: Path, lines: tuple[Line, ...]) -> dict[str, float]:
    """Row N is the line lN. Their ends alone would not tell parallel lines apart."""
    branches = read_assignments(read_text(file, []), str(file)).get("branch")
    if branches is None:
        raise InputError(f"{file}: mpc.branch: is missing")
    rows = list(rows_of("branch", branches))
    if len(rows) != len(lines):
        raise InputError(
            f"{branches.place}: has {len(rows)} rows, but UnitCommitment.jl's case has "
            f"{len(lines)} lines"
        )
    ratings, by_name = {}, {line.name: line for line in lines}
    for number, row in enumerate(rows, start=1):
        line = by_name.get(f"l{number}")
        if line is None:
            raise InputError(f"{row.place}: UnitCommitment.jl's case has no line l{number}")
        ends = f"b{row.bus('F_BUS')}", f"b{row.bus('T_BUS')}"
        if set(ends) != {line.source, line.target}:
            row.fail(
                "F_BUS, T_BUS",
                f"join {ends[0]} and {ends[1]}, but {line.name} of UnitCommitment.jl's case joins "
                f"{line.source} and {line.target}",
            )
        ratings[line.name] = row.number("RATE_A")
        if not 0 < ratings[line.name] < float("inf"):  # MATPOWER's 0 means no limit
            row.fail("RATE_A", f"must be a limit above 0, not {ratings[line.name]:g}")
    return ratings


def _initial_states(case: Case) -> dict[str, dict[str, float]]:
    curves = {unit.name: unit.curves[0] for unit in case.system.units}
    load = float(case.load[:, 0].sum())
    able = [name for name, curve in curves.items() if curve.power[-1] > 0]
    running, capacity = [], 0.0
    for name in sorted(able, key=lambda name: curves[name].cost[-1] / curves[name].power[-1]):
        if capacity < MARGIN * load:
            running.append(name)
            capacity += curves[name].power[-1]
    if capacity < load:
        raise InputError(
            f"{case.source}: Generators: have {capacity:g} MW, less than the first hour's load of "
            f"{load:g} MW"
        )
    states = {name: {"Initial status (h)": -HOURS, "Initial power (MW)": 0.0} for name in curves}
    for name in running:
        least, most = curves[name].power[0], curves[name].power[-1]
        power = min(max(round(most * load / capacity, 2), least), most)
        states[name] = {"Initial status (h)": HOURS, "Initial power (MW)": power}
    return states
