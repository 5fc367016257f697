"""Which runs a sweep has, and the names of their folders."""

import csv
import difflib
import hashlib
import itertools
import json
import math
import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any

from frp_decomp.errors import InputError
from frp_decomp.named_shares import shares_text
from frp_decomp.phrases import suggestion
from frp_decomp.settings import OWN, OptionError, Settings, split_methods

Axes = dict[str, list[Any]]  # the values of each varied option, by its Python name
Point = dict[str, Any]  # one value of each
Tables = Mapping[str, Mapping[str, Any]]  # of a study file's methods, by name

DEFAULT = "default"  # as a value: the option is not given
MOST_RUNS = 1000
_CHOICE = "method."  # starts the name of an axis such as method.mine.cap
FOLDER_NAME = re.compile(r"[a-z][a-z0-9._-]{0,99}")
_PLAIN_VALUE = re.compile(r"[a-z0-9.-]*[a-z0-9]")
_LONGEST_PLAIN_NAME = 80


def read_axes(
    vary: Sequence[str],
    seeds: str | None,
    case_options: Collection[str],
    defined: Tables | None = None,
) -> Axes:
    """From texts such as "sigma=0.01,0.05" and "1-5". The seeds come last.

    `defined` are the methods of the study file, which may be listed, and whose choices may vary.
    """
    axes: Axes = {}
    for text in vary:
        name, values = _axis(text, case_options, defined or {})
        if name in axes:
            raise InputError(f"--vary {flag(name)}: given twice; list all its values at once")
        axes[name] = values
    if seeds is not None:
        if "seed" in axes:
            raise InputError("--seeds and --vary seed contradict each other; give one")
        axes["seed"] = _distinct("--seeds", _seeds(seeds))
    if not axes:
        raise InputError("nothing to sweep: give --vary OPTION=A,B,C or --seeds 1-5")
    if (count := math.prod(map(len, axes.values()))) > MOST_RUNS:
        raise InputError(f"the sweep has {count:,} runs; the limit is {MOST_RUNS:,}")
    return axes


def points(axes: Axes) -> dict[str, Point]:
    """By folder name, in the order of the tasks: the last option changes fastest."""
    every = (dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values()))
    return {folder_name(point): point for point in every}


def as_options(point: Point, defined: Tables) -> dict[str, Any]:
    """The options of a `point`. Its choices of methods go into their `defined` tables."""
    options, tables = {}, dict(defined)
    for name, value in point.items():
        if not name.startswith(_CHOICE):
            options[name] = value
            continue
        method, _, key = name.removeprefix(_CHOICE).rpartition(".")
        others = {own: v for own, v in tables[method].items() if own.strip().lower() != key}
        tables[method] = others | {key: _parsed(value) if key == "curve" else value}
        options["method"] = tables
    return options


def folder_name(point: Point) -> str:
    """Readable, and the same when other values are added to the sweep.

    What is not plain is left out and replaced by a hash. That includes capitals, which some file
    systems do not tell from small letters.
    """
    pairs = sorted(point.items(), key=lambda pair: (pair[0] == "seed", pair[0]))
    texts = [(flag(name), shown(value)) for name, value in pairs]
    name = "_".join(f"{option}-{value}" for option, value in texts)
    is_plain = all(_PLAIN_VALUE.fullmatch(text) for pair in texts for text in pair)
    if is_plain and len(name) <= _LONGEST_PLAIN_NAME:
        return name
    words = (re.sub("[^a-z0-9]+", "-", f"{o}-{v[-24:]}".lower()).strip("-") for o, v in texts)
    digest = hashlib.sha256(json.dumps(texts).encode()).hexdigest()[:12]
    return f"{'_'.join(words)[:_LONGEST_PLAIN_NAME]}_{digest}"


def flag(name: str) -> str:
    """The option of that Python `name`, as the command line spells it."""
    return name if name.startswith(_CHOICE) else name.replace("_", "-")


def shown(value: Any) -> str:
    """An option's `value` as text."""
    return str(value).lower() if isinstance(value, bool) else str(value)


def label(point: Point) -> str:
    """The options of a `point`, for a message."""
    return ", ".join(f"{flag(name)}={shown(value)}" for name, value in point.items())


def _axis(text: str, case_options: Collection[str], defined: Tables) -> tuple[str, list[Any]]:
    option, equals, listed = text.partition("=")
    name = option.strip().lstrip("-").lower().replace("-", "_")
    if not equals:
        raise InputError(f"--vary: {text!r} is not OPTION=VALUES, as in sigma=0.01,0.05")
    if name == "method" or name.startswith(_CHOICE):
        name = _choice_name(option.strip().lstrip("-"), defined)
    elif name not in (known := [*case_options, *Settings.model_fields]):
        similar = difflib.get_close_matches(name, known, n=1)
        hint = f"; did you mean {flag(similar[0])}?" if similar else ""
        raise InputError(f"--vary: {option!r} is no option that can be varied{hint}")
    where = f"--vary {flag(name)}"
    try:
        texts = [v.strip() for v in next(csv.reader([listed], skipinitialspace=True, strict=True))]
    except csv.Error as error:
        raise InputError(f"{where}: {listed!r} is no comma-separated list: {error}") from None
    if not texts or not all(texts):
        raise InputError(f"{where}: a value is empty")
    if name in case_options:
        return name, _distinct(where, texts)
    try:
        return name, _distinct(where, [_setting(name, value, defined) for value in texts])
    except OptionError as error:
        raise InputError(f"{where}: {error.cause}") from None


def _choice_name(option: str, defined: Tables) -> str:
    method, _, key = option[len(_CHOICE) :].rpartition(".")
    if not method:
        raise InputError(f"--vary: {option!r} is neither methods nor method.NAME.KEY")
    if method not in defined:
        hint = suggestion(method, defined)
        raise InputError(f"--vary {option}: needs a study file with a [method.{method}]{hint}")
    return f"{_CHOICE}{method}.{key.lower()}"


def _parsed(text: str) -> Any:
    """A number or a list, if the `text` is one."""
    for read in (float, json.loads):
        with suppress(ValueError, RecursionError):
            return read(text)
    return text


def _setting(name: str, text: str, defined: Tables) -> Any:
    """In one spelling, so that 0.10 and .1 are the same run."""
    if text == DEFAULT:
        return text
    if name.startswith(_CHOICE):  # checked with the run's other choices, as they bear on it
        value = _parsed(text)
        return (
            json.dumps(value)
            if isinstance(value, list)
            else value
            if isinstance(value, float)
            else text
        )
    if name == "methods":
        Settings(methods=text, method=defined)
        return ",".join(method.removeprefix(OWN) for method in split_methods(text))
    value = Settings(**{name: text}).model_dump(mode="json")[name]
    return shares_text(value) if isinstance(value, dict) else value


def _seeds(text: str) -> list[int]:
    seeds: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,18})\s*(?:-\s*([0-9]{1,18})\s*)?", part)
        if not match or not (run := range(int(match[1]), int(match[2] or match[1]) + 1)):
            raise InputError(f"--seeds: {part!r} is neither a seed nor a rising range such as 1-5")
        if len(seeds) + len(run) > MOST_RUNS:
            raise InputError(f"--seeds: more than the limit of {MOST_RUNS:,} runs")
        seeds += run
    return seeds


def _distinct(where: str, values: list[Any]) -> list[Any]:
    seen = set()
    for value in values:
        if value in seen:
            raise InputError(f"{where}: {shown(value)} is listed twice")
        seen.add(value)
    return values
