"""Requirements, curves and firm awards, worked by hand. Shed costs 1,000 $/MWh."""

import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.markets.curves import STEPS, expected_curve
from tests.elements.worked import about, cheap
from tests.pricing.studies import with_zones
from tests.systems import case_dict, line, renewable, unit

pytestmark = pytest.mark.usefixtures("no_report")
# Two scenarios of two half hours an hour, around bids of 50 and 60 MW. From hour 1 the needs are
# 12, 20, 5 and 16 MW. The last hour looks at itself: 2, 10, −5 and 6.
LOADS = [[[50, 54, 62, 70]], [[48, 50, 55, 66]]]
EXPECTED = {"requirement": "quantile", "level": 99, "curve": "expected"}


def market(case, choices, loads=LOADS, out=None, **sample):
    case = frp.load_case(case)
    options = {"intervals_per_hour": len(loads[0][0]) // case.hours, "suc": "cuts", "gap": 0}
    settings = frp.Settings(method={"m": choices}, methods=["m"], realizations=1, **options)
    scenarios = frp.make_sample(case, settings, loads, **sample)
    return frp.run_study(case, settings, scenarios=scenarios, out=out).day_ahead["m"]


def steps(cleared, direction=0, hour=0):
    width, price = (cleared._frp_terms[f"step_{n}"][direction, hour] for n in ("width", "price"))
    return np.column_stack([width, price])[width > 0]


def test_served_requires_the_largest_need_and_values_each_mw_at_the_shed_it_avoids():
    cleared = market(case_dict([50, 60], [cheap()]), {"requirement": "served", "curve": "expected"})
    assert cleared.frp_requirement == about([[20, 10], [-5, 5]])
    # Each need is half an hour in half of the days. The top step yields to load by twice 10 $/MWh.
    assert steps(cleared) == about([[5, 980], [7, 750], [4, 500], [4, 250]])
    assert (cleared.cost, cleared.frp_price.max()) == about([1100, 0])


def test_served_leaves_out_what_the_pass_sheds():
    cleared = market(case_dict([50, 60], [cheap(power=[0, 65])]), {"requirement": "served"})
    assert cleared.frp_requirement[0] == about([15, 5])


@pytest.mark.parametrize(
    ("level", "probability", "up", "down"),
    [(50, None, 16, -12), (52, None, 20, -5), (50, [0.8, 0.2], 20, -12), (80, [0.1, 0.9], 16, -5)],
)
def test_a_quantile_is_two_sided_and_weighs_the_scenarios(level, probability, up, down):
    choices = {"requirement": "quantile", "level": level}
    cleared = market(case_dict([50, 60], [cheap()]), choices, probability=probability)
    assert cleared.frp_requirement[:, 0] == about([up, down])


def test_the_expected_curve_sets_the_price_and_decides_on_a_start():
    def with_peaker(start):
        peaker = unit(price=10, power=[1, 50], initial_status=-1, startup_costs=[start])
        return case_dict([50, 60], [cheap(power=[0, 65]), peaker])

    # 65 MW leave 5 MW of each hour's requirement unmet: 4 at 250 and 1 at 500, 3,000 $ in all.
    short = market(with_peaker(3001), EXPECTED)
    assert (short.cost, *short.frp_shortfall[0]) == about([1100 + 3000, 5, 5])
    assert (*short.frp_price[0], *short.lmp[0]) == about([500, 500, 510, 510])
    bought = market(with_peaker(2999), EXPECTED)
    assert (bought.cost, bought.frp_shortfall.sum()) == about([1100 + 2999, 0])
    capped = market(with_peaker(2999), EXPECTED | {"cap": 55})
    assert (capped.cost, *capped.frp_price[0], *capped.lmp[0]) == about([1650, 55, 55, 65, 65])


def test_the_steepest_steps_are_worth_a_kth_for_one_interval():
    # Hour 1 has the steps 4, 8, 2 and 5 MW, or 8, 16, 4 and 10 MW/h. Each weighs 1/2 · 1/2².
    cleared = market(case_dict([50, 60], [cheap()]), {"requirement": "suc", "curve": "expected"})
    assert steps(cleared) == about([[4, 500], [4, 375], [2, 250], [6, 125]])


def test_an_hour_without_a_step_is_worth_nothing_even_to_a_nodal_market():
    choices = {"requirement": "suc", "curve": "expected", "location": "nodal"}
    cleared = market(case_dict([50, 60], [cheap()]), choices, [[[50, 62]], [[48, 55]]])
    assert (cleared.cost, *cleared.frp_requirement[0]) == about([1100, 12, 0])
    assert not cleared._frp_terms["step_price"][:, 1].any()


def test_a_down_need_is_worth_only_what_curtailment_cannot_take():
    # Net load falls from 40 MW by 5 or by 20, and 8 MW of the wind can be curtailed.
    case = case_dict([50, 50], [cheap(), renewable(10, minimum=2)])
    cleared = market(case, EXPECTED, [[[50, 45]], [[50, 30]]])
    assert cleared.frp_requirement[1, 0] == pytest.approx(20)
    assert steps(cleared, direction=1) == about([[15, 500], [8, 0]])


@pytest.mark.parametrize(
    ("awards", "hours_on", "award"), [("paper", [1, 0], 0), ("firm", [1, 1], None)]
)
def test_a_firm_award_makes_others_replace_a_unit_that_stops(awards, hours_on, award):
    # 20 MW of `peak` are needed in hour 1, and the load then falls by 30 MW, or only by 10. In the
    # paper the unit that stops need not say so, and 100 MW seem to cover the 110.
    peak = unit(power=[20, 50], price=30, initial_status=5)
    case = case_dict([120, 90, 50], [cheap(), peak])
    choices = {"requirement": "quantile", "awards": awards}
    cleared = market(case, choices, [[[120, 110, 50]], [[120, 70, 50]]])
    assert cleared.frp_requirement[0, 0] == pytest.approx(-10)
    assert (cleared.commitment[1, :2].tolist(), cleared.frp_shortfall.sum()) == (hours_on, 0)
    assert award is None or cleared.frp_award[0, 1, 0] == pytest.approx(award)


def test_a_firm_award_counts_the_shutdown_limit_of_the_next_hour():
    # To stop after hour 2, `peak` must be at 20 MW by its end, and 120 MW miss a need of 130.
    peak = unit(power=[20, 50], price=30, initial_status=5, shutdown_limit=20)
    case, loads = case_dict([120, 120, 50], [cheap(), peak]), [[[120, 130, 50]], [[120, 110, 50]]]
    on = [
        market(case, {"requirement": "quantile", "awards": own}, loads).commitment[1].tolist()
        for own in ("paper", "firm")
    ]
    assert on == [[1, 1, 0], [1, 1, 1]]


@pytest.mark.parametrize(("start", "cost", "short"), [(999, 999, 0), (1001, 1000, 4)])
def test_the_first_interval_has_to_be_within_reach(start, cost, short, tmp_path):
    # From 40 MW, `slow` reaches 50 MW in half an hour. One day in two begins at 54: 4 MW · 250 $.
    slow = cheap(initial_power=40, ramp_up=20)
    quick = unit(power=[1, 50], initial_status=-1, startup_costs=[start])
    loads = [[[54, 50]], [[46, 50]]]
    cleared = market(case_dict([50], [slow, quick]), EXPECTED, loads, tmp_path)
    assert (cleared.cost, *cleared._frp_terms["opening_shortfall"]) == about([500 + cost, short])
    assert (cleared.lmp[0, 0], cleared.frp_price.max()) == about([10, 0])
    assert frp.audit_run(tmp_path).passed


def test_a_deployment_follows_the_forecast_and_then_the_tail():
    # b1's load rises by 10 MW for certain. b2's is flat, but for 6 MW either way.
    case = case_dict({"b1": [20, 30], "b2": [40, 40]}, [cheap()], [line("b1", "b2", 43)])
    loads = [[[20, 30], [40, 46]], [[20, 30], [40, 34]]]
    cleared = market(case, {"requirement": "quantile"}, loads)
    assert cleared._frp_terms["share"][0, :, 0] == about([0, 1])
    assert cleared._frp_terms["offset"][0, :, 0] == about([10, -10])
    assert (cleared.frp_requirement[0, 0], cleared.frp_undeliverable[0, 0]) == about([16, 3])


@pytest.mark.parametrize("seed", range(20))
def test_a_curve_has_the_expected_loss_at_the_ends_of_its_steps(seed):
    rng = np.random.default_rng(seed)
    needs = rng.normal(rng.uniform(-50, 50), 30, (1, rng.integers(1, 60), 4)).round(seed % 3)
    loss = rng.dirichlet(np.ones(needs.shape[1]))[:, None] * 250
    required = np.quantile(needs, [1, 0.9, 0.3][seed % 3], keepdims=True)[0, 0] + 9 * (seed % 2)
    curve = expected_curve(required, needs, loss)
    [width], [price] = curve.width, curve.price
    assert (len(price), price[0]) == (STEPS, pytest.approx(1000))
    assert np.all(np.diff(price) <= 0)

    def expected(awarded):
        return (loss * np.maximum(needs[0] - awarded, 0)).sum()

    for first in range(1, STEPS):
        lost = expected(required - width[first:].sum()) - expected(required)
        assert width[first:] @ price[first:] == pytest.approx(lost, abs=1e-6)
    assert required - width[1:].sum() == pytest.approx(min(needs.min(), required[0]))


@pytest.mark.parametrize("location", ["zonal", "nodal"])
def test_no_load_is_shed_to_hold_located_frp(location, tmp_path):
    # The east is served over a full line. Each MW shed there would let 81 MW be deployed, or save
    # a MW of both the zone's and the system's shortfall.
    units, load = [cheap(bus="w", power=[0, 200])], {"w": [100, 100], "e": [50, 50]}
    case = with_zones(case_dict(load, units, [line("w", "e", 50)]), "west", "east")
    loads = [[[100, 20], [50, 49]], [[100, 180], [50, 51]]]
    cleared = market(case, EXPECTED | {"location": location}, loads, tmp_path)
    assert (cleared.shed.sum(), *cleared.output[0]) == about([0, 150, 150])
    assert frp.audit_run(tmp_path).violations == ()


@pytest.mark.parametrize(
    ("ranges", "load", "need", "award"),
    [([[50, 20], [100, 70]], 50, 95, 20), ([[20, 50], [100, 100]], 40, 90, 50)],
)
def test_a_firm_award_is_of_total_output(ranges, load, need, award, tmp_path):
    changing = cheap(power=ranges, cost=(10 * np.array(ranges)).tolist(), initial_power=load)
    loads = [[[load, need]], [[load, 60]]]
    cleared = market(
        case_dict([load, 60], [changing]), {"requirement": "quantile"}, loads, tmp_path
    )
    assert cleared.frp_award[0, 0, 0] == pytest.approx(award)
    assert cleared.frp_shortfall[0, 0] == pytest.approx(need - load - award)
    assert frp.audit_run(tmp_path).violations == ()


def test_a_unit_that_stops_after_the_first_hour_reaches_only_its_shutdown_limit(tmp_path):
    stopping = unit(power=[10, 100], shutdown_limit=20, status=[True, False])
    case, loads = case_dict([40, 30], [stopping, cheap(power=[0, 35])]), [[[80, 30]], [[40, 30]]]
    cleared = market(case, {"requirement": "quantile"}, loads, tmp_path)
    assert cleared._frp_terms["opening_shortfall"] == about([80 - 20 - 35])
    assert frp.audit_run(tmp_path).violations == ()


def test_a_step_has_the_penalty_of_the_hour_in_which_it_ends(tmp_path):
    # Within hour 1 the rates are 8 and 4 MW/h, each for 1/8 of 1,000 $. Into hour 2 they are 0.
    case = case_dict([50, 50], [cheap()], penalty=[1000, 100])
    loads = [[[50, 54, 54, 54]], [[48, 50, 50, 50]]]
    cleared = market(case, {"requirement": "suc", "curve": "expected"}, loads, tmp_path)
    assert steps(cleared) == about([[4, 250], [4, 125]])
    assert frp.audit_run(tmp_path).violations == ()
