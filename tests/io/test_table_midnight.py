"""Ranges, days that pass midnight, and clocks that change, in tables of the case's hours."""

from datetime import datetime, time

import numpy as np
import pytest
from openpyxl import Workbook

from frp_decomp import InputError, load_case
from tests.io.tables import flat_case, forecast_of, lines_of, warns

DAY = list(range(101, 125))


def loads(folder, header, times, hours=None, **options):
    rows = [f"{at},{101 + t}" for t, at in enumerate(times)]
    case = flat_case(hours or len(times))
    return forecast_of(folder, lines_of(f"{header},A", rows), case, **options).load[0].tolist()


@pytest.mark.parametrize("start", [1, 6, 12, 23])
@pytest.mark.parametrize(
    ("header", "form", "shift"),
    [
        ("interval start", "{0:02}:00", 0),
        ("time", "{0:02}:00", 0),
        ("interval end", "{0}:00", 1),
        ("date,interval start", "2024-01-15,{0:02}:00", 0),
        ("time", "{0:02}:00 - {1:02}:00", 0),
        ("time", "{0:02}:00-{1:02}:00", 0),
        ("hour ending", "{2}", 0),
    ],
)
def test_a_day_that_passes_midnight_keeps_its_order(tmp_path, start, header, form, shift):
    hours = [(start + shift + t) % 24 for t in range(24)]
    times = [form.format(hour, (hour + 1) % 24, hour + 1) for hour in hours]
    if hours[0] == 0:  # it could as well be a sorted day whose last hour ends at 00:00
        with pytest.raises(InputError, match="00:00 may end the first interval or the last"):
            loads(tmp_path, header, times)
    else:
        assert loads(tmp_path, header, times) == DAY


@pytest.mark.parametrize(
    ("header", "prefix"), [("time", ""), ("date,time", "2024-01-15,"), ("time", "2024-01-15 ")]
)
def test_midnight_after_the_last_hour_ends_the_day(tmp_path, header, prefix):
    assert loads(tmp_path, header, [f"{prefix}{(t + 1) % 24:02}:00" for t in range(24)]) == DAY


def test_shuffled_times_of_day_start_at_midnight_with_a_warning(tmp_path):
    rows = np.random.default_rng(0).permutation([f"{t}:00,{101 + t}" for t in range(24)])
    case = forecast_of(tmp_path, lines_of("start,A", rows), flat_case(24))
    assert case.load[0].tolist() == DAY
    assert warns(case, "so the day starts at midnight")


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("time", ["00:00-01:00", "01:00-02:00"]),
        ("time", ["12:00 AM-1:00 AM", "1:00 AM-2:00 AM"]),
        ("time", ["2024-01-05 23:00–00:00", "2024-01-06 00:00–01:00"]),
        ("time", ["2024-01-05T00:00Z/2024-01-05T01:00Z", "2024-01-05T01:00Z/2024-01-05T02:00Z"]),
        ("start", ["04:00-05:00", "05:00-05:00"]),  # offsets
        ("Date,Hour Ending", ["01/05/2024,01:00", "01/05/2024,02:00"]),
        ("start", ["01/05/2024 23:00", "02/05/2024 00:00"]),
        ("start", ["01/05/2024 23:00", "01/06/2024 00:00"]),
        ("hour beginning", ["0", "1"]),
        ("", ["2024-01-05 00:00:00", "2024-01-05 01:00:00"]),
        ("Unnamed: 0", ["2024-01-05 00:00:00+01:00", "2024-01-05 01:00:00+01:00"]),
        ("start,end", ["23:00,00:00", "00:00,01:00"]),
        ("HourEnding,DSTFlag", ["01:00,N", "02:00,N", "02:00,Y", "03:00,N"]),
        ("Hour Ending", [f"11/03/2024 0{at}" for at in ("1:00", "2:00", "2:00 DST", "3:00")]),
        ("datetime_beginning_ept", [f"3/10/2024 {hour}:00:00 AM" for hour in (12, 1, 3, 4)]),
    ],
)
def test_other_forms_of_time(tmp_path, header, times):
    assert loads(tmp_path, header, times) == DAY[: len(times)]


QUARTERS = ["00:00-00:15", "00:15-00:30", "00:30-00:45", "00:45-01:00"]


@pytest.mark.parametrize(
    ("header", "times", "hours", "cause"),
    [
        ("interval start", QUARTERS, 2, "ends with interval 4 of 15 minutes"),
        ("start,end", ["0:00,1:00", "1:00,2:00", "2:00,2:30"], 3, "row 4.*30 minutes after its"),
        ("start,end", ["0:00,0:15", "1:00,1:15"], 2, "interval 5 of 15 minutes"),
        ("start,end", ["1:00,1:00", "2:00,2:00"], 2, "its end is 0 minutes after its start"),
        ("hour", ["25", "26"], 2, "ends with interval 26"),
        ("when", ["0:00", "1:00"], 2, "name the time column with --time-column"),
        ("time", ["6:00", "7:00"], 2, "give --time-marks start or end"),
        ("start", [f"2024-01-05 {h}:00" for h in range(3)], 2, "give --date"),
        (
            "start",
            [f"2024-11-03 {h}:00" for h in (0, 1, 1, 2)],
            4,
            "row 4.*on 2024-11-03, the hour from 01:00 is given twice, as when clocks go back.*UTC",
        ),
        (
            "start",
            [f"2024-03-10 {h}:00" for h in (0, 1, 3, 4)],
            4,
            "row 4.*the hour from 02:00 is skipped, as when clocks go forward.*--time-zone",
        ),
        (
            "datetime_beginning_utc,datetime_beginning_ept",
            ["2024-01-05 05:00,2024-01-05 00:00", "2024-01-05 09:00,2024-01-05 01:00"],
            2,
            "is not the time that 'datetime_beginning_utc' gives",
        ),
    ],
)
def test_what_does_not_fit_is_named(tmp_path, header, times, hours, cause):
    with pytest.raises(InputError, match=cause):
        loads(tmp_path, header, times, hours)


def test_the_options_that_the_errors_name_settle_them(tmp_path):
    assert (
        loads(tmp_path, "when", ["6:00", "7:00"], time_column="when", time_marks="end") == DAY[:2]
    )
    spring = [f"2024-03-10 {h}:00" for h in (0, 1, 3, 4)]
    assert loads(tmp_path, "start", spring, time_zone="America/Chicago") == DAY[:4]


def test_hour_24_of_a_workbook(tmp_path):
    book = Workbook()
    book.active.append(["Hour Ending", "A"])
    for hour in range(1, 25):
        book.active.append([time(hour) if hour < 24 else datetime(1900, 1, 1), 100 + hour])
        book.active.cell(hour + 1, 1).number_format = "h:mm"
    book.save(tmp_path / "day.xlsx")
    assert load_case(flat_case(24), forecast_file=tmp_path / "day.xlsx").load[0].tolist() == DAY
