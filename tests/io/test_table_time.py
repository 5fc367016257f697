import pytest

from frp_decomp import Settings
from frp_decomp.errors import InputError
from tests.io.tables import sample_of

STARTS, ENDS = ["00:00", "00:30", "01:00", "01:30"], ["00:30", "01:00", "01:30", "02:00"]


def on(day, times, zone=""):
    return [f"{day}{time}{zone}" for time in times]


def read(folder, header, stamps, more=()):
    rows = [f"a,{stamp},{t},0" for t, stamp in enumerate(stamps)]
    rows += [f"b,{stamp},{t},0" for t, stamp in enumerate(more)]
    text = "\n".join([f"scenario,{header},Zürich,b2", *rows[::-1]])
    return sample_of(folder, text, settings=Settings(intervals_per_hour=2))


@pytest.mark.parametrize(
    ("header", "stamps", "warning"),
    [
        ("interval start", on("2024-07-06 ", STARTS), None),
        ("Interval_Ending", on("2024-07-06T", ENDS, ":00Z"), None),
        ("interval end", ENDS, None),
        ("start", on("13/02/2024 ", STARTS), None),
        ("start", on("2/13/24 ", ["12:00 AM", "12:30 AM", "1:00 AM", "1:30 am"]), None),
        ("start", on("01/02/2024 ", STARTS), None),
        ("start", on("Jul 6 2024 ", STARTS), None),
        ("start", on("01.02.2024 ", STARTS), None),
        ("start", on("06-Jul-2024 ", STARTS), None),
        ("date,start", on("2024-07-06,", STARTS), None),
        ("date,interval", on("2024-07-06,", "1234"), "the column 'date' is not used"),
        ("timestamp", ["2024-07-06", *on("2024-07-06 ", STARTS[1:])], "its interval's start"),
        ("time", ENDS, "read as its interval's end"),
        ("end", ["22:30", "23:00", "23:30", "00:00"], "taken to start 22:00"),
        (
            "start",  # the clocks go back
            on("2024-11-03 01:", ["00-05:00", "30-05:00", "00-06:00", "30-06:00"]),
            "taken to start 01:00",
        ),
    ],
)
def test_times_give_the_intervals(tmp_path, header, stamps, warning):
    sample = read(tmp_path, header, stamps)
    assert sample.net_load[0, 0].tolist() == [0, 1, 2, 3]
    assert [warning in text for text in sample.warnings] == [True] * bool(warning)


def test_scenarios_may_be_other_days_but_start_alike(tmp_path):
    first = on("2024-07-06 ", STARTS)
    sample = read(tmp_path, "start", first, on("2023-01-01 ", STARTS))
    assert sample.net_load[:, 0].tolist() == [[0, 1, 2, 3]] * 2
    with pytest.raises(InputError, match="its scenario starts at '2024-07-06 00:30', but another"):
        read(tmp_path, "start", first, on("2024-07-06 ", ENDS))


@pytest.mark.parametrize(
    ("header", "stamps", "cause"),
    [
        ("start", on("2024-02-30 ", STARTS), "row 2.*is not a time"),
        ("start", ["noon", *STARTS[1:]], "row 5.*'noon' is not a time"),
        ("start", ["00:00Z", *STARTS[1:]], "row 5.*has a time zone"),
        ("start", ENDS, "row 5.*starts at 00:30, not on the hour"),
        ("end", on("2024-07-06 ", STARTS), "row 5.*starts at 23:30, not on the hour"),
        ("time", ["06:00", "06:30", "07:00", "07:30"], "row 5.*start or its end"),
        ("start", [*STARTS[:3], "01:40"], "row 2.*not among the steps of 30 minutes"),
        ("start", [*STARTS, "01:30"], "interval 4 is given twice"),
        ("start", [*STARTS[:2], "01:30"], "interval 3 is missing"),
        ("start", ["00:00", "01:00", "02:00", "03:00"], "does not fit the case's 2 hours"),
        ("date,interval", ["x,1", "x,2", "y,3", "y,4"], "column 'date': 'y' is not a time"),
    ],
)
def test_doubtful_times_are_refused(tmp_path, header, stamps, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, header, stamps)
