"""What the fixed-commitment LP gives back."""

from dataclasses import dataclass, field

import numpy as np

from frp_decomp._arrays import Floats


def _none() -> Floats:
    return np.zeros(0)


@dataclass(frozen=True)
class Dispatch:
    """An optimal economic dispatch, with the duals from which the cuts are made."""

    cost: float  # $, above the units' cost at minimum output, penalties included
    extra: Floats  # [unit, interval], MW above the minimum
    output: Floats  # [unit, interval], MW
    injection: Floats  # [injector, interval], MW
    slack: Floats  # [bus, interval], MW; shed if positive, surplus if negative
    flow: Floats  # [network row, interval], MW, with the row's offset
    price: Floats  # [bus, interval], $/MWh; may pass the penalty, unlike the LMP
    line_price: Floats  # [network row, interval], $/MWh; negative at an upper limit
    ramp_price: Floats  # [unit, interval], $/MWh
    overload: Floats = field(default_factory=_none)  # [AC line then interface, interval], MW
    reserve: Floats = field(default_factory=_none)  # [reserve, unit, interval], MW
    reserve_price: Floats = field(default_factory=_none)  # [reserve, interval], $/MWh
    shared_ramp_price: Floats = field(default_factory=_none)  # [direction, unit, interval], $/MWh
    level: Floats = field(default_factory=_none)  # [store, interval], MWh
    stored_worth: Floats = field(default_factory=_none)  # [store, interval], $/MWh
    water_value: Floats = field(default_factory=_none)  # [plant with a budget, interval], $/MWh

    def state_after(self, interval: int) -> tuple[Floats, Floats]:
        """(extra [unit], level [store]), for a later dispatch to start from."""
        return self.extra[:, interval], self.level.reshape(-1, self.extra.shape[1])[:, interval]


@dataclass(frozen=True)
class PriceRule:
    """How a real-time window is priced."""

    cap: float | None = None  # $/MWh, the highest penalty in the pricing run
    low_at_kink: bool = False  # the saving from one MW less, for the cost of one more


@dataclass(frozen=True)
class Clearing:
    """A cleared real-time window. The prices are those of its binding intervals."""

    dispatch: Dispatch
    lmp: Floats  # [bus, interval], $/MWh
    line_price: Floats  # [network row, interval], $/MWh
    is_redispatched: bool = False  # whether a capped pricing run had a cheaper dispatch
