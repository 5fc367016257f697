"""Telling the user's `Progress` how long solves stand, even while a solver says nothing.

Solves note their bounds as they go, and a thread on rank 0 shows the latest at intervals. HiGHS
releases the GIL while it runs. The thread makes no MPI call.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeVar

from frp_decomp.mip.solver import Report
from frp_decomp.parallel import Mailbox, World
from frp_decomp.progress import Iteration, Progress

Item = TypeVar("Item")
Value = TypeVar("Value")
Bounds = tuple[float, float]  # (lower bound, best cost), $

PASS = "stochastic pass"
_QUIET_SECONDS = 10.0  # after which a solve is shown
_ADVICE_SECONDS = 120.0
_TICK_SECONDS = 0.5  # between looks at the clock, and between messages that only raise a bound
_NO_BOUNDS = (-math.inf, math.inf)


@dataclass
class _Solve:
    """A solve in progress: its bounds, and when they were last shown."""

    earlier_seconds: float = 0.0  # in the jobs before this one
    advice: str | None = None  # not given yet
    bounds: Bounds = _NO_BOUNDS
    started_at: float = field(default_factory=time.monotonic)
    shown_at: float = field(default_factory=time.monotonic)


class Heartbeat(Progress):
    """Passes calls on to `progress`, one at a time, and adds those of `solving`."""

    def __init__(self, progress: Progress, world: World) -> None:
        self._progress, self._world = progress, world
        self._lock, self._main_thread = threading.RLock(), threading.current_thread()
        self._solves: dict[str, _Solve] = {}  # those under way, by name
        self._failure: BaseException | None = None  # of `progress`, in the thread

    def warning(self, text: str) -> None:
        with self._turn():
            self._progress.warning(text)

    def stage(self, text: str) -> None:
        with self._turn():
            self._progress.stage(text)

    def iteration(self, iteration: Iteration) -> None:
        with self._turn():
            self._progress.iteration(iteration)
            if PASS in self._solves:
                self._solves[PASS].shown_at = time.monotonic()

    def realizations(self, done: int, total: int) -> None:
        with self._turn():
            self._progress.realizations(done, total)

    @contextmanager
    def watching(
        self, name: str, earlier_seconds: float = 0.0, advice: str | None = None
    ) -> Iterator[Report]:
        """A solve in which rank 0 takes part. If it lasts, `advice` is given once, as a warning."""
        solve = self._solves[name] = _Solve(earlier_seconds, advice)

        def report(bound: float, best: float) -> None:
            solve.bounds = (bound, best)
            self._raise_failure()

        with self._beating():
            yield report

    def map(
        self, activity: str, solve: Callable[[Item, Report], Value], items: Mapping[str, Item]
    ) -> list[Value]:
        """`World.map` over solves by name, of which rank 0 shows those of every rank."""
        world, names = self._world, list(items)
        # Rank 0 reads no message during its own first LP, but it knows what each rank begins with.
        self._solves = {name: _Solve() for name in names[: world.size]}
        with self._beating(), world.mailbox(self._note) as mailbox:

            def task(name: str) -> Value:
                mailbox.send((name, _NO_BOUNDS))
                value = solve(items[name], self._reporting_to(mailbox, name))
                mailbox.send((name, None))
                return value

            return world.map(activity, task, names)

    def _reporting_to(self, mailbox: Mailbox, name: str) -> Report:
        sent, sent_at = _NO_BOUNDS, -math.inf

        def report(bound: float, best: float) -> None:
            nonlocal sent, sent_at
            if threading.current_thread() is not self._main_thread:
                return  # a solver's own thread may not call MPI
            self._raise_failure()
            is_news = best != sent[1] or math.isfinite(bound) != math.isfinite(sent[0])
            if self._world.is_root or is_news or time.monotonic() >= sent_at + _TICK_SECONDS:
                sent, sent_at = (bound, best), time.monotonic()
                mailbox.send((name, sent))

        return report

    def _note(self, message: tuple[str, Bounds | None]) -> None:
        """A solve's latest bounds, or None at its end."""
        name, bounds = message
        with self._turn():
            if bounds is None:
                del self._solves[name]
            else:
                self._solves.setdefault(name, _Solve()).bounds = bounds

    @contextmanager
    def _beating(self) -> Iterator[None]:
        stop = threading.Event()
        thread = threading.Thread(target=self._beat, args=(stop,), daemon=True)
        if self._world.is_root:
            thread.start()
        try:
            yield
        finally:
            stop.set()
            if thread.is_alive():
                thread.join()
            self._solves.clear()
        self._raise_failure()

    def _beat(self, stop: threading.Event) -> None:
        while not stop.wait(_TICK_SECONDS) and self._failure is None:
            with self._lock:
                try:
                    for name, solve in self._solves.items():
                        self._show_if_due(name, solve)
                except BaseException as error:
                    self._failure = error

    def _show_if_due(self, name: str, solve: _Solve) -> None:
        now = time.monotonic()
        if now >= solve.shown_at + _QUIET_SECONDS:
            solve.shown_at, (bound, best) = now, solve.bounds
            seconds = solve.earlier_seconds + now - solve.started_at
            self._progress.solving(name, seconds, float(bound), float(best))
        if solve.advice and now >= solve.started_at + _ADVICE_SECONDS:
            advice, solve.advice = solve.advice, None
            self._progress.warning(advice)

    @contextmanager
    def _turn(self) -> Iterator[None]:
        with self._lock:
            self._raise_failure()
            yield

    def _raise_failure(self) -> None:
        if self._failure is not None and threading.current_thread() is self._main_thread:
            raise self._failure
