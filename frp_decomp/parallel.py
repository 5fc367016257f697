"""The ranks of a job. The only file that knows mpi4py; without an MPI library there is one rank."""

import functools
import math
import os
import re
import sys
import time
import traceback
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.errors import FrpDecompError, InputError
from frp_decomp.launcher import is_alone_in_slurm_shell, is_typed_in_slurm_shell
from frp_decomp.task_log import TaskLog

Item = TypeVar("Item")
Value = TypeVar("Value")


class Mailbox:
    """Messages to rank 0, which never hold up their sender. `World.mailbox` makes one."""

    def __init__(self, communicator: Any, read: Callable[[Any], None]) -> None:
        self._communicator, self._read = communicator, read
        self._is_root = communicator is None or communicator.Get_rank() == 0
        self._requests: list[Any] = []
        self.sent = self._received = 0

    def send(self, message: Any) -> None:
        """Rank 0 reads its own message at once, and those that have come meanwhile."""
        if self._is_root:
            self._read(message)
            self.poll()
        else:
            self._requests = [request for request in self._requests if not request.Test()]
            self._requests.append(self._communicator.isend(message, dest=0))
            self.sent += 1

    def poll(self) -> None:
        """On rank 0, read the messages that have come."""
        while self._communicator and self._is_root and self._communicator.iprobe():
            self._receive()

    def close(self, sent_by_all: int) -> None:
        """Wait until rank 0 has read all `sent_by_all` messages."""
        while self._is_root and self._received < sent_by_all:
            self._receive()
        for request in self._requests:
            request.Wait()
        self._communicator.Free()

    def _receive(self) -> None:
        self._received += 1
        self._read(self._communicator.recv())


class World:
    """A group of ranks.

    All call each method together, but `share`, `repeating`, `alone` and `abort`.
    """

    def __init__(self, communicator: Any = None) -> None:
        self.communicator = communicator
        self.rank: int = communicator.Get_rank() if communicator else 0
        self.size: int = communicator.Get_size() if communicator else 1
        self._shared_refusal: InputError | None = None
        # By activity, this rank's seconds "working" and "waiting", and "repeated" within working.
        self.seconds: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        self.tasks = TaskLog()
        self.while_waiting: Callable[[], None] = lambda: None

    @property
    def is_root(self) -> bool:
        """Whether this is rank 0."""
        return self.rank == 0

    def share(self, items: Sequence[Item]) -> Sequence[Item]:
        """The items that this rank works on."""
        return items[self.rank :: self.size]

    @contextmanager
    def working(self, activity: str) -> Iterator[None]:
        """Book the time inside as work that is divided among the ranks, then wait for them."""
        with self._booking(activity, "working"), self.tasks.step(activity):
            yield
        with self._booking(activity, "waiting"):
            self._meet()

    @contextmanager
    def repeating(self, activity: str, name: str = "") -> Iterator[None]:
        """Inside `working`: set-up that every rank does for itself, so more ranks do not help."""
        with self._booking(activity, "repeated"), self.tasks.set_up(name):
            yield

    def gather(self, value: Value) -> list[Value]:
        """Every rank's value, in rank order, on every rank."""
        if self.size == 1:
            return [value]
        self._meet()
        return self.communicator.allgather(value)

    def collect(self, values: Sequence[Value]) -> list[Value]:
        """Undo `share`: the results for all items, in the items' order, on every rank."""
        shares = self.gather(values)
        count = sum(len(share) for share in shares)
        return [shares[i % self.size][i // self.size] for i in range(count)]

    def map(
        self, activity: str, function: Callable[[Item], Value], items: Sequence[Item]
    ) -> list[Value]:
        """`function` of each item, on every rank. Each item is a task for one rank."""
        with self.working(activity):
            values = [function(item) for item in self.tasks.each(self.share(items))]
        return self.collect(values)

    @contextmanager
    def mailbox(self, read: Callable[[Any], None]) -> Iterator[Mailbox]:
        """Rank 0 calls `read` on each message: when it sends, while it waits, or at the end."""
        if self.size == 1:
            yield Mailbox(None, read)
            return
        self._meet()
        # A communicator of its own keeps these apart from the messages of the user's program.
        mailbox, before = Mailbox(self.communicator.Dup(), read), self.while_waiting
        self.while_waiting = mailbox.poll
        try:
            yield mailbox
        finally:
            self.while_waiting = before
        mailbox.close(sum(self.gather(mailbox.sent)))

    def on_root(self, function: Callable[[], Value]) -> Value:
        """Run `function` on rank 0. All ranks get its value, or raise its `InputError`."""
        if self.size == 1:
            return function()
        outcome = _attempt(function) if self.is_root else None
        self._meet()
        value, refusal = self.communicator.bcast(outcome)
        self._raise_together(refusal)
        return outcome[0] if outcome else value

    def together(self, function: Callable[[], Value]) -> Value:
        """Run `function` on every rank. If one raises an `InputError`, all do."""
        value, refusal = _attempt(function)
        for refusal_of_rank in self.gather(refusal):
            self._raise_together(refusal_of_rank)
        return value

    def refuse(self, refusal: InputError) -> NoReturn:
        """Raise a `refusal` that all ranks know of, so that `ending_together` lets it pass."""
        self._shared_refusal = refusal
        raise refusal

    def sum_by_group(self, terms: Sequence[tuple[int, Floats]], groups: int, size: int) -> Floats:
        """Add up all ranks' (group, vector) terms into [group, size].

        The terms are added as 64-bit fixed-point numbers, so that the sum has the same bits
        however they are spread over the ranks.
        """
        extents = self.gather((max((np.abs(v).max() for _, v in terms), default=0.0), len(terms)))
        reach = max(largest for largest, _ in extents) * sum(count for _, count in extents)
        scale = 2.0 ** (62 - math.frexp(max(reach, 1.0))[1])
        total = np.zeros((groups, size), dtype=np.int64)
        for group, vector in terms:
            total[group] += np.rint(vector * scale).astype(np.int64)
        if self.size > 1:
            self.communicator.Allreduce(total.copy(), total)
        return total / scale

    @contextmanager
    def first(self, count: int) -> Iterator["World | None"]:
        """The group of the first `count` ranks; None on the others."""
        if self.size == 1:
            yield self
            return
        member = self.rank < count
        communicator = self.communicator.Split(color=int(member), key=self.rank)
        yield World(communicator) if member else None
        communicator.Free()

    @contextmanager
    def alone(self) -> Iterator[None]:
        """For a user's code on one rank: the stages that it calls wait for no other rank."""
        if self.communicator is None:
            _alone.append(World())
        else:
            from mpi4py import MPI

            _alone.append(World(MPI.COMM_SELF))
        try:
            yield
        finally:
            _alone.pop()

    @contextmanager
    def ending_together(self) -> Iterator[None]:
        """End the job if this rank fails, since the others would wait for it for ever.

        An `InputError` that `on_root` or `together` raised on all ranks passes.
        """
        try:
            yield
        except Exception as error:
            if self.size == 1 or error is self._shared_refusal:
                raise
            if isinstance(error, FrpDecompError | OSError | MemoryError):
                print(
                    f"error on rank {self.rank}: {str(error) or 'out of memory'}", file=sys.stderr
                )
            else:
                traceback.print_exc()
            self.abort(2 if isinstance(error, InputError) else 1)

    def abort(self, status: int) -> NoReturn:
        """End every rank."""
        sys.stderr.flush()
        if self.size > 1:
            time.sleep(0.2)  # the launcher drops output that it has not forwarded yet
            self.communicator.Abort(status)
        os._exit(status)

    def _raise_together(self, refusal: InputError | None) -> None:
        if refusal:
            self.refuse(refusal)

    @contextmanager
    def _booking(self, activity: str, kind: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds[activity][kind] += time.perf_counter() - start

    def _meet(self) -> None:
        """Wait for all ranks, asleep: MPI's own waits spin, and take a core from a working rank."""
        if self.size == 1:
            return
        start = time.perf_counter()
        with self.tasks.idle():
            request = self.communicator.Ibarrier()
            while not request.Test():
                self.while_waiting()
                time.sleep(min(0.002, (time.perf_counter() - start) / 20))


def _attempt(function: Callable[[], Any]) -> tuple[Any, InputError | None]:
    try:
        return function(), None
    except InputError as error:
        return None, error


_alone: list[World] = []  # while `World.alone` lasts, the innermost last


def get_world() -> World:
    """The ranks that make the present call together."""
    return _alone[-1] if _alone else _all_ranks()


def is_alone() -> bool:
    """Whether the present call is made inside `World.alone`."""
    return bool(_alone)


@functools.cache
def _all_ranks() -> World:
    try:
        if is_typed_in_slurm_shell():
            raise ImportError  # MPI would wait for the step's other tasks, whose shells have ended
        from mpi4py import MPI
    except (ImportError, RuntimeError):
        # mpi-sppy falls back on one rank after an ImportError only.
        sys.modules["mpi4py.MPI"] = None  # type: ignore[assignment]
        return World()
    world = World(MPI.COMM_WORLD)
    world._meet()  # every rank has opened the shared memory
    _unlink_shared_memory()
    return world


def _unlink_shared_memory() -> None:
    """Let this job's shared memory go with its last process, however that ends.

    MPICH 5 removes it only at a normal exit, and names it by Slurm's job and step. So a requeued
    job would find its own stale messages there, and fail to start.
    """
    with suppress(OSError):
        mapped = Path("/proc/self/maps").read_bytes()
        for path in set(re.findall(rb" (/dev/shm/mpich_shm_\w+)$", mapped, re.MULTILINE)):
            Path(path.decode()).unlink(missing_ok=True)


def require_matching_launcher(world: World) -> None:
    """Under another MPI's launcher every task believes that it is alone, and does all the work."""
    # The innermost launcher first: mpiexec may itself have started its helpers through srun.
    names = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS")
    name = next((name for name in names if os.environ.get(name, "").isdecimal()), None)
    if name is None or world.size > 1 or int(os.environ[name]) <= 1 or is_alone_in_slurm_shell():
        return
    started = f"the launcher started {os.environ[name]} tasks ({name})"
    if world.communicator is None:
        raise InputError(
            f"{started}, but mpi4py finds no MPI library. Load the cluster's MPI module, or "
            "install frp-decomp[mpich] and use its mpiexec"
        )
    raise InputError(
        f"{started}, but MPI sees each as rank 0 of 1. Start the job with the mpiexec of the MPI "
        "library that mpi4py loads, or with srun --mpi=pmi2 (MPICH) or --mpi=pmix (Open MPI)"
    )
