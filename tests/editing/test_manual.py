"""The Python of docs/editing.md, against values worked by hand."""

import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import frp_decomp as frp
from frp_decomp.io.editing import keywords
from tests.editing.cases import small_rts

PAGE = (Path(__file__).parents[2] / "docs/editing.md").read_text()
BLOCKS = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """The names that it defines. Its RTS-GMLC is the tests' small one, moved to the page's date."""
    folder, names = tmp_path_factory.mktemp("manual"), {}
    small_rts(folder)
    for table in (folder / "grid").rename(folder / "rts-gmlc").rglob("*.csv"):
        text = table.read_text(encoding="utf-8").replace("2020,3,2,", "2020,7,6,")
        table.write_text(text, encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        exec("\n".join(BLOCKS), names)
    return names


def test_each_task_takes_five_short_lines_at_most():
    assert len(BLOCKS) == 5
    for block in BLOCKS:
        assert len(block.splitlines()) <= 5 and max(map(len, block.splitlines())) <= 100


def test_the_three_buses_have_the_prices_of_the_page(page):
    market = frp.clear_day_ahead(page["three"], frp.Settings())
    assert market.output == approx(np.array([[90, 90], [0, 60]]))
    assert market.lmp == approx(np.array([[20, 20], [20, 50], [20, 80]]))
    assert market.cost == approx(20 * 180 + 50 * 60)


def test_the_wind_is_half_as_much_again_in_forecast_capacity_and_errors(page):
    rts, windy = page["rts"], page["windy"]
    assert windy.renewable_forecasts.loc[5].to_dict() == {"wind": 33, "hydro": 7.5, "csp": 5}
    assert windy.renewables.capacity.tolist() == [120, 50, 20]
    settings = frp.Settings(errors="history", scenarios=1, realizations=1, profile="step")
    for case, wanted in ((rts, [22 - 3, 22 - 1]), (windy, [33 - 4.5, 33 - 1.5])):
        days = [make(case, settings) for make in (frp.make_scenarios, frp.make_realizations)]
        assert sorted(day.availability[0, 0, 0] for day in days) == approx(wanted)


def test_the_slow_unit_moves_by_half_as_much(page):
    case, slow = page["case"], page["slow"]
    assert slow.units.loc["coal2", ["ramp_up", "ramp_down"]].tolist() == [14, 14]
    assert slow.system.units[1:] == case.system.units[1:]
    outputs = (frp.clear_day_ahead(each, frp.Settings()).output[0] for each in (case, slow))
    before, after = (np.abs(np.diff(output)).max() for output in outputs)
    assert before > 15 and after == approx(14)


def test_the_dictionary_gets_its_reserve(page):
    (spin,) = page["guarded"].system.reserves
    assert (spin.amounts, spin.units, page["three"].reserve_names) == ((10, 15), ("gas",), ())


@pytest.mark.parametrize(
    ("element", "method"),
    [
        (keywords.THERMAL, "add_unit"),
        (keywords.RENEWABLE, "add_renewable"),
        (keywords.STORAGE, "add_storage"),
        (keywords.LINE, "add_line"),
        (keywords.DC_LINE, "add_line"),
        (keywords.INTERFACE, "add_interface"),
    ],
)
def test_every_keyword_is_on_the_page_and_in_its_docstring(element, method):
    for keyword in (*element.keys, *element.others, *element.both):
        assert f"`{keyword}`" in PAGE
        assert re.search(rf"\b{keyword}\b", getattr(frp.Case, method).__doc__)
