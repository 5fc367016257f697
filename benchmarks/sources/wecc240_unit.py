"""One unit of mpi-sppy's example, as Egret's model reads it, in UnitCommitment.jl's fields."""

import itertools

from benchmarks.sources.dat import Data, Entry
from frp_decomp.io.json_fields import Translated

# Where each field comes from, so that the case reader's messages name the source.
_ORIGINS = {
    "Production cost curve (MW)": "CostPiecewisePoints",
    "Production cost curve ($)": "CostPiecewiseValues",
    "Startup delays (h)": "StartupLags",
    "Startup costs ($)": "StartupCosts",
    "Minimum uptime (h)": "MinimumUpTime",
    "Minimum downtime (h)": "MinimumDownTime",
    "Ramp up limit (MW)": "NominalRampUpLimit",
    "Ramp down limit (MW)": "NominalRampDownLimit",
    "Startup limit (MW)": "StartupRampLimit",
    "Shutdown limit (MW)": "ShutdownRampLimit",
    "Initial status (h)": "UnitOnT0State",
    "Initial power (MW)": "PowerGeneratedT0",
}
UNIT_SETS = ("CostPiecewisePoints", "CostPiecewiseValues", "StartupLags", "StartupCosts")
UNIT_PARAMS = (
    *(name for name in _ORIGINS.values() if name not in UNIT_SETS),
    *("MinimumPowerOutput", "MaximumPowerOutput", "FuelCost"),
)


def convert_unit(data: Data, name: str, bus: str, reserve: str) -> Translated:
    given = {field: data.get(field, name) for field in (*UNIT_PARAMS, *UNIT_SETS)}
    power, cost = _cost_curve(given)
    startups = _startups(given)
    unit = {
        "Bus": bus,
        "Production cost curve (MW)": power,
        "Production cost curve ($)": cost,
        "Startup delays (h)": list(startups),
        "Startup costs ($)": list(startups.values()),
        # A state lasts at least one period, so Egret too reads 0 hours as 1.
        "Minimum uptime (h)": max(1, given["MinimumUpTime"].whole(0)),
        "Minimum downtime (h)": max(1, given["MinimumDownTime"].whole(0)),
        "Ramp up limit (MW)": given["NominalRampUpLimit"].number(0),
        "Ramp down limit (MW)": given["NominalRampDownLimit"].number(0),
        # Egret caps these at the capacity, beyond which they limit nothing.
        "Startup limit (MW)": min(given["StartupRampLimit"].number(0), power[-1]),
        "Shutdown limit (MW)": min(given["ShutdownRampLimit"].number(0), power[-1]),
        "Initial status (h)": given["UnitOnT0State"].whole(),
        "Initial power (MW)": given["PowerGeneratedT0"].number(0),
        "Reserve eligibility": [reserve],
    }
    places = {key: f"{given[old].file.name}: {given[old].field}" for key, old in _ORIGINS.items()}
    return Translated(str(data.file.parent), places, unit)


def _cost_curve(given: dict[str, Entry]) -> tuple[list[float], list[float]]:
    """The source's values are fuel an hour, no-load fuel included; FuelCost is its price."""
    fuel = _paired(given["CostPiecewisePoints"], given["CostPiecewiseValues"])
    least = given["MinimumPowerOutput"].number(0)
    most = given["MaximumPowerOutput"].number(least)
    for limit, field in ((least, "MinimumPowerOutput"), (most, "MaximumPowerOutput")):
        if limit not in fuel:
            given["CostPiecewisePoints"].fail(f"must include the {field} of {limit:g}")
    power, price = [mw for mw in fuel if least <= mw <= most], given["FuelCost"].number(0)
    return power, [price * fuel[mw] for mw in power]


def _startups(given: dict[str, Entry]) -> dict[int, float]:
    """Dollars by hours off. They are not fuel, so FuelCost does not apply."""
    lags, downtime = given["StartupLags"], given["MinimumDownTime"].whole(0)
    costs = _paired(lags, given["StartupCosts"])
    if lags.wholes()[0] != downtime:
        lags.fail(f"must begin with the MinimumDownTime of {downtime}")
    return {max(1, int(lag)): cost for lag, cost in costs.items()}


def _paired(steps: Entry, values: Entry) -> dict[float, float]:
    keys, amounts = steps.numbers(0), values.numbers(0)
    if not keys or any(a >= b for a, b in itertools.pairwise(keys)):
        steps.fail("must have one value or more, each above the last")
    if len(amounts) != len(keys):
        values.fail(f"has {len(amounts)} values, but {steps.key[0]} has {len(keys)}")
    if len(set(amounts)) != len(amounts):
        values.fail("repeats a value, which the source's model would drop from its set")
    return dict(zip(keys, amounts, strict=True))
