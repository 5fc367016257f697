"""Every stage against the oracle, with outages, derates, shutdown costs and a budget."""

import numpy as np
import pytest

import frp_decomp as frp
from tests import models
from tests.elements import markets
from tests.elements.seeds import intervals_per_hour, seeds
from tests.elements.systems import full_case, random_requirement
from tests.networks.systems import network_case
from tests.systems import random_case, with_like_units
from tests.units.systems import with_real_units


@seeds(2)
def test_the_algorithms_find_the_optimum(seed):
    models.assert_algorithms_find_the_optimum(with_real_units(random_case(seed), seed), seed)


@seeds(4)
def test_they_do_beside_every_other_element_and_feature_of_a_network(seed, tmp_path):
    case = with_real_units(network_case(seed), seed)
    models.assert_algorithms_find_the_optimum(case, seed)
    models.audited_study(case, tmp_path, intervals_per_hour=intervals_per_hour(seed))


@seeds(0, 1, 2, 3)
def test_cuts_are_valid_everywhere_and_tight_at_their_own(seed):
    models.assert_cuts_are_valid_and_tight(with_real_units(random_case(seed), seed), seed)


@seeds(1, 5)
def test_a_cluster_model_bounds_its_members(seed):
    models.assert_clusters_bound_their_members(with_real_units(random_case(seed), seed), seed)


@seeds(0, 3)
def test_the_market_finds_the_oracles_optimum(seed):
    case = with_real_units(full_case(seed, hours=3), seed)
    required = random_requirement(case, seed)
    market = frp.clear_day_ahead(
        case, frp.Settings(gap=0), requirements=frp.Requirements(*required)
    )
    least = markets.day_ahead(case, required)[0].solve().fun
    assert market.cost == pytest.approx(least, rel=1e-6, abs=1e-3)


@seeds(2)
def test_identical_units_each_pay_for_their_stops(seed):
    case = with_like_units(with_real_units(random_case(seed, hours=3, units=3), seed), seed)
    market = frp.clear_day_ahead(case, frp.Settings(gap=0))
    assert market.cost == pytest.approx(markets.day_ahead(case)[0].solve().fun, rel=1e-6)


@seeds(0, 1, 2)
def test_a_study_passes_its_audit(seed, tmp_path):
    case = with_real_units((full_case if seed % 2 else random_case)(seed), seed)
    per_hour = intervals_per_hour(seed)
    result = models.audited_study(case, tmp_path, intervals_per_hour=per_hour)
    used = result.real_time["damc"].renewable_output[:, -1].sum(axis=1) / per_hour
    assert np.all(used <= result.case.renewables.energy_budget["dam"] + 1e-6)
