"""Measurements on disk: a CSV that grows by a row at a time, and Markdown tables."""

import contextlib
import csv
import os
import platform
import subprocess
from collections.abc import Iterable, Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from benchmarks.instances import ROOT
from frp_decomp.errors import InputError

Row = dict[str, Any]
_PACKAGES = ("frp-decomp", "highspy", "pyomo", "mpi-sppy", "mpi4py", "numpy")


class Log:
    """Rows are only ever appended. Of those with the same key, the last one counts."""

    def __init__(self, path: Path, key: Sequence[str], numbers: Sequence[str], text: Sequence[str]):
        self._path, self._key, self._numbers = path, key, numbers
        self._columns = [*key, *numbers, *text, "hardware", "versions"]
        self._rows: dict[tuple[str, ...], Row] = {}
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            write_csv(path, self._columns, [])
        self._read()

    def find(self, key: Mapping[str, Any]) -> Row | None:
        return self._rows.get(self._identity(key))

    def append(self, row: Row) -> None:
        with self._path.open("a", newline="", encoding="utf-8") as file:
            setting = {"hardware": hardware(), "versions": versions()}
            csv.DictWriter(file, self._columns).writerow(setting | row)
        self._read()

    def _identity(self, row: Mapping[str, Any]) -> tuple[str, ...]:
        return tuple(str(row[column]) for column in self._key)

    def _read(self) -> None:
        with self._path.open(newline="", encoding="utf-8-sig", errors="replace") as file:
            reader = csv.DictReader(file)
            if reader.fieldnames != self._columns:
                raise InputError(f"{self._path}: has other columns; choose another --out")
            for row in reader:
                where = f"{self._path}: line {reader.line_num}"
                if None in row or None in row.values():
                    raise InputError(f"{where}: does not have {len(self._columns)} cells")
                numbers = {name: _number(row[name], f"{where}: {name}") for name in self._numbers}
                self._rows[self._identity(row)] = {**row, **numbers}


def _number(text: str, where: str) -> float | None:
    try:
        return float(text) if text else None
    except ValueError:
        raise InputError(f"{where}: {text!r} is not a number") from None


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Row]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns)
        writer.writeheader()
        writer.writerows(rows)


def with_all_columns(rows: Sequence[Row], missing: Any) -> list[Row]:
    blank = {column: missing for row in rows for column in row}
    return [blank | row for row in rows]


def table(title: str, rows: Sequence[Mapping[str, str]], note: str = "") -> str:
    """Markdown that lines up in a terminal too. Nothing, if there are no rows."""
    if not rows:
        return ""
    header = list(rows[0])
    widths = [max(len(name), *(len(row[name]) for row in rows)) for name in header]
    lines = [header, ["-" * width for width in widths], *(row.values() for row in rows)]
    body = "".join(f"| {' | '.join(map(str.ljust, line, widths))} |\n" for line in lines)
    return f"## {title}\n\n{body}\n" + (f"{note}\n\n" if note else "")


def shown(value: float | None, style: str) -> str:
    return "none" if value is None else format(value, style)


def measured_on(rows: Iterable[Row]) -> str:
    settings = dict.fromkeys(f"- {row['hardware']}; {row['versions']}\n" for row in rows)
    return "## Measured on\n\n" + "".join(settings)


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return usable or 1


def hardware() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.is_file() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.machine()
    memory = psutil.virtual_memory().total / 2**30
    return f"{processor}, {cores()} cores, {memory:.0f} GB, {platform.system()}"


def versions(checkout: Path = ROOT) -> str:
    found = [f"Python {platform.python_version()}"]
    installed = _PACKAGES if checkout == ROOT else _PACKAGES[1:]
    found += [f"{name} {metadata.version(name)}" for name in installed]
    return ", ".join(filter(None, [*found, commit_of(checkout)]))


def commit_of(checkout: Path) -> str | None:
    """None if the folder is not the top of a git checkout."""

    def git(*words: str) -> str:
        command = ["git", "--no-optional-locks", "-C", str(checkout), *words]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    with contextlib.suppress(OSError, subprocess.CalledProcessError):
        if not git("rev-parse", "--show-prefix"):
            edited = git("status", "--porcelain", "frp_decomp", "benchmarks")
            return f"commit {git('rev-parse', '--short', 'HEAD')}" + " with edits" * bool(edited)
    return None
