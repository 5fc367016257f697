"""Egret's ModelData: against Egret's own optimum, and what is warned of or refused."""

import copy
import json

import numpy as np
import pytest

from frp_decomp import InputError, Settings, clear_day_ahead, load_case
from frp_decomp.io.ucjl.writer import to_ucjl
from tests.command import frp_decomp, saved
from tests.elements.seeds import seeds

# Both are in Egret's own source.
pytestmark = pytest.mark.filterwarnings("ignore:.*invalid escape sequence", "ignore:unclosed file")
HOURS = 6


def series(values):
    return {"data_type": "time_series", "values": np.asarray(values).tolist()}


def random_unit(draw, bus, form):
    low, high, is_on, down = draw(20, 40), draw(90, 160), draw() < 0.5, int(draw(1, 3))
    power = np.linspace(low - 5, high - 10, 4)  # Egret cuts one end, and extends the other
    heat = draw(100, 400) + np.append(0, np.cumsum(np.diff(power) * np.sort(draw(6, 14, 3))))
    unit = {
        "generator_type": "thermal",
        "bus": bus,
        "area": "north" if bus in "ab" else "south",
        "p_min": low,
        "p_max": high,
        "ramp_up_60min": draw(30, 90),
        "ramp_down_60min": draw(30, 90),
        "min_up_time": int(draw(1, 4)),
        "min_down_time": down,
        "initial_status": int(draw(1, 4)) * (1 if is_on else -1),
        "initial_p_output": draw(low, high - 30) * is_on,
        "non_fuel_no_load_cost": draw(0, 100),
        "non_fuel_startup_cost": draw(0, 100),
    }
    starts = [[down, draw(20, 50)], [down + 2.4, draw(60, 200)]]
    if form == "fuel":
        curve = {"data_type": "fuel_curve", "values": np.column_stack([power, heat]).tolist()}
        return unit | {"p_fuel": curve, "fuel_cost": draw(2, 5), "startup_fuel": starts}
    unit |= {"startup_capacity": low + draw(0, 60), "shutdown_capacity": low + draw(0, 60)}
    curve = {"data_type": "cost_curve", "cost_curve_type": form}
    if form == "polynomial":
        terms = {"0": draw(0, 500), "1": draw(20, 50)}
        return unit | {"p_cost": curve | {"values": terms}, "startup_cost": draw(0, 500)}
    curves = [
        curve | {"values": np.column_stack([power, price * heat]).tolist()}
        for price in draw(1, 7, HOURS)
    ]
    return unit | {"p_cost": series(curves), "startup_cost": starts}


def branch(ends, reactance, rating):
    ratings = {"rating_long_term": rating, "rating_emergency": 1.3 * rating}
    ends = {"from_bus": ends[0], "to_bus": ends[1]}
    return {**ends, "branch_type": "line", "reactance": reactance, **ratings}


def random_model(seed):
    """A triangle. A dear unit at each bus keeps load from being shed."""
    draw = np.random.default_rng(seed).uniform
    forms = zip("aabc", ("fuel", "piecewise", "polynomial", "fuel"), strict=True)
    units = {f"g{n}": random_unit(draw, bus, form) for n, (bus, form) in enumerate(forms)}
    units["g2"]["fixed_commitment"] = series([None] * (HOURS - 1) + [1])
    units["gone"] = units["g0"] | {"in_service": False, "fuel_cost": 0.01}
    wind = {"p_min": 2, "p_max": series(draw(2, 60, HOURS)), "p_cost": draw(0, 3), "fuel": "W"}
    units["wind"] = {"generator_type": "renewable", "bus": "b", **wind}
    for bus in "abc":
        dear = {"p_min": 0, "p_max": 300, "p_cost": draw(150, 250)}
        units[f"dear {bus}"] = {"generator_type": "renewable", "bus": bus, **dear}
    lines = {ends: branch(ends, draw(0.05, 0.2), draw(40, 90)) for ends in ("ab", "bc", "ca")}
    tap = {"transformer_tap_ratio": draw(0.9, 1.1), "transformer_phase_shift": 0.0}
    lines["ca"] |= {"branch_type": "transformer", **tap}
    factors = {"data_type": "load_distribution_factor", "values": {"a": 0.3, "b": 0.7}}
    return {
        "system": {
            "time_keys": [str(hour) for hour in range(HOURS)],
            "time_period_length_minutes": 60,
            "baseMVA": 50.0,
            "load_mismatch_cost": 5000,
        },
        "elements": {
            "bus": {bus: {"base_kv": 230.0} for bus in "abc"},
            "generator": units,
            "branch": lines,
            "load": {
                "north": {"bus": factors, "p_load": series(draw(100, 220, HOURS))},
                "south": {"bus": "c", "p_load": series(draw(90, 170, HOURS))},
            },
        },
    }


def with_a_reserve(model, draw):
    model["system"] |= {"reserve_requirement": series(draw(20, 60, HOURS))}
    model["system"]["reserve_shortfall_cost"] = draw(50, 300)


def with_storage_and_bids(model, draw):
    ramps = [f"ramp_{a}_{b}_60min" for a in ("up", "down") for b in ("input", "output")]
    battery = {
        "bus": "c",
        "energy_capacity": draw(40, 90),
        "max_charge_rate": 30,
        "max_discharge_rate": 25,
        "charge_efficiency": draw(0.8, 1),
        "discharge_efficienty": draw(0.8, 1),
        "retention_rate_60min": draw(0.95, 1),
        "minimum_state_of_charge": 0.1,
        "discharge_cost": draw(0, 2),
    }
    elements = model["elements"]
    elements["storage"] = {"g0": battery | dict.fromkeys(ramps, 100)}
    elements["load"]["bid"] = {"bus": "a", "p_load": 25, "p_price": series(draw(10, 80, HOURS))}
    trader = {"bus": "b", "p_min": -15, "p_max": 10, "p_cost": series(draw(10, 80, HOURS))}
    elements["generator"]["trader"] = {"generator_type": "virtual", **trader}
    elements["shunt"] = {"s": {"shunt_type": "fixed", "bus": "a", "gs": 4.0, "bs": 1.0}}
    elements["dc_branch"] = {"ab": {"from_bus": "a", "to_bus": "c", "rating_long_term": 10}}
    elements["dc_branch"]["ab"]["planned_outage"] = series([0, 1] + [0] * (HOURS - 2))


def with_contingencies(model, draw):
    outages = {"ab": "ab", "bc": ["bc"]}
    model["elements"]["contingency"] = {k: {"branch_contingency": v} for k, v in outages.items()}
    for line in model["elements"]["branch"].values():
        line["rating_emergency"] = draw(40, 50)


def with_a_shifter_an_interface_soft_limits_and_shutdown_costs(model, draw):
    elements = model["elements"]
    elements["branch"]["ca"]["transformer_phase_shift"] = draw(-5, 5)
    elements["branch"]["bc"] |= {"rating_long_term": 10, "violation_penalty": draw(5, 30)}
    limits = {"minimum_limit": -20, "maximum_limit": draw(40, 80)}
    elements["interface"] = {"a": {"lines": ["ab", "ca"], "line_orientation": [1, -1], **limits}}
    for name in ("g0", "g1", "g2", "g3"):
        elements["generator"][name]["shutdown_cost"] = draw(0, 900)


def egrets_cost(path, solver):
    from egret.data.model_data import ModelData
    from egret.models.unit_commitment import solve_unit_commitment

    exact = {"abs_flow_tol": 1e-5, "rel_flow_tol": 1e-8}
    options = {"mipgap": 1e-8, "solver_tee": False, "ptdf_options": exact}
    solved = solve_unit_commitment(ModelData.read(str(path)), solver, **options)
    return solved.data["system"]["total_cost"]


def cost(case):
    return clear_day_ahead(load_case(case), Settings(market_gap=1e-8)).cost


@seeds(0)
@pytest.mark.parametrize(
    "extend",
    [
        with_a_reserve,
        with_storage_and_bids,
        with_contingencies,
        with_a_shifter_an_interface_soft_limits_and_shutdown_costs,
    ],
)
def test_the_cost_is_egrets(tmp_path, cbc, extend, seed):
    model = random_model(seed)
    extend(model, np.random.default_rng([seed, 1]).uniform)
    path = saved(model, tmp_path / "model.json")
    assert cost(path) == pytest.approx(egrets_cost(path, cbc), rel=1e-6)
    content = to_ucjl(load_case(path))
    assert to_ucjl(load_case(json.loads(json.dumps(content)))) == content


def small(**changes):
    """Two units that are on, and 90 MW of load. A keyword's parts lead to what it updates."""

    def unit(area, price):
        curve = {"data_type": "cost_curve", "cost_curve_type": "polynomial", "values": {1: price}}
        state = {"initial_status": 5, "initial_p_output": 45, "fixed_commitment": 1}
        ramps = dict.fromkeys(("ramp_up_60min", "ramp_down_60min"), 600)
        fields = {"bus": "a", "area": area, "p_min": 0, "p_max": 100, "p_cost": curve}
        times = {"min_up_time": 1, "min_down_time": 1}
        return {"generator_type": "thermal", **fields, **state, **ramps, **times}

    system = {"time_keys": ["1", "2"], "time_period_length_minutes": 60, "baseMVA": 100}
    elements = {
        "bus": {"a": {}, "b": {}},
        "branch": {"ab": branch("ab", 0.1, 500)},
        "generator": {"cheap": unit("north", 10), "dear": unit("south", 30)},
        "load": {"town": {"bus": "b", "p_load": 90}},
    }
    model = {"system": system | {"load_mismatch_cost": 1000}, "elements": elements}
    for place, fields in changes.items():
        kind, _, name = place.partition("__")
        owner = elements.setdefault(kind, {}).setdefault(name, {}) if name else model[kind]
        owner |= fields
    return model


def test_an_areas_reserve_counts_for_the_system(tmp_path, cbc):
    """Cheap keeps 30 MW, so dear makes 20 and has the 80 more that the system's 110 need."""
    key = "spinning_reserve_requirement"
    model = small(system={key: 110}, area__north={key: 30})
    assert cost(model) == pytest.approx(2 * (70 * 10 + 20 * 30))
    assert cost(model) == pytest.approx(egrets_cost(saved(model, tmp_path / "m.json"), cbc))
    assert load_case(model, ignore="reserves").ignored == ("reserves",)


def test_regulation_and_flexible_ramp():
    system = {"regulation_down_requirement": 5, "flexible_ramp_up_requirement": series([20, 4])}
    zone = {"flexible_ramp_up_requirement": 9, "flexible_ramp_down_requirement": 3}
    case = load_case(small(system=system, zone__z=zone, generator__dear={"agc_capable": True}))
    (reserve,) = case.system.reserves
    assert (reserve.is_up, reserve.units, reserve.response_minutes) == (False, ("dear",), 5)
    assert (reserve.penalty, case.system.frp_penalties) == (250, (110, 110))
    assert case.given_frp.tolist() == [[20, 9], [3, 3]]


def test_half_hours():
    unit = {"p_min": 20, "ramp_up_60min": 40, "shutdown_capacity": 60}
    case = load_case(small(system={"time_period_length_minutes": 30}, generator__cheap=unit))
    read = case.system.units[0]
    assert (case.hours, read.ramp_up, read.startup_limit, read.shutdown_limit) == (1, 40, 30, 40)


def test_a_model_data_object_is_read_and_not_changed():
    from egret.data.model_data import ModelData

    model = ModelData(random_model(0))
    before = copy.deepcopy(model.data)
    assert to_ucjl(load_case(model)) == to_ucjl(load_case(before))
    assert model.data == before


BATTERY = {"bus": "a", "energy_capacity": 10, "max_charge_rate": 5, "max_discharge_rate": 5}
WARNED = [
    ({"system": {"load_mismatch_cost": None}}, "Egret's 1,000,000 $/MWh is used"),
    ({"system": {"non_spinning_reserve_requirement": 5}}, "requirement is left out"),
    ({"system": {"reserve_requirment": 5}}, "system: the key 'reserve_requirment' is not used"),
    ({"fuel_supply__pipe": {}}, "fuel_supply ('pipe'): not modelled"),
    ({"generator__dear": {"in_service": False}}, "('dear'): not in service"),
    ({"generator__dear": {"spinning_cost": 2}}, "the key 'spinning_cost' is not used"),
    ({"generator__dear": {"startup_curve": [5]}}, "the key 'startup_curve' is not used"),
    ({"generator__dear": {"must_run": True}}, "must_run is not used"),
    ({"generator__dear": {"aux_fuel_capable": True}}, "only its main fuel"),
    ({"generator__dear": {"startup_capacity": series([50, 80])}}, "up to 30 MW more"),
    ({"load__town": {"p_load": series([1, 2, 3])}}, "the last are not used"),
    ({"branch__ab": {"angle_diff_max": 5}}, "an angle limit is tighter"),
    ({"storage__s": BATTERY | {"ramp_up_input_60min": 1}}, "ramp_up_input_60min could bind"),
    ({"storage__s": BATTERY | {"discharge_efficiency": 0.9}}, "Egret reads only"),
]


@pytest.mark.parametrize(("changes", "words"), WARNED, ids=[words for _, words in WARNED])
def test_nothing_is_left_out_in_silence(changes, words):
    assert load_case(small()).warnings == ()
    assert words in "\n".join(load_case(small(**changes)).warnings)


CUBIC = {"data_type": "cost_curve", "cost_curve_type": "polynomial", "values": {"3": 1}}
REFUSED = [
    ({"system": {"time_keys": None}}, "system > time_keys: must list the periods"),
    ({"system": {"time_keys": [0] * 10_081}}, "more than the limit of 10,080"),
    ({"system": {"time_period_length_minutes": 120}}, "must be a divisor of 60"),
    ({"system": {"load_mismatch_cost": 0}}, "load_mismatch_cost: must be positive"),
    ({"generator__dear": {"bus": "x"}}, "generator > dear: bus: unknown bus 'x'"),
    ({"generator__dear": {"p_min": 120}}, "dear > p_min: is 120 in period 1, above p_max"),
    ({"generator__dear": {"p_cost": CUBIC}}, "the exponents must be 0, 1 or 2"),
    ({"generator__dear": {"p_cost": 30}}, "dear > p_cost: must be an object"),
    ({"generator__dear": {"startup_fuel": [[1, 5]]}}, "dear > fuel_cost: is missing"),
    ({"generator__dear": {"startup_cost": [[2, 5], [1, 6]]}}, "the hours must rise"),
    ({"generator__dear": {"generator_type": "gas"}}, "must be thermal, renewable or virtual"),
    ({"load__town": {"p_load": series([1])}}, "has 1 values, but there are 2 time_keys"),
    ({"load__town": {"p_load": [1, 2]}}, "a list must stand in"),
    ({"branch__ab": {"planned_outage": series([0, 1])}}, "for part of the horizon"),
    ({"interface__i": {"lines": ["x"], "line_orientation": [1]}}, "unknown branch 'x'"),
    ({"storage__s": BATTERY | {"initial_state_of_charge": 5}}, "must be a share from 0 to 1"),
]


@pytest.mark.parametrize(("changes", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_bad_input_is_named(changes, words):
    with pytest.raises(InputError) as caught:
        load_case(small(**changes))
    assert words in str(caught.value)


def test_a_model_without_units_is_called_egrets(tmp_path):
    model = {"system": {"time_keys": ["1"]}, "elements": {"bus": {"A": {}}, "generator": {}}}
    done = frp_decomp("convert", saved(model, tmp_path / "m.json"), tmp_path / "o.json", status=2)
    assert "this Egret model has no thermal generator" in done.stderr
