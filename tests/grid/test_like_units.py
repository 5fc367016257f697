import numpy as np
import pytest

from frp_decomp.grid.like_units import UnitClasses
from frp_decomp.io.loading import load_case
from tests import oracle
from tests.systems import case_dict, line, random_case, unit, with_like_units


def test_identical_units_at_a_bus_are_merged_and_like_ones_are_grouped():
    units = [
        unit(power=[20, 100]),
        unit(power=[10, 40]),
        unit(power=[20, 100]),
        unit(power=[20, 100], bus="b2"),
        unit(power=[22, 95], price=14),
        unit(power=[60, 100]),
        unit(power=[20, 100], min_uptime=8),
    ]
    case = case_dict({"b1": [50], "b2": [0]}, units, [line("b1", "b2")])
    classes = UnitClasses(load_case(case).system)
    assert classes.members == [[0, 2], [1], [3], [4], [5], [6]]
    assert classes.merged[0].curves[0].power == (40, 200)
    assert classes.like_groups() == [[0, 2, 3], [4], [5], [1]]


def test_units_that_hold_different_reserves_are_not_merged():
    units = [unit(), unit(**{"Reserve eligibility": ["r"]})]
    reserves = {"r": {"Type": "spinning", "Amount (MW)": 5, "Shortfall penalty ($/MW)": 9}}
    assert UnitClasses(load_case(case_dict([50], units) | {"Reserves": reserves}).system).are_single


@pytest.mark.parametrize("seed", range(8))
def test_the_counts_of_any_commitment_are_spread_into_one_that_is_allowed(seed):
    case, rng = with_like_units(random_case(seed, units=2), seed), np.random.default_rng(seed)
    system = load_case(case).system
    classes, allowed = UnitClasses(system), oracle.schedules(case)
    assert not classes.are_single
    initial = [[each.initial_status > 0] for each in system.units]

    def counts(is_on):
        starts = is_on & ~np.hstack([initial, is_on[:, :-1]])
        return [classes.total(statuses).astype(int) for statuses in (is_on, starts)]

    for _ in range(10):
        wanted = counts(oracle.random_commitment(case, rng))
        is_on = classes.spread(*wanted)
        assert np.array_equal(counts(is_on), wanted)
        assert all(tuple(row) in own for row, own in zip(is_on, allowed, strict=True))
