"""The examples of docs/units.md, and others of their kinds, worked by hand."""

import json

import numpy as np
import pytest

import frp_decomp as frp
from tests.elements.worked import about, day, dear
from tests.models import audited_study
from tests.systems import case_dict, renewable, unit
from tests.units.systems import BUDGET, SHUTDOWN_COST, hydro

PLAIN = {"sigma": 0, "scenarios": 1, "realizations": 1, "methods": "damc-wo", "gap": 0}


def total_cost(case, folder, **options):
    return audited_study(case, folder, **PLAIN | options).summary["methods"]["damc-wo"][
        "total_cost"
    ]


def warned(case, text):
    return any(text in warning for warning in frp.load_case(case).warnings)


def by_hour(maxima, **fields):
    """40 MW up to each hour's maximum, at 10 $/MWh. It ran at 100 MW."""
    power = [[40 * bool(most) for most in maxima], maxima]
    cost = (10 * np.array(power)).tolist()
    return unit(power=power, cost=cost, **{"initial_power": 100} | fields)


@pytest.mark.parametrize("status", [None, [None, False, None]])
def test_a_unit_stops_for_its_outage(status, tmp_path):
    case = case_dict([100] * 3, [by_hour([100, 0, 100], ramp=30, status=status), dear(50)])
    assert total_cost(case, tmp_path) == pytest.approx(1000 + 5000 + 1000)
    assert warned(case, "off in that hour") == (status is None)


def test_a_unit_that_is_out_from_the_start_stops_from_yesterdays_output(tmp_path):
    out = by_hour([0, 100], ramp=10, shutdown_limit=100, status=[False, None])
    assert total_cost(case_dict([100] * 2, [out, dear(50)]), tmp_path) == pytest.approx(6000)


@pytest.mark.parametrize("ramp", [None, 100, 20, 4])
def test_a_unit_that_is_derated_overnight_runs_at_its_new_maximum(ramp, tmp_path):
    case = case_dict([100] * 2, [by_hour([80, 80], ramp=ramp), dear(50)])
    assert total_cost(case, tmp_path) == pytest.approx(2 * (800 + 1000))
    assert warned(case, "Initial power (MW): 100 is")


def test_it_still_ramps_from_where_it_was():
    # From 100 MW it can fall to 70, and 20 MW are dumped. From 80 it would reach the load.
    market, *_ = day(case_dict([50], [by_hour([80], ramp=30, must_run=True)]))
    assert (market.output, market.surplus) == (about([[70]]), about([[20]]))


def test_a_derate_that_is_out_of_reach_lets_the_unit_fall_faster_at_first(tmp_path):
    case = case_dict([100] * 2, [by_hour([100, 50], ramp=10, must_run=True), dear(50)])
    assert day(case)[0].output[0] == about([60, 50])
    # 60, 57.5, 55 and 52.5 MW lead to the second hour's 50.
    cost = 10 * (56.25 + 50) + 50 * (43.75 + 50)
    assert total_cost(case, tmp_path) == pytest.approx(cost)
    assert warned(case, "may fall by up to 40 MW more")


def test_a_unit_below_its_minimum_ramps_from_that(tmp_path):
    case = case_dict([100], [by_hour([100], ramp=20, initial_power=5), dear(50)])
    assert total_cost(case, tmp_path, intervals_per_hour=1) == pytest.approx(600 + 2000)
    assert warned(case, "ramps from 40 MW")


@pytest.mark.parametrize(
    ("given", "field", "repaired"),
    [
        ({"startup_limit": 20}, "startup_limit", 40),
        ({"shutdown_limit": 0}, "shutdown_limit", 40),
        ({"startup_delays": [2, 2, 1], "startup_costs": [1, 2, 3]}, "startup_delays", (2, 3, 4)),
        ({"startup_delays": [1, 2, 3], "startup_costs": [5, 2, 9]}, "startup_costs", (5, 5, 9)),
    ],
)
def test_what_unitcommitment_jl_repairs_is_repaired_with_a_warning(given, field, repaired):
    case = frp.load_case(case_dict([50], [unit(power=[40, 100], **given)]))
    assert getattr(case.system.units[0], field) == repaired
    assert ["raised to" in warning for warning in case.warnings] == [True]


@pytest.mark.parametrize(("charge", "is_on", "cost"), [(700, False, 1200), (900, True, 1300)])
def test_a_unit_stays_on_where_a_stop_costs_more(charge, is_on, cost, tmp_path):
    # Its 20 MW cost 800 $ more than the other unit's.
    peaker = unit(power=[20, 50], price=50, **{SHUTDOWN_COST: charge})
    result = audited_study(case_dict([50], [unit(), peaker]), tmp_path, **PLAIN)
    assert result.day_ahead["damc-wo"].commitment[1, 0] == is_on
    assert result.summary["methods"]["damc-wo"]["total_cost"] == pytest.approx(cost)
    assert result.settlements["damc-wo"].uplift[0, 1] == pytest.approx(800 if is_on else charge)


def scenario_folder(folder, plants, load=50):
    folder.mkdir()
    for number, plant in enumerate(plants):
        content = case_dict([load], {"gas": unit(price=50), "river": plant})
        (folder / f"{number}.json").write_text(json.dumps(content))
    return frp.load_case(folder)


def test_must_take_output_differs_between_scenarios(tmp_path):
    # The river is dearer than gas, so it gives only what it must: 10 or 30 MW.
    plants = [renewable(40, minimum=least, cost=80) for least in (10, 30)]
    case = scenario_folder(tmp_path / "case", plants)
    result = audited_study(case, tmp_path / "run", gap=0)
    assert result.suc.served_net_load[:, 0] == about([40, 20])
    assert result.suc.upper_bound == pytest.approx(50 * 30 + 80 * 20)
    assert result.day_ahead["damc"].renewable_output == about([[20]])

    settings = frp.Settings(suc="cuts", scenario_file=tmp_path / "run" / "scenarios.npz")
    stored = frp.make_scenarios(result.case, settings)
    assert frp.solve_suc(result.case, stored, settings).served_net_load[:, 0] == about([40, 20])
    for edited, served in (
        (case.scale(renewables=0.5), [45, 35]),
        (case.change_unit("gas", cost=60), [40, 20]),
        (case.change_unit("river", min_power=5), [45, 45]),
    ):
        found = frp.run_study(edited, frp.Settings(suc="cuts", realizations=1, methods="damc"))
        assert found.suc.served_net_load[:, 0] == about(served)


def valley(budget=30, loads=(80, 110, 115), **fields):
    units = {"cheap": unit(), "dear": dear(50), "dam": hydro(20, budget, **fields)}
    return case_dict(list(loads), units)


def test_water_goes_to_the_dearest_hours_and_sets_their_price():
    # 25 MWh keep the dear unit idle, and the other 5 replace the cheap one's.
    market, *_ = day(valley())
    assert market.renewable_output.sum() == pytest.approx(30)
    assert (market.lmp, market.cost) == (about([[10] * 3]), pytest.approx(2750))
    market, _, paid = day(valley(budget=20))
    assert (market.lmp, market.cost) == (about([[10, 50, 50]]), pytest.approx(2800 + 250))
    assert paid.payment[0, 2] == pytest.approx(1000)


def test_real_time_keeps_the_planned_water_unless_load_would_be_shed():
    case = valley(budget=15, loads=(80, 80, 115))
    _, calm, _ = day(case, [[150, 80, 115]])
    assert (calm.renewable_output, calm.lmp[0, 0, 0]) == (about([[[0, 0, 15]]]), about(50))
    _, short, _ = day(case, [[210, 80, 115]])
    assert (short.renewable_output, short.lmp[0, 0, 0]) == (about([[[10, 0, 5]]]), about(500))
    assert (short.shed.sum(), short.curtailed) == (0, about([[0]]))


def test_real_time_never_takes_the_water_of_later_minima():
    _, days, _ = day(valley(budget=15, loads=(80,) * 4, minimum=[0, 0, 0, 12]), [[220, 80, 80, 80]])
    assert (days.renewable_output, days.shed) == (about([[[3, 0, 0, 12]]]), about([[17, 0, 0, 0]]))


def test_only_water_that_the_budget_had_counts_as_curtailed():
    assert day(valley(loads=(4, 5, 6)))[1].curtailed == about([[15]])


def test_each_day_has_its_own_budget(tmp_path):
    result = audited_study(valley([100, 30], [90] * 28), tmp_path, intervals_per_hour=2, sigma=0.02)
    for output in (
        result.day_ahead["damc"].renewable_output[0].repeat(2),
        *result.real_time["damc"].renewable_output[:, 0],
    ):
        assert np.add.reduceat(output, [0, 48]) / 2 == about([100, 30])


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"budget": 20, "minimum": 10}, "is 20 on day 1, but the minimum power takes 30 MWh"),
        ({"budget": [1, 2]}, "has 2 values"),
        ({"budget": -1}, "must be at least 0"),
    ],
)
def test_a_budget_that_cannot_be_is_refused(fields, cause):
    with pytest.raises(frp.InputError, match=rf"dam > Daily energy budget \(MWh\): {cause}"):
        frp.load_case(valley(**fields))


def test_edits_keep_and_change_both():
    case = frp.load_case(valley()).change_unit("dear", shutdown_cost=7).scale(renewables=2)
    content = case.to_dict()["Generators"]
    assert (content["dear"][SHUTDOWN_COST], content["dam"][BUDGET]) == (7, 60)
    assert (case.units.shutdown_cost["dear"], case.renewables.energy_budget["dam"]) == (7, 60)
    assert (
        BUDGET not in case.change_unit("dam", energy_budget=np.inf).to_dict()["Generators"]["dam"]
    )


@pytest.mark.parametrize(
    ("name", "change", "check"),
    [("renewable_output", [5, 0, 0], "energy_budget"), ("lmp", [60, 0, 0], "price_water")],
)
def test_the_audit_finds_too_much_water_and_water_in_the_wrong_hour(name, change, check, tmp_path):
    audited_study(valley(budget=20), tmp_path, **PLAIN)
    path = tmp_path / "day_ahead" / "damc-wo.npz"
    arrays = dict(np.load(path))
    np.savez(path, **arrays | {name: arrays[name] + change})
    assert check in {violation.check for violation in frp.audit_run(tmp_path).violations}


@pytest.mark.parametrize(
    ("path", "cost"),
    [
        ("outage-refused-as-ramp/case.json", 7000),
        ("initial-power-outside-limits/case.json", 3600),
        ("startup-limit-below-minimum/case.json", 3000),
        ("must-take-scenarios-refused/case", 1250),
    ],
)
def test_the_reported_inputs(shared, path, cost, tmp_path):
    assert total_cost(frp.load_case(shared / "faults" / path), tmp_path) == pytest.approx(cost)
