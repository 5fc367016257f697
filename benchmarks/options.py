"""What the two scripts' command lines have in common."""

import argparse
import logging
import math
import shlex
import signal
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from benchmarks.instances import DATA
from benchmarks.process import Limits, find_launcher, free_megabytes
from frp_decomp.errors import InputError


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0")
    return float(text)


def new_parser(name: str, description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        f"scripts/{name}",
        description=description,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    modes = parser.add_mutually_exclusive_group()
    for mode, text in (("quick", "smaller defaults: minutes"), ("tiny", "the smallest, for CI")):
        modes.add_argument(f"--{mode}", dest="mode", action="store_const", const=mode, help=text)
    parser.set_defaults(mode="full")
    add = parser.add_argument
    add("--out", type=Path, default=Path("runs") / name, help="folder (%(default)s)")
    add("--data", type=Path, metavar="FOLDER", help="has the named cases (../shared/cases)")
    add("--gap", type=float, default=0.001, help="relative gap to prove (%(default)s)")
    add("--time-limit", type=positive, metavar="SECONDS", help="wall time of each run")
    add("--memory-limit", type=positive, metavar="MB", help="of each run (80%% of what is free)")
    add("--launcher", type=shlex.split, default="mpiexec", help="is given -n RANKS (mpiexec)")
    return parser


def parse(parser: argparse.ArgumentParser, modes: Mapping[str, Mapping[str, Any]]) -> Any:
    """The options, with the mode's defaults for those not given, and `limits`."""
    parser.set_defaults(**modes[parser.parse_args().mode])
    options = parser.parse_args()
    options.launcher = find_launcher(options.launcher)
    options.out = options.out.resolve()
    if options.data and not options.data.is_dir():
        raise InputError(f"--data: {options.data}: is not a folder")
    is_default = options.data is None or options.data.resolve() == DATA.resolve()
    options.data = DATA if is_default else options.data.resolve()
    options.limits = Limits(options.time_limit, options.memory_limit or 0.8 * free_megabytes())
    return options


def tell(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def run_script(main: Callable[[], int]) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the running job ends too
    # A case is read many times here. Its warnings are in each job's log.txt.
    logging.getLogger("frp_decomp").setLevel(logging.ERROR)
    try:
        sys.exit(main())
    except (InputError, OSError) as error:
        tell(f"error: {error}")
        sys.exit(2)
    except KeyboardInterrupt:
        tell("interrupted; the same command continues from the rows that are finished")
        sys.exit(130)
