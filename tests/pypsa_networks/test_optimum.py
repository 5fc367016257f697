"""The day-ahead market without FRP, against PyPSA's own optimum."""

import numpy as np
import pytest

from frp_decomp import load_case
from tests.elements.seeds import seeds
from tests.pypsa_networks.networks import empty, market, optimum, random_network


def assert_same_cost(network):
    ours = market(network)  # before the network holds any results
    assert ours.cost == pytest.approx(optimum(network), rel=1e-7)
    return ours


@seeds(0)
def test_commitment_ramps_and_storage(seed):
    assert_same_cost(random_network(seed))


@seeds(1)
def test_links_phase_shifts_shutdown_costs_and_budgets(seed):
    assert_same_cost(random_network(seed, links=True))


@seeds(2)
def test_prices(seed):
    """Without storage and commitment, random numbers leave PyPSA's duals unique."""
    network = random_network(seed, committable=False, storage=False, links=seed % 2 == 1)
    ours = assert_same_cost(network)
    assert np.ptp(ours.lmp, axis=0).max() > 1
    assert ours.lmp == pytest.approx(network.buses_t.marginal_price.to_numpy().T, abs=1e-4)


def test_set_points_outages_and_a_piecewise_cost():
    n, gap = empty(5), np.nan
    n.add("Load", "town", bus="a", p_set=[150, 170, 120, 190, 160])
    n.add("Generator", "dear", bus="a", p_nom=300, marginal_cost=[90, 70, 95, 60, 99])
    n.add("Generator", "steps", bus="a", p_nom=80, marginal_cost={0: 0, 0.25: 20, 0.5: 65, 1: 92})
    n.add("Generator", "told", bus="a", p_nom=50, marginal_cost=80, p_set=[gap, 30, 0, gap, 5])
    unit = {"bus": "a", "committable": True, "p_nom": 60, "p_min_pu": 0.4, "start_up_cost": 70}
    n.add("Generator", "out", marginal_cost=10, p_max_pu=[1, 1, 0, 0.2, 0.9], **unit)
    n.add("Generator", "called", marginal_cost=200, p_set=[gap, 30, 0, gap, gap], **unit)
    n.add("Generator", "stuck", marginal_cost=1, ramp_limit_start_up=0.3, up_time_before=0, **unit)
    levels = [gap, 3, gap, gap, 12]
    n.add("StorageUnit", "dear", bus="a", p_nom=20, state_of_charge_set=levels, max_hours=2)
    assert_same_cost(n)


def test_a_quadratic_cost_is_within_the_stated_error():
    """Marginal costs of 10 + 0.2·p and 20 meet at 50 MW: 500 + 250 + 30 · 20 $."""
    n = empty(1)
    n.add("Load", "town", bus="a", p_set=80)
    n.add("Generator", "bent", bus="a", p_nom=100, marginal_cost=10, marginal_cost_quadratic=0.1)
    n.add("Generator", "flat", bus="a", p_nom=100, marginal_cost=20)
    assert 1350 <= market(n).cost <= 1350 + 0.001 * 750
    assert any("linear segments" in warning for warning in load_case(n).warnings)


def test_results_settle_what_pypsa_leaves_free():
    """The first ramp, and the level of a cycle."""
    n = empty(3)
    n.add("Load", "town", bus="a", p_set=[90, 30, 40])
    n.add("Generator", "dear", bus="a", p_nom=100, marginal_cost=50)
    n.add("Generator", "slow", bus="a", p_nom=100, marginal_cost=10, ramp_limit_down=0.1)
    cyclic = {"cyclic_state_of_charge": True, "standing_loss": 0.1}
    n.add("StorageUnit", "battery", bus="a", p_nom=10, max_hours=1.5, **cyclic)
    n.generators.loc["dear", "ramp_limit_up"] = 0.1
    cost = optimum(n)
    assert market(n).cost == pytest.approx(cost, rel=1e-7)
    n.storage_units_t.state_of_charge = n.storage_units_t.state_of_charge.iloc[:, :0]
    assert market(n).cost > cost + 1  # from half full


def test_a_later_day_goes_on_from_the_results_before_it():
    n = empty(27)
    n.add("Load", "town", bus="a", p_set=[10] * 23 + [60, 100, 5, 5])
    n.add("Generator", "dear", bus="a", p_nom=100, marginal_cost=50)
    n.add("Generator", "sink", bus="a", p_nom=100, sign=-1, marginal_cost=500)
    ramps = {f"ramp_limit_{way}": 0.6 for way in ("up", "down", "start_up", "shut_down")}
    unit = {"committable": True, "p_min_pu": 0.4, "min_up_time": 3, "up_time_before": 0}
    n.add("Generator", "cheap", bus="a", p_nom=100, marginal_cost=10, **unit, **ramps)
    assert market(n, date="2024-03-02").cost == 105 * 50 + 5 * 50  # it is off, and stays so
    optimum(n, snapshots=n.snapshots[:24])  # it starts in the last hour
    # It can reach 100 MW, and has to stay on for a second hour, dumping 35 MW of its minimum.
    assert market(n, date="2024-03-02").cost == pytest.approx(1000 + 400 + 35 * 500 + 5 * 50)


def test_quarter_hours():
    """Loads are flat within each hour, so the hourly market can do all that PyPSA does."""
    n = empty(12, "15min")
    n.snapshot_weightings = 0.25 * n.snapshot_weightings
    n.add("Load", "town", bus="a", p_set=np.repeat([40, 130, 30], 4))
    n.add("Generator", "base", bus="a", p_nom=100, marginal_cost=10)
    unit = {"committable": True, "p_min_pu": 0.3, "min_up_time": 8, "up_time_before": 0}
    n.add("Generator", "peak", bus="a", p_nom=50, marginal_cost=40, stand_by_cost=20, **unit)
    n.add("StorageUnit", "battery", bus="a", p_nom=10, max_hours=0.5, efficiency_store=0.8)
    assert_same_cost(n)
