"""The options that say when a solve may stop. They decide how good a result is, not what it is."""

import math
from collections.abc import Mapping
from typing import Any

from frp_decomp.settings import Settings

OF_PASS = ("gap", "time_limit")  # the replications stop by these too
OF_MARKETS = ("market_gap", "market_time_limit")
OPTIONS = (*OF_PASS, *OF_MARKETS)

Rules = dict[str, float | None]  # by option; None is no time limit


def in_force(settings: Mapping[str, Any]) -> Rules:
    """The rules of those settings, with the markets' gap worked out where it is left to default."""
    from frp_decomp.markets.day_ahead import market_gap  # which imports Pyomo

    rules = {o: None if settings[o] is None else float(settings[o]) for o in OPTIONS}
    return rules | {"market_gap": market_gap(Settings().model_copy(update=rules))}


def stricter(one: Rules, other: Rules) -> list[str]:
    """The options in which `one` asks for more than `other`: a tighter gap or a longer time."""

    def effort(rules: Rules, option: str) -> float:
        value = math.inf if (given := rules[option]) is None else given
        return -value if option.endswith("gap") else value

    return [option for option in OPTIONS if effort(one, option) > effort(other, option)]
