"""Islands, phase shifters, ties, DC lines, interfaces and soft limits for the tests' cases."""

import copy

import numpy as np

from tests.elements.systems import with_outages
from tests.networks.angles import LINES, PENALTY
from tests.program import of_type
from tests.systems import dc_line, line, random_case, unit, with_hourly_data, with_renewables


def shifter(source, target, radians, limit=None):
    """With a susceptance of 10, so that 0.01 radians push 10 MW."""
    return line(source, target, limit) | {"Phase shift (rad)": radians}


def tie(source, target, limit=None):
    fields = line(source, target, limit) | {"Reactance (ohms)": 0}
    del fields["Susceptance (S)"]
    return fields


def one_way(source, target, limit, efficiency=1, cost=0):
    more = {"Reverse flow limit (MW)": 0, "Efficiency": efficiency, "Cost ($/MW)": cost}
    return dc_line(source, target, limit) | more


def interface(weights, lower=None, upper=None):
    limits = {"Net flow lower limit (MW)": lower, "Net flow upper limit (MW)": upper}
    return {"Branches": weights} | {key: mw for key, mw in limits.items() if mw is not None}


def softened(case, **penalties):
    """With soft limits, and those penalties by the name of a line or an interface."""
    case = copy.deepcopy(case)
    case["Parameters"]["Soft line limits?"] = True
    for name, penalty in penalties.items():
        (case[LINES] | case.get("Interfaces", {}))[name][PENALTY] = penalty
    return case


def network_case(seed, hours=3):
    """A `random_case` with every feature of a network.

    Its ring gets a bus on a loop of ties. A second island has a shifter, and a third is one bus.
    With an odd seed the limits are soft. With seed % 4 of 2 or 3 it has renewables and hourly data.
    """
    rng, case = np.random.default_rng([seed, 8]), random_case(seed, buses=3, units=3, hours=hours)
    if seed % 4 >= 2:
        case = with_renewables(with_hourly_data(case, seed), seed)
    scale = np.abs([bus["Load (MW)"] for bus in case["Buses"].values()]).sum() / hours

    def one(low, high):
        return round(float(rng.uniform(low, high)), 3)

    def mw(low, high):
        return (scale * rng.uniform(low, high, hours)).round(2).tolist()

    for bus in ("tied", "east", "west", "alone"):
        case["Buses"][bus] = {"Load (MW)": mw(0.02, 0.2)}
    case["Generators"]["far"] = unit(
        bus="east", power=[5, one(30, 60)], price=one(8, 50), ramp=25, startup_costs=[one(0, 90)]
    )
    if seed % 3 == 1:
        of_type(case, "Thermal")[2]["Bus"] = "tied"
    lines, push = case[LINES], scale / 1000  # radians that push `scale` MW
    lines["l1"]["Phase shift (rad)"] = push * one(-0.25, 0.25)
    lines |= {
        "t1": tie("b2", "tied", mw(0.05, 0.15)),
        "t2": tie("tied", "b2") if seed % 3 else line("tied", "b2"),
        "l4": line("tied", "b3", mw(0.08, 0.2)),
        "s1": shifter("east", "west", push * one(-0.1, 0.1), mw(0.06, 0.12)),
        "l5": line("west", "east", susceptance=one(5, 15)),
    }
    if not seed % 3:
        lines["t1"]["Phase shift (rad)"] = push * one(-0.02, 0.02)
    case["DC lines"] = case.get("DC lines", {}) | {
        "both": dc_line("b1", "east", mw(0.05, 0.3)) | {"Reverse flow limit (MW)": mw(0, 0.2)},
        "lossy": one_way("b3", "alone", mw(0.1, 0.3), one(0.8, 0.98), one(0, 4)),
        "back": one_way("west", "b2", mw(0.05, 0.2), one(0.8, 0.98), one(0, 4)),
    }
    case["Interfaces"] = {
        "export": interface({"l1": 1, "l3": -1, "both": 1}, mw(-0.3, -0.1), mw(0.1, 0.4)),
        "least": interface({"back": 1, "s1": 0.5, "l4": -0.25}, lower=mw(-0.02, 0.06)),
    }
    emergency = {name: mw(0.1, 0.3) for name in ("l2", "l3", "l4", "t1", "l5")}
    case = with_outages(case, ["l1", "t1", "s1", "l3"], **emergency)
    if seed % 2:
        names = ["l1", "l2", "l3", "l4", "t1", "s1", "export", "least"]
        penalties = {name: rng.uniform(3, 60, hours).round(1).tolist() for name in names}
        penalties["l2"][0], penalties["export"][1], penalties["l4"][2] = -1, -1, 0
        case = softened(case, **penalties)
    return case
