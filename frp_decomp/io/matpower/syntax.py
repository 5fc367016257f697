"""The assignments of a MATPOWER file. It is never run, so any other code is refused."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from frp_decomp.errors import InputError

_STRING = r"""'(?:[^'\n]|'')*+'|"[^"\n]*+\""""
_NOISE = re.compile(rf"{_STRING}|(?P<comment>[%#].*)|(?P<continued>\.\.\..*\n)")
_CONTINUED = "\v"  # a line end that does not end a row
_BETWEEN = re.compile(r"[\s;,]*+")
_FUNCTION = re.compile(r"function\s+\[?\s*(\w+)\s*\]?\s*=[ \t]*[\w.-]+[ \t]*(?:\([ \t]*\))?")
_END = re.compile(r"(?:(?:return|endfunction|end)\b[\s;]*+)*+\Z")
_ASSIGNMENT = re.compile(
    r"(?P<variable>\w++)\.(?P<field>[\w.]++)[ \t\v]*=[ \t\v]*"
    rf"(?P<value>\[[^\[\]]*+\]|\{{(?:{_STRING}|[^'\"{{}}])*+\}}|{_STRING}|[-+]?[\d.]++(?:[eE][-+]?\d+)?)"
    r"[ \t\v]*(?=[;,\n]|\Z)"
)
_NUMBER = re.compile(r"[-+]?(?:(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?|[Ii]nf|NaN|nan)", re.ASCII)


@dataclass(frozen=True)
class Assignment:
    """One statement that gives a field of the case its value, as text."""

    source: str
    name: str  # as in mpc.bus
    line: int
    value: str

    @property
    def place(self) -> str:
        return f"{self.source}: line {self.line}: {self.name}"

    def rows(self) -> Iterator[tuple[str, list[float]]]:
        """(place, numbers) of each row."""
        line, count, width = self.line, 0, 0
        for part in re.finditer(r"[^;\n]*+[;\n]?", self.value.strip("[]")):
            if cells := part[0].replace(",", " ").replace(";", " ").split():
                count, width = count + 1, width or len(cells)
                place = f"{self.source}: line {line}: {self.name} row {count}"
                for cell in cells:
                    if not _NUMBER.fullmatch(cell):
                        raise InputError(f"{place}: {cell[:40]!r} is not a plain number")
                if len(cells) != width:
                    raise InputError(f"{place}: has {len(cells)} values, but row 1 has {width}")
                yield place, list(map(float, cells))
            line += _lines(part[0])


def read_assignments(text: str, source: str) -> dict[str, Assignment]:
    """By the name of the field."""
    code = _NOISE.sub(_without_noise, _without_block_comments(text.replace(_CONTINUED, " ")))
    found: dict[str, Assignment] = {}
    position = _next_statement(code, 0)
    function = _FUNCTION.match(code, position)
    if function:
        position = _next_statement(code, function.end())
    line, variable = 1 + _lines(code[:position]), function[1] if function else "mpc"
    while not _END.match(code, position):
        match = _ASSIGNMENT.match(code, position)
        if not match or match["variable"] != variable:
            statement = code[position : position + 60].split("\n")[0].strip()
            raise InputError(
                f"{source}: line {line}: {statement!r} is not a whole, plain assignment such as "
                f"{variable}.bus = [...]. Code is not run, as it may change the data: write the "
                "case out with MATPOWER's savecase"
            )
        field, start = match["field"], line + _lines(code[position : match.start("value")])
        assignment = Assignment(source, f"{variable}.{field}", start, match["value"])
        if field in found:
            raise InputError(f"{assignment.place}: is also set in line {found[field].line}")
        found[field], end = assignment, _next_statement(code, match.end())
        line, position = line + _lines(code[position:end]), end
    return found


def _next_statement(code: str, position: int) -> int:
    gap = _BETWEEN.match(code, position)
    return gap.end() if gap else position


def _without_noise(match: re.Match[str]) -> str:
    return "" if match["comment"] else _CONTINUED if match["continued"] else match[0]


def _without_block_comments(text: str) -> str:
    lines, depth = [], 0
    for line in text.split("\n"):
        depth += line.strip() in ("%{", "#{")
        lines.append("" if depth else line)
        depth -= depth > 0 and line.strip() in ("%}", "#}")
    return "\n".join(lines)


def _lines(code: str) -> int:
    return code.count("\n") + code.count(_CONTINUED)
