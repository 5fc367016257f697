"""Systems in round numbers, which are full of ties and kinks."""

import copy

import numpy as np

from tests.elements.systems import bid, reserve, storage, with_reserves
from tests.systems import case_dict, line, renewable, unit

HOURS = 3


def round_case(seed, *, with_storage=True):
    """A triangle of equal lines. Every unit must run, so the commitment is no matter."""
    rng, buses = np.random.default_rng([seed, 11]), ["b1", "b2", "b3"]

    def pick(*options):
        return options[rng.integers(len(options))]

    def tens(most):
        return (10 * rng.integers(0, most + 1, HOURS)).tolist()

    units = {
        f"g{g}": unit(
            bus=pick(*buses),
            power=[pick(0, 10), pick(30, 40)],
            price=pick(10, 10, 30),
            ramp=pick(None, None, 20) if seed % 2 else None,
            must_run=True,
        )
        for g in range(4)
    }
    units |= {f"w{w}": renewable(tens(5), bus=pick(*buses)) for w in range(2)}
    lines = [line("b1", "b2", pick(10, 20)), line("b2", "b3"), line("b1", "b3", pick(None, 20))]
    case = case_dict({bus: tens(6) for bus in buses}, units, lines, penalty=200, frp_penalty=80)
    case = with_reserves(case, spin=reserve(tens(2), penalty=60))
    case["Price-sensitive loads"] = {"pump": bid(tens(1), pick(10, 30), pick(*buses))}
    if with_storage:
        case["Storage units"] = {
            f"s{s}": storage(
                10,
                bus=pick(*buses),
                max_level=20,
                initial=pick(0, 10),
                final_min=pick(0, 10),
                simultaneous=pick(True, False),
            )
            for s in range(2)
        }
    return case


def round_requirement(seed):
    """[direction, hour], MW."""
    return 10.0 * np.random.default_rng([seed, 13]).integers(-1, 5, (2, HOURS))


def shuffled(case, seed):
    """The same system in another order, with idle buses at the ends of spurs."""
    rng, case = np.random.default_rng([seed, 12]), copy.deepcopy(case)
    for number in range(rng.integers(1, 6)):
        spur = line(str(rng.choice(list(case["Buses"]))), f"idle{number}")
        case["Transmission lines"][f"spur{number}"] = spur
        case["Buses"][f"idle{number}"] = {"Load (MW)": [0] * HOURS}
    for section in case.keys() - {"Parameters"}:
        order = np.random.default_rng([seed, len(section)]).permutation(list(case[section]))
        case[section] = {name: case[section][name] for name in order.tolist()}
    return case


def pocket(buses):
    """A line just carries the pocket's 40 MW, so one more costs 100 $/MWh there, and 10 outside."""
    load = {"hub": [10], "pocket": [40]} | {f"idle{n}": [0] for n in range(buses - 2)}
    lines = [line("hub", "pocket", 0.4, 1), line("hub", "pocket", None, 99)]
    lines += [line("hub", bus) for bus in list(load)[2:]]
    units = [unit(bus="hub", must_run=True), unit(bus="pocket", price=100, must_run=True)]
    return case_dict(load, units, lines)
