"""The fields of `Settings` as flags, and their meeting with a study file."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from frp_decomp.cli.choices import completer
from frp_decomp.errors import InputError
from frp_decomp.settings import OptionError, Settings

if TYPE_CHECKING:
    from frp_decomp.case.records import Case

Command = TypeVar("Command", bound=Callable[..., Any])
_KINDS: dict[Any, str] = {int: "N", float: "X", float | None: "X", Path | None: "FILE"}
_SWITCH = ""  # the kind of an option that takes no value
# The keywords of `load_case`, with their kind and help.
CASE_OPTIONS = {
    "ignore": ("LIST", "Kinds of element to leave out, comma-separated."),
    "date": ("YYYY-MM-DD", "The day to take from a case or a table that has many."),
    "load_shape": ("FILE", "A table of hourly shares of a MATPOWER case's load."),
    "forecast_file": ("FILE", "A table that replaces the case's forecast."),
    "bid_file": ("FILE", "A table of the bid-in demand."),
    "frp_file": ("FILE", "A table of hour, up, down: the FRP requirement of damc-given."),
    "soft_lines": (_SWITCH, "Let lines and interfaces be overloaded, at their flow penalties."),
    "history_forecast": ("FILE", "A table of many days' forecasts, with that of --date."),
    "history_actual": ("FILE", "A table of those days' actual values, for --errors history."),
    "time_column": ("HEADER", "The times of a forecast, bid or history table."),
    "name_column": ("HEADER", "Its names of buses, renewables or zones."),
    "value_column": ("HEADER", "Its values."),
    "where": ("HEADER=TEXT", "Read only such rows of it. Separate several by commas."),
    "time_marks": ("start|end", "Whether its times start their intervals or end them."),
    "time_zone": ("ZONE", "The clock on which its days start, such as America/Chicago."),
    "zones": ("FILE", "A table of bus, zone and perhaps share, for zonal FRP and zones' loads."),
    "system_total": (_SWITCH, "Its load is the whole system's, to be spread over all buses."),
    "actual_time_column": ("HEADER", "--time-column for --history-actual, where it differs."),
    "actual_name_column": ("HEADER", "--name-column, likewise."),
    "actual_value_column": ("HEADER", "--value-column, likewise."),
    "actual_where": ("HEADER=TEXT", "--where, likewise."),
    "actual_time_marks": ("start|end", "--time-marks, likewise."),
    "actual_zones": ("FILE", "--zones, likewise."),
}
# All that a study takes as flags. The tables of `method` have a place only in a study file.
STUDY_FLAGS = [*CASE_OPTIONS, *(name for name in Settings.model_fields if name != "method")]


def with_settings(
    names: Iterable[str], *, show_defaults: bool = True
) -> Callable[[Command], Command]:
    """Give a command a flag for each of `names`, whose help has its default if `show_defaults`.

    They reach it in `**flags`: as text, or None if not given.
    """
    return lambda command: add_flags(command, [_flag(name, show_defaults) for name in names])


def add_flags(command: Command, flags: list[inspect.Parameter]) -> Command:
    """Add `flags` to the signature of `command`, from which typer makes its options."""
    signature = inspect.signature(command)
    own = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
    command.__signature__ = signature.replace(parameters=own + flags)  # type: ignore[attr-defined]
    command.__annotations__ = {p.name: p.annotation for p in own + flags}
    return command


def _flag(name: str, show_default: bool) -> inspect.Parameter:
    annotation = _case_option(name) if name in CASE_OPTIONS else _setting(name, show_default)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def _case_option(name: str) -> Any:
    metavar, text = CASE_OPTIONS[name]
    return _switch(name, text) if metavar == _SWITCH else _with_value(name, metavar, text)


def _setting(name: str, show_default: bool) -> Any:
    field = Settings.model_fields[name]
    default = field.get_default(call_default_factory=True)
    default = ",".join(default) if isinstance(default, tuple) else default
    shown = show_default and default not in (None, "", {}) and field.annotation is not bool
    text = f"{field.description} Default: {default}." if shown else field.description
    if field.annotation is bool:
        return _switch(name, text)
    metavar = "LIST" if name == "methods" else _KINDS.get(field.annotation, "TEXT")
    return _with_value(name, metavar, text)


def _switch(name: str, text: str | None) -> Any:
    flag = name.replace("_", "-")
    option = typer.Option(f"--{flag}/--no-{flag}", help=text, show_default=False)
    return Annotated[bool | None, option]


def _with_value(name: str, metavar: str, text: str | None) -> Any:
    flag, complete = f"--{name.replace('_', '-')}", completer(name)
    option = typer.Option(
        flag, help=text, metavar=metavar, show_default=False, autocompletion=complete
    )
    return Annotated[str | None, option]


@dataclass(frozen=True)
class Request:
    """The study that the flags and a study file ask for, and the folder that it goes to."""

    case: "Case"
    settings: Settings
    out: Path | None
    resume: bool
    overwrite: bool


def given(flags: dict[str, Any]) -> dict[str, Any]:
    """Those of `flags` that are on the command line."""
    return {name: value for name, value in flags.items() if value is not None}


def study_file_options(case: str, warnings: list[str] | None = None) -> dict[str, Any]:
    """Those of `case` if it is a study file, and otherwise none. `warnings` takes the file's."""
    if not case.lower().endswith(".toml"):
        return {}
    from frp_decomp.io.study_file import read_study_file

    return read_study_file(Path(case), warnings)


def read_request(case: str, flags: dict[str, Any]) -> Request:
    """Load `case`, which may be a study file. What is given in `flags` overrides that file."""
    from frp_decomp.io.loading import load_case

    flags = given(flags)
    guesses: list[str] = []
    in_file = study_file_options(case, guesses)
    if flags.keys() & {"resume", "overwrite"}:
        in_file = {key: v for key, v in in_file.items() if key not in ("resume", "overwrite")}
    options: dict[str, Any] = {"case": case} | in_file | flags
    with naming_origin(case, in_file.keys() - flags.keys()):
        source = options.pop("case")
        case_options = {name: options.pop(name) for name in CASE_OPTIONS if name in options}
        out = options.pop("out", None)
        resume, overwrite = options.pop("resume", False), options.pop("overwrite", False)
        settings = Settings(**options)
        loaded = load_case(source, **case_options)
    input_files = (*loaded._input_files, *[Path(case).absolute()] * bool(in_file))
    loaded = replace(loaded, warnings=(*guesses, *loaded.warnings), _input_files=input_files)
    return Request(loaded, settings, Path(out) if out else None, resume, overwrite)


@contextmanager
def naming_origin(study_file: str = "", its_options: Iterable[str] = ()) -> Iterator[None]:
    """Name a bad option as written: in `study_file` if among `its_options`, or as a flag."""
    try:
        yield
    except OptionError as error:
        name = error.option.replace("_", "-")
        where = f"{study_file}: {name}" if error.option in its_options else f"--{name}"
        raise InputError(f"{where}: {error.cause}") from None
