"""From a case to its edited successor, with all that a dictionary cannot hold."""

from collections.abc import Collection
from dataclasses import replace

from frp_decomp.case.initial_state import (
    derived_conditions,
    lacks_initial_conditions,
    with_initial_conditions,
)
from frp_decomp.case.records import Case
from frp_decomp.case.structure import AnyCase
from frp_decomp.io.editing.draft import Draft
from frp_decomp.io.editing.keywords import THERMAL
from frp_decomp.io.editing.series import Successor
from frp_decomp.io.python_values import PythonValues
from frp_decomp.io.ucjl.reader import DERIVED, IGNORABLE
from frp_decomp.io.ucjl.writer import to_ucjl
from frp_decomp.io.validation import as_edited, cause_of, validate


def draft_of(case: Case) -> Draft:
    """Without the derived initial conditions, which have to suit the edited case."""
    content = to_ucjl(case)
    for name, keyword in derived_conditions(case):
        del content["Generators"][name][THERMAL.keys[keyword]]
    return Draft(content, PythonValues(as_edited(case)))


def revised(case: AnyCase, draft: Draft, ignore: Collection[str] = ()) -> AnyCase:
    """What the `case` becomes by its edited `draft`. It has yet to be `completed`."""
    read, remarks = draft.read(ignore)
    successor = Successor(case, read)
    remarks += successor.remarks()
    return replace(
        case,
        system=read.system,
        load=read.load,
        availability=read.availability,
        renewable_minimum=read.renewable_minimum,
        given_frp=read.given_frp,
        bid=successor.bid(),
        history=successor.history(),
        ignored=tuple(kind for kind in IGNORABLE if kind in case.ignored + read.ignored),
        warnings=_warnings(case, read, draft, remarks),
        _scenarios=successor.scenarios(),
        _derived=(),
        _zone_fault=None if read.zone_names else case._zone_fault,
        _has_initial_table=False,
        _corrected_keys=(),  # or a resumed run of format 1 would take the edit for a correction
    )


def completed(case: AnyCase) -> AnyCase:
    """The last step of every way in: initial conditions that suit the forecast, and the check."""
    return validate(with_initial_conditions(case))


def _warnings(case: Case, read: Case, draft: Draft, remarks: list[str]) -> tuple[str, ...]:
    """Those that stand for as long as their cause does are left to `validate`."""
    standing = case._standing or ()
    causes = set(map(cause_of, standing))
    kept = [
        warning
        for warning in case.warnings
        if cause_of(warning) in causes or not any(f": {at}" in warning for at in draft.outdated)
    ]
    new = [f"{draft.source}: {remark}" for remark in remarks if remark not in standing]
    lacking = {unit.name for unit in read.system.units if lacks_initial_conditions(unit)}
    if lacking == {name for name, _ in derived_conditions(case)}:
        new = [warning for warning in new if cause_of(warning) != DERIVED]
    else:
        kept = [warning for warning in kept if cause_of(warning) != DERIVED]
    return tuple(dict.fromkeys(kept + new))
