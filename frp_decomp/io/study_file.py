"""Study files: the command line's options, by the same names, in TOML."""

import itertools
import json
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from frp_decomp.errors import InputError
from frp_decomp.io.formats import BUILT_IN
from frp_decomp.io.text import read_text
from frp_decomp.settings import Settings

_PATHS = (
    "case",
    "scenario_file",
    "realization_file",
    "out",
    "load_shape",
    "forecast_file",
    "bid_file",
    "frp_file",
    "history_forecast",
    "history_actual",
)
_PATHS_OR_TABLES = ("zones", "actual_zones")
_SWITCHES = ("resume", "overwrite", "no_close", "soft_lines", "system_total", "quick_start")


def read_study_file(path: Path, warnings: list[str] | None = None) -> dict[str, Any]:
    """The options by their Python names. Paths in the file start from its own folder."""
    try:
        content = tomllib.loads(read_text(path, warnings, names=_neighbours(path)))
    except (ValueError, RecursionError) as error:
        cause = "nested too deeply" if isinstance(error, RecursionError) else error
        raise InputError(f"{path}: broken TOML: {cause}") from None
    options: dict[str, Any] = {}
    for key, value in content.items():
        name = key.strip().lower().replace("-", "_")
        if name in _SWITCHES and not isinstance(value, bool):
            raise InputError(f"{path}: {key}: must be true or false")
        if name in _PATHS or (name in _PATHS_OR_TABLES and not isinstance(value, dict)):
            value = _path(path, key, value)
        if name == "ignore" and not all(isinstance(item, str) for item in _listed(value)):
            raise InputError(f"{path}: {key}: must be text, or a list of texts")
        if name in ("method", "methods") and isinstance(value, dict):
            _check_tables(path, key, value)
        if name == "no_close":
            name, value = "close", not value
        if name in options:
            raise InputError(f"{path}: {key}: the option is given twice")
        options[name] = value
    if "case" not in options:
        raise InputError(f"{path}: case: is missing; name a built-in case or a case file")
    return options


def study_file_text(options: Mapping[str, Any]) -> str:
    """JSON's numbers, strings and lists are TOML's too. None is left out."""
    text = _lines({name: value for name, value in options.items() if name != "method"})
    for name, table in (options.get("method") or {}).items():
        text += f"\n[method.{_toml(name) if '.' in name else name}]\n{_lines(table)}"
    return text


def _lines(options: Mapping[str, Any]) -> str:
    return "".join(
        f"{name.replace('_', '-')} = {_toml(value)}\n"
        for name, value in options.items()
        if value is not None
    )


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(k)} = {_toml(v)}" for k, v in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


def _check_tables(path: Path, key: str, tables: dict[str, Any]) -> None:
    """The slips that TOML invites. `Settings` checks the choices."""
    if key.strip().lower() == "methods":
        raise InputError(f"{path}: {key}: must be a list of names; a table is [method.NAME]")
    for name, table in tables.items():
        if not isinstance(table, dict):
            raise InputError(f"{path}: {key}: {name}: must stand in a table [method.NAME]")
        for inner, value in table.items():
            where = f"{path}: {key}: {name}: {inner}"
            if isinstance(value, dict) and inner.strip().lower() != "curve":
                raise InputError(
                    f'{where}: a name with a dot needs quotes: [method."{name}.{inner}"]'
                )
            if inner.strip().lower().replace("-", "_") in (*Settings.model_fields, *_PATHS):
                raise InputError(
                    f"{where}: is an option of the whole study; move it above the first table"
                )


def _neighbours(study: Path) -> list[str]:
    """The names that a study file is likely to hold, which tell one code page from another."""
    try:
        return [path.name for path in itertools.islice(study.parent.iterdir(), 10_000)]
    except OSError:
        return []


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _path(study: Path, key: str, value: Any) -> str:
    if not isinstance(value, str) or not value.isprintable() or not value:
        raise InputError(
            f"{study}: {key}: must be a path in quotes (single quotes, if it has backslashes)"
        )
    if key.strip().lower() == "case" and value in BUILT_IN:
        return value
    return str(study.parent / value)
