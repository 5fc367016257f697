"""The buses of a UnitCommitment.jl case, each with a load or with a load for each scenario."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from frp_decomp import limits
from frp_decomp._arrays import Floats
from frp_decomp.case.records import CaseScenarios
from frp_decomp.case.zones import zone_name, zones_of
from frp_decomp.io.json_fields import Fields
from frp_decomp.io.ucjl.horizon import Horizon
from frp_decomp.phrases import some

LOAD, BID, ZONE = "Load (MW)", "Bid-in demand (MW)", "Zone"
_PROBABILITY, _COUNT = "Probability", "Scenario number"
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Buses:
    """What the section Buses holds. Without nested scenarios, there is one."""

    names: tuple[str, ...]
    loads: Floats  # [scenario, bus, step], MW
    probability: Floats  # [scenario]
    bid: Floats | None  # [bus, hour], MW
    zones: tuple[str, ...] | None  # by bus

    def forecast(self) -> Floats:
        """[bus, step], MW. A load that is the same in every scenario stays exactly that."""
        mean = np.tensordot(self.probability, self.loads, 1)
        return np.clip(mean, self.loads.min(axis=0), self.loads.max(axis=0))

    def scenarios(self, availability: Floats, where: str) -> CaseScenarios | None:
        """A single scenario is only the forecast. All have the renewables' `availability`."""
        count, buses, steps = self.loads.shape
        if count == 1:
            return None
        limits.check_sample_size(where, (count, buses + len(availability), steps))
        plants = np.broadcast_to(availability, (count, *availability.shape))
        values = np.concatenate([self.loads, plants], axis=1)
        return CaseScenarios(values=values, probability=self.probability)


def read_buses(
    section: Fields, parameters: Fields, horizon: Horizon, note_unused: Callable[[Fields], None]
) -> Buses:
    buses = dict(section.entries(limits.BUSES))
    if not buses:
        section.fail(None, "needs at least one bus")
    nested = {name: each for name, bus in buses.items() if (each := nested_scenarios(bus))}
    weights = _weights(nested, buses, parameters, horizon.warnings) if nested else {"": 1.0}
    shape = (len(weights), len(buses), horizon.steps)
    limits.check_sample_size(section.where(None), shape)
    loads, bid, zones = np.empty(shape), {}, {}
    for n, (name, bus) in enumerate(buses.items()):
        holders = [nested[name][scenario] for scenario in weights] if name in nested else [bus]
        loads[:, n] = [holder.series(LOAD, horizon.steps) for holder in holders]
        if bus.get(BID, None) is not None:
            bid[name] = horizon.hourly(bus.where(BID), bus.series(BID, horizon.steps))
        if (label := bus.get(ZONE, None)) is not None:
            zones[name] = zone_name(label)
        for fields in (bus, *nested.get(name, {}).values()):
            note_unused(fields)
    if bid and (without := [name for name in buses if name not in bid]):
        section.fail(None, f"some have a {BID!r}, but not {some(without)}")
    if zones and (without := [name for name in buses if not zones.get(name)]):
        horizon.warnings.append(
            f"{section.where(None)}: {ZONE}: not used, as it is neither a name nor a whole number "
            f"at {some(without)}"
        )
        zones = {}
    probability = np.array(list(weights.values())) / sum(weights.values())
    bids = np.array(list(bid.values())) if bid else None
    return Buses(tuple(buses), loads, probability, bids, zones_of(filter(None, zones.values())))


def nested_scenarios(bus: Fields) -> dict[str, Fields]:
    """By name. A `bus` with a load of its own has none."""
    if bus.content.get(LOAD) is not None:
        return {}
    objects = [key for key, value in bus.content.items() if isinstance(value, Mapping)]
    limits.check_limit(bus.where(None), len(objects), limits.SAMPLE_DAYS, "scenarios")
    return {name: bus.section(name) for name in objects}


def _weights(
    nested: Mapping[str, Mapping[str, Fields]],
    buses: Mapping[str, Fields],
    parameters: Fields,
    warnings: list[str],
) -> dict[str, float]:
    """By scenario. Each bus repeats them, and all must agree."""
    first = next(iter(nested))
    weights = {name: fields.number(_PROBABILITY) for name, fields in nested[first].items()}
    for bus, scenarios in nested.items():
        if odd := [
            name for name in (*weights, *scenarios) if (name in weights) != (name in scenarios)
        ]:
            buses[bus].fail(None, f"has other scenarios than {first!r}: only one has {some(odd)}")
        for name, fields in scenarios.items():
            weight = fields.number(_PROBABILITY)
            if weight <= 0:
                fields.fail(_PROBABILITY, f"must be positive, not {weight:g}")
            if abs(weight - weights[name]) > _ROUNDING * weight:
                cause = f"is {weight:.8g}, but {weights[name]:.8g} at the bus {first!r}"
                fields.fail(_PROBABILITY, cause)
    stated = parameters.number(_COUNT, len(weights))
    if stated != len(weights):
        parameters.fail(_COUNT, f"is {stated:g}, but the buses have {len(weights)}")
    if abs((total := sum(weights.values())) - 1) > _ROUNDING:
        warnings.append(
            f"{buses[first].where(None)}: the scenarios' probabilities add up to {total:.8g}, and "
            "are scaled to 1"
        )
    return weights
