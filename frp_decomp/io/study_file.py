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
_SWITCHES = ("resume", "overwrite", "no_close", "soft_lines", "system_total")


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
    return "".join(
        f"{name.replace('_', '-')} = {_toml(value)}\n"
        for name, value in options.items()
        if value is not None
    )


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(k)} = {_toml(v)}" for k, v in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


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
