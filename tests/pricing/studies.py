"""Small studies in which FRP has a curve and a location."""

import copy

import numpy as np
import pytest

import frp_decomp as frp
from tests.elements.systems import full_case, given_frp
from tests.elements.worked import cheap, dear
from tests.networks.systems import network_case
from tests.systems import case_dict, line, unit
from tests.ties.systems import round_case, round_requirement

LOCATIONS = ("system", "zonal", "nodal")


def study(case, methods, out=None, **options):
    """The markets by name. `methods` are tables of choices, whose requirement is the case's."""
    tables = {name: {"requirement": "given"} | table for name, table in methods.items()}
    usual = {"scenarios": 4, "realizations": 1, "intervals_per_hour": 1, "market_gap": 0}
    settings = frp.Settings(method=tables, methods=list(tables), **usual | options)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("frp_decomp.workflow.job.Job.report", lambda *_: None)
        return frp.run_study(frp.load_case(case), settings, out=out).day_ahead


def with_frp(case, up, down=0):
    return case | {"Reserves": case.get("Reserves", {}) | {"frp": given_frp(up, down)}}


def with_zones(case, *zones):
    case = copy.deepcopy(case)
    for bus, zone in zip(case["Buses"].values(), zones, strict=True):
        bus["Zone"] = zone
    return case


def slow(**fields):
    """At 30 $/MWh. It can give any output up to 60 MW, but only 10 MW of FRP up."""
    return dear(ramp_up=10, initial_power=50, **fields)


def triangle():
    """Equal lines, of which b1-b3 carries 2/3 of what b1 sends to b3, and 1/3 of what b2 does."""
    lines = [line("b1", "b2"), line("b2", "b3"), line("b1", "b3", 50)]
    load = {"b1": [0], "b2": [0], "b3": [70]}
    return with_frp(case_dict(load, [cheap(), slow(bus="b2")], lines, frp_penalty=300), 15)


def two_zones():
    units, load = [cheap(bus="w"), slow(bus="e")], {"w": [0], "e": [60]}
    case = case_dict(load, units, [line("w", "e", 50)], frp_penalty=300)
    return with_frp(with_zones(case, "west", "east"), 25)


def lumpy():
    """110 MW take `base` and `peak`. `large` would be cheaper, but cannot run so low."""
    units = {
        "base": cheap(),
        "peak": unit(power=[20, 50], price=30, startup_costs=[200], initial_status=-5),
        "large": unit(power=[150, 200], price=20, initial_status=-5),
    }
    return case_dict([110], units)


def random_study(seed, awards="paper"):
    """(A meshed case with zones, a method for each location).

    In turn it has storage, reserves and outages; islands, DC lines, interfaces and, with an odd
    seed, soft limits; or round numbers, which are full of kinks.
    """
    rng, kind = np.random.default_rng([seed, 21]), seed % 3
    case = (full_case(seed // 3, hours=3), network_case(seed), round_case(seed))[kind]
    case["Parameters"].setdefault("FRP penalty ($/MW)", 70)
    required = round_requirement(seed).clip(0) if kind == 2 else rng.uniform(5, 50, (2, 3))
    case = with_frp(case, *required.round(2).tolist())
    zones = rng.choice(["north", "south", "west"], len(case["Buses"]) - 1).tolist()
    case = with_zones(case, *zones, "south" if zones[0] == "north" else "north")
    curves = ["flat", [[0.5, 120], [0.25, 20], [0.25, 0]], [[0.5, 45], [0.5, 8]], "expected"]
    sizes = [{}, {}, {"requirement": "quantile"}] if kind < 2 else [{}]
    methods = {
        location: {
            "location": location,
            "awards": awards,
            "curve": curves[rng.integers(4 - (kind == 2))],
        }
        | sizes[rng.integers(len(sizes))]
        for location in LOCATIONS
    }
    return case, methods
