"""A new kind of injector, added by the recipe in docs/architecture.md."""

import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.grid.injectors import KINDS, Injector
from tests.elements.systems import bid, storage
from tests.elements.worked import about, cheap, dear
from tests.models import grid_of
from tests.systems import case_dict, renewable

# The wind gives 5 MW, and the bid takes 5 MW. In the first hour the cheap unit serves 50 MW and
# charges 20 MW. In the second, 160 MW come from it (100), the store (20), the imports at 20 $/MWh
# (30) and the dear unit (10). Thermal units and storage deliver all but the imports.
CASE = case_dict([50, 160], {"g1": cheap(), "g2": dear(50), "wind": renewable([5, 5])}) | {
    "Storage units": {"s1": storage(discharge_cost=1)},
    "Price-sensitive loads": {"p1": bid(5, 200)},
}
SERVED, COST = [50, 130], 170 * 10 + 20 * 1 + 30 * 20 + 10 * 50 - 10 * 200


@pytest.fixture(autouse=True)
def imports(monkeypatch):
    monkeypatch.setitem(
        KINDS, "imports", lambda system: [Injector({system.buses[0]: 1}, 20, 0, 30)]
    )


def forecast(case, settings):
    return frp.make_sample(case, settings, case.load[None], availability=case.availability[None])


@pytest.mark.parametrize("algorithm", ["ph", "cuts", "ef"])
def test_a_new_kind_is_dispatched_and_is_no_part_of_served_net_load(algorithm):
    case, settings = frp.load_case(CASE), frp.Settings(intervals_per_hour=1, gap=0, suc=algorithm)
    suc = frp.solve_suc(case, forecast(case, settings), settings)
    assert suc.served_net_load == about([SERVED])
    assert [suc.lower_bound, suc.upper_bound] == about([COST, COST])


def test_the_markets_keep_the_other_kinds_apart_from_it():
    case, settings = frp.load_case(CASE), frp.Settings(intervals_per_hour=1, gap=0)
    market = frp.clear_day_ahead(case, settings)
    days = frp.simulate_real_time(case, market, forecast(case, settings), settings)
    assert market.cost == about(COST)
    assert market.storage_discharge - market.storage_charge == about([[-20, 20]])
    assert days.storage_output == about([[[-20, 20]]])
    assert days.renewable_output == about([[[5, 5]]])
    assert days.price_sensitive_load == about([[[5, 5]]])
    assert days._operation.injection[:, grid_of(CASE).injectors.at["imports"]] == about([[[0, 30]]])
    assert frp.settle(case, market, days).cost == about([[1700, 500, 0, 20]])


def test_the_slices_cover_every_injector_once():
    injectors = grid_of(CASE).injectors
    covered = np.concatenate([np.arange(injectors.size)[at] for at in injectors.at.values()])
    assert covered.tolist() == [0, 1, 2, 3, 4]
