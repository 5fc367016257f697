"""The CPU time of each task of a job, and what it waits for, so that it can be replayed.

A job is a chain of *steps*. A step's tasks are independent of each other. Each waits for the serial
work before the step, and for its *set-up*, which a rank does once for all tasks that need it.
"""

import os
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

Item = TypeVar("Item")
# mpi-sppy gives each rank a run of consecutive clusters. All other tasks are dealt round robin.
DEALT_IN_RUNS = ("ph_solves",)


@dataclass
class Step:
    """One rank's part of a step. Times are CPU seconds."""

    activity: str
    serial: float  # since the step before, and within this one outside its tasks and set-ups
    set_ups: dict[str, float] = field(default_factory=dict)  # by name
    tasks: list[tuple[float, str]] = field(default_factory=list)  # (time, name of its set-up)


class TaskLog:
    """One rank's record of the steps of a stage, from which other rank counts are replayed."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self.steps: list[Step] = []
        self._idle_seconds = 0.0
        self._serial_since, self._set_up, self._set_up_seconds = self._clock(), "", 0.0

    @property
    def serial_since_last_step(self) -> float:
        return self._clock() - self._serial_since

    @contextmanager
    def step(self, activity: str) -> Iterator[None]:
        self.steps.append(step := Step(activity, 0.0))
        self._set_up = ""
        yield
        booked = sum(step.set_ups.values()) + sum(seconds for seconds, _ in step.tasks)
        step.serial = max(self.serial_since_last_step - booked, 0.0)
        self._serial_since = self._clock()

    @contextmanager
    def idle(self) -> Iterator[None]:
        """The time inside is spent waiting for other ranks, and is no work."""
        start = _cpu_seconds()
        yield
        self._idle_seconds += _cpu_seconds() - start

    @contextmanager
    def set_up(self, name: str) -> Iterator[None]:
        """Work that the tasks from here on need."""
        start, set_ups = self._clock(), self.steps[-1].set_ups
        yield
        seconds = self._clock() - start
        set_ups[name] = set_ups.get(name, 0.0) + seconds
        self._set_up, self._set_up_seconds = name, self._set_up_seconds + seconds

    @contextmanager
    def task(self) -> Iterator[None]:
        start = self._clock() - self._set_up_seconds
        yield
        self.steps[-1].tasks.append((self._clock() - self._set_up_seconds - start, self._set_up))

    def each(self, items: Iterable[Item]) -> Iterator[Item]:
        """The items, each timed as a task until the next is asked for."""
        for item in items:
            with self.task():
                yield item

    def _clock(self) -> float:
        return _cpu_seconds() - self._idle_seconds


def joined(by_rank: Sequence[Sequence[Step]], serial_at_end: float) -> list[dict[str, Any]]:
    """All ranks' steps as `summary.json` has them, with tasks in the order they were dealt."""
    steps = []
    for parts in zip(*by_rank, strict=True):
        if parts[0].activity in DEALT_IN_RUNS:
            tasks = [task for part in parts for task in part.tasks]
        else:
            turns = range(max(len(part.tasks) for part in parts))
            tasks = [part.tasks[turn] for turn in turns for part in parts if turn < len(part.tasks)]
        set_ups = {name: s for part in reversed(parts) for name, s in part.set_ups.items()}
        steps.append(_entry(Step(parts[0].activity, parts[0].serial, set_ups, tasks)))
    return [*steps, _entry(Step("end", serial_at_end))]


def _entry(step: Step) -> dict[str, Any]:
    groups: list[dict[str, Any]] = []
    for index, (seconds, name) in enumerate(step.tasks):
        if not index or name != step.tasks[index - 1][1]:
            groups.append({"set_up": round(step.set_ups.get(name, 0.0), 4), "tasks": []})
        groups[-1]["tasks"].append(round(seconds, 4))
    needed = {name for _, name in step.tasks}
    serial = step.serial + sum(s for name, s in step.set_ups.items() if name not in needed)
    return {"activity": step.activity, "serial": round(serial, 4), "groups": groups}


def _cpu_seconds() -> float:
    times = os.times()  # a solver such as CBC runs as a child process
    return time.process_time() + times.children_user + times.children_system
