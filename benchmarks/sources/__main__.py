"""Build the benchmark cases from local copies of their public sources. Nothing is downloaded.

congested118.json needs --ucjl and --pglib. wecc240/case.json and wecc240/scenarios.npz need
--mpi-sppy. Each FOLDER is a checkout of that project, or the folder that holds the files.
docs/cases.md has the recipes and the licences.
"""

import argparse
from pathlib import Path

from benchmarks.options import run_script, tell
from benchmarks.sources import congested118, wecc240
from benchmarks.sources.output import json_bytes, npz_bytes, write_files
from frp_decomp.errors import InputError

# A file that marks each source, and where a checkout has it.
_SOURCES = {
    "--ucjl": Path("test/fixtures/case118-initcond.json.gz"),
    "--pglib": Path("pglib_opf_case118_ieee.m"),
    "--mpi-sppy": Path("examples/uc/100scenarios_r1") / wecc240.ROOT_NODE,
}


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "scripts/build-benchmark-cases",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    for option, file in _SOURCES.items():
        add(option, type=Path, metavar="FOLDER", help=f"has {file}")
    add("--out", type=Path, metavar="FOLDER", required=True, help="gets the cases")
    add("--overwrite", action="store_true", help="replace files there that differ")
    options = parser.parse_args()
    if (options.ucjl is None) != (options.pglib is None):
        parser.error("congested118 needs both --ucjl and --pglib")
    if options.ucjl is None and options.mpi_sppy is None:
        parser.error("give --ucjl and --pglib for congested118, --mpi-sppy for wecc240, or all")
    return options


def _find(option: str, folder: Path) -> Path:
    if not folder.is_dir():
        cause = "is not a folder" if folder.exists() else "no such folder"
        raise InputError(f"{option}: {folder}: {cause}")
    file = _SOURCES[option]
    places = dict.fromkeys([file, Path(file.name)])
    for place in places:
        if (folder / place).is_file():
            return folder / place
    raise InputError(f"{option}: {folder}: has no {' and no '.join(map(str, places))}")


def main() -> int:
    options = _options()
    files: dict[Path, bytes] = {}
    if options.ucjl is not None:
        case = congested118.build(_find("--ucjl", options.ucjl), _find("--pglib", options.pglib))
        files[options.out / "congested118.json"] = json_bytes(case)
    if options.mpi_sppy is not None:
        case, net_load = wecc240.build(_find("--mpi-sppy", options.mpi_sppy).parent)
        files[options.out / "wecc240/case.json"] = json_bytes(case)
        files[options.out / "wecc240/scenarios.npz"] = npz_bytes(net_load, list(case["Buses"]))
    written = write_files(files, options.overwrite)
    for path in files:
        tell(f"{path}: {'written' if path in written else 'unchanged'}")
    return 0


if __name__ == "__main__":
    run_script(main)
