"""A run of an earlier format goes on with the case that it began with, as that was read then.

Format 3 had no zones and no quick starts. Format 2 also left out shutdown costs, phase shifts,
interfaces and more. In format 1 the load profile may also cross zero, and `case.json` may be
another reading of the user's cost curves and ramps.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from frp_decomp.case.records import USUAL_BASE_POWER, Case
from frp_decomp.case.zones import without_zones
from frp_decomp.io.ucjl.times import FIXED, INITIAL_POWER, STATUS
from frp_decomp.io.ucjl.writer import to_ucjl
from frp_decomp.results.stored import files
from frp_decomp.results.stored.folder import CASE, MANIFEST, RunFolder
from frp_decomp.results.stored.inputs import FORMAT_VERSION

_OF_THE_START = (STATUS, INITIAL_POWER, FIXED)


def as_begun(case: Case, run: RunFolder) -> Case:
    """The case with which to go on in a folder, which may hold no run yet."""
    if not files.is_taken(run.path / MANIFEST):
        return case
    return in_format(run.manifest()["format_version"], case, [run])


def in_format(version: int, case: Case, runs: Iterable[RunFolder]) -> Case:
    """The `case` as that `version` of the format had it.

    It gets the system of the first of the `runs` that differs only where a reader was corrected.
    """
    if version >= FORMAT_VERSION:
        return replace(case, _earlier_format=None)
    if version == 3:
        return replace(as_in_format_3(case), _earlier_format=version)
    # A phase shift or an interface bears on the initial conditions that are derived.
    keys = _OF_THE_START * (case._has_initial_table or bool(case._derived and _left_out(case)))
    keys += case._corrected_keys * (version == 1)
    case = replace(as_in_format_2(case), _earlier_format=version)
    for run in runs if keys else ():
        if not (run.path / CASE).is_file():
            continue
        stored = run.case()
        now, then = to_ucjl(case), to_ucjl(stored)
        if now == then:
            break
        if _without(keys, now) == _without(keys, then):
            notice = (
                f"{case.source}: is now read otherwise than when this run began, or was edited. "
                f"The run goes on with {run.path / CASE}; a new run has the corrected numbers"
            )
            warnings = (*run.manifest()["warnings"], notice)
            return replace(case, system=stored.system, warnings=warnings)
    return case


def as_in_format_3(case: Case) -> Case:
    """Without a warning, since no option of that format reads what is left out."""
    units = tuple(replace(unit, quick_start=None) for unit in case.system.units)
    fault = f"{case.source}: this run began when a case had no zones" if case.zone_names else None
    return without_zones(replace(case, system=replace(case.system, units=units)), fault)


def as_in_format_2(case: Case) -> Case:
    """Without all that its readers left out, and with a warning if that changes a result."""
    system = as_in_format_3(case).system
    earlier = replace(
        system,
        units=tuple(replace(unit, shutdown_cost=0.0) for unit in system.units),
        renewables=tuple(replace(r, kind=None, energy_budgets=None) for r in system.renewables),
        lines=tuple(replace(line, phase_shift=0.0, flow_penalties=None) for line in system.lines),
        interfaces=(),
        base_power=USUAL_BASE_POWER,
    )
    if not (left_out := _left_out(case)):
        return replace(case, system=earlier)
    notice = (
        f"{case.source}: this run began when its {' and '.join(left_out)} were not modelled, and "
        "goes on without them; a new run has them"
    )
    return replace(case, system=earlier, warnings=(*case.warnings, notice))


def _left_out(case: Case) -> list[str]:
    system = case.system
    has = {
        "shutdown costs": any(unit.shutdown_cost for unit in system.units),
        "energy budgets": any(plant.energy_budgets for plant in system.renewables),
        "phase shifts": any(line.phase_shift for line in system.lines),
        "interfaces": bool(system.interfaces),
    }
    return [kind for kind, is_there in has.items() if is_there]


def _without(keys: tuple[str, ...], content: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """`keys` are sections, or fields of the generators."""
    units = {
        name: {key: value for key, value in fields.items() if key not in keys}
        for name, fields in content["Generators"].items()
    }
    return {key: value for key, value in content.items() if key not in keys} | {"Generators": units}
