"""JSON objects that say where a bad value stands, and which keys nobody read."""

import difflib
import itertools
import json
import math
import numbers
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NoReturn

from frp_decomp.errors import InputError
from frp_decomp.io.text import read_text
from frp_decomp.limits import CONTAINERS, CURVE_POINTS, NESTING, check_limit

REQUIRED: Any = object()
LARGEST_NUMBER = 1e12  # beyond this, solver tolerances mean nothing
_STRING = re.compile(r'"(?:[^"\\]++|\\.?)*+"?', re.DOTALL)


def read_json_case(path: Path) -> tuple[Any, list[str]]:
    """(content, warnings)."""
    warnings: list[str] = []
    return parse_json(read_text(path, warnings), str(path), warnings), warnings


def parse_json(text: str, source: str, warnings: list[str] | None = None) -> Any:
    """A caller that takes `warnings` gets one for a stray closing brace at the end."""

    def refuse_doubled_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        content: dict[str, Any] = {}
        for key, value in pairs:
            if key in content:
                raise InputError(f"{source}: the key {key!r} appears twice in one object")
            content[key] = value
        return content

    if not text.strip():
        raise InputError(f"{source}: the file is empty")
    _check_nesting(text, source)
    try:
        return json.loads(text, object_pairs_hook=refuse_doubled_keys)
    except json.JSONDecodeError as error:
        if warnings is not None and (error.msg, text[error.pos :].strip()) == ("Extra data", "}"):
            warnings.append(f"{source}: line {error.lineno}: a stray closing brace is skipped")
            return parse_json(text[: error.pos], source)
        raise InputError(
            f"{source}: line {error.lineno}, column {error.colno}: broken JSON: {error.msg}"
        ) from None
    except ValueError as error:
        raise InputError(f"{source}: broken JSON: {error}") from None


def _check_nesting(text: str, source: str) -> None:
    outside_strings = _STRING.sub("", text).encode(errors="replace")
    brackets = outside_strings.translate(None, bytes(set(range(256)) - set(b"[]{}")))
    check_limit(source, len(brackets) // 2, CONTAINERS, "lists and objects")
    depth = max(itertools.accumulate(1 if c in b"[{" else -1 for c in brackets), default=0)
    check_limit(source, depth, NESTING, "levels of nesting")


class Translated(dict[str, Any]):
    """An object made from another format. Messages give its `place` and the fields' own names."""

    def __init__(self, place: str, names: Mapping[str, str], content: Mapping[str, Any]) -> None:
        super().__init__(content)
        self.place, self.names = place, names


class Renamed(dict[str, Any]):
    """An object of another version of the format. Messages give its keys their own `names`."""

    def __init__(self, content: Mapping[str, Any], names: Mapping[str, str]) -> None:
        super().__init__(content)
        self.names = dict(names)


class Fields:
    """One JSON object. A null counts as a missing key."""

    def __init__(self, content: Any, source: str, path: tuple[str, ...] = ()) -> None:
        self.source, self.path = source, path
        self.content: Mapping[str, Any] = content
        if not isinstance(content, Mapping):
            self.fail(None, f"must be an object {{...}}, not {_show(content)}")
        self._asked: set[str] = set()

    def where(self, key: str | None) -> str:
        if key is not None and isinstance(inner := self.content.get(key), Translated):
            return inner.place
        if isinstance(self.content, Translated):
            place = self.content.place
            return place if key is None else f"{place}: {self.content.names.get(key, key)}"
        path = self.path if key is None else self._path_to(key)
        steps = " > ".join(map(_printable, path))
        return f"{self.source}: {steps}" if steps else self.source

    def fail(self, key: str | None, cause: str) -> NoReturn:
        raise InputError(f"{self.where(key)}: {cause}")

    def get(self, key: str, default: Any = REQUIRED) -> Any:
        self._asked.add(key)
        value = self.content.get(key)
        if value is None and default is REQUIRED:
            self.refuse_misspelling(key)
            self.fail(key, "is missing")
        return default if value is None else value

    def refuse_misspelling(self, key: str) -> None:
        for similar in difflib.get_close_matches(key, self.unread(), n=1, cutoff=0.85):
            self.fail(key, f"is missing (there is {similar!r})")

    def skip(self, *keys: str) -> None:
        self._asked.update(keys)

    def unread(self) -> list[str]:
        return [k for k, v in self.content.items() if k not in self._asked and v is not None]

    def section(self, key: str, default: Any = REQUIRED) -> "Fields":
        value = self.get(key, default)
        return Fields({} if value == [] else value, self.source, self._path_to(key))

    def entries(self, limit: int) -> Iterator[tuple[str, "Fields"]]:
        check_limit(self.where(None), len(self.content), limit, "entries")
        for name in self.content:
            if not isinstance(name, str) or not name.isprintable() or not name.strip():
                self.fail(repr(name), "a name must be printable text, and not blank")
            yield name, self.section(name)

    def text(self, key: str, default: Any = REQUIRED) -> str:
        value = self.get(key, default)
        if not isinstance(value, str):
            self.fail(key, f"must be text in quotes, not {_show(value)}")
        return value

    def number(self, key: str, default: Any = REQUIRED, *, least: float = -math.inf) -> float:
        value = self.get(key, default)
        return value if value is default else self.checked(key, value, least)

    def whole(self, key: str, value: Any, least: float = -math.inf) -> int:
        number = self.checked(key, value, least)
        if number != round(number):
            self.fail(key, f"must be a whole number, not {number:g}")
        return round(number)

    def items(self, key: str, default: Any = REQUIRED) -> list[Any]:
        value = self.get(key, default)
        if not isinstance(value, list) or not value:
            self.fail(key, f"must be a list with at least one entry, not {_show(value)}")
        check_limit(self.where(key), len(value), CURVE_POINTS, "entries")
        return value

    def series(
        self, key: str, steps: int, default: Any = REQUIRED, *, least: float = -math.inf
    ) -> list[float]:
        """A value for each step, from a list or from one number."""
        value = self.get(key, default)
        return [value] * steps if value is default else self.as_series(key, value, steps, least)

    def as_series(self, key: str, value: Any, steps: int, least: float = -math.inf) -> list[float]:
        if not isinstance(value, list):
            return [self.checked(key, value, least)] * steps
        values = self._spread(key, value, steps)
        lowest = max(least, -LARGEST_NUMBER)
        if all(type(v) is float and lowest <= v <= LARGEST_NUMBER for v in values):
            return list(values)  # the usual case, several times faster
        return [self.checked(key, v, least, entry=i + 1) for i, v in enumerate(values)]

    def flag(self, key: str) -> bool | None:
        value = self.get(key, None)
        if value is not None and not isinstance(value, bool):
            self.fail(key, f"must be true or false, not {_show(value)}")
        return value

    def flags(self, key: str, steps: int) -> list[bool | None]:
        values = self._spread(key, self.get(key, None), steps)
        for value in values:
            if value is not None and not isinstance(value, bool):
                self.fail(key, f"must be true, false or null, not {_show(value)}")
        return values

    def checked(self, key: str, value: Any, least: float = -math.inf, entry: int = 0) -> float:
        subject = f"entry {entry} " if entry else ""
        if isinstance(value, numbers.Real) and not isinstance(value, int):
            value = float(value)  # NumPy's scalars, in a dictionary made in Python
        if isinstance(value, bool) or not isinstance(value, int | float):
            self.fail(key, f"{subject}must be a number, not {_show(value)}")
        if not abs(value) <= LARGEST_NUMBER:
            self.fail(key, f"{subject}must be finite and within ±1e12, not {_show(value)}")
        if value < least:
            self.fail(key, f"{subject}must be at least {least:g}, not {value:g}")
        return float(value)

    def _path_to(self, key: str) -> tuple[str, ...]:
        names = self.content.names if isinstance(self.content, Renamed) else {}
        return (*self.path, str(names.get(key, key)))

    def _spread(self, key: str, value: Any, steps: int) -> list[Any]:
        if not isinstance(value, list):
            return [value] * steps
        if len(value) != steps:
            self.fail(key, f"has {len(value)} values, but the horizon has {steps} time steps")
        return value


def renamed(fields: Fields, new_keys: Mapping[str, str]) -> Renamed:
    """A copy with the old keys. `new_keys` is by old key; an object may have either, not both."""
    copy = Renamed(fields.content, {})
    for old, new in new_keys.items():
        if (value := copy.pop(new, None)) is not None:
            if copy.get(old) is not None:
                fields.fail(new, f"means the same as {old!r}; keep one")
            copy[old], copy.names[old] = value, new
    return copy


def _show(value: Any) -> str:
    text = json.dumps(value, default=repr)
    return text if len(text) <= 40 else text[:37] + "..."


def _printable(text: str) -> str:
    return text if text.isprintable() else repr(text)
