"""The one check of a case, however it was made.

The case is written as its run folder would store it, and read back. So it meets every rule that a
file does, each rule has one home, and what is solved is what is stored and audited.
"""

import zlib
from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from frp_decomp.case.network_checks import impossible_limits, network_warnings
from frp_decomp.case.records import Case, CaseScenarios, History
from frp_decomp.case.structure import AnyCase, well_formed
from frp_decomp.errors import InputError
from frp_decomp.io.ucjl.reader import read_ucjl
from frp_decomp.io.ucjl.writer import to_ucjl
from frp_decomp.log import log_warnings

# By case: its checksum when it was validated, and the result, or None if it is one.
_VALIDATED: WeakKeyDictionary[Case, tuple[Hashable, Any]] = WeakKeyDictionary()
_ABOUT_THE_FORMAT = "Parameters > Time step (min): "


def validate(case: AnyCase) -> AnyCase:
    """The case, repaired as a file would be, or an `InputError` with the field and the cause.

    Its warnings are brought up to date, and new ones logged. A repeat costs only a checksum.
    """
    checksum = _checksum(case)
    known, result = _VALIDATED.get(case, (None, None))
    if checksum is not None and checksum == known:
        return case if result is None else validate(result)
    valid = _validated(case)
    log_warnings(warning for warning in valid.warnings if warning not in valid._logged)
    valid = replace(valid, _logged=valid.warnings)
    _VALIDATED[case], _VALIDATED[valid] = (checksum, valid), (_checksum(valid), None)
    return valid


def as_edited(case: Case) -> str:
    """What messages call a case that has changed since it was read. Its file is not at fault."""
    return f"{case.name}, as edited"


def read_own(content: Any, source: str, ignore: Collection[str] = ()) -> tuple[Case, list[str]]:
    """(the case, its warnings without the `source`), of a dictionary that this package made."""
    case = read_ucjl(content, source, source, ignore)
    remarks = [warning.removeprefix(f"{source}: ") for warning in case.warnings]
    remarks += network_warnings(case.system)  # not the reader's: --soft-lines comes after it
    return case, [remark for remark in remarks if not remark.startswith(_ABOUT_THE_FORMAT)]


def cause_of(warning: str) -> str:
    """Without the place, which each format words in its own way."""
    return warning.rpartition(": ")[2]


def _validated(case: AnyCase) -> AnyCase:
    source = str(case.source) if case._standing is None else as_edited(case)
    case = well_formed(case, source)
    read, remarks = read_own(to_ucjl(case), source)
    if cause := impossible_limits(read.system):
        raise InputError(f"{source}: {cause}")
    # A repair is told once. What the repaired case is still warned of stands until it is edited.
    standing = remarks if read.system == case.system else read_own(to_ucjl(read), source)[1]
    if case._standing is None:
        kept = list(case.warnings)
        renewed = set(map(cause_of, standing)) - set(map(cause_of, kept))
    else:
        renewed = set(map(cause_of, set(standing) ^ set(case._standing)))
        kept = [warning for warning in case.warnings if cause_of(warning) not in renewed]
    new = [remark for remark in remarks if remark not in standing]
    new += [remark for remark in standing if cause_of(remark) in renewed]
    warnings = (*kept, *(f"{source}: {remark}" for remark in new))
    return replace(case, system=read.system, warnings=warnings, _standing=tuple(standing))


def _checksum(case: Case) -> Hashable:
    """Arrays can be changed in place. None if the case holds anything else that can."""
    arrays: list[Any] = [case.load, case.availability, case.renewable_minimum]
    arrays += [array for array in (case.bid, case.given_frp) if array is not None]
    fixed: list[Any] = [case.system, case.warnings, case.ignored]
    if isinstance(case.history, History):
        arrays += [case.history.forecast, case.history.outcome]
        fixed.append(case.history.series)
    if isinstance(case._scenarios, CaseScenarios):
        arrays.append(case._scenarios.values)
    if not all(isinstance(array, np.ndarray) and array.dtype == float for array in arrays):
        return None
    try:
        records = hash(tuple(fixed))
    except TypeError:  # a list or an array, in place of a tuple
        return None
    return records, *((a.shape, zlib.crc32(np.ascontiguousarray(a).ravel().data)) for a in arrays)
