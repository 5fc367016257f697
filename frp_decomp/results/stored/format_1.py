"""A run of format 1 goes on with the numbers that it began with, though some were corrected since.

Its load profile may cross zero, and its `case.json` may be another reading of the user's file.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from frp_decomp.case.records import Case
from frp_decomp.io.ucjl.writer import to_ucjl
from frp_decomp.results.stored import files
from frp_decomp.results.stored.folder import CASE, MANIFEST, RunFolder


def as_begun(case: Case, run: RunFolder) -> Case:
    """The case with which to go on in a folder, which may hold no run yet."""
    if not files.is_taken(run.path / MANIFEST):
        return case
    if run.manifest()["format_version"] == 1:
        return in_format_1(case, [run])
    return replace(case, _is_format_1=False)


def in_format_1(case: Case, runs: Iterable[RunFolder]) -> Case:
    """With the system of the first of the `runs` that differs only where a reader was corrected."""
    case, keys = replace(case, _is_format_1=True), case._corrected_keys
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


def _without(keys: tuple[str, ...], content: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """`keys` are sections, or fields of the generators."""
    units = {
        name: {key: value for key, value in fields.items() if key not in keys}
        for name, fields in content["Generators"].items()
    }
    return {key: value for key, value in content.items() if key not in keys} | {"Generators": units}
