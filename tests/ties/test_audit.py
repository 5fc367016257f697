"""The audit tells the cost of one more MW from a lower dual."""

import numpy as np
import pytest

import frp_decomp as frp
from tests.audit.conftest import SavedRun
from tests.elements.seeds import seeds
from tests.elements.worked import cheap, dear
from tests.systems import case_dict
from tests.ties.systems import pocket, round_case


def saved(case, folder, methods="damc-wo"):
    options = {"intervals_per_hour": 2, "profile": "step", "suc": "ef", "methods": methods}
    settings = frp.Settings(sigma=0, scenarios=1, realizations=1, **options)
    frp.run_study(frp.load_case(case), settings, out=folder)
    assert frp.audit_run(folder).violations == ()
    return SavedRun(folder)


@pytest.mark.parametrize("stage", ["day_ahead", "real_time"])
@pytest.mark.parametrize(
    ("case", "bus", "missing"),
    [(pocket(5), "pocket", 90), (case_dict([100], [cheap(), dear()]), "b1", 20)],
)
def test_the_cost_of_the_last_mw_is_caught(tmp_path, stage, case, bus, missing):
    run = saved(case, tmp_path)
    with run.arrays(f"{stage}/damc-wo") as arrays:
        arrays["lmp"][:] = 10
    found = run.caught("price_next_mw", stage=stage)
    assert found == run.caught("price_next_mw", bus=bus)
    assert np.unique(np.round(found, 6)).tolist() == [missing]

    with run.arrays(f"{stage}/damc-wo") as arrays:
        del arrays["rules"]  # as the first release stored it
    assert "price_next_mw" not in frp.audit_run(tmp_path).failed


@seeds(0, 1)
def test_right_prices_pass_at_any_kink(tmp_path, seed):
    saved(round_case(seed, with_storage=False), tmp_path, "damc,damc-wo")
