"""Run a job under limits on time and memory that hold whatever the job is doing."""

import contextlib
import os
import resource
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.instances import ROOT
from frp_decomp.errors import InputError

MEGABYTE = 2**20
_POLL_SECONDS = 0.5
_GRACE_SECONDS = 5.0
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Limits:
    seconds: float
    megabytes: float  # of all the job's processes on this machine together


@dataclass
class Usage:
    """What a job took on this machine."""

    ending: str = "finished"  # or "time_limit", "memory_limit", "failed"
    wall_seconds: float = 0.0
    cpu_seconds: float = 0.0
    peak_megabytes: float = 0.0  # of the largest process, sampled
    ended_at: float = 0.0  # a reading of time.time


def free_megabytes() -> float:
    return psutil.virtual_memory().available / MEGABYTE


def find_launcher(words: Sequence[str]) -> list[str]:
    """The environment's own program comes first, since its mpi4py is bound to that MPI."""
    search = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    program = shutil.which(words[0], path=search) if words else None
    if program is None:
        raise InputError(f"launcher: {' '.join(words[:1])!r} is not on the PATH")
    return [str(Path(program).absolute()), *words[1:]]


def require_ranks(asked: int, seen: int | None) -> None:
    if seen not in (None, asked):
        raise InputError(f"launcher: {asked} ranks were asked for, but the job saw {seen}")


def run_module(
    launcher: Sequence[str],
    ranks: int,
    arguments: Sequence[str],
    folder: Path,
    limits: Limits,
    checkout: Path = ROOT,
) -> Usage:
    """`python -m ARGUMENTS` in `folder`, which is emptied first and gets the output as log.txt.

    The module is that of `checkout`.
    """
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    command = [*launcher, "-n", str(ranks), sys.executable, "-m", *arguments]
    path = os.pathsep.join(filter(None, [str(checkout), os.environ.get("PYTHONPATH")]))
    with (folder / "log.txt").open("w") as log:
        cpu_before, started = _children_cpu(), time.monotonic()
        job = subprocess.Popen(
            command,
            cwd=folder,
            env={**os.environ, **_ONE_THREAD, "PYTHONPATH": path},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=subprocess.STDOUT,
        )
        # A thread, because `wait` with a timeout polls, and would blur short times.
        waiter = threading.Thread(target=job.wait, daemon=True)
        waiter.start()
        root, usage = psutil.Process(job.pid), Usage()
        try:
            _watch(root, waiter, started + limits.seconds, limits.megabytes, usage)
            usage.wall_seconds, usage.ended_at = time.monotonic() - started, time.time()
            if usage.ending == "finished":
                usage.cpu_seconds = _children_cpu() - cpu_before
                usage.ending = "failed" if job.returncode else "finished"
        finally:
            _end(root, waiter)
    return usage


def _watch(
    root: psutil.Process, waiter: threading.Thread, deadline: float, megabytes: float, usage: Usage
) -> None:
    while usage.ending == "finished":
        waiter.join(max(0.0, min(_POLL_SECONDS, deadline - time.monotonic())))
        if not waiter.is_alive():
            return
        sizes, usage.cpu_seconds = [0.0], 0.0
        for process in _family(root):
            with contextlib.suppress(psutil.Error):
                sizes.append(process.memory_info().rss / MEGABYTE)
                usage.cpu_seconds += sum(process.cpu_times()[:4])
        usage.peak_megabytes = max(usage.peak_megabytes, *sizes)
        if time.monotonic() >= deadline:
            usage.ending = "time_limit"
        elif sum(sizes) > megabytes:
            usage.ending = "memory_limit"


def _end(root: psutil.Process, waiter: threading.Thread) -> None:
    """The launcher is asked first: it alone can reach ranks on other machines."""
    if not waiter.is_alive():
        return
    family = _family(root)
    with contextlib.suppress(psutil.Error):
        root.terminate()
    waiter.join(_GRACE_SECONDS)
    for process in family:
        with contextlib.suppress(psutil.Error):
            process.kill()
    waiter.join()


def _family(root: psutil.Process) -> list[psutil.Process]:
    try:
        return [root, *root.children(recursive=True)]
    except psutil.Error:
        return []


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
