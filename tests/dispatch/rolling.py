"""Real time under the options of market design, and the oracle's side of one of its windows."""

import copy

import numpy as np

import frp_decomp as frp
from tests import oracle
from tests.elements.systems import full_case
from tests.program import Program, balance_penalty, of_type, times


def rolled(case, actual, *, may_run=None, **options):
    """(market, real time, settlement) of the series `actual` [bus then renewable, interval]."""
    case, actual = frp.load_case(case), np.array(actual, dtype=float)
    per_hour = actual.shape[1] // case.hours
    settings = frp.Settings(intervals_per_hour=per_hour, gap=0, profile="step", **options)
    market = frp.clear_day_ahead(case, frp.Settings(gap=0), may_run=may_run)
    load, availability = np.split(actual[None], [len(case.bus_names)], axis=1)
    given = {"availability": availability} if availability.size else {}
    sample = frp.make_sample(case, settings, load, **given)
    real_time = frp.simulate_real_time(case, market, sample, settings)
    return market, real_time, frp.settle(case, market, real_time)


def quick_case(seed):
    """Five hours of a `full_case`, with a dear, idle twin of each of its last two units.

    The first unit is slow and the others are quick, whatever their minimum times.
    """
    case, rng = full_case(seed, hours=5), np.random.default_rng([seed, 21])
    for number, fields in enumerate(of_type(case, "Thermal")[-2:]):
        twin = {key: value for key, value in fields.items() if key != "Commitment status"}
        twin["Production cost curve ($)"] = np.add(twin["Production cost curve ($)"], 900).tolist()
        twin |= {"Initial status (h)": -2, "Initial power (MW)": 0, "Shutdown cost ($)": 25}
        case["Generators"][f"twin{number}"] = twin | {"Bus": str(rng.choice(list(case["Buses"])))}
    for number, fields in enumerate(of_type(case, "Thermal")):
        fields["Quick start"] = number > 0
    return case


def capped(case, cap):
    """The `case` with no penalty above the `cap`."""
    case = copy.deepcopy(case)
    places = [(case["Parameters"], "Power balance penalty ($/MW)")]
    places += [(own, "Shortfall penalty ($/MW)") for own in case.get("Reserves", {}).values()]
    for fields, key in places:
        fields[key] = np.minimum(fields[key], cap).tolist()
    return case


def window_cost(case, options, series, hour, market, real_time, cap=np.inf):
    """The least cost of the two hours from `hour`, from where `real_time` stood before them.

    `options` are each unit's schedules for the whole day, with what they cost. The other hours have
    no load, and must only stay possible.
    """
    program, hours = Program(), market.commitment.shape[1]
    per_hour, last = series.shape[1] // hours, min(hour + 1, hours - 1)
    weights = np.isin(np.arange(series.shape[1]) // per_hour, [hour, last]).astype(float)
    is_on = oracle.add_commitment(program, options)
    day = oracle.add_day(program, capped(case, cap), is_on, series, weights)
    levels = day.level[:, (last + 1) * per_hour - 1]
    for level, target in zip(levels, market.storage_level[:, last], strict=True):
        lacking = program.column(min(balance_penalty(case, last) / 2, cap))
        program.row(times(1, [level, lacking]), lower=target)
    if before := hour * per_hour:
        program.fix(day.output[:, before - 1], real_time.output[0, :, before - 1])
        program.fix(day.level[:, before - 1], real_time.storage_level[0, :, before - 1])
    return program.solve().fun
