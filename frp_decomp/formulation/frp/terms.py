"""On what terms a market buys its requirement: at what price, and where. Plain values only."""

from dataclasses import dataclass

import numpy as np

from frp_decomp._arrays import Floats

SIGN = np.array([1.0, -1.0])  # [direction], of a unit's move when it delivers its award


@dataclass(frozen=True, eq=False)
class DemandCurve:
    """What each MW of a requirement is worth, in steps, the dearest first.

    The last step ends at the requirement. Awards may be negative, so the first has no beginning.
    """

    width: Floats  # [..., hour, step], MW
    price: Floats  # [..., hour, step], $/MWh

    @classmethod
    def flat(cls, required: Floats, price: Floats) -> "DemandCurve":
        """One step for `required` [..., hour] MW, at `price` [hour]."""
        prices = np.broadcast_to(price, required.shape)[..., None].copy()
        return cls(np.maximum(required, 0)[..., None], prices)

    def capped(self, cap: float | None) -> "DemandCurve":
        """With no price above `cap`."""
        return self if cap is None else DemandCurve(self.width, np.minimum(self.price, cap))


@dataclass(frozen=True, eq=False)
class Deployment:
    """Where the net load moves when awards that add up to x are called: offset + share · x.

    That is in the award's direction. The offset is what the forecast move from this hour to the
    next differs by from the shares, which are those of the uncertainty.
    """

    share: Floats  # [direction, bus, hour]; adds up to 1 over the buses
    offset: Floats  # [direction, bus, hour], MW; adds up to 0

    @classmethod
    def of(cls, rise: Floats, weight: Floats) -> "Deployment":
        """Of the forecast `rise` [bus, hour] in MW, and shares in proportion to `weight`."""
        share = weight / weight.sum(axis=1, keepdims=True)
        move = SIGN[:, None, None] * rise
        return cls(share, np.round(move - share * move.sum(axis=1, keepdims=True), 9) + 0.0)

    @classmethod
    def following_load(cls, conditions: Floats, renewable_bus: Floats) -> "Deployment":
        """From a market's `conditions`, whose renewables are at `renewable_bus` [bus, plant]."""
        buses, plants = renewable_bus.shape
        load, hours = conditions[:buses], following_hours(conditions.shape[1])
        net_load = load - renewable_bus @ conditions[buses : buses + plants]
        return cls.of(net_load[:, hours] - net_load, np.array([load_weights(load)] * 2))

    @property
    def displaced(self) -> Floats:
        """[direction, hour], MW that the offset takes from some buses to others."""
        return np.maximum(self.offset, 0).sum(axis=1)


@dataclass(frozen=True, eq=False)
class ZoneNeeds:
    """How far each zone's net load may move, before what its ties can carry is taken off."""

    need: Floats  # [direction, zone, hour], MW
    curve: DemandCurve  # [direction, zone]


@dataclass(frozen=True, eq=False)
class Opening:
    """How high the net load may be in the day's first interval, of `per_hour` an hour."""

    need: float  # MW
    curve: DemandCurve  # [1, step]
    per_hour: int


@dataclass(frozen=True, eq=False)
class Terms:
    """All beside the system's requirement. The defaults buy it anywhere, at the FRP penalty."""

    curve: DemandCurve | None = None  # [direction]
    deployment: Deployment | None = None  # None follows the load
    is_nodal: bool = False  # whether the deployments bind the market, or only judge it
    zones: ZoneNeeds | None = None
    schedule: Floats | None = None  # [bus, hour], MW of net load from which the needs were counted
    is_firm: bool = False  # as in `AwardLimits`
    opening: Opening | None = None
    most_slack: Floats | None = None  # [(shed, surplus), bus, hour], MW


def following_hours(hours: int) -> list[int]:
    """For each of so many `hours`, the next. The last stands in for its own."""
    return [*range(1, hours), hours - 1]


def load_weights(load: Floats) -> Floats:
    """[bus, hour]: the next hour's positive `load`, or equal weights where there is none."""
    positive = np.maximum(load, 0)[:, following_hours(load.shape[1])]
    return np.where(positive.any(axis=0), positive, 1.0)
