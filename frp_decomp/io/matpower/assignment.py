"""The value of one field of a MATPOWER case."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from frp_decomp._arrays import Floats
from frp_decomp.errors import InputError

CONTINUED = "\v"  # a line end that does not end a row
_NUMBER = re.compile(r"[-+]?(?:(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?|[Ii]nf|NaN|nan)", re.ASCII)


@dataclass(frozen=True)
class Assignment:
    """One statement that gives a field of the case its value, as text."""

    source: str
    name: str  # as in mpc.bus
    line: int
    value: str
    converted: Floats | None = None  # [row, column]: the numbers, once other statements use them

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
                values = map(float, cells if self.converted is None else self.converted[count - 1])
                yield place, list(values)
            line += line_ends(part[0])

    def positive_number(self) -> float:
        numbers = [value for _, row in self.rows() for value in row]
        if len(numbers) != 1 or not 0 < numbers[0] < math.inf:
            raise InputError(f"{self.place}: must be one positive number")
        return numbers[0]


def line_ends(code: str) -> int:
    return code.count("\n") + code.count(CONTINUED)
