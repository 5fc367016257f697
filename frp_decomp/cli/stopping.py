"""Ending all ranks on a signal, even inside a solve.

Python runs a signal handler only between its own instructions, and a MIP solve is one. So a
thread waits for the signal and ends the process. Checkpoints are atomic: any moment will do.
"""

import contextlib
import os
import shlex
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from frp_decomp.launcher import is_first_task

if TYPE_CHECKING:
    from frp_decomp.parallel import World

Value = TypeVar("Value")

_SIGNALS = [
    getattr(signal, name) for name in ("SIGTERM", "SIGUSR1", "SIGINT") if hasattr(signal, name)
]
_ROOT_SPEAKS_FIRST = 2.0  # seconds
_world: "World | None" = None
_resume_command: str | None = None


def watch_signals() -> None:
    """From now on, a signal ends the job with a line that says how to resume it."""
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    signal.set_wakeup_fd(sender.fileno())
    _catch_signals()
    threading.Thread(target=_wait, args=(receiver, sender), daemon=True).start()


def join_ranks() -> "World":
    """Start MPI."""
    from frp_decomp.parallel import get_world, require_matching_launcher

    global _world
    _world = get_world()
    if signal.getsignal(signal.SIGTERM) is _ignore:
        _catch_signals()  # again: an MPI library may have taken some for itself
    require_matching_launcher(_world)
    return _world


def on_one_rank(work: Callable[[], Value]) -> Value:
    """Do the serial `work` once. That starts MPI only under an mpiexec with several ranks."""
    counts = (os.environ.get(name, "1") for name in ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE"))
    return work() if all(count == "1" for count in counts) else join_ranks().on_root(work)


def speaks() -> bool:
    """Whether this process is the one that writes to the terminal."""
    return _world is None or _world.is_root


def answers() -> bool:
    """Whether this process prints the result: also one only where a command starts no MPI."""
    return _world.is_root if _world else is_first_task()


def offer_to_resume(arguments: list[str]) -> None:
    """Name the command with these `arguments` if a signal stops this one."""
    global _resume_command
    _resume_command = shlex.join(["frp-decomp", *arguments])


def _catch_signals() -> None:
    for number in _SIGNALS:
        signal.signal(number, _ignore)


def _ignore(*_: object) -> None:
    """The thread acts. Python wakes it only for signals that have a handler."""


def _wait(receiver: socket.socket, _keep_open: socket.socket) -> None:
    while (number := receiver.recv(1)[0]) not in _SIGNALS:
        pass
    _end_solver_processes()
    if not speaks():
        time.sleep(_ROOT_SPEAKS_FIRST)  # if this rank outlives that, the signal came to it alone
    advice = f" To continue: {_resume_command}" if _resume_command else ""
    with contextlib.suppress(OSError):
        os.write(
            2, f"\nStopped by {signal.Signals(number).name}.{advice}\n".encode(errors="replace")
        )
    if _world:
        _world.abort(1)
    os._exit(1)


def _end_solver_processes() -> None:
    """A solver such as CBC runs as a child process, and would outlive this one."""
    if sys.platform != "linux":
        return
    with contextlib.suppress(OSError):
        for child in Path(f"/proc/self/task/{os.getpid()}/children").read_text().split():
            os.kill(int(child), signal.SIGKILL)
