"""One ramp rate from MATPOWER's three columns, which files fill in with various units."""

import math
from dataclasses import dataclass

from frp_decomp.io.matpower.rows import Row

# MW in so many minutes, the longest period first.
_MINUTES = {"RAMP_30": 30, "RAMP_10": 10, "RAMP_AGC": 1}
_DEFAULT_SHARE = 0.5  # of PMAX, in an hour
_ROUNDING = 0.02


@dataclass(frozen=True)
class Ramp:
    """A generator's ramp rate, with any doubt that its columns leave."""

    rate: float  # MW/h
    doubt: str = ""  # the same words for all units that share it
    evidence: str = ""


def ramp_columns(gen: Row) -> dict[str, float]:
    """Those that are not 0."""
    return {column: mw for column in _MINUTES if (mw := gen.number(column, least=0))}


def read_ramp(gen: Row) -> Ramp:
    given = ramp_columns(gen)
    if not given:
        doubt = f"no ramp rate; {_DEFAULT_SHARE:.0%} of PMAX an hour is used"
        return Ramp(_DEFAULT_SHARE * gen.number("PMAX"), doubt)
    # A column that holds the whole range says only that the unit is at least so fast.
    span = gen.number("PMAX") - max(gen.number("PMIN"), 0)
    full = {column for column, mw in given.items() if mw >= span}
    repeated = {column for column, mw in given.items() if mw == given.get("RAMP_AGC")}
    rates = {c: mw * 60 / (1 if c in repeated else _MINUTES[c]) for c, mw in given.items()}
    rate = 0.0
    for column in rates:
        rate = max(rate, rates[column])
        if column not in full:
            break
    stated = ", ".join(f"{column} {mw:g}" for column, mw in reversed(given.items()))
    evidence = f"{stated} gives {rate:g} MW/h"
    if any(
        not math.isclose(own, rate, rel_tol=_ROUNDING) and (own > rate or column not in full)
        for column, own in rates.items()
    ):
        doubt = "the ramp columns disagree, and the longest period that limits the unit is used"
        hourly = ", ".join(f"{own:g}" for own in reversed(rates.values()))
        return Ramp(rate, doubt, f"{stated} are {hourly} MW/h, and {rate:g} is used")
    if len(repeated) > 1 and rate < math.inf:
        doubt = "RAMP_10 or RAMP_30 repeats RAMP_AGC, so it is read as MW/min too"
        return Ramp(rate, doubt, evidence)
    return Ramp(rate)
