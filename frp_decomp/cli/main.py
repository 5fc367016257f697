"""The entry point: exit status 0 when done, 2 for bad input or usage, 1 for anything else."""

import gc
import os
import sys

from frp_decomp.cli import stopping
from frp_decomp.errors import FrpDecompError, InputError
from frp_decomp.log import not_logged


def main() -> None:
    """Run the command in `sys.argv`."""
    stopping.watch_signals()
    gc.set_threshold(100_000, 20, 100)  # models are millions of objects that all stay alive
    # Before numpy is imported, which would start a thread for each core on every rank.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a name must not fail a finished run
    from frp_decomp.cli.commands import app

    try:
        with not_logged():
            app(prog_name="frp-decomp")
    except (FrpDecompError, OSError, MemoryError) as error:
        if stopping.speaks():
            print(f"error: {str(error) or 'out of memory'}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        gc.freeze()  # or the exit would walk through them once more
