"""Call a file that is no case by its kind, with the way forward where there is one."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NoReturn

from frp_decomp.errors import InputError
from frp_decomp.io.text import MATLAB, PARQUET, PICKLE, WORKBOOK, binary_kind, start_of

_FORMATS = (
    "a case is in the format of UnitCommitment.jl, PyPSA, Egret, RTS-GMLC, MATPOWER or PGLib-UC"
)
_AS_MATPOWER = "export it as a MATPOWER case (.m)"
_AS_TABLE = "a table goes with a case, as in --forecast-file"
_PSSE = "a PSS/E case", "convert it with MATPOWER's psse2mpc, and write a .m file with savecase"
_PANDAPOWER = "a pandapower network", "bring it into PyPSA, as docs/pypsa.md shows"
_WORKBOOK = f"{_AS_TABLE}, and a PyPSA network must be written with export_to_netcdf"
_MAT = "load it in MATPOWER, and write a .m file with savecase"
_RUN = "to repeat that run, name the study.toml beside it; its case is case.json"
Kind = tuple[str, str]  # what it is, and what to do

# What to do with a kind of binary file. `read_text` names the others.
_OF_BINARY_KINDS = {
    MATLAB: _MAT,
    PARQUET: _AS_TABLE,
    PICKLE: "write a pandapower or PyPSA network as docs/pypsa.md shows",
    WORKBOOK: _WORKBOOK,
}
# The first that fits the start of the file holds.
_BY_CONTENT: dict[bytes, Kind] = {
    rb"\A(CDF[\x01\x02\x05]|\x89HDF)": ("a gzipped netCDF or HDF5 file", "unzip it"),
    rb"\Aversion https://git-lfs": ("a Git LFS pointer", "fetch the file with git lfs pull"),
    rb"(?i)\A\s*<(!doctype html|html)": ("a web page", "download the raw file that it shows"),
    rb"(?s)\A\s*<.*iec\.ch/TC57": ("a CIM or CGMES model", _AS_MATPOWER),
    rb"(?m)^\s*(function\s+\w+\s*=|mpc\.\w+\s*=)": ("a MATPOWER case", "its name must end in .m"),
    rb"\A(@!.*\n)* *[01] *, *[\d.]+ *(, *\d\d *[,/\r\n]|/ *PSS)": _PSSE,
    rb"(?m)^\s*(set|param)\s+\w+[^\n]*:=": (
        "a Pyomo data file, as Prescient's older cases are",
        "read it with Egret's ModelData.read, and write it as JSON",
    ),
}
_BY_SUFFIX: dict[str, Kind] = {
    **dict.fromkeys((".raw", ".rawx", ".sav"), _PSSE),
    **dict.fromkeys((".xlsx", ".xlsm", ".xls", ".ods"), ("a spreadsheet", _WORKBOOK)),
    **dict.fromkeys((".aux", ".pwb"), ("a PowerWorld case", _AS_MATPOWER)),
    **dict.fromkeys((".lp", ".mps"), ("a solver's model", _FORMATS)),
    ".mat": (MATLAB, _MAT),
    ".epc": ("a PSLF case", _AS_MATPOWER),
    ".dss": ("an OpenDSS circuit", _FORMATS),
    ".xml": ("an XML file", _FORMATS),
    ".py": (
        "a Python script",
        "it is not run; save the case that it makes, or call load_case in it",
    ),
    ".toml": ("a study file", "it stands for the case only on the command line"),
    **dict.fromkeys((".nc", ".h5"), ("a file without the start of netCDF", "it may be damaged")),
}
# The keys at the top of a JSON file.
_BY_KEYS: dict[tuple[str, ...], Kind] = {
    ("_module", "_object"): _PANDAPOWER,
    ("bus", "ext_grid"): _PANDAPOWER,
    ("bus", "gen", "branch", "per_unit"): (
        "a PowerModels.jl network",
        "write a .m file with its export_matpower",
    ),
    ("multinetwork", "nw"): ("a PowerModels.jl multinetwork", "write one with export_matpower"),
    ("bus", "gen", "branch", "baseMVA"): (
        "MATPOWER's matrices",
        "write a .m file with savecase, or import them into PyPSA",
    ),
    ("data", "data_format_version"): ("a Sienna (PowerSystems.jl) system", _FORMATS),
    ("network", "time_series_input"): ("a case of the GO Competition", _FORMATS),
    ("format_version", "settings"): ("the summary or record of a run", _RUN),
    ("Is on", "Switch on"): ("a solution of UnitCommitment.jl", "name the instance that it solves"),
    ("type", "features"): ("a GeoJSON map", _FORMATS),
    ("cells", "nbformat"): ("a Jupyter notebook", "save the case that it makes"),
    ("_crs",): ("a part of a PyPSA network", "name its folder"),
}
_IN_A_FOLDER = {
    "a PyPSA network": ("buses.csv", "generators.csv", "network.csv"),
    "an RTS-GMLC or Prescient case": ("bus.csv", "gen.csv"),
}


def refuse_other_file(path: Path) -> None:
    """For a file that could not be read as JSON. One that starts as JSON is only broken."""
    head = _head(path)
    if not head.strip() or head.lstrip().startswith((b"{", b"[")):
        return
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    if (binary := binary_kind(head) or "") in _OF_BINARY_KINDS:
        _refuse(str(path), (binary, _OF_BINARY_KINDS[binary]))
    for pattern, kind in _BY_CONTENT.items():
        if re.search(pattern, head):
            _refuse(str(path), kind)
    if suffix in _BY_SUFFIX:
        _refuse(str(path), _BY_SUFFIX[suffix])
    if suffix in (".csv", ".tsv") or _is_table(head):
        for whole, names in _IN_A_FOLDER.items():
            if any((path.parent / name).is_file() for name in names):
                _refuse(str(path), (f"one table of {whole}", f"name its folder, {path.parent}"))
        _refuse(str(path), ("a CSV table", _AS_TABLE))


def refuse_other_json(content: Any, source: str) -> None:
    if not isinstance(content, Mapping) or "Parameters" in content or "Generators" in content:
        return
    for keys, kind in _BY_KEYS.items():
        if all(key in content for key in keys):
            _refuse(source, kind)
    if isinstance(content.get("network"), Mapping) and "caseid" in content["network"]:
        _refuse(source, _PSSE)


def refuse_other_object(case: object) -> None:
    """A pandapower network is a dictionary too, but of tables."""
    if type(case).__name__ == "pandapowerNet":
        _refuse("case", _PANDAPOWER)


def _refuse(source: str, kind: Kind) -> NoReturn:
    raise InputError(f"{source}: is {kind[0]}, which is not read as a case; {kind[1]}") from None


def _head(path: Path) -> bytes:
    """Unzipped, and without the marks of an encoding. Empty if it cannot be read."""
    try:
        head = start_of(path) if path.is_file() else b""  # a pipe cannot be read again
    except (OSError, InputError):
        return b""
    if head.startswith((b"\xff\xfe", b"\xfe\xff")) or 0 in head[:2]:
        return head.replace(b"\0", b"").lstrip(b"\xff\xfe")
    return head.removeprefix(b"\xef\xbb\xbf")


def _is_table(head: bytes) -> bool:
    rows = head.splitlines()[:3]
    counts = ({row.count(mark) for row in rows} for mark in (b",", b";", b"\t"))
    return len(rows) > 1 and b"{" not in head and any(len(c) == 1 and 0 not in c for c in counts)
