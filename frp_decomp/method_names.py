"""The names of the methods: the registry of the built-in ones, and what a user's may be called.

The command line reads this before it answers, so it holds data only. The choices become plans in
`markets/built_in_methods.py`.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal


@dataclass(frozen=True)
class Choices:
    """A built-in method: how it sizes the ramp requirement, and how it binds the commitment."""

    description: str
    requirement: Literal["none", "suc", "capped", "band", "given"]
    commitment: Literal["free", "at-least", "fixed"] = "free"  # against the stochastic pass's
    level: float | None = None  # of a band, in percent

    @property
    def needs_suc(self) -> bool:
        """Whether the method reads the stochastic pass."""
        return self.requirement in ("suc", "capped") or self.commitment != "free"


ALL = "all"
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
METHOD_DESCRIPTIONS = {name: choices.description for name, choices in _BUILT_IN.items()}

_BAND = re.compile(r"damc-([0-9]{1,2}(?:\.[0-9]{1,6})?)")
_OWN_NAME = re.compile(r"[A-Za-z]([-_.]?[A-Za-z0-9])*")
_LONGEST_NAME = 40
_DEVICE = re.compile(r"(con|prn|aux|nul|com[0-9]|lpt[0-9])(\..*)?")  # no file on Windows


def band_level(method: str) -> float | None:
    """The confidence level, in percent, of a `method` such as damc-95; None for the others."""
    match = _BAND.fullmatch(method)
    return float(match[1]) if match else None


def choices_of(method: str) -> Choices | None:
    """Of the built-in `method`; None for any other name."""
    if level := band_level(method):
        band = _BUILT_IN[BANDS]
        return replace(band, description=band.description.replace("P%", f"{level:g}%"), level=level)
    return None if method == BANDS else _BUILT_IN.get(method)


def needs_suc(method: str) -> bool:
    """Whether `method` is built in and reads the stochastic pass. A user's asks as it runs."""
    return (choices := choices_of(method)) is not None and choices.needs_suc


def needs_given_frp(method: str) -> bool:
    """Whether `method` buys the requirement that comes with a case."""
    return (choices := choices_of(method)) is not None and choices.requirement == "given"


def all_methods(*, with_given: bool) -> tuple[str, ...]:
    """What "all" stands for. `with_given` tells whether the case has an FRP requirement."""
    names = dict.fromkeys([*PAPERS_METHODS, *(name for name in _BUILT_IN if name != BANDS)])
    return tuple(name for name in names if with_given or not needs_given_frp(name))


def yardstick_among(methods: Iterable[str]) -> str | None:
    """The one of `methods` that runs the stochastic pass's commitment, as no operator could."""
    return next((m for m in methods if (own := choices_of(m)) and own.commitment == "fixed"), None)


def own_among(methods: Iterable[str]) -> list[str]:
    """Those of a study's `methods` that are the user's own."""
    return [method for method in methods if method != ALL and choices_of(method) is None]


def unknown_method(method: str) -> str:
    """Why the name `method` is refused where a built-in one is due."""
    named = ", ".join(name for name in _BUILT_IN if name != BANDS)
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
