"""A method as a set of choices, and the table that names them in a study file.

The command line reads this before it answers, so it holds data only. The choices become purchases
in `markets/sizing.py`.
"""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from frp_decomp.phrases import suggestion

Steps = tuple[tuple[float, float], ...]  # each (share of the requirement, $/MWh), dearest first

# The first of each is its default.
_WORDS = {
    "requirement": ("none", "suc", "band", "given", "served", "quantile", "regression"),
    "commitment": ("free", "at-least", "fixed"),
    "location": ("system", "zonal", "nodal"),
}
_KEYS = (*_WORDS, "level", "curve", "cap", "awards", "description")
_WITH_A_LEVEL = ("band", "quantile", "regression")
_FROM_NEEDS = ("served", "quantile", "regression")
_USUAL_LEVEL = 95.0
_MOST_STEPS, _HIGHEST_PRICE = 100, 1e9
_SAME_SHARE = 1e-6


@dataclass(frozen=True)
class Choices:
    """How a method sizes its ramp requirement, where and at what price, and its commitment."""

    description: str
    requirement: str = "none"  # or "capped", which only damc-capped has
    commitment: str = "free"  # against the stochastic pass's
    level: float = _USUAL_LEVEL  # in percent, two-sided
    location: str = "system"
    curve: str | Steps = "flat"  # or "expected"
    cap: float | None = None  # $/MWh, the curve's highest price
    awards: str = "paper"  # or "firm", which count a unit's coming stop against it

    @property
    def needs_suc(self) -> bool:
        """Whether the method reads the stochastic pass."""
        return self.requirement in ("suc", "capped", "served") or self.commitment != "free"


def choices_from(table: Mapping[str, Any]) -> Choices:
    """Of a `table` that `checked_table` gave."""
    curve = table.get("curve", "flat")
    steps = curve if isinstance(curve, str) else tuple(map(tuple, curve))
    return Choices(**{"description": _description(table), **table, "curve": steps})


def checked_table(table: Any) -> dict[str, Any]:
    """A user's `table` of choices in one spelling, with all that bears on the method.

    Raises `ValueError`, whose text starts with the key at fault.
    """
    if not isinstance(table, Mapping):
        raise ValueError(f"must be a table with some of the keys {', '.join(_KEYS)}")
    given = _by_known_key(table)
    checked: dict[str, Any] = {key: _word(key, given.get(key), _WORDS[key]) for key in _WORDS}
    requirement = checked["requirement"]
    if requirement in _WITH_A_LEVEL:
        checked["level"] = _level(given.get("level", _USUAL_LEVEL))
    elif "level" in given:
        raise ValueError(
            f"level: only the requirements {', '.join(_WITH_A_LEVEL)} have one, not {requirement}"
        )
    checked["curve"] = _curve(given.get("curve", "flat"))
    if (cap := given.get("cap", "none")) != "none":
        checked["cap"] = _price("cap", cap)
    if requirement != "none" or "awards" in given:
        usual = "firm" if requirement in _FROM_NEEDS else "paper"
        checked["awards"] = _word("awards", given.get("awards", usual), ("firm", "paper"))
    idle = {"location": "system", "curve": "flat", "cap": None, "awards": None}
    for key, default in idle.items():
        if requirement == "none" and checked.get(key) != default:
            raise ValueError(f"{key}: the method buys no FRP; give it a requirement")
    if "description" in given:
        if not isinstance(text := given["description"], str) or not text.isprintable():
            raise ValueError("description: must be one line of text")
        checked["description"] = text
    return checked


def _by_known_key(table: Mapping[Any, Any]) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for written, value in table.items():
        if (key := str(written).strip().lower()) not in _KEYS:
            raise ValueError(f"{written}: is none of {', '.join(_KEYS)}{suggestion(key, _KEYS)}")
        if key in given:
            raise ValueError(f"{written}: is given twice")
        if value is not None:
            given[key] = value
    return given


def _word(key: str, value: Any, words: tuple[str, ...]) -> str:
    word = words[0] if value is None else str(value).strip().lower().replace("_", "-")
    if word not in words:
        raise ValueError(f"{key}: {value!r} is none of {', '.join(words)}")
    return word


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _level(value: Any) -> float:
    if not _is_number(value) or not 1 <= value < 100:
        raise ValueError(f"level: must be a number in percent, from 1 to below 100, not {value!r}")
    return float(value)


def _price(key: str, value: Any, *, may_be_zero: bool = False) -> float:
    if not _is_number(value) or not 0 <= value <= _HIGHEST_PRICE or not (value or may_be_zero):
        least = "from 0" if may_be_zero else "above 0 and up"
        raise ValueError(f"{key}: a price must be {least} to 1e9 $/MWh, not {value!r}")
    return float(value)


def _curve(value: Any) -> str | list[list[float]]:
    if isinstance(value, str):
        return _word("curve", value, ("flat", "expected"))
    value = value.tolist() if hasattr(value, "tolist") else value  # an array
    is_list = isinstance(value, list | tuple) and 0 < len(value) <= _MOST_STEPS
    if not is_list or not all(isinstance(s, list | tuple) and len(s) == 2 for s in value):
        raise ValueError(
            f"curve: must be flat, expected, or up to {_MOST_STEPS} steps of [share of the "
            "requirement, $/MWh], as in [[0.8, 1000], [0.2, 100]]"
        )
    prices = [_price("curve", price, may_be_zero=True) for _, price in value]
    for step in range(1, len(prices)):
        if prices[step] > prices[step - 1]:
            raise ValueError(
                f"curve: rises from {prices[step - 1]:g} to {prices[step]:g} $/MWh at step "
                f"{step + 1}; the first MW come first, and no later one can be worth more"
            )
    return [list(step) for step in zip(_widths([s for s, _ in value]), prices, strict=True)]


def _widths(shares: list[Any]) -> list[float]:
    """The `shares` are the steps' widths or their ends. No list of several can be both."""
    for share in shares:
        if not _is_number(share) or not 0 < share <= 1:
            raise ValueError(f"curve: a share must be above 0 and at most 1, not {share!r}")
    if abs(math.fsum(shares) - 1) <= _SAME_SHARE:
        return [float(share) for share in shares]
    widths = [round(end - start, 12) for start, end in zip([0.0, *shares], shares, strict=False)]
    if shares[-1] != 1 or min(widths) <= 0:
        raise ValueError(
            f"curve: the shares add up to {math.fsum(shares):g}; give each step's width, which "
            "add up to 1, or where each step ends, rising to 1"
        )
    return widths


def _description(table: Mapping[str, Any]) -> str:
    level = f"{table.get('level', _USUAL_LEVEL):g}%"
    size = {
        "suc": "the stochastic pass's steepest step",
        "band": f"a {level} confidence band on net load",
        "given": "the requirement that came with the case",
        "served": "the largest need in the stochastic pass",
        "quantile": f"a {level} interval of the scenarios' needs",
        "regression": f"a {level} quantile regression on the history",
    }.get(table["requirement"])
    place = {"system": "FRP", "zonal": "Zonal FRP", "nodal": "Nodal FRP"}[table["location"]]
    parts = [f"{place} sized by {size}" if size else "No FRP"]
    if table["curve"] != "flat":
        parts.append("at its expected value" if table["curve"] == "expected" else "on a curve")
    if "cap" in table:
        parts.append(f"for at most {table['cap']:g} $/MWh")
    if table["commitment"] != "free":
        extent = "at least" if table["commitment"] == "at-least" else "exactly"
        parts.append(f"with {extent} the stochastic pass's commitment")
    return ", ".join(parts)
