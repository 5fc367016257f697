"""What the environment says of how this process was started. Asking never starts MPI."""

import os
from pathlib import Path

# Set by Open MPI's mpiexec, and by that of MPICH and its relatives.
_OF_MPIEXEC = ("OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS")


def is_first_task() -> bool:
    names = ("OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK")
    return next((os.environ[name] for name in names if name in os.environ), "0") == "0"


def is_alone_in_slurm_shell() -> bool:
    """Whether this is a command in the shell of `srun -n N --pty bash`, and no task of its own.

    The shell is task 0, and hands down the step's size. It hands down SLURM_PTY_PORT too, also to
    the tasks of an srun within it. But only a task with a terminal leads its own session.
    """
    if "SLURM_PTY_PORT" not in os.environ or os.environ.get("SLURM_PROCID", "0") != "0":
        return False
    if any(name in os.environ for name in _OF_MPIEXEC):
        return False
    task = _slurm_task()
    return task is None or (task != os.getpid() and os.getsid(task) == task)


def is_typed_in_slurm_shell() -> bool:
    """Such a command, and surely not in a script that every task runs.

    Only an interactive shell gives its commands a process group of their own.
    """
    return is_alone_in_slurm_shell() and _slurm_task() not in (None, os.getpgrp())


def _slurm_task() -> int | None:
    """The process that Slurm started, unless it is out of sight, as from a container."""
    number = os.environ.get("SLURM_TASK_PID", "")
    return int(number) if number.isdecimal() and Path("/proc", number).exists() else None
