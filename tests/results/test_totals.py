"""The totals and tables of reserves, storage and price-sensitive loads, worked by hand.

Two hours. `cheap` gives up to 100 MW at 10 $/MWh, and `dear` the rest at 30. The load is 50, then
130 MW. `cheap` alone may hold the reserve, of 5 MW in hour 2, which costs it 20 $/MWh. The battery
moves 10 MWh from hour 1 to hour 2, and the pump, worth 25 $/MWh, takes its 8 MW in hour 1 only.
"""

from dataclasses import replace

import pytest
from pytest import approx

import frp_decomp as frp
from frp_decomp.cli import display
from frp_decomp.cli.options import read_request
from frp_decomp.results.stored.inputs import gather_inputs
from tests.elements.systems import bid, reserve, storage
from tests.systems import case_dict, unit
from tests.uncertainty.test_history import OPTIONS as HISTORY
from tests.uncertainty.test_history import case_with

UNITS = {"cheap": unit(**{"Reserve eligibility": ["spin"]}), "dear": unit(price=30)}
CASE = case_dict([50, 130], UNITS) | {
    "Reserves": {"spin": reserve([0, 5], penalty=100)},
    "Storage units": {"battery": storage(max_level=10, max_charge=20, max_discharge=20)},
    "Price-sensitive loads": {"pump": bid(8, 25, "b1")},
}
SETTINGS = frp.Settings(sigma=0, intervals_per_hour=1, realizations=2, methods="damc-wo")


@pytest.fixture(scope="module")
def result():
    return frp.run_study(frp.load_case(CASE), SETTINGS)


def last_columns(table, count):
    return table.iloc[:, -count:].to_numpy().ravel().tolist()


def test_the_elements_have_their_totals_and_tables(result):
    tables = result.tables
    assert last_columns(tables["comparison"].loc[:, :"dc_line_cost_usd"], 11) == approx(
        [2 * 5 * 20, 0, 0, 400, 160, 16, *[0] * 5]
    )
    assert last_columns(tables["reserves"], 4) == approx([0, 0, 0, 0, 5, 5, 0, 20])
    assert tables["reserve_awards"].query("award_mw > 0").to_numpy().tolist() == [
        ["damc-wo", 2, "spin", "cheap", 5]
    ]
    assert last_columns(tables["day_ahead_storage"], 5) == approx([10, 0, 10, 0, 0, 0, 10, 0, 0, 0])
    assert last_columns(tables["day_ahead_price_sensitive_loads"], 1) == approx([8, 0])
    units = tables["unit_settlement"].query("realization == 1").set_index("unit")
    assert units["reserve_usd"].to_dict() == approx({"cheap": 100, "dear": 0, "battery": 0})
    assert units.loc["battery", "payment_usd"] == approx(10 * (30 - 10))
    assert tables["payment_split"]["reserve_usd"].tolist() == approx([100])


def test_the_terminal_shows_an_element_only_where_the_case_has_it(result, capsys):
    plain = frp.run_study(frp.load_case(case_dict([50], [unit()])), SETTINGS)
    for study, has_them in ((result, True), (plain, False)):
        display.results(study.summary, None)
        display.inputs(gather_inputs(study.case, SETTINGS))
        shown = capsys.readouterr().out
        assert ("pays $" in shown) == ("reserve" in study._repr_html_()) == has_them
        assert ("With 1 reserve, 1 storage unit, 1 price-sensitive load\n" in shown) == has_them


def test_the_folders_own_study_file_resumes_a_run_on_history(tmp_path):
    case = replace(case_with(), name="mine", warnings=("of the first file",))
    settings = frp.Settings(**HISTORY, sigma=0.05, suc="cuts", methods="damc,damc-95")
    first = frp.run_study(case, settings, out=tmp_path).summary
    (tmp_path / "summary.json").unlink()

    def resume(**flags):
        request = read_request(str(tmp_path / "study.toml"), flags)
        return frp.run_study(request.case, request.settings, out=tmp_path, resume=True).summary

    for summary in (resume(), resume()):
        for key in ("case", "settings", "warnings", "methods", "statistics"):
            assert summary[key] == first[key]
    with pytest.raises(frp.InputError, match="--seed was 0 and is 1"):
        resume(seed=1)
    assert frp.audit_run(tmp_path).passed
