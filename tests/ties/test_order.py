"""No result depends on the order of a case's elements, or on buses where nothing happens."""

import numpy as np
import pytest

import frp_decomp as frp
from tests.elements.seeds import seeds
from tests.ties.systems import HOURS, round_case, round_requirement, shuffled


def results(case, days, per_hour, given):
    """By name. `days` is [day, interval], MW by bus or renewable."""
    case = frp.load_case(case)
    settings = frp.Settings(intervals_per_hour=per_hour, profile="step", suc="ef")

    def series(names):
        return np.stack([days.get(name, 0 * days["b1"]) for name in names], axis=1)

    load, wind = series(case.bus_names), series(case.renewable_names)
    sample = frp.make_sample(case, settings, load, availability=wind)
    required = frp.suc_requirements(case, frp.solve_suc(case, sample, settings))
    found = {"up": required.up, "down": required.down}
    buses = [case.bus_names.index(bus) for bus in ("b1", "b2", "b3")]
    sellers = np.argsort(case.unit_names + case.renewable_names + case.storage_names)
    for name, asked in (("own", required), ("given", frp.Requirements(*given))):
        market = frp.clear_day_ahead(case, settings, requirements=asked)
        real_time = frp.simulate_real_time(case, market, sample, settings)
        paid = frp.settle(case, market, real_time)
        found |= {
            f"{name} day-ahead cost": market.cost,
            f"{name} day-ahead LMP": market.lmp[buses],
            f"{name} day-ahead shed": market.shed[buses],
            f"{name} FRP price": market.frp_price,
            f"{name} FRP shortfall": market.frp_shortfall,
            f"{name} reserve price": market.reserve_price,
            f"{name} real-time LMP": real_time.lmp[:, buses],
            f"{name} shed": real_time.shed,
            f"{name} surplus": real_time.surplus,
            f"{name} curtailed": real_time.curtailed.sum(axis=1),
            f"{name} cost": paid.system_cost,
            f"{name} payment": paid.payment[:, sellers],
            f"{name} uplift": paid.uplift[:, sellers],
            f"{name} load payment": paid.load_payment,
        }
    return found


@seeds(0, 1, 2, 3)
def test_a_shuffled_system_with_idle_buses_has_the_same_results(seed):
    case, per_hour, rng = round_case(seed), 1 + seed % 3 // 2, np.random.default_rng(seed)
    forecast = {name: bus["Load (MW)"] for name, bus in case["Buses"].items()}
    forecast |= {name: case["Generators"][name]["Maximum power (MW)"] for name in ("w0", "w1")}
    errors = 10.0 * rng.integers(-1, 2, (len(forecast), 3, HOURS * per_hour))
    days = {
        name: np.maximum(np.repeat(mw, per_hour) + error, 0)
        for (name, mw), error in zip(forecast.items(), errors, strict=True)
    }
    first, second = (
        results(each, days, per_hour, round_requirement(seed))
        for each in (case, shuffled(case, seed))
    )
    for name, values in first.items():
        assert second[name] == pytest.approx(values, abs=1e-3), name
