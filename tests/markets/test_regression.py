"""The quantile regression on a history: against known quantiles, an LP, and the audit."""

import shutil
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from scipy.optimize import linprog

import frp_decomp as frp
from frp_decomp.audit.ledger import Ledger
from frp_decomp.audit.markets.regression import fitted_bounds
from frp_decomp.audit.reading.inputs import read_inputs
from frp_decomp.case.records import History
from frp_decomp.cli.options import read_request
from frp_decomp.markets.regression import fitted_errors
from frp_decomp.results.stored.inputs import gather_inputs
from tests.systems import case_dict, line, renewable, unit

pytestmark = pytest.mark.usefixtures("no_report")
GROUPS = np.array([[1, 1], [1, 0], [0, 1]])
FIT = {"fit": {"requirement": "regression", "level": 80, "location": "zonal"}}
SETTINGS = frp.Settings(methods="fit", method=FIT, scenarios=2, realizations=1)


def spread(wind):
    return 2 + 0.002 * wind**2


def with_history(days, wind=(20, 50, 80), seed=0, load=(100, 100, 100)):
    """The load at b1 is 5% above its forecast ± 3 MW, and the wind at b2 is off by `spread`."""
    plants = {"g": unit(power=[0, 500]), "w": renewable(list(wind), bus="b2")}
    content = case_dict({"b1": load, "b2": [0] * 3}, plants, [line("b1", "b2", 300)])
    case = frp.load_case(content, zones={"b1": "town", "b2": "hill"}).change_unit("w", kind="wind")
    rng = np.random.default_rng(seed)
    forecast = rng.uniform([[60], [0]], [[140], [100]], (days, 2, 3))
    loads, winds = forecast.repeat(4, axis=2).swapaxes(0, 1)
    outcome = [rng.normal(1.05 * loads, 3), rng.normal(winds, spread(winds))]
    history = History(series=(0, 2), forecast=forecast, outcome=np.stack(outcome, axis=1))
    return replace(case, history=history)


def test_it_finds_the_quantiles_of_each_group():
    step = frp.Settings(profile="step")
    bound = fitted_errors(with_history(1000), step, 80, GROUPS[[0, 2]]).bound
    z, wind = NormalDist().inv_cdf(0.9), spread(np.array([20, 50, 80]))
    width = z * np.hypot(3, wind)
    expected = np.array([[5 + width, z * wind], [width - 5, z * wind]])
    assert bound == pytest.approx(expected, rel=0.08, abs=0.5)


@pytest.mark.parametrize(("seed", "level"), [(0, 95), (1, 95), (2, 99)])
def test_it_is_the_fit_of_one_lp_on_all_rows(seed, level):
    case, share = with_history(150, seed=seed), 0.5 + level / 200  # too few days for two blocks
    found = fitted_errors(case, frp.Settings(profile="step"), level, GROUPS[2:])
    wind = case.history.forecast[:, 1].repeat(4, axis=1)
    errors = wind - case.history.outcome[:, 1]
    assert found.past[:, 0] == pytest.approx(errors)
    terms = np.vander(wind.ravel() / 100, 3).T
    for bound, sign in zip(found.bound[:, 0], (1, -1), strict=True):
        total = (1 - share) * terms.sum(axis=1)
        dual = linprog(-sign * errors.ravel(), A_eq=terms, b_eq=total, bounds=(0, 1))
        assert bound == pytest.approx(np.polyval(-dual.eqlin.marginals, [0.2, 0.5, 0.8]))


def test_it_does_not_extrapolate():
    far, farther = (with_history(40, wind=[mw] * 3) for mw in (200, 900))
    bounds = [fitted_errors(case, SETTINGS, 80, GROUPS).bound for case in (far, farther)]
    assert np.array_equal(*bounds)
    warnings = "\n".join(gather_inputs(far, SETTINGS).warnings)
    assert "fit: in hours 1, 2, 3 a forecast is outside the range" in warnings
    assert "fit: a regression on 40 days is likely to cover less than 80%" in warnings


def test_a_series_without_a_history_brings_only_its_shape():
    case = with_history(60, load=(60, 100, 140))
    past = case.history
    wind = History(series=(2,), forecast=past.forecast[:, 1:], outcome=past.outcome[:, 1:])
    case = replace(case, history=wind)
    # In hour 2 the load rises by 10 MW an interval, so it is −15, −5, 5 and 15 MW from its mean.
    found = fitted_errors(case, SETTINGS, 80, GROUPS)
    assert found.past[7, 1, 4:8] == pytest.approx([-15, -5, 5, 15])
    assert found.bound[:, 1, 1] == pytest.approx([15, 15])
    [warning] = gather_inputs(case, SETTINGS).warnings
    assert warning.startswith("fit: the regression counts no forecast error for 'b1', which")


def test_it_needs_a_history_that_is_long_enough():
    with pytest.raises(frp.InputError, match="no history for the regression of the method fit"):
        gather_inputs(replace(with_history(1), history=None), SETTINGS)
    with pytest.raises(frp.InputError, match=r"history of 9 days, but .* method fit needs 10"):
        gather_inputs(with_history(9), SETTINGS)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """The method is only defined, which is enough for the folder to keep its table."""
    out, case = tmp_path_factory.mktemp("fit") / "run", with_history(130, load=(90, 120, 100))
    settings = SETTINGS.model_copy(update={"methods": ("damc-wo",)})
    frp.run_study(case, settings, out=out)
    return case, settings, out


def audited(folder):
    ledger = Ledger({})
    return fitted_bounds(read_inputs(folder), "fit", 80, True, ledger), ledger.report()


def test_the_folder_gives_the_same_fit_without_the_history(stored):
    case, _, out = stored
    expected = fitted_errors(case, SETTINGS, 80, GROUPS)
    request = read_request(str(out / "study.toml"), {"methods": "fit"})
    found = fitted_errors(gather_inputs(request.case, request.settings).case, SETTINGS, 80, GROUPS)
    assert np.array_equal(found.bound, expected.bound) and np.array_equal(found.past, expected.past)
    bound, report = audited(out)
    assert report.passed and bound == pytest.approx(expected.bound)
    with pytest.raises(frp.InputError, match="holds the history only for --profile linear"):
        gather_inputs(request.case, request.settings.model_copy(update={"profile": "step"}))


def test_another_history_does_not_resume(stored):
    case, settings, out = stored
    other = replace(case, history=with_history(130, seed=1).history)
    with pytest.raises(frp.InputError, match="cannot resume: the history has changed"):
        frp.run_study(other, settings, out=out, resume=True)


@pytest.mark.parametrize(
    ("name", "at", "check"),
    [("coefficients_0", (1, 2, 1, 0), "regression"), ("errors", (0, 0, 0), "hash")],
)
def test_the_audit_sees_a_changed_file(stored, tmp_path, name, at, check):
    path = shutil.copytree(stored[2], tmp_path / "run") / "past_errors.npz"
    with np.load(path) as file:
        arrays = dict(file)
    arrays[name][at] += 0.01
    np.savez(path, **arrays)
    assert audited(path.parent)[1].failed[check]


def test_the_audit_accepts_a_fit_through_many_equal_errors(tmp_path):
    case = with_history(60, seed=3)
    exact = case.history.forecast.repeat(4, axis=2)
    outcome = np.where(np.arange(60)[:, None, None] % 8, exact, case.history.outcome)
    case = replace(case, history=replace(case.history, outcome=outcome))
    frp.run_study(case, SETTINGS.model_copy(update={"methods": ("damc-wo",)}), out=tmp_path)
    bound, report = audited(tmp_path)
    assert report.passed and bound[:, 2] == pytest.approx(0, abs=1e-6)
