"""A case of any format, written as one UnitCommitment.jl file."""

import gzip
import json
import math
from collections.abc import Iterator
from pathlib import Path

from frp_decomp.case.records import Case, System
from frp_decomp.errors import InputError
from frp_decomp.grid.topology import islands
from frp_decomp.io.text import read_text
from frp_decomp.io.ucjl.writer import ucjl_text
from frp_decomp.limits import FILE_BYTES, check_limit
from frp_decomp.results.stored import files
from frp_decomp.results.stored.folder import CASE, MANIFEST


def write_case(case: Case, path: Path, *, overwrite: bool) -> list[str]:
    """Returns the case's warnings, and one for each thing that the format cannot hold."""
    if not path.name.lower().endswith((".json", ".json.gz")):
        raise InputError(f"{path}: the name must end in .json or .json.gz")
    files.refuse_inputs([path], case._input_files)
    files.require_parents(path)
    if files.is_taken(path):
        if not overwrite:
            raise InputError(f"{path}: exists already; pass --overwrite to replace it")
        if path.name == CASE and files.is_taken(path.with_name(MANIFEST)):
            raise InputError(f"{path}: is the case of the run in that folder; write elsewhere")
        if not files.is_empty(path) and not _is_converted(path):
            raise files.not_own(path)
    data = ucjl_text(case).encode()
    check_limit(f"{path}: could not be read back", len(data), FILE_BYTES, "bytes")
    with files.replacing(path) as file:
        file.write(gzip.compress(data, mtime=0) if path.suffix.lower() == ".gz" else data)
    return [*case.warnings, *(f"{path}: {loss}" for loss in _losses(case))]


def _is_converted(path: Path) -> bool:
    """Whether the file is laid out as `ucjl_text` does it. JSON has no place for a seal."""
    try:
        text = read_text(path) if files.is_plain_file(path) else ""
        content = json.loads(text)
        entries = [
            f"  {json.dumps(name)}: {json.dumps(fields)}"
            for section in content.values()
            for name, fields in section.items()
        ]
    except (InputError, ValueError, AttributeError, RecursionError):
        return False
    lines = [line.removesuffix(",") for line in text.split("\n") if line.startswith("  ")]
    return text.startswith('{\n "Parameters": {\n  "Version": ') and lines == entries


def _losses(case: Case) -> Iterator[str]:
    if case.history is not None:
        yield "does not hold the other days' series; --errors history needs the folder or tables"
    if case._scenarios is not None:
        yield "holds the forecast, but not the scenarios; a run of the case stores those as .npz"
    yield from _unread_network(case.system)
    if any(unit.shutdown_cost for unit in case.system.units):
        yield "UnitCommitment.jl 0.4 itself does not read its 'Shutdown cost ($)'"
    if any(plant.energy_budgets for plant in case.system.renewables):
        yield "UnitCommitment.jl itself does not read its 'Daily energy budget (MWh)'"
    if any(unit.quick_start is not None for unit in case.system.units):
        yield "UnitCommitment.jl itself does not read its 'Quick start'"
    if case.bid is not None:
        yield "UnitCommitment.jl itself does not read its 'Bid-in demand (MW)'"
    if any(not reserve.is_up for reserve in case.system.reserves):
        yield "UnitCommitment.jl itself does not read 'Direction', and takes every reserve as up"
    if any(math.isfinite(reserve.response_minutes) for reserve in case.system.reserves):
        yield "UnitCommitment.jl itself does not read its 'Response time (min)'"
    if case.given_frp is not None and (case.given_frp[0] != case.given_frp[1]).any():
        yield "UnitCommitment.jl itself does not read its 'Down amount (MW)'"


def _unread_network(system: System) -> Iterator[str]:
    """Of version 0.4, which the file says that it is."""
    if system.dc_lines:
        yield "UnitCommitment.jl itself does not read its 'DC lines'"
    if system.interfaces:
        yield "UnitCommitment.jl itself does not read its 'Interfaces' in version 0.4"
    if any(line.phase_shift for line in system.lines):
        yield "UnitCommitment.jl itself does not read its 'Phase shift (rad)'"
    if any(math.isinf(line.susceptance) for line in system.lines):
        yield "UnitCommitment.jl itself needs a 'Susceptance (S)', which a tie does not have"
    if islands(system).any():
        yield "UnitCommitment.jl itself does not give each island its own balance"
    if system.soft_lines:
        yield "UnitCommitment.jl itself does not read 'Soft line limits?'; its own are always soft"
