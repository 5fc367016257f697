"""Cells to numbers, with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

import numpy as np

from frp_decomp._arrays import Floats

Fail = Callable[[int, str], NoReturn]  # takes the cell's index and the cause
_GAPS = " \u00a0\u202f\u2009'’"  # between thousands, and never a decimal mark
_NOT_PLAIN = re.compile(r"[^0-9.,eE+-]")
_NAME = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}
_NUMBER = {
    mark: re.compile(
        rf"[+\-−]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other}{_GAPS}][0-9]{{3}})+)(?:[{mark}][0-9]*)?"
        rf"|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?"
    )
    for mark, other in _OTHER.items()
}
_TO_PLAIN = {mark: str.maketrans(f"{mark}−", ".-", other + _GAPS) for mark, other in _OTHER.items()}


def parse_numbers(cells: list[str], point_is_usual: bool, fail: Fail) -> Floats:
    """1,234 and 1.234 are read as the other cells prove, or refused.

    With `point_is_usual`, 1.234 needs no proof.
    """
    if (values := _plain_numbers(cells, point_is_usual)) is not None:
        return values
    mark = _decimal_mark(cells, point_is_usual, fail)
    values = np.fromiter((float(c.translate(_TO_PLAIN[mark])) for c in cells), float, len(cells))
    for index in np.flatnonzero(np.abs(values) == math.inf):
        fail(int(index), f"{cells[index][:40]!r} is too large")
    return values


def _plain_numbers(cells: list[str], point_is_usual: bool) -> Floats | None:
    """All at once, if the cells have one sure decimal mark and no marks of thousands."""
    joined = "".join(cells)
    mark = "," if "," in joined else "."
    if _NOT_PLAIN.search(joined) or _OTHER[mark] in joined:
        return None
    is_sure = mark not in joined or (mark == "." and point_is_usual)
    if is_sure or not all(map(_NUMBER[_OTHER[mark]].fullmatch, cells)):
        with suppress(ValueError):
            plain = cells if mark == "." else [cell.replace(",", ".") for cell in cells]
            values = np.array(plain, dtype=float)
            if np.isfinite(values).all():
                return values
    return None


def _decimal_mark(cells: list[str], point_is_usual: bool, fail: Fail) -> str:
    proof: dict[str, int] = {}  # the first cell that can only have this decimal mark
    doubt: dict[str, int] = {}  # the first cell where this mark may be either
    grouped = False
    as_point, as_comma = _NUMBER["."].fullmatch, _NUMBER[","].fullmatch
    for index, cell in enumerate(cells):
        point, comma = as_point(cell), as_comma(cell)
        if not point and not comma:
            fail(index, f"{cell[:40]!r} is not a number" if cell else "is empty")
        elif not point or not comma:
            mark = "." if point else ","
            proof.setdefault(mark, index)
            grouped = grouped or _OTHER[mark] in cell
        elif "." in cell or "," in cell:
            doubt.setdefault("." if "." in cell else ",", index)
    if len(proof) == 2:
        (mark, first), (other, second) = proof.items()
        fail(
            second,
            f"{cells[second]!r} has a decimal {_NAME[other]}, but {cells[first]!r} before it has "
            f"a decimal {_NAME[mark]}",
        )
    decimal = next(iter(proof), "." if point_is_usual else None)
    for mark, index in doubt.items():
        if mark != decimal and not grouped:
            cell = cells[index]
            fail(
                index,
                f"{cell!r} is ambiguous: the {_NAME[mark]} may mark thousands or decimals; write "
                f"{cell.replace(mark, '')}, or {cell.replace(mark, decimal or mark)}0",
            )
    return decimal or "."
