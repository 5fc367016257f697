"""What each method chose, from its name or from its table in the run's settings."""

import math
import re
from dataclasses import dataclass

import numpy as np

from frp_decomp.io.json_fields import Fields


@dataclass(frozen=True, eq=False)
class Choices:
    """A method that is not a user's own code."""

    requirement: str = "none"
    commitment: str = "free"
    level: float = math.nan  # in percent
    location: str = "system"
    curve: str = "flat"  # or "expected", or "steps"
    steps: np.ndarray | None = None  # [step, (share of the requirement, $/MWh)]
    cap: float = math.inf  # $/MWh
    is_firm: bool = False

    @property
    def reads_pass(self) -> bool:
        return self.requirement in ("suc", "capped", "served") or self.commitment != "free"


_BY_NAME = {
    "damc": Choices("suc", "at-least"),
    "damc-nf": Choices("suc"),
    "damc-wo": Choices(),
    "damc-capped": Choices("capped", "at-least"),
    "damc-given": Choices("given"),
    "suc": Choices("none", "fixed"),
}
_WORDS = {
    "requirement": ("none", "suc", "band", "given", "served", "quantile", "regression"),
    "commitment": ("free", "at-least", "fixed"),
    "location": ("system", "zonal", "nodal"),
}


def read_choices(settings: Fields, method: str) -> Choices | None:
    """None for a name that the run's `settings` do not explain."""
    if method in _BY_NAME:
        return _BY_NAME[method]
    if band := re.fullmatch(r"damc-([0-9]{1,2}(\.[0-9]{1,6})?)", method):
        return Choices("band", level=float(band[1])) if float(band[1]) else None
    tables = settings.section("method", {})
    return _from_table(tables.section(method)) if method in tables.content else None


def _from_table(table: Fields) -> Choices:
    for key in table.content.keys() - {*_WORDS, "level", "curve", "cap", "awards", "description"}:
        table.fail(key, "is not known to the audit")
    for key, known in _WORDS.items():
        if table.text(key) not in known:
            table.fail(key, f"{table.text(key)!r} is not known to the audit")
    if (awards := table.text("awards", "paper")) not in ("paper", "firm"):
        table.fail("awards", f"{awards!r} is not known to the audit")
    curve, steps = table.get("curve"), None
    if curve not in ("flat", "expected"):
        pairs = table.items("curve")
        if not pairs or not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
            table.fail("curve", "must be pairs of a share and a price")
        curve, steps = "steps", np.array([[table.checked("curve", n) for n in p] for p in pairs])
    has_level = table.text("requirement") in ("band", "quantile", "regression")
    if has_level and not 0 < table.number("level") < 100:
        table.fail("level", "must be between 0 and 100")
    return Choices(
        requirement=table.text("requirement"),
        commitment=table.text("commitment"),
        level=table.number("level") if has_level else math.nan,
        location=table.text("location"),
        curve=curve,
        steps=steps,
        cap=table.number("cap", math.inf),
        is_firm=awards == "firm",
    )
