"""The fields of `Settings` as flags, and their meeting with a study file."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from frp_decomp.errors import InputError
from frp_decomp.settings import OptionError, Settings

if TYPE_CHECKING:
    from frp_decomp.case.records import Case

Command = Callable[..., None]
_KINDS: dict[Any, str] = {int: "N", float: "X", float | None: "X", Path | None: "FILE"}
# The keywords of `load_case`, with their kind and help.
CASE_OPTIONS = {
    "ignore": ("TEXT", "Kinds of element to leave out, comma-separated."),
    "date": ("YYYY-MM-DD", "The day of an RTS-GMLC folder."),
    "load_shape": ("FILE", "A table of hourly shares of a MATPOWER case's load."),
    "forecast_file": ("FILE", "A table that replaces the case's forecast."),
    "bid_file": ("FILE", "A table of the bid-in demand."),
    "frp_file": ("FILE", "A table of hour, up, down: the FRP requirement of damc-given."),
}


def with_settings(
    names: Iterable[str], *, show_defaults: bool = True
) -> Callable[[Command], Command]:
    """Give a command those flags, which reach it in `**flags`: as text, or None if not given."""

    def add_flags(command: Command) -> Command:
        signature = inspect.signature(command)
        own = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
        flags = [_flag(name, show_defaults) for name in names]
        command.__signature__ = signature.replace(parameters=own + flags)  # type: ignore[attr-defined]
        command.__annotations__ = {p.name: p.annotation for p in own + flags}
        return command

    return add_flags


def _flag(name: str, show_default: bool) -> inspect.Parameter:
    annotation = _case_option(name) if name in CASE_OPTIONS else _setting(name, show_default)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def _case_option(name: str) -> Any:
    metavar, text = CASE_OPTIONS[name]
    return Annotated[str | None, typer.Option(metavar=metavar, help=text, show_default=False)]


def _setting(name: str, show_default: bool) -> Any:
    field, flag = Settings.model_fields[name], name.replace("_", "-")
    default = ",".join(field.default) if isinstance(field.default, tuple) else field.default
    shown = show_default and default is not None and field.annotation is not bool
    text = f"{field.description} Default: {default}." if shown else field.description
    if field.annotation is bool:
        option = typer.Option(f"--{flag}/--no-{flag}", help=text, show_default=False)
        return Annotated[bool | None, option]
    metavar = _KINDS.get(field.annotation, "TEXT")
    option = typer.Option(f"--{flag}", help=text, metavar=metavar, show_default=False)
    return Annotated[str | None, option]


@dataclass(frozen=True)
class Request:
    case: "Case"
    settings: Settings
    out: Path | None
    resume: bool
    overwrite: bool


def given(flags: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value is not None}


def read_request(case: str, flags: dict[str, Any]) -> Request:
    """A flag overrides the study file."""
    from frp_decomp.io.loading import load_case
    from frp_decomp.io.study_file import read_study_file

    flags = given(flags)
    guesses: list[str] = []
    in_file = read_study_file(Path(case), guesses) if case.lower().endswith(".toml") else {}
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
    """Name a bad option as the user wrote it: as a flag, or as a key of the study file."""
    try:
        yield
    except OptionError as error:
        name = error.option.replace("_", "-")
        where = f"{study_file}: {name}" if error.option in its_options else f"--{name}"
        raise InputError(f"{where}: {error.cause}") from None
