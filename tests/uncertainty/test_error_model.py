import numpy as np
import pytest

from frp_decomp import load_case
from frp_decomp.settings import Settings
from frp_decomp.uncertainty.error_model import REALIZATION_STREAM, SCENARIO_STREAM, DrawnSample
from frp_decomp.uncertainty.sample import ArraySample, take_pieces
from tests.systems import case_dict, line, unit

MEAN = np.array([[100.0, 200, 300, 150], [-50, 40, -80, 60]])  # [bus, interval], MW
DAYS = 4000  # a correlation's standard error is then at most 0.016


def draw(days, stream=SCENARIO_STREAM, mean=MEAN, **options):
    buses = {f"b{n + 1}": row for n, row in enumerate(mean)}
    case = load_case(case_dict(buses, [unit()], [line("b1", bus) for bus in list(buses)[1:]]))
    return DrawnSample(case, Settings(intervals_per_hour=1, **options), stream, days)


@pytest.mark.parametrize(("in_time", "in_space"), [(0, 0), (0.9, 0.5), (-0.6, 0), (1, 1)])
def test_errors_have_the_moments_asked_for(in_time, in_space):
    sample = draw(DAYS, sigma=0.05, autocorrelation=in_time, correlation=in_space)
    net_load = sample.net_load
    z = ((net_load - MEAN) / (0.05 * np.abs(MEAN))).reshape(DAYS, -1)
    lag = np.abs(np.subtract.outer(range(4), range(4)))
    covariance = np.kron([[1, in_space], [in_space, 1]], in_time**lag)
    assert z.mean(axis=0) == pytest.approx(np.zeros(8), abs=0.06)
    assert np.cov(z.T) == pytest.approx(covariance, abs=0.08)
    assert (np.abs(z) > 1.959964).mean() == pytest.approx(0.05, abs=0.012)
    assert sample.system_deviation() == pytest.approx(net_load.sum(axis=1).std(axis=0), rel=0.05)


def test_a_day_depends_on_the_seed_and_its_number_alone():
    options = {"seed": 5, "autocorrelation": 0.5, "correlation": 0.3}
    whole = draw(9, **options).net_load
    assert np.array_equal(draw(3, scenarios=3, **options).net_load, whole[:3])
    assert np.array_equal(take_pieces(draw(50, **options), [range(6, 8)])[0], whole[6:8])


def test_seeds_and_streams_share_no_draw():
    streams = (SCENARIO_STREAM, REALIZATION_STREAM)
    values = np.array([draw(5, stream, seed=s).net_load for s in (0, 1) for stream in streams])
    assert len(np.unique(values)) == values.size


def test_without_sigma_every_day_is_the_mean():
    assert (draw(2, sigma=0).net_load == MEAN).all()


@pytest.mark.parametrize(("correlation", "deviation"), [(0, 5), (1, 7), (0.5, 37**0.5)])
def test_system_deviation_comes_from_the_model(correlation, deviation):
    sample = draw(1, mean=np.array([[300.0], [-400]]), correlation=correlation)
    assert sample.system_deviation() == pytest.approx([deviation])


def test_a_given_sample_has_its_weighted_population_deviation():
    sample = ArraySample(np.array([[[4.0], [6]], [[15], [5]]]), np.array([0.9, 0.1]))
    assert sample.system_deviation() == pytest.approx([3])  # 10 · √(0.9 · 0.1)
