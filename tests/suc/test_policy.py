import dataclasses
import sys
import typing

import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.mip import policy as mip_policy
from frp_decomp.suc import policy
from frp_decomp.suc.algorithms import hedging  # noqa: F401 (so that it is retuned too)
from frp_decomp.suc.algorithms.table import ALGORITHMS
from tests import oracle
from tests.models import solve_suc
from tests.systems import random_case, random_net_load, with_like_units

RETUNED = {
    "COUNTING": {"few_units": 0, "large_share": 0.6},
    "DIVING": {"like_size": 0.1, "dear_rounding": 0},
    "REPAIR": {"most_solves": 1, "earned_after": 10},
    "BRANCHING": {"leading_weight": 1},
    "CANDIDATES": {"roundings": (0.9,), "most_evaluated": 1},
    "PROOF": {"parts": 2, "work": 100},
    "HEDGING": {"rho": 2, "most_rounds": 2},
    "MASTER": {"rows_an_hour": 0, "varied_groups": 0},
    "PRICE_BOOK": {"first_guesses": 2, "most_groups": 2, "least_groups": 1, "most_new": 1},
    "LINKED_HOURS": {"few_episodes": 1, "missed_share": 0},
}


def test_the_table_has_the_algorithms_that_the_settings_take():
    assert set(ALGORITHMS) == set(typing.get_args(frp.Settings.model_fields["suc"].annotation))


@pytest.mark.parametrize("algorithm", ["ph", "cuts"])
def test_the_bounds_hold_under_another_policy(monkeypatch, algorithm):
    modules = [module for name, module in sys.modules.items() if name.startswith("frp_decomp.")]
    for name, changes in RETUNED.items():
        tuned = getattr(policy, name, None) or getattr(mip_policy, name)
        for module in (module for module in modules if vars(module).get(name) is tuned):
            monkeypatch.setattr(module, name, dataclasses.replace(tuned, **changes))
    case = with_like_units(random_case(2, units=2, hours=3), 2, spread=0.03)
    net_load, probability = random_net_load(case, 2), np.full(4, 0.25)
    optimum, _ = oracle.suc_optimum(case, net_load, probability)
    result = solve_suc(case, net_load, probability, suc=algorithm, gap=1e-6)
    assert result.status == "optimal"
    assert result.upper_bound == pytest.approx(optimum, rel=2e-6)
    assert max(step.lower_bound for step in result.history) <= optimum * (1 + 1e-7)
