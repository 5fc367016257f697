"""The names of the methods: the registry of the built-in ones, and what a user's may be called.

The command line reads this before it answers, so it holds data only.

A study knows a method's choices by its name, or from `defined`: the tables of its option `method`.
Any other method is the user's own code. The `DESIGNS` are such tables, and not reserved names,
since users' programs and stored runs may have own methods of those names.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from frp_decomp.method_choices import Choices, checked_table, choices_from

Defined = Mapping[str, Mapping[str, Any]] | None

ALL, WITH_DESIGNS = "all", "designs"
BANDS = "damc-P"  # stands for damc-95 and its like
PAPERS_METHODS = ("damc", "damc-nf", "damc-95", "damc-wo")
_BUILT_IN = {
    "damc": Choices(
        "FRP sized by the stochastic pass, whose units stay committed", "suc", "at-least"
    ),
    "damc-nf": Choices("FRP sized by the stochastic pass, with a free commitment", "suc"),
    BANDS: Choices("FRP sized by a P% confidence band on net load", "band"),
    "damc-wo": Choices("No FRP", "none"),
    "damc-capped": Choices(
        "As damc, but only the FRP that the stochastic pass's units can give", "capped", "at-least"
    ),
    "damc-given": Choices("The FRP requirement that came with the case", "given"),
    "suc": Choices(
        "The stochastic pass's own commitment and no FRP: a yardstick, not a market",
        "none",
        "fixed",
    ),
}
_DESIGNS: dict[str, dict[str, Any]] = {
    "damc-floor": {
        "description": "No FRP, but the stochastic pass's units stay committed",
        "commitment": "at-least",
    },
    "damc-value": {
        "description": "FRP on a demand curve from the stochastic pass, with a free commitment",
        "requirement": "served",
        "curve": "expected",
    },
    "damc-nodal": {
        "description": "As damc-value, but the network must be able to deliver the awards",
        "requirement": "served",
        "curve": "expected",
        "location": "nodal",
    },
    "imbalance": {
        "description": "Nodal FRP for 95% of the scenarios' needs, at up to 55 $/MWh",
        "requirement": "quantile",
        "curve": "expected",
        "cap": 55,
        "location": "nodal",
    },
}
DESIGNS = {name: checked_table(table) for name, table in _DESIGNS.items()}
METHOD_DESCRIPTIONS = {name: choices.description for name, choices in _BUILT_IN.items()}

_BAND = re.compile(r"damc-([0-9]{1,2}(?:\.[0-9]{1,6})?)")
_OWN_NAME = re.compile(r"[A-Za-z]([-_.]?[A-Za-z0-9])*")
_LONGEST_NAME = 40
_DEVICE = re.compile(r"(con|prn|aux|nul|com[0-9]|lpt[0-9])(\..*)?")  # no file on Windows


def band_level(method: str) -> float | None:
    """The confidence level, in percent, of a `method` such as damc-95; None for the others."""
    match = _BAND.fullmatch(method)
    return float(match[1]) if match else None


def choices_of(method: str, defined: Defined) -> Choices | None:
    """Of the `method`, if it is built in or `defined`; None for any other name."""
    if defined and method in defined:
        return choices_from(defined[method])
    if level := band_level(method):
        band = _BUILT_IN[BANDS]
        return replace(band, description=band.description.replace("P%", f"{level:g}%"), level=level)
    return None if method == BANDS else _BUILT_IN.get(method)


def needs_suc(method: str, defined: Defined = None) -> bool:
    """Whether `method` has choices that read the stochastic pass. A user's asks as it runs."""
    return (choices := choices_of(method, defined)) is not None and choices.needs_suc


def needs_given_frp(method: str, defined: Defined = None) -> bool:
    """Whether `method` buys the requirement that comes with a case."""
    return (choices := choices_of(method, defined)) is not None and choices.requirement == "given"


def all_methods(*, with_given: bool) -> tuple[str, ...]:
    """What "all" stands for. `with_given` tells whether the case has an FRP requirement."""
    names = dict.fromkeys([*PAPERS_METHODS, *(name for name in _BUILT_IN if name != BANDS)])
    return tuple(name for name in names if with_given or not needs_given_frp(name))


def yardstick_among(methods: Iterable[str]) -> str | None:
    """The one of `methods` that runs the stochastic pass's commitment, as no operator could."""
    return "suc" if "suc" in methods else None


def own_among(methods: Iterable[str], defined: Defined) -> list[str]:
    """Those of a study's `methods` that are the user's own code."""
    return [method for method in methods if method != ALL and choices_of(method, defined) is None]


def unknown_method(method: str, defined: Defined = None) -> str:
    """Why the name `method` is refused where a built-in or `defined` one is due."""
    named = ", ".join(name for name in {**_BUILT_IN, **DESIGNS, **(defined or {})} if name != BANDS)
    return f"{method!r} is none of {named} or {BANDS}, with P a confidence level between 0 and 100"


def fault_of_own_name(name: str) -> str | None:
    """Why a user's method cannot have that `name`, or None. It becomes the name of files."""
    if len(name) > _LONGEST_NAME or not _OWN_NAME.fullmatch(name):
        return (
            f"must start with a letter and have at most {_LONGEST_NAME} of the letters A to Z, "
            "digits, and single -, _ or . between them"
        )
    folded = name.lower()  # as some file systems do
    if folded in (ALL, *map(str.lower, _BUILT_IN)) or band_level(folded) is not None:
        return "is taken by a built-in method"
    return "is not a file name on Windows" if _DEVICE.fullmatch(folded) else None
