"""--quiet and --json. A command returns its answer, and this file alone decides how it is shown."""

import ctypes
import functools
import inspect
import json
import math
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext, redirect_stdout
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from frp_decomp.cli import display, stopping
from frp_decomp.cli.options import add_flags

_FLAGS = {
    "quiet": typer.Option("--quiet", "-q", help="Show only warnings and errors."),
    "as_json": typer.Option("--json", help="Print the result as one JSON object."),
}
_is_quiet = ContextVar("is_quiet", default=False)


@dataclass(frozen=True)
class Answer:
    """The result of a command, for programs and for people."""

    document: Mapping[str, Any]  # what --json prints
    print_text: Callable[[], None]
    status: int = 0  # of the exit


def answering(command: Callable[..., Answer]) -> Callable[..., None]:
    """Give `command` the flags --quiet and --json, which it never sees, and show its answer."""

    @functools.wraps(command)
    def answer_once(*, quiet: bool, as_json: bool, **arguments: Any) -> None:
        before = _is_quiet.set(quiet)
        try:
            with _stdout_to_stderr() if as_json else nullcontext():
                answer = command(**arguments)
        finally:
            _is_quiet.reset(before)
        if stopping.answers():
            _show(answer, quiet=quiet, as_json=as_json)
        if answer.status:
            raise typer.Exit(answer.status)

    flags = [
        inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=False, annotation=Annotated[bool, option]
        )
        for name, option in _FLAGS.items()
    ]
    add_flags(answer_once, flags)
    return answer_once


def terminal() -> display.Terminal:
    """Where the running command shows its progress and warnings."""
    return display.QuietTerminal() if _is_quiet.get() else display.Terminal()


def _show(answer: Answer, *, quiet: bool, as_json: bool) -> None:
    if as_json:
        print(json.dumps(_plain(answer.document), allow_nan=False))
    elif not quiet:
        answer.print_text()
    elif answer.status:
        with redirect_stdout(sys.stderr):  # a failure is never silent
            answer.print_text()


def _plain(value: Any) -> Any:
    """In the types of JSON, which has no NaN or infinity: those become null."""
    if hasattr(value, "tolist"):  # numpy's numbers and arrays
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


@contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """Keep Pyomo's log and a solver's banner out of the JSON.

    Solvers write from C, so replacing `sys.stdout` would not do.
    """
    _flush_stdout()
    stdout = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        _flush_stdout()
        os.dup2(stdout, 1)
        os.close(stdout)


def _flush_stdout() -> None:
    sys.stdout.flush()
    if os.name == "posix":
        ctypes.CDLL(None).fflush(None)  # C has a buffer of its own
