"""The `set` and `param` statements of Pyomo's .dat files. Any other command is refused."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, NoReturn

from frp_decomp.errors import InputError
from frp_decomp.io.json_fields import LARGEST_NUMBER
from frp_decomp.io.text import read_text

Key = tuple[str, ...]  # a name, then its indices

_TOKEN = re.compile(r"""#.*|"[^"]*"|'[^']*'|:=|[:;\[\]]|[^\s#:;\[\]]+""")
_NUMBER = re.compile(r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?", re.ASCII)


class _Token(NamedTuple):
    text: str
    line: int


class Entry(NamedTuple):
    """The members of one set, or one value of a parameter."""

    file: Path
    line: int
    key: Key
    words: tuple[str, ...]

    @property
    def field(self) -> str:
        return f"line {self.line}: {label(self.key)}"

    def fail(self, cause: str) -> NoReturn:
        raise InputError(f"{self.file}: {self.field}: {cause}")

    def numbers(self, least: float = -math.inf) -> list[float]:
        for word in self.words:
            if not _NUMBER.fullmatch(word) or abs(float(word)) > LARGEST_NUMBER:
                self.fail(f"{word[:40]!r} is not a plain number within ±1e12")
            if float(word) < least:
                self.fail(f"must be at least {least:g}, not {word}")
        return [float(word) for word in self.words]

    def number(self, least: float = -math.inf) -> float:
        return self.numbers(least)[0]

    def wholes(self, least: float = -math.inf) -> list[int]:
        numbers = self.numbers(least)
        for number in numbers:
            if not number.is_integer():
                self.fail(f"must be a whole number, not {number:g}")
        return [int(number) for number in numbers]

    def whole(self, least: float = -math.inf) -> int:
        return self.wholes(least)[0]

    def meaning(self) -> list[float | str]:
        """The same for two spellings of one number."""
        return [float(word) if _NUMBER.fullmatch(word) else word for word in self.words]


@dataclass(frozen=True)
class Data:
    file: Path  # the last that was read
    entries: dict[Key, Entry]

    def get(self, *key: str) -> Entry:
        if key not in self.entries:
            raise InputError(f"{self.file}: {label(key)}: is missing")
        return self.entries[key]


@dataclass(frozen=True)
class Names:
    """What a file may set, with the number of indices of each. The syntax does not tell that."""

    sets: Mapping[str, int]
    params: Mapping[str, int]


def label(key: Key) -> str:
    return f"{key[0]}[{','.join(key[1:])}]" if key[1:] else key[0]


def read_dat(file: Path, names: Names, before: Data | None = None) -> Data:
    """As in Pyomo, a value replaces an earlier one, from this file or from `before`."""
    entries = dict(before.entries) if before else {}
    for head, body in _statements(file):
        read = _set if head[0].text == "set" else _params
        entries.update((entry.key, entry) for entry in read(file, head, body, names))
    return Data(file, entries)


def read_set(file: Path, name: str) -> Entry:
    """One set without an index, from a file whose other statements do not matter."""
    found: dict[Key, Entry] = {}
    for head, body in _statements(file):
        if _words(head) == ("set", name):
            found[(name,)] = Entry(file, head[0].line, (name,), _words(body))
    return Data(file, found).get(name)


def _statements(file: Path) -> Iterator[tuple[list[_Token], list[_Token]]]:
    """The tokens before and after each `:=`."""
    text = read_text(file, [])
    if not text.strip():
        raise InputError(f"{file}: the file is empty")
    tokens: list[_Token] = []
    for line, content in enumerate(text.split("\n"), start=1):
        for word in _TOKEN.findall(content):
            if word == ";" and tokens:
                yield _split(file, tokens)
                tokens = []
            elif word != ";" and not word.startswith("#"):
                tokens.append(_Token(word, line))
    if tokens:
        _fail(file, _split(file, tokens)[0], "has no closing ';'")


def _split(file: Path, tokens: list[_Token]) -> tuple[list[_Token], list[_Token]]:
    if tokens[0].text not in ("set", "param"):
        _fail(file, tokens[:1], "only set and param statements are read")
    signs = [position for position, token in enumerate(tokens) if token.text == ":="]
    if not signs:
        _fail(file, tokens[:2], "has no ':='")
    if signs[1:]:
        _fail(file, tokens[: signs[0]], f"has no ';' before line {tokens[signs[1]].line}")
    return tokens[: signs[0]], tokens[signs[0] + 1 :]


def _set(file: Path, head: list[_Token], body: list[_Token], names: Names) -> Iterator[Entry]:
    indices = _indices(file, head[1:2] or head, names.sets)
    if [token.text for token in head[2::2]] != ["[", "]"] * indices or len(head) != 2 + 3 * indices:
        _fail(file, head, f"must be written as set {head[1].text}{'[NAME]' * indices} := ...")
    yield Entry(file, head[0].line, _words(head[1::2]), _words(body))


def _params(file: Path, head: list[_Token], body: list[_Token], names: Names) -> Iterator[Entry]:
    is_table = len(head) > 2 and head[1].text == ":"
    if not is_table and len(head) != 2:
        _fail(file, head, "must be written as param NAME := ... or param: NAME NAME := ...")
    columns = head[2:] if is_table else head[1:]
    indices, *others = {_indices(file, [column], names.params) for column in columns}
    if others or len(set(_words(columns))) != len(columns):
        _fail(file, head, "the columns must be distinct, and have the same indices")
    width = indices + len(columns)
    if not indices and len(body) != width:
        _fail(file, head, f"has {len(body)} values, not {width}")
    for row in _rows(file, head, body, width):
        index = _words(row[:indices])
        for column, cell in zip(columns, row[indices:], strict=True):
            yield Entry(file, cell.line, (column.text, *index), _words([cell]))


def _rows(file: Path, head: list[_Token], body: list[_Token], width: int) -> list[list[_Token]]:
    rows = [body[start : start + width] for start in range(0, len(body), width)]
    if len(body) % width:
        # Every row after the faulty one is shifted, so name the first that leaves its line.
        line = next((row for row in rows if row[0].line != row[-1].line), rows[-1])[0].line
        count = sum(token.line == line for token in body)
        _fail(file, head, f"the row has {count} entries, not {width}", line)
    return rows


def _indices(file: Path, name: list[_Token], known: Mapping[str, int]) -> int:
    if name[0].text not in known:
        _fail(file, name, "is not among the fields that are converted, and may change the model")
    return known[name[0].text]


def _words(tokens: list[_Token]) -> tuple[str, ...]:
    return tuple(token.text.strip("\"'") for token in tokens)


def _fail(file: Path, head: list[_Token], cause: str, line: int = 0) -> NoReturn:
    statement = re.sub(r" (?=[]:[])|(?<=\[) ", "", " ".join(token.text for token in head))
    shown = statement if len(statement) <= 60 else statement[:57] + "..."
    raise InputError(f"{file}: line {line or head[0].line}: {shown!r}: {cause}")
