"""Small systems for the tests, as dictionaries in UnitCommitment.jl's format."""

import copy

import numpy as np

_UNIT_KEYS = {
    "bus": "Bus",
    "power": "Production cost curve (MW)",
    "cost": "Production cost curve ($)",
    "startup_delays": "Startup delays (h)",
    "startup_costs": "Startup costs ($)",
    "min_uptime": "Minimum uptime (h)",
    "min_downtime": "Minimum downtime (h)",
    "ramp_up": "Ramp up limit (MW)",
    "ramp_down": "Ramp down limit (MW)",
    "startup_limit": "Startup limit (MW)",
    "shutdown_limit": "Shutdown limit (MW)",
    "initial_status": "Initial status (h)",
    "initial_power": "Initial power (MW)",
    "must_run": "Must run?",
    "status": "Commitment status",
}


def unit(**overrides):
    """0 to 100 MW at 10 $/MWh on bus b1, without limits, and long on at its minimum.

    Takes the short names of `_UNIT_KEYS`, or the format's own keys. `price=` stands for a cost
    curve through the origin, and `ramp=` for both ramp limits. None leaves a key out.
    """
    fields = {"bus": "b1", "power": [0, 100], "initial_status": 24, **overrides}
    price, ramp = fields.pop("price", 10), fields.pop("ramp", None)
    defaults = {"ramp_up": ramp, "ramp_down": ramp}
    if "cost" not in fields:
        defaults["cost"] = [price * power for power in fields["power"]]
    if "initial_power" not in fields:
        defaults["initial_power"] = fields["power"][0] if fields["initial_status"] > 0 else 0
    named = {_UNIT_KEYS.get(key, key): value for key, value in (defaults | fields).items()}
    return {key: value for key, value in named.items() if value is not None}


def line(source, target, limit=None, susceptance=10.0):
    fields = {"Source bus": source, "Target bus": target, "Susceptance (S)": susceptance}
    return fields if limit is None else fields | {"Normal flow limit (MW)": limit}


def renewable(forecast, *, bus="b1", cost=0, minimum=0, capacity=None):
    """`forecast`, `cost` and `minimum` are numbers, or lists by step."""
    fields = {
        "Bus": bus,
        "Type": "Profiled",
        "Cost ($/MW)": cost,
        "Minimum power (MW)": minimum,
        "Maximum power (MW)": forecast,
    }
    return fields if capacity is None else fields | {"Capacity (MW)": capacity}


def dc_line(source, target, limit):
    return {"Source bus": source, "Target bus": target, "Flow limit (MW)": limit}


def case_dict(
    load, units, lines=(), *, dc_lines=(), penalty=1000.0, frp_penalty=None, step_minutes=60
):
    """`load` is {bus: MW by step}, or the list of bus b1.

    `units` and `lines` are dictionaries by name, or lists, which are named g1... and l1...
    """
    by_bus = load if isinstance(load, dict) else {"b1": load}
    steps = len(next(iter(by_bus.values())))
    parameters = {
        "Time horizon (h)": steps * step_minutes // 60,
        "Power balance penalty ($/MW)": penalty,
    }
    if frp_penalty is not None:
        parameters["FRP penalty ($/MW)"] = frp_penalty
    if step_minutes != 60:
        parameters["Time step (min)"] = step_minutes
    return {
        "Parameters": parameters,
        "Buses": {bus: {"Load (MW)": [float(x) for x in row]} for bus, row in by_bus.items()},
        "Generators": _named(units, "g"),
        "Transmission lines": _named(lines, "l"),
    } | ({"DC lines": _named(dc_lines, "d")} if dc_lines else {})


def _named(items, prefix):
    if isinstance(items, dict):
        return dict(items)
    return {f"{prefix}{number}": item for number, item in enumerate(items, 1)}


def random_case(seed, *, buses=None, units=None, hours=None, line_scale=1.0):
    """A congested, ramp-limited ring of 3-4 buses, with 3-4 units and 4-6 hours.

    With an odd seed one bus has negative net load in some hours. With a seed divisible by 3 one
    unit has fixed statuses. Lines bind at most optima; with a `line_scale` of 0.3 they bind at
    most other commitments too.
    """
    rng = np.random.default_rng(seed)
    drawn = rng.integers([3, 3, 4], [5, 5, 7]).tolist()
    buses, units, hours = buses or drawn[0], units or drawn[1], hours or drawn[2]
    names = [f"b{n + 1}" for n in range(buses)]
    fleet = [_random_unit(rng, names[g % buses], rank=g) for g in range(units)]
    capacity = sum(fields["Production cost curve (MW)"][-1] for fields in fleet)
    level = capacity * np.clip(0.4 + np.cumsum(rng.uniform(-0.2, 0.2, hours)), 0.15, 0.75)
    load = rng.dirichlet(np.full(buses, 4.0))[:, None] * level
    load *= rng.uniform(0.85, 1.15, load.shape)
    if seed % 2:
        load[rng.integers(buses)] -= rng.uniform(0, 2 * level.mean() / buses, hours)
        load[load.min(axis=1).argmin(), rng.integers(hours)] = -0.05 * capacity
    if seed % 3 == 0:
        _fix_statuses(rng, fleet[rng.integers(units)], hours)
    ends = [(n, (n + 1) % buses) for n in range(buses if buses > 2 else buses - 1)]
    ends += [(0, 2)] * (buses > 3)
    lines = [
        line(
            names[source],
            names[target],
            None if index == 1 else round(line_scale * capacity * rng.uniform(0.05, 0.14), 1),
            round(rng.uniform(5, 20), 1),
        )
        for index, (source, target) in enumerate(ends)
    ]
    penalty = float(rng.choice([150, 400, 1000]))
    return case_dict(dict(zip(names, load.round(2), strict=True)), fleet, lines, penalty=penalty)


def _random_unit(rng, bus, rank):
    """Units of a higher rank are dearer to run and quicker."""

    def between(low, high):
        return round(float(rng.uniform(low, high)), 2)

    least, span = between(5, 25), between(40, 90)
    power = least + span * np.linspace(0, 1, rng.integers(2, 5))
    slope = 12 + 9 * rank + np.cumsum(rng.uniform(1, 7, len(power) - 1))
    cost = least * slope[0] + between(20, 250) + np.append(0, np.cumsum(slope * np.diff(power)))
    categories = rng.integers(1, 4)
    on = rank == 0 or rng.random() < 0.5
    return unit(
        bus=bus,
        power=power.round(2).tolist(),
        cost=cost.round(2).tolist(),
        startup_delays=np.cumsum(rng.integers(1, 3, categories)).tolist(),
        startup_costs=np.cumsum(rng.uniform(20, 200, categories)).round(2).tolist(),
        min_uptime=int(rng.choice([1, 1, 2, 3])),
        min_downtime=int(rng.choice([1, 1, 2, 3])),
        ramp_up=between(0.2 * span, (0.5 + 0.3 * rank) * span),
        ramp_down=between(0.2 * span, (0.5 + 0.3 * rank) * span),
        startup_limit=between(least, least + 0.7 * span) if rng.random() < 0.8 else None,
        shutdown_limit=between(least, least + 0.7 * span) if rng.random() < 0.8 else None,
        initial_status=int(rng.integers(1, 5)) * (1 if on else -1),
        initial_power=between(least, least + 0.7 * span) if on else 0,
    )


def _fix_statuses(rng, fields, hours):
    """Only statuses that the unit can meet: one hour as it starts, or on in the last hour."""
    status = [None] * hours
    on = fields["Initial status (h)"] > 0
    if not on and rng.random() < 0.5 and hours >= fields["Minimum downtime (h)"]:
        status[-1] = True
    else:
        status[rng.integers(hours)] = on
    fields["Commitment status"] = status


def with_renewables(case, seed):
    """Adds wind with a negative cost, hydro with a high minimum, and one or two DC lines."""
    rng = np.random.default_rng([seed, 2])
    buses, hours = list(case["Buses"]), case["Parameters"]["Time horizon (h)"]
    scale = np.sum([bus["Load (MW)"] for bus in case["Buses"].values()]) / hours

    def series(low, high):
        return rng.uniform(low, high, hours).round(2)

    capacity = round(0.6 * scale, 2)
    wind, water = (
        np.clip(series(-0.2 * scale, scale), 0, capacity),
        series(0.05 * scale, 0.3 * scale),
    )
    at = rng.choice(buses, 2).tolist()
    renewables = {
        "wind": renewable(
            wind.tolist(), bus=at[0], cost=series(-25, 2).tolist(), capacity=capacity
        ),
        "hydro": renewable(
            water.tolist(),
            bus=at[1],
            cost=series(5, 45).tolist(),
            minimum=(water * series(0.5, 1)).tolist(),
        ),
    }
    links = [
        dc_line(
            *rng.choice(buses, 2, replace=False).tolist(), round(scale * rng.uniform(0.02, 0.1), 1)
        )
        for _ in range(1 + seed % 2)
    ]
    # The renewables come first, which the package's order must not follow.
    return case | {"Generators": renewables | case["Generators"], "DC lines": _named(links, "d")}


def with_like_units(case, seed, *, copies=3, spread=0.0):
    """Splits each unit into `copies` smaller ones, the last of them on another bus.

    With a `spread`, their sizes and costs differ by up to that share.
    """
    rng, generators = np.random.default_rng([seed, 5]), {}
    case = copy.deepcopy(case)
    megawatts = ["power", "ramp_up", "ramp_down", "startup_limit", "shutdown_limit"]
    for name, fields in case["Generators"].items():
        if "Type" in fields:
            generators[name] = fields
            continue
        for number in range(copies):
            size, cost = (1 + spread * rng.uniform(-1, 1, 2)) / copies
            factors = dict.fromkeys([*megawatts, "initial_power"], size)
            factors = {_UNIT_KEYS[key]: factor for key, factor in factors.items()}
            factors |= {_UNIT_KEYS["cost"]: cost, _UNIT_KEYS["startup_costs"]: cost}
            scaled = {
                k: np.multiply(fields[k], f).tolist() for k, f in factors.items() if k in fields
            }
            generators[f"{name}.{number}"] = fields | scaled
        generators[f"{name}.{copies - 1}"]["Bus"] = str(rng.choice(list(case["Buses"])))
    return case | {"Generators": generators}


def with_hourly_data(case, seed):
    """Makes the cost curves, the line limits and both penalties vary by the hour."""
    rng, case = np.random.default_rng([seed, 3]), copy.deepcopy(case)
    parameters = case["Parameters"]

    def around(value, spread):
        factors = rng.uniform(1 - spread, 1 + spread, parameters["Time horizon (h)"])
        return (value * factors).round(2)

    for key in ("Power balance penalty ($/MW)", "FRP penalty ($/MW)"):
        parameters[key] = around(parameters.get(key, 100), 0.8).tolist()
    for fields in case["Transmission lines"].values():
        if limit := fields.get("Normal flow limit (MW)"):
            fields["Normal flow limit (MW)"] = around(limit, 0.6).tolist()
    for fields in case["Generators"].values():
        if "Type" not in fields:
            _vary_curve(fields, around)
    return case


def _vary_curve(fields, around):
    """Moves the unit's other limits only as far as it takes to keep them possible."""
    power, cost = (np.array(fields[_UNIT_KEYS[key]]) for key in ("power", "cost"))
    least, width, price = around(power[0], 0.5), around(1, 0.6), around(1, 0.4)
    extra = np.outer(power - power[0], width)
    fields[_UNIT_KEYS["power"]] = (least + extra).tolist()
    fields[_UNIT_KEYS["cost"]] = (
        around(cost[0], 0.4) + np.outer(cost - cost[0], width * price)
    ).tolist()
    for key in {"Startup limit (MW)", "Shutdown limit (MW)"} & set(fields):
        fields[key] = max(fields[key], float(least.max()))
    if fields["Initial status (h)"] > 0:
        highest = np.min(extra[-1] + fields["Ramp down limit (MW)"] * np.arange(len(least)))
        initial = min(fields["Initial power (MW)"] - power[0], highest)
        fields["Initial power (MW)"] = float(least[0] + initial)


def random_series(case, seed, scenarios=4, per_hour=2):
    """[scenario, series, interval], MW: the buses' net load, then the renewables' availability."""
    rng, parts = (
        np.random.default_rng([seed, 4]),
        [random_net_load(case, seed, scenarios, per_hour)],
    )
    for fields in case["Generators"].values():
        if "Type" in fields:
            mean = np.repeat(fields["Maximum power (MW)"], per_hour)
            drawn = mean * rng.normal(1, 0.4, (scenarios, 1, len(mean)))
            parts.append(np.clip(drawn, 0, fields.get("Capacity (MW)", np.inf)))
    return np.concatenate(parts, axis=1)


def random_net_load(case, seed, scenarios=4, per_hour=2, sigma=0.12):
    """[scenario, bus, interval], MW: noise around the hourly loads of a case dictionary."""
    hourly = np.array([bus["Load (MW)"] for bus in case["Buses"].values()])
    mean = np.repeat(hourly, per_hour, axis=1)
    rng = np.random.default_rng([seed, 1])
    shared = rng.standard_normal((scenarios, 1, 1))
    own = rng.standard_normal((scenarios, *mean.shape))
    return mean + sigma * np.abs(hourly).mean() * (shared + own)
