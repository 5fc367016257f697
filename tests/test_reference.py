"""The results of an independent implementation, to the tolerances that come with them."""

import json

import pytest

from tests.command import frp_decomp, summary_in


def expected(shared, name):
    return json.loads((shared / "reference/expected.json").read_text())[name]


@pytest.mark.parametrize("algorithm", ["ph", "cuts"])
@pytest.mark.parametrize("kind", ["calm", "stormy"])
def test_paper14(shared, tmp_path, kind, algorithm):
    samples = shared / f"reference/paper14-{kind}"
    frp_decomp(
        *("run", shared / "cases/paper14.json", "--out", tmp_path, "--gap", 1e-6),
        *("--scenario-file", f"{samples}-scenarios.npz", "--suc", algorithm),
        *("--realization-file", f"{samples}-realizations.npz"),
        ranks=2,
    )
    found, wanted = summary_in(tmp_path), expected(shared, f"paper14-{kind}")
    low, high = wanted["suc_optimum_between"]
    assert low * (1 - 1e-6) <= found["suc"]["upper_bound"] <= high * (1 + 1e-6)
    assert found["suc"]["gap"] <= 1e-6
    commitment = {unit: "".join(map(str, on)) for unit, on in found["suc"]["commitment"].items()}
    assert commitment == wanted["suc_commitment"]
    band = found["methods"]["damc-95"]["requirements"]
    for direction in ("up", "down"):
        mw = found["requirements"][direction]
        assert mw == pytest.approx(wanted["requirements_signed"][direction], abs=1e-3)
        assert band[direction] == pytest.approx(wanted["requirements_95"][direction], abs=1e-3)
    assert found["methods"].keys() == wanted["methods"].keys()
    for method, totals in wanted["methods"].items():
        own = found["methods"][method]
        assert own["day_ahead_cost"] == pytest.approx(totals["day_ahead_cost"], rel=1e-6)
        assert own["committed_unit_hours"] == totals["committed_unit_hours"]
        assert own["total_cost"] == pytest.approx(totals["total_cost"], rel=5e-4)
        for key in ("total_payment", "total_uplift"):
            assert own[key] == pytest.approx(totals[key], rel=1e-2)
        for key in ("shed_mwh", "surplus_mwh"):
            assert own[key] == pytest.approx(totals[key], abs=0.01)
    frp_decomp("audit", tmp_path)


@pytest.mark.parametrize(("kind", "algorithm"), [("calm", "ph"), ("stormy", "cuts")])
def test_congested118(shared, tmp_path, kind, algorithm):
    frp_decomp(
        *("run", shared / "cases/congested118.json", "--out", tmp_path, "--suc", algorithm),
        *("--scenario-file", shared / f"reference/congested118-{kind}-scenarios.npz"),
        *("--realizations", 5, "--methods", "damc,damc-95"),
        ranks=2,
    )
    suc = summary_in(tmp_path)["suc"]
    low, high = expected(shared, f"congested118-{kind}")["suc_optimum_between"]
    assert suc["lower_bound"] <= high
    assert suc["upper_bound"] >= low
    assert suc["gap"] <= 1e-3
    frp_decomp("audit", tmp_path)


def test_wecc240_overlaps_the_published_bounds(shared, tmp_path):
    folder = shared / "cases/wecc240"
    frp_decomp(
        *("suc", folder / "case.json", "--out", tmp_path, "--gap", 1e-4),
        *("--scenario-file", folder / "scenarios.npz", "--intervals-per-hour", 1),
        ranks=2,
    )
    suc = json.loads((tmp_path / "suc.json").read_text())["suc"]
    # Where the log in mpi-sppy's examples/uc ends.
    assert suc["lower_bound"] <= 61_116.50
    assert suc["upper_bound"] >= 61_096.80
    assert suc["gap"] <= 1e-4
