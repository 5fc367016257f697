"""Write the built-in cases: python scripts/build_cases.py FOLDER [OUT].

FOLDER holds pglib_opf_case14_ieee.m and pglib_opf_case118_ieee.m of PGLib-OPF v23.07, which give
the networks, the line ratings and each bus's peak load. Units and load shapes follow the recipe
here, which docs/cases.md describes.
"""

import json
import re
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

CREDIT = (
    "Network, ratings and peak loads: the IEEE {buses}-bus test case (University of Washington "
    "archive, Richard D. Christie) as in PGLib-OPF v23.07, CC BY 4.0. Units and load shapes: "
    "frp-decomp."
)
# Shares of the peak, by hour. The second has rooftop solar: a midday dip, then a steep evening.
# fmt: off
PLAIN_DAY = [.62, .59, .57, .57, .59, .65, .75, .84, .89, .91, .92, .92,
             .91, .90, .90, .91, .94, .98, 1.0, .98, .93, .85, .76, .68]
SOLAR_DAY = [.60, .57, .55, .55, .58, .66, .77, .80, .72, .61, .53, .48,
             .46, .47, .52, .62, .77, .93, 1.0, .99, .93, .84, .74, .65]
# fmt: on
MOST_SOLAR = {14: 1.0, 118: 0.35}  # the largest weight that a bus gives the second


@dataclass(frozen=True)
class Technology:
    minimum: float  # share of capacity
    ramp: float  # share of capacity an hour
    marginal_cost: float  # $/MWh on the first of three segments; each next is 8% dearer
    no_load_cost: float  # $/h for each MW of capacity
    startup_cost: float  # $ for each MW of capacity when hot; half as much again when cold
    hold: int  # minimum hours up and down


TECHNOLOGIES = {
    "coal": Technology(0.40, 0.20, 21, 3.0, 110, 8),
    "ccgt": Technology(0.35, 0.45, 32, 3.0, 45, 4),
    "steam": Technology(0.25, 0.50, 46, 2.5, 18, 2),
    "turbine": Technology(0.20, 1.50, 72, 6.0, 10, 1),
    "diesel": Technology(0.10, 3.00, 130, 4.0, 2, 1),
}
# (technology, MW, how many), dealt to the generator buses from the best connected down.
FLEETS = {
    14: [
        ("coal", 140, 1),
        ("ccgt", 80, 1),
        ("steam", 40, 1),
        ("turbine", 30, 1),
        ("diesel", 20, 1),
    ],
    118: [
        ("coal", 330, 7),
        ("ccgt", 170, 9),
        ("steam", 70, 10),
        ("turbine", 40, 16),
        ("diesel", 15, 12),
    ],
}


def matrix(text: str, name: str) -> np.ndarray:
    body = re.findall(rf"mpc\.{name} = \[(.*?)\];", text, re.DOTALL)[0]
    rows = (line.split("%")[0].strip(" \t;") for line in body.splitlines())
    return np.array([row.split() for row in rows if row], dtype=float)


def spread(index: int) -> float:
    """Evenly scattered over 0 to 1, without a random generator whose stream might change."""
    return (index * 0.6180339887498949) % 1


def unit(bus: int, kind: str, capacity: float, dearness: float, on_at: float | None) -> dict:
    """`on_at` is the initial output as a share of the range above the minimum; None is off."""
    technology = TECHNOLOGIES[kind]
    power = np.linspace(technology.minimum * capacity, capacity, 4).round(2)
    slopes = technology.marginal_cost * dearness * 1.08 ** np.arange(3)
    at_minimum = technology.no_load_cost * capacity + slopes[0] * power[0]
    cost = at_minimum + np.append(0, np.cumsum(slopes * np.diff(power)))
    ramp, hot = technology.ramp * capacity, technology.startup_cost * capacity
    switching_limit = round(min(capacity, power[0] + ramp / 4), 2)
    return {
        "Bus": f"b{bus}",
        "Production cost curve (MW)": power.tolist(),
        "Production cost curve ($)": cost.round(2).tolist(),
        "Startup delays (h)": [technology.hold, technology.hold + 6],
        "Startup costs ($)": [hot, 1.5 * hot],
        "Minimum uptime (h)": technology.hold,
        "Minimum downtime (h)": technology.hold,
        "Ramp up limit (MW)": round(ramp, 2),
        "Ramp down limit (MW)": round(ramp, 2),
        "Startup limit (MW)": switching_limit,
        "Shutdown limit (MW)": switching_limit,
        "Initial status (h)": -12 if on_at is None else 12,
        "Initial power (MW)": 0
        if on_at is None
        else round(np.interp(on_at, [0, 1], power[::3]), 2),
    }


def units(buses: list[int], fleet: list[tuple[str, int, int]], first_load: float) -> dict:
    """The first units start on, equally loaded: enough to carry 115% of the first hour's load."""
    dealt = [(kind, capacity) for kind, capacity, count in fleet for _ in range(count)]
    capacity = np.array([mw for _, mw in dealt])
    running = int(np.searchsorted(np.cumsum(capacity), 1.15 * first_load)) + 1
    minimum = sum(TECHNOLOGIES[kind].minimum * mw for kind, mw in dealt[:running])
    loading = (first_load - minimum) / (capacity[:running].sum() - minimum)
    return {
        f"{kind}{bus}": unit(
            bus, kind, mw, 0.85 + 0.3 * spread(i), loading if i < running else None
        )
        for i, (bus, (kind, mw)) in enumerate(zip(buses, dealt, strict=True))
    }


def build(text: str) -> dict:
    bus, branch = matrix(text, "bus"), matrix(text, "branch")
    load = {}
    for index, (number, peak) in enumerate(bus[:, [0, 2]]):
        solar = MOST_SOLAR[len(bus)] * (0.2 + 0.8 * spread(index))
        shape = (1 - solar) * np.array(PLAIN_DAY) + solar * np.array(SOLAR_DAY)
        load[f"b{number:.0f}"] = (peak * shape).round(3).tolist()

    def rating_at(number: int) -> float:
        return branch[(branch[:, :2] == number).any(axis=1), 5].sum()

    sites = sorted(matrix(text, "gen")[:, 0].astype(int).tolist(), key=rating_at, reverse=True)
    return {
        "SOURCE": CREDIT.format(buses=len(bus)),
        "Parameters": {
            "Version": "0.4",
            "Time horizon (h)": 24,
            "Power balance penalty ($/MW)": 5000,
            "FRP penalty ($/MW)": 1000,
        },
        "Buses": {name: {"Load (MW)": values} for name, values in load.items()},
        "Generators": units(sites, FLEETS[len(bus)], sum(values[0] for values in load.values())),
        "Transmission lines": {
            f"l{index}": {
                "Source bus": f"b{row[0]:.0f}",
                "Target bus": f"b{row[1]:.0f}",
                "Susceptance (S)": round(1 / (row[3] * (row[8] or 1)), 5),
                "Normal flow limit (MW)": row[5],
            }
            for index, row in enumerate(branch, start=1)
        },
    }


def main(folder: Path, out: Path = Path(__file__).parents[1] / "frp_decomp/io/built_in") -> None:
    for buses in FLEETS:
        case = build((folder / f"pglib_opf_case{buses}_ieee.m").read_text(encoding="utf-8"))
        text = re.sub(r'(?<=[{,]) ?(?="[a-z]+\d+": \{)', "\n  ", json.dumps(case))
        (out / f"ieee{buses}.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
