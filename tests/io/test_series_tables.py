import json
from pathlib import Path

import pytest

from frp_decomp.errors import InputError
from frp_decomp.io.loading import load_case
from frp_decomp.io.tables.series import read_load_shape, with_bid, with_forecast, with_frp
from frp_decomp.io.ucjl.writer import ucjl_text
from tests.io.tables import saved, two_buses

HALF_HOURS = "interval,b2,Zürich\n1,1,10\n2,2,20\n3,3,30\n4,4,40\n"


def test_a_forecast_keeps_its_resolution_and_the_renewables_it_lacks(tmp_path):
    case = with_forecast(two_buses(wind=[5, 6]), saved(tmp_path, HALF_HOURS))
    assert case.load.tolist() == [[10, 20, 30, 40], [1, 2, 3, 4]]
    assert case.availability.tolist() == [[5, 5, 6, 6]]
    assert case.renewable_minimum.tolist() == [[2, 2, 2, 2]]
    assert "its 4 intervals are read as 30 minutes each" in case.warnings[-2]
    assert "has no values for 'wind'" in case.warnings[-1]


def test_a_coarser_forecast_replaces_a_finer_one(tmp_path):
    fine = with_forecast(two_buses(wind=[5, 6]), saved(tmp_path, HALF_HOURS))
    case = with_forecast(fine, saved(tmp_path, "hour,wind,Zürich,b2\n1,1,7,8\n2,9,7,8"))
    assert (case.load.tolist(), case.availability.tolist()) == ([[7, 7], [8, 8]], [[1, 9]])
    assert case.renewable_minimum.tolist() == [[1, 2]]
    assert "the minimum of 'wind' is lowered" in case.warnings[-1]


@pytest.mark.parametrize("per_hour", [1, 3, 4, 5, 6, 12, 15, 60])
def test_the_stored_case_reads_back(tmp_path, per_hour):
    rows = [f"{t + 1},{t / 7},{t / 3},{t % 5}" for t in range(2 * per_hour)]
    path = saved(tmp_path, "\n".join(["interval,Zürich,b2,sun", *rows]))
    case = with_forecast(two_buses(wind=[5, 6], sun=[7, 8]), path)
    case = with_bid(case, saved(tmp_path, HALF_HOURS))
    stored = load_case(json.loads(ucjl_text(case)))
    assert stored.system == case.system
    for array in ("load", "availability", "renewable_minimum", "bid"):
        assert getattr(stored, array).tolist() == getattr(case, array).tolist()


def test_a_bid_is_hourly_and_for_buses(tmp_path):
    case = with_bid(two_buses(), saved(tmp_path, HALF_HOURS))
    assert (case.bid.tolist(), case.load.tolist()) == ([[15, 35], [1.5, 3.5]], [[1, 2], [3, 4]])
    assert "each hour's mean is used" in case.warnings[-1]
    text = "hour,Zürich,b2,wind\n1,1,1,1\n2,1,1,1"
    case = with_bid(two_buses(wind=[5, 6]), saved(tmp_path, text))
    assert case.availability.tolist() == [[5, 6]]
    assert "the column 'wind' is not used" in case.warnings[-1]


@pytest.mark.parametrize(
    ("text", "warnings"),
    [
        ("hour,share\n1,0.5\n2,1\n3,0.8", 0),
        ("Share;Hour\n80 %;3\n50,0 %;1\n100 %;2", 0),
        ("interval start,share\n00:00,0.5\n01:00,1\n02:00,0.8", 0),
        ("hour,share,zone\n1,0.5,a\n2,1,a\n3,0.8,a", 1),
        ("hour,Load (MW)\n1,100\n2,200\n3,160", 1),
    ],
)
def test_a_load_shape(tmp_path, text, warnings):
    shape, said = read_load_shape(saved(tmp_path, text))
    assert (shape.tolist(), len(said)) == ([0.5, 1, 0.8], warnings)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("hour,share\n1,1\n2,85", "row 3, column 'share': 85 is no share"),
        ("hour,share\n1,1\n2,-1", "row 3, column 'share': must not be negative"),
        ("hour,share\n1,1\n1,1", "row 3: hour 1 is given twice"),
        ("hour,share\n1,1\n3,1", "hour 2 is missing"),
        ("hour,share,zone\n1,1,x\n1,1,y", "given twice.*they differ in 'zone'"),
        ("start,share\n00:00,1\n00:30,1", "a load shape is hourly"),
    ],
)
def test_a_bad_load_shape(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_load_shape(saved(tmp_path, text))


@pytest.mark.parametrize(
    "text",
    [
        "hour,up,down\n1,4.5,0\n2,6,7",
        "FRP down (MW);Hour;Flex_Up\n7;2;6\n0;1;4,5",
        "interval start,up_mw,down_mw\n2024-07-06 00:00,4.5,0\n2024-07-06 01:00,6,7",
    ],
)
def test_an_frp_table(tmp_path, text):
    case = with_frp(two_buses(), saved(tmp_path, text))
    assert (case.given_frp.tolist(), case.warnings) == ([[4.5, 6], [0, 7]], two_buses().warnings)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("hour,up\n1,1\n2,1", "the column 'down' is missing"),
        ("hour,up,down\n1,1,1\n2,1,-3", "row 3, column 'down': is -3; up and down alike"),
        ("hour,up,down\n1,1,1", "ends with hour 1, but the case has 2 hours"),
        ("hour,up,down\n1,1,1\n1,1,1", "row 3: hour 1 is given twice"),
        ("start,up,down\n00:00,1,1\n00:30,1,1", "an FRP table is hourly"),
    ],
)
def test_a_bad_frp_table(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        with_frp(two_buses(), saved(tmp_path, text))


def test_the_example_frp_table_fits_its_case():
    example = Path(__file__).parents[2] / "scenarios" / "ieee14-frp.csv"
    case = load_case("ieee14", frp_file=example, ignore="reserves")
    assert (case.given_frp.shape, case.warnings) == ((2, 24), ())
