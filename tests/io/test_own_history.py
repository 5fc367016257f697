from datetime import date, datetime, timedelta

import numpy as np
import pytest

from frp_decomp import InputError, Settings, load_case, make_realizations, make_scenarios
from tests.io import exports
from tests.io.tables import flat_case, lines_of, saved, warns

FIRST = datetime(2024, 1, 1)


def table(values, minutes=60, header="start,A"):
    """`values` [series, step] from `FIRST` on."""
    times = (FIRST + timedelta(minutes=minutes * t) for t in range(np.shape(values)[1]))
    rows = zip(times, np.transpose(values).tolist(), strict=True)
    return lines_of(header, [",".join(map(str, [at, *row])) for at, row in rows])


def history_of(folder, forecast, actual, case=None, date="2024-01-02", **options):
    files = {"history_forecast": saved(folder, forecast, "forecast.csv")}
    files["history_actual"] = saved(folder, actual, "actual.csv")
    return load_case(case or flat_case(24), date=date, **files, **options)


def days(*levels, steps=24):
    return np.repeat([levels], steps, axis=1)


def test_a_sample_is_the_days_forecast_plus_another_days_error(tmp_path):
    actual = table(days(13, 999, 26, steps=96), 15)
    case = history_of(tmp_path, table(days(10, 20, 30)), actual)
    settings = Settings(errors="history", scenarios=1, realizations=1)
    both = [make(case, settings).net_load for make in (make_scenarios, make_realizations)]
    assert sorted(np.unique(each).tolist() for each in both) == [[20 - 4], [20 + 3]]


@pytest.mark.parametrize("seed", range(6))
def test_random_histories_read_back_without_their_days_with_gaps(tmp_path, seed):
    rng = np.random.default_rng(seed)
    hours, minutes = int(rng.choice([5, 24])), rng.choice([15, 30, 60], 2).tolist()
    values = [rng.uniform(0, 50, (9, 3, 1440 // each)) for each in minutes]
    texts, spoiled = [], set()
    for each, step in zip(values, minutes, strict=True):
        day, gap = int(rng.integers(2, 9)), int(rng.integers(1440 // step))
        spoiled |= {day} if gap * step < hours * 60 else set()
        rows = [
            f"{FIRST + timedelta(d, minutes=step * (t + 1))},{('A', 'B', 'wind')[n]},"
            + (rng.choice(["", "n/e", "NaN"]) if (d, n, t) == (day, 1, gap) else repr(float(value)))
            for (d, n, t), value in np.ndenumerate(each)
        ]
        texts.append(lines_of("interval end,name,MW", rng.permutation(rows)))
    case = history_of(tmp_path, *texts, flat_case(hours, {"A": 1, "B": 1}, wind=50))
    forecast, actual = (v[:, :, : hours * 60 // m] for v, m in zip(values, minutes, strict=True))
    others = sorted(set(range(9)) - spoiled - {1})
    assert np.array_equal(np.vstack([case.load, case.availability]), forecast[1])
    assert np.array_equal(case.history.forecast, forecast[others])
    assert np.array_equal(case.history.outcome, actual[others])
    assert all(warns(case, f"left out of the history: 2024-01-0{day + 1}") for day in spoiled)


def test_two_operators_layouts_meet_on_the_local_day(tmp_path):
    case = flat_case(24, dict.fromkeys(exports.ZONES, 1))
    texts = exports.pjm("2024-11-01", 5), exports.nyiso("2024-11-02", 3)
    case = history_of(tmp_path, *texts, case, "2024-11-05")
    assert case.history.forecast[:, 0, 7].tolist() == [10_207, 10_407]
    assert np.array_equal(case.history.outcome, case.history.forecast.repeat(12, axis=2))
    assert warns(case, "a day with a clock change is left out of the history: 2024-11-03")
    assert warns(case, "actual.csv: a day with no rows is left out of the history: 2024-11-01")


def test_tables_on_two_clocks_need_a_time_zone(tmp_path):
    case = flat_case(24, dict.fromkeys(exports.ZONES, 1))
    hours = exports.hours("America/Chicago", "2024-01-01", 4)
    utc = lines_of("start,North,Far West", [f"{u},{exports.side_by_side(at)}" for at, u in hours])
    for local in (exports.ercot, exports.pjm):
        with pytest.raises(InputError, match="give --time-zone"):
            history_of(tmp_path, local("2024-01-01", 4), utc, case)
    case = history_of(tmp_path, exports.ercot("2024-01-01", 4), utc, case, time_zone="US/Central")
    assert len(case.history.outcome) == 3
    assert np.array_equal(case.history.outcome, case.history.forecast)


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("start,Load Forecast,Actual Load", {}),
        ("start,Day-ahead Total Load Forecast [MW] - FR,Actual Total Load [MW] - FR", {}),
        ("start,da,rt", {"value_column": "da", "actual_value_column": "rt"}),
    ],
)
def test_one_file_may_hold_both(tmp_path, header, options):
    path = saved(tmp_path, table(np.vstack([days(40, 80), days(44, 88)]), header=header))
    files = {"history_forecast": path, "history_actual": path, "date": "2024-01-02"}
    case = load_case(flat_case(24, {"a": 3, "b": 1}), **files, system_total=True, **options)
    assert case.load[:, 0].tolist() == [60, 20]
    assert (case.history.outcome - case.history.forecast)[0, :, 0].tolist() == [3, 1]


def test_one_column_cannot_be_both(tmp_path):
    path = saved(tmp_path, table(days(1, 2)))
    with pytest.raises(InputError, match="'A' would be both the forecast and the actual"):
        load_case(flat_case(24), history_forecast=path, history_actual=path, date="2024-01-02")


def test_long_horizons_share_no_hour(tmp_path):
    levels = table(days(*range(1, 11)))
    case = history_of(tmp_path, levels, levels, flat_case(36), "2024-01-04")
    assert case.load[0].tolist() == [4] * 24 + [5] * 12
    assert case.history.outcome[:, 0, [0, -1]].tolist() == [[1, 2], [6, 7], [8, 9]]
    with pytest.raises(
        InputError, match=r"no rows on 2024-01-11, which the case's 36 hours.*01-09"
    ):
        history_of(tmp_path, levels, levels, flat_case(36), "2024-01-10")


def test_measured_renewables_may_pass_their_limits_a_little(tmp_path):
    def read(*wind):
        forecast = table(np.vstack([days(9, 9, 9), days(5, 5, 5)]), header="start,A,wind")
        actual = table(days(*wind), header="start,wind")
        return history_of(tmp_path, forecast, actual, flat_case(24, wind=50))

    case = read(-1, 5, 52)
    assert (case.history.series, case.history.outcome[:, 0, 0].tolist()) == ((1,), [0, 50])
    assert warns(case, "47 more values of renewables are moved to 0 or to the capacity, by up to 2")
    with pytest.raises(InputError, match="is 60; it must be between 0 and 50"):
        read(0, 5, 60)


def test_downloads_may_overlap_but_not_disagree(tmp_path):
    text = table(days(1, 2, 3))
    assert warns(history_of(tmp_path, text + "2024-01-03 12:00,3", text), "count once")
    with pytest.raises(
        InputError, match=r"row 74: .* twice with different values, first in row 62"
    ):
        history_of(tmp_path, text + "2024-01-03 12:00,4", text)


def test_a_day_of_shorter_steps_is_not_thinned_out(tmp_path):
    text = table(days(1, 2, 3, 4))
    halves = "".join(f"2024-01-03 {hour}:30,9\n" for hour in range(24))
    case = history_of(tmp_path, text, text + halves)
    assert case.history.outcome[:, 0, 0].tolist() == [1, 4]
    assert warns(case, "a day with other steps is left out of the history: 2024-01-03")


@pytest.mark.parametrize(
    ("actual", "options", "cause"),
    [
        (table(days(1, 2)), {"date": "2024-02-01"}, "these would do: 2024-01-01 to 2024-01-03"),
        (table(days(1, 2)), {"date": None}, "date: is needed"),
        (table(days(1, 2)), {"forecast_file": "x.csv"}, "would both give the day's forecast"),
        (table(days(1)), {"date": date(2024, 1, 1)}, "so there is no history"),
        ("hour,A\n1,1\n2,1", {}, "needs the times of several days"),
        (table(days(1, 2), header="start,AA"), {}, "'AA' is not a bus"),
        (table(days(1, 2), header="start,Load Forecast"), {}, "is no history actual"),
        (table(days(1, 2)).replace(",2\n", ",two\n"), {}, "row 26, column 'A': 'two' is not a"),
    ],
)
def test_a_history_that_cannot_serve(tmp_path, actual, options, cause):
    with pytest.raises(InputError, match=cause):
        history_of(tmp_path, table(days(1, 2, 3)), actual, **options)
