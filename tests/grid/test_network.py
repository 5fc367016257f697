import numpy as np
import pytest

from frp_decomp.grid.flow_limits import FlowLimits
from frp_decomp.grid.power_flow import PowerFlow
from frp_decomp.io.loading import load_case
from tests.models import grid_of
from tests.systems import case_dict, line, random_case, unit

THREE_BUSES = {"b1": [0], "b2": [0], "b3": [0]}
TRIANGLE = [line("b1", "b2", 40), line("b2", "b3"), line("b1", "b3", 70, susceptance=20)]


def test_flow_divides_by_susceptance():
    # From b3 to b1, 20 S directly and 5 S through b2. From b2, 10 S and 20/3 S through b3.
    factors = PowerFlow(load_case(case_dict(THREE_BUSES, [unit()], TRIANGLE)).system).factors
    assert factors == pytest.approx(np.array([[0, -0.6, -0.2], [0, 0.4, -0.2], [0, -0.4, -0.8]]))


def test_only_lines_with_a_limit_are_rows():
    network = grid_of(case_dict(THREE_BUSES, [unit()], TRIANGLE)).network
    assert network.names == ("l1", "l3")
    flow = np.array([[40, -40.01], [70.01, -69]])
    limits = FlowLimits(network, np.zeros(2, dtype=int))
    assert limits.broken(flow).tolist() == [[False, True], [True, False]]


def test_one_bus_has_no_rows():
    assert grid_of(case_dict([5], [unit()])).network.factors.shape == (0, 1)


@pytest.mark.parametrize("seed", range(4))
def test_flows_balance_at_every_bus(seed):
    system = load_case(random_case(seed)).system
    injection = np.random.default_rng(seed).normal(size=len(system.buses))
    injection -= injection.mean()
    left = dict(zip(system.buses, injection, strict=True))
    for branch, flow in zip(system.lines, PowerFlow(system).factors @ injection, strict=True):
        left[branch.source] -= flow
        left[branch.target] += flow
    assert list(left.values()) == pytest.approx([0] * len(left), abs=1e-9)
