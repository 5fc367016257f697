"""A resumed run goes on with its case as the release that began it read the user's files."""

from collections.abc import Iterator
from dataclasses import replace

from frp_decomp.case.penalties import USUAL_FRP_PENALTY, default_frp_penalties
from frp_decomp.case.records import Case
from frp_decomp.io.ucjl.writer import case_hash


def as_first_read(case: Case, hashes: dict[str, str]) -> Case:
    """The earlier reading of `case` that a run's `hashes` are of, or else the `case` itself."""
    if (stored := hashes.get("case")) == case_hash(case):
        return case
    return next((read for read in _earlier_readings(case) if case_hash(read) == stored), case)


def without_kinds(case: Case) -> Case:
    """The `case` as read by a release that did not know the renewables' kinds."""
    plants = tuple(replace(plant, kind=None) for plant in case.system.renewables)
    return replace(case, system=replace(case.system, renewables=plants))


def _earlier_readings(case: Case) -> Iterator[Case]:
    """The latest first. Each release also lacks what the later ones added."""
    case = without_kinds(case)
    yield case
    if case.system.frp_penalties == default_frp_penalties(case.system.balance_penalties):
        yield _with_first_frp_penalty(case)


def _with_first_frp_penalty(case: Case) -> Case:
    """Format 1 had this default, whatever the power balance penalty."""
    system = replace(case.system, frp_penalties=(USUAL_FRP_PENALTY,) * case.hours)
    warning = (
        f"{case.source}: the run keeps the FRP penalty of {USUAL_FRP_PENALTY:g} $/MWh that it "
        "began with, at which the day-ahead market may shed load to hold FRP; a new run has half "
        "the power balance penalty"
    )
    return replace(case, system=system, warnings=(*case.warnings, warning))
