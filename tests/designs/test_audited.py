"""Every requirement on random systems passes the audit, which notices terms that were changed."""

import shutil

import numpy as np
import pytest

import frp_decomp as frp
from tests.audit.conftest import SavedRun
from tests.elements.systems import full_case
from tests.markets.test_regression import with_history
from tests.pricing.studies import LOCATIONS, random_study, study
from tests.systems import with_hourly_data

pytestmark = pytest.mark.usefixtures("no_report")
SMALL = {"scenarios": 5, "realizations": 1, "intervals_per_hour": 2, "suc": "cuts", "sigma": 0.15}
CURVES = ["flat", "expected", "expected", [[0.6, 80], [0.4, 5]]]


def random_methods(seed):
    rng = np.random.default_rng([seed, 31])
    return {
        f"by-{requirement}": {
            "requirement": requirement,
            "location": LOCATIONS[rng.integers(3)],
            "curve": CURVES[rng.integers(4)],
            "awards": ["firm", "firm", "paper"][rng.integers(3)],
            "commitment": ["free", "free", "at-least", "fixed"][rng.integers(4)],
            "cap": [None, 55][rng.integers(2)],
        }
        for requirement in ("suc", "band", "given", "served", "quantile")
    }


def random_run(seed, out, **options):
    methods = random_methods(seed)
    settings = frp.Settings(method=methods, methods=[*methods, "suc"], seed=seed, **SMALL | options)
    return frp.run_study(random_study(seed)[0], settings, out=out)


@pytest.mark.parametrize("seed", range(4))
def test_any_choices_pass_the_audit(seed, tmp_path):
    random_run(seed, tmp_path, **[{}, {"pricing": "achp", "price_cap": 200}][seed % 2])
    assert frp.audit_run(tmp_path).violations == ()


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    out, expected = tmp_path_factory.mktemp("terms") / "run", {"curve": "expected"}
    methods = {
        "fit": expected | {"requirement": "regression", "level": 80, "location": "zonal"},
        "value": expected | {"requirement": "served", "location": "nodal"},
        "steps": {"requirement": "quantile", "curve": [[0.5, 90], [0.5, 9]]},
    }
    settings = frp.Settings(method=methods, methods=[*methods, "suc"], **SMALL)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("frp_decomp.workflow.job.Job.report", lambda *_: None)
        result = frp.run_study(with_history(400, load=(90, 120, 100)), settings, out=out)
    assert frp.audit_run(out).violations == ()
    return out, result


def test_a_regression_requires_the_forecast_move_and_the_fitted_error(sound):
    # From hour 1, load rises by 30 MW and wind by 30. The load's error is 6 ± 3 MW, the wind's
    # ± 7 in each quarter hour, and a half hour's exceeds 1.28 deviations on a tenth of the days.
    spread = 1.2816 * np.hypot(3, 7) / np.sqrt(2)
    required = sound[1].day_ahead["fit"].frp_requirement[:, 0]
    assert required == pytest.approx([6 + spread, spread - 6], abs=1.5)


@pytest.mark.parametrize(
    ("method", "array", "check"),
    [
        ("fit", "frp_requirement", "requirement"),
        ("fit", "frp_terms.zone_need", "requirement"),
        ("fit", "frp_terms.zone_step_price", "frp_curve"),
        ("value", "frp_terms.schedule", "requirement"),
        ("value", "frp_terms.step_price", "frp_curve"),
        ("value", "frp_terms.share", "deployment"),
        ("value", "frp_terms.offset", "deployment"),
        ("value", "frp_terms.opening_need", "requirement"),
        ("value", "frp_terms.opening_step_price", "frp_curve"),
        ("value", "frp_terms.opening_shortfall", "frp_cover"),
        ("steps", "frp_terms.step_width", "frp_curve"),
        ("steps", "frp_terms.offset", "deployment"),
    ],
)
def test_changed_terms_are_caught(method, array, check, sound, tmp_path):
    run = SavedRun(shutil.copytree(sound[0], tmp_path / "run"))
    with run.arrays(f"day_ahead/{method}") as arrays:
        arrays[array].flat[0] += 0.5
    assert run.caught(check, method=method)


@pytest.mark.parametrize(
    ("awards", "seed"), [("firm", 2), ("firm", 21), ("paper", 0), ("paper", 21)]
)
def test_without_line_limits_a_nodal_market_is_a_system_wide_one(seed, awards):
    # Units that stop or are derated hold reserves here, which must not cross their awards' limits.
    case = full_case(seed, hours=3)
    case = with_hourly_data(case, seed) if awards == "paper" else case
    del case["Contingencies"]
    for line in case["Transmission lines"].values():
        for key in [key for key in line if "limit (MW)" in key]:
            del line[key]
    chosen = {"requirement": "quantile", "awards": awards, "cap": 55}
    markets = study(case, {own: chosen | {"location": own} for own in ("system", "nodal")})
    assert markets["nodal"].cost == pytest.approx(markets["system"].cost)
