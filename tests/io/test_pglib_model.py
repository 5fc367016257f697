"""The day-ahead market against PGLib-UC's own model, written apart."""

import numpy as np
import pytest

import frp_decomp as frp
from tests.io.case_samples import pglib_uc
from tests.program import Program

HOURS = 5


def random_unit(rng, price):
    low, span, on = int(rng.integers(5, 20)), int(rng.integers(30, 60)), int(rng.random() < 0.5)
    limits = {f"ramp_{way}_limit": int(rng.integers(5, 30)) for way in ("up", "down")}
    limits |= {f"ramp_{w}_limit": low + int(rng.integers(0, 70)) for w in ("startup", "shutdown")}
    unit = limits | {
        "must_run": 0,
        "power_output_minimum": low,
        "power_output_maximum": low + span,
        "time_up_minimum": int(rng.integers(1, 3)),
        "time_down_minimum": int(rng.integers(1, 3)),
        "unit_on_t0": on,
        "time_up_t0": on,
        "time_down_t0": 1 - on,
        "power_output_t0": on * (low + int(rng.integers(0, span))),
        "startup": [{"lag": 1, "cost": int(rng.integers(0, 200))}],
    }
    ends = low, low + span
    return unit | {"piecewise_production": [{"mw": mw, "cost": 150 + price * mw} for mw in ends]}


def optimum(content):
    """Demand may be missed either way, at the penalty that the reader gives it."""
    model = Program()
    supply = [[(model.column(1e4), 1), (model.column(1e4), -1)] for _ in range(HOURS)]
    for unit in content["thermal_generators"].values():
        (low, idle), (high, full) = (point.values() for point in unit["piecewise_production"])
        span, was_on = high - low, unit["unit_on_t0"]
        before = was_on * (unit["power_output_t0"] - low)
        on, extra = [model.column(0, was_on, was_on)], [model.column(0, before, before)]
        starts, stops = [model.column(0, was_on, was_on)], [model.column(0, *[1 - was_on] * 2)]
        for t in range(1, HOURS + 1):  # the initial state is an hour old, so it began in hour 0
            on.append(model.column(idle, upper=1, whole=True))
            extra.append(model.column((full - idle) / span))
            starts.append(model.column(unit["startup"][0]["cost"], upper=1, whole=True))
            stops.append(model.column(upper=1, whole=True))
            model.row([(on[t], 1), (on[t - 1], -1), (starts[t], -1), (stops[t], 1)], 0, 0)
            recent = [(v, 1) for v in starts[-unit["time_up_minimum"] :]]
            model.row([*recent, (on[t], -1)], upper=0)
            recent = [(w, 1) for w in stops[-unit["time_down_minimum"] :]]
            model.row([*recent, (on[t], 1)], upper=1)
            for at, switch, limit in ((t, starts[t], "startup"), (t - 1, stops[t], "shutdown")):
                lost = max(high - unit[f"ramp_{limit}_limit"], 0)
                model.row([(extra[at], 1), (on[at], -span), (switch, lost)], upper=0)
            rise = [(extra[t], 1), (extra[t - 1], -1)]
            model.row(rise, -unit["ramp_down_limit"], unit["ramp_up_limit"])
            supply[t - 1] += [(extra[t], 1), (on[t], low)]
    for terms, demand in zip(supply, content["demand"], strict=True):
        model.row(terms, demand, demand)
    return model.solve().fun


@pytest.mark.parametrize("seed", range(12))
def test_the_cost_is_that_of_the_formats_own_model(seed):
    rng = np.random.default_rng(seed)
    content = {
        "time_periods": HOURS,
        "demand": rng.integers(10, 130, HOURS).tolist(),
        "thermal_generators": {f"g{price}": random_unit(rng, price) for price in (10, 25, 60)},
    }
    market = frp.clear_day_ahead(frp.load_case(content), frp.Settings(market_gap=0))
    assert market.cost == pytest.approx(optimum(content))


def test_what_is_left_of_the_difference_has_its_size():
    content = pglib_uc()
    content["thermal_generators"]["a"] |= {"ramp_shutdown_limit": 99, "time_down_minimum": 2}
    assert len(frp.load_case(content).warnings) == 1
    reserve, start = frp.load_case(content | {"reserves": [0, 3]}).warnings
    assert "('a'): in the hour before a stop" in reserve and "up to 18 MW less" in reserve
    assert "('a'): a stop shorter than the first lag" in start and "up to $30.00 more" in start
