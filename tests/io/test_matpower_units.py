"""Polynomial costs and the three ramp columns."""

import re

import numpy as np
import pytest

import frp_decomp as frp


@pytest.fixture
def read(tmp_path):
    def read(cost=(10, 0), low=0, high=200, ramps=(0, 0, 0), model=2):
        count = len(cost) if model == 2 else len(cost) // 2
        spare = " ".join(["0"] * len(cost))
        (tmp_path / "one.m").write_text(
            "mpc.baseMVA = 100;\nmpc.bus = [1 3 40 0 0 0 1 1 0 230 1 1.1 0.9];\nmpc.branch = [];\n"
            f"mpc.gen = [1 0 0 0 0 1 100 1 {high} {low} 0 0 0 0 0 0 {' '.join(map(str, ramps))};\n"
            "1 0 0 0 0 1 100 1 1 1 0 0 0 0 0 0 9 0 0];\n"
            f"mpc.gencost = [{model} 0 0 {count} {' '.join(map(str, cost))}; 2 1e6 0 0 {spare}];\n"
        )
        return frp.load_case(tmp_path / "one.m")

    return read


def stated(case):
    """(share of the cost, $/h, share of the marginal cost)."""
    (text,) = (text for text in case.warnings if "'g1': a polynomial cost" in text)
    cost, dollars, price = re.findall(r"([\d.,e+-]+)(?:%| \$/h)", text)
    return float(cost) / 100, float(dollars.replace(",", "")), float(price) / 100


@pytest.mark.parametrize("seed", range(25))
def test_a_polynomial_is_within_the_error_that_is_stated(read, seed):
    rng = np.random.default_rng(seed)
    high, degree = round(10 ** rng.uniform(1, 4)), rng.integers(2, 5)
    low = rng.choice([0, round(0.3 * high)])
    terms = 10 ** rng.uniform(1, 3, degree + 1) / float(high) ** np.arange(degree, -1, -1) * high
    terms[1:] *= rng.random(degree) < 0.6
    case = read(terms, low, high)
    curve, (share, dollars, price_share) = case.system.units[0].curves[0], stated(case)
    at = np.geomspace(max(low, high / 1000), high, 5000)[1:-1]
    error = np.interp(at, curve.power, curve.cost) - np.polyval(terms, at)
    slope = (np.diff(curve.cost) / np.diff(curve.power))[np.searchsorted(curve.power, at) - 1]
    rounding = 1.06  # two digits are stated
    assert (error / (np.polyval(terms, at) - terms[-1])).max() <= rounding * share < 0.01
    assert error.max() == pytest.approx(dollars, rel=0.02, abs=0.01)
    assert np.abs(slope / np.polyval(np.polyder(terms), at) - 1).max() <= rounding * price_share


def test_a_large_unit_at_a_small_load_has_its_cost_and_price(read):
    # In the peak hour, 39 MW and the other unit's 1 MW: 0.5 · 39² + 2 · 39 $, at 41 $/MWh.
    case = read((0.5, 2, 0), high=5000)
    curve, market = case.system.units[0].curves[0], frp.clear_day_ahead(case, frp.Settings())
    assert np.interp(39, curve.power, curve.cost) == pytest.approx(838.5, rel=2e-3)
    assert market.lmp.max() == pytest.approx(41, rel=0.05)


def test_a_line_is_exact_and_unremarked(read):
    case = read((0, 0, 7, 30))
    assert case.system.units[0].curves[0].cost == (30, 1430)
    assert "polynomial" not in " ".join(case.warnings)


def test_a_concave_cost_says_how_far_its_hull_is(read):
    # The chord of −0.01 p² over 200 MW is 0.01 · 200² / 4 lower in the middle.
    lowered = re.search(r"not convex.* up to ([\d.]+) ", " ".join(read((-0.01, 9, 0)).warnings))
    assert float(lowered[1]) == pytest.approx(100, rel=0.01)


def test_a_dispatchable_load_has_the_value_of_its_polynomial(read):
    case = read((0.2, 90, 0), low=-200, high=0)
    blocks = case.system.price_sensitive_loads
    taken = np.cumsum([0, *(block.demands[0] for block in blocks)])
    worth = np.cumsum([0, *(block.demands[0] * block.values[0] for block in blocks)])
    assert np.interp([20, 150], taken, worth) == pytest.approx([1720, 9000], rel=3e-3)
    assert stated(case)[0] < 2e-3


def test_a_dispatchable_load_names_what_it_loses(read):
    case = read((-20, -1000, -10, -200, 0, 0), low=-20, high=0, ramps=(1, 0, 0), model=1)
    said = " ".join(case.warnings)
    assert "not convex below 0 MW; its convex hull is used, which is up to 300 $/h lower" in said
    assert "'g1': below 0 MW, the ramp rate and the STARTUP cost are not used" in said


@pytest.mark.parametrize(
    ("ramps", "rate", "message"),
    [
        ((2, 20, 60), 120, None),
        ((0.33, 3.33, 10), 20, None),
        ((2, 0, 0), 120, None),
        ((0, 20, 0), 120, None),
        ((20, 200, 200), 1200, None),  # the whole range within 10 minutes
        ((0, 100, 200), 600, None),
        ((2, 2, 2), 120, "RAMP_AGC 2, RAMP_10 2, RAMP_30 2 gives 120 MW/h"),
        ((2, 2, 0), 120, "read as MW/min too"),
        ((2, 20, 2), 120, "read as MW/min too"),
        ((0, 2, 2), 4, "RAMP_10 2, RAMP_30 2 are 12, 4 MW/h, and 4 is used"),
        ((5, 30, 45), 90, "are 300, 180, 90 MW/h, and 90 is used"),
    ],
)
def test_the_ramp_columns_give_one_rate_and_any_doubt(read, ramps, rate, message):
    case = read(ramps=ramps)
    assert (case.system.units[0].ramp_up, case.system.units[0].ramp_down) == (rate, rate)
    said = [text for text in case.warnings if "RAMP" in text]
    assert [message in text for text in said] == [True] * bool(message)
