import io

import numpy as np
import pandas as pd
import pytest

from frp_decomp import InputError, load_case
from tests.io import exports
from tests.io.exports import AMERICAN, EUROPEAN, ZONES, load_at
from tests.io.tables import flat_case, forecast_of, lines_of, saved, warns

LAYOUTS = pytest.mark.parametrize("layout", AMERICAN + EUROPEAN, ids=lambda each: each.__name__)
BUSES = {"a": 30, "b": 10, "c": 60, "idle": 0}
MAP = {"a": "North", "b": "North", "c": "Far West"}


@pytest.fixture(scope="module")
def zonal():
    return flat_case(24, dict.fromkeys(ZONES, 10))


@pytest.fixture(scope="module")
def nodal():
    return flat_case(2, BUSES, wind=50)


def is_day(case, day):
    wanted = [[load_at(zone, day, hour) for hour in range(24)] for zone in ZONES]
    return np.array_equal(case.load, np.repeat(wanted, case.load.shape[1] // 24, axis=1))


@LAYOUTS
def test_one_day_as_it_is_exported(tmp_path, zonal, layout):
    assert is_day(forecast_of(tmp_path, layout("2024-01-05", 1), zonal), 5)


@LAYOUTS
def test_a_date_takes_its_local_day(tmp_path, zonal, layout):
    assert is_day(forecast_of(tmp_path, layout("2024-07-02", 3), zonal, date="2024-07-03"), 3)


@LAYOUTS
@pytest.mark.parametrize("season", [0, 1])
def test_a_day_whose_clocks_change_is_refused_and_the_next_is_not(tmp_path, zonal, layout, season):
    changes = ("2024-03-10", "2024-11-03") if layout in AMERICAN else ("2024-03-31", "2024-10-27")
    before, change, after = (
        pd.Timestamp(changes[season]) + pd.Timedelta(days=d) for d in (-1, 0, 1)
    )
    text = layout(str(before.date()), 3)
    assert is_day(forecast_of(tmp_path, text, zonal, date=after.date()), after.day)
    cause = (
        f"has a clock change.* on {change.date()}; these would do: {before.date()}, {after.date()}"
    )
    with pytest.raises(InputError, match=cause):
        forecast_of(tmp_path, text, zonal, date=change.date())


@pytest.mark.parametrize("layout", [exports.caiso, exports.pjm, exports.ercot, exports.entsoe_long])
@pytest.mark.parametrize("suffix", ["xlsx", "parquet"])
def test_a_workbook_or_parquet_file_reads_as_its_csv(tmp_path, zonal, layout, suffix):
    frame, path = pd.read_csv(io.StringIO(layout("2024-07-02", 2))), tmp_path / f"days.{suffix}"
    frame.to_excel(path, index=False) if suffix == "xlsx" else frame.to_parquet(path)
    assert is_day(load_case(zonal, forecast_file=path, date="2024-07-03"), 3)


def test_columns_may_be_in_any_order(tmp_path, zonal):
    for layout in (exports.pandas, exports.gridstatus):
        rows = [row.split(",")[::-1] for row in layout("2024-01-05", 1).splitlines()]
        assert is_day(forecast_of(tmp_path, "\n".join(map(",".join, rows)), zonal), 5)


def test_what_is_left_out_is_named(tmp_path, zonal):
    case = forecast_of(tmp_path, exports.caiso("2024-01-05", 1), zonal)
    assert warns(case, "the rows of 'AVA' in 'TAC_AREA_NAME' are not used")
    assert warns(case, "'LOAD_TYPE', 'OPR_INTERVAL', 'MARKET_RUN_ID', 'LABEL', 'POS', 'GROUP' are")
    case = forecast_of(tmp_path, exports.nyiso("2024-01-05", 1), zonal)
    assert warns(case, "48 rows between the steps of 5 minutes are not used")


def test_days_in_utc_are_said_to_be_and_a_time_zone_moves_them(tmp_path, zonal):
    rows = [
        f"{utc},{exports.side_by_side(at)}"
        for at, utc in exports.hours("America/Denver", "2024-07-02", 3)
    ]
    text = lines_of("start,North,Far West", rows)
    case = forecast_of(tmp_path, text, zonal, date="2024-07-03")
    assert case.load[0, 0] == load_at("North", 2, 18) and warns(case, "start at midnight UTC")
    assert is_day(forecast_of(tmp_path, text, zonal, date="2024-07-03", time_zone="US/Mountain"), 3)


def test_the_order_of_day_and_month_is_never_guessed_in_silence(tmp_path):
    def read(dates, date):
        rows = [f"{on} {h}:00,{10 * d + h}" for d, on in enumerate(dates) for h in range(2)]
        return forecast_of(tmp_path, lines_of("start,A", rows), flat_case(2), date=date)

    case = read(["01/02/2024", "02/02/2024"], "2024-02-01")
    assert case.load.tolist() == [[0, 1]] and warns(case, "'01/02/2024' is read as 2024-02-01")
    with pytest.raises(InputError, match="day or month first"):
        read(["01/05/2024", "05/01/2024"], "2024-05-01")
    with pytest.raises(InputError, match=r"2024-05-14 is not in .*only the hours from 2024-05-13"):
        read(["13/05/2024"], "2024-05-14")


def two_hours(header, *cells):
    return lines_of(f"hour,{header}", [f"{hour},{each}" for hour in (1, 2) for each in cells])


@pytest.mark.parametrize(
    ("text", "options", "loads"),
    [
        (two_hours("North,Far West", "200,90"), {"zones": MAP}, [150, 50, 90, 0]),
        (two_hours("zone,MW", "North,200", "far_west,90"), {"zones": MAP}, [150, 50, 90, 0]),
        (two_hours("N,c", "200,90"), {"zones": {"a": "N", "b": "N"}}, [150, 50, 90, 0]),
        (
            two_hours("N,S", "200,90"),
            {"zones": {"a": {"N": 0.1}, "b": {"N": 0.9, "S": 0.5}, "c": {"S": 0.5}}},
            [20, 225, 45, 0],
        ),
        (two_hours("Load,wind", "200,1"), {"system_total": True}, [60, 20, 120, 0]),
        (two_hours("N,S,TOTAL", "1,2,200"), {"system_total": True}, [60, 20, 120, 0]),
        (two_hours("x,y", "1,200"), {"system_total": True, "value_column": "y"}, [60, 20, 120, 0]),
        (two_hours("zone,mw", "AE,3", "RTO,200"), {"system_total": True}, [60, 20, 120, 0]),
        (
            two_hours("zone,mw", "N,150", "S,50", "other,7"),
            {"system_total": True, "where": "zone=N,zone=S"},
            [60, 20, 120, 0],
        ),
        (
            two_hours("id,run,p,q", "N,DAM,200,1", "N,RTM,2,3"),
            {"zones": dict.fromkeys("abc", "N"), "name_column": "id", "value_column": "p"}
            | {"where": {"run": "dam"}},
            [60, 20, 120, 0],
        ),
    ],
)
def test_loads_are_spread_over_their_buses(tmp_path, nodal, text, options, loads):
    case = forecast_of(tmp_path, text, nodal, **options)
    assert case.load == pytest.approx(np.array([loads, loads]).T, abs=1e-12)


def test_zones_from_a_table_with_rounded_shares(tmp_path, nodal):
    zones = saved(tmp_path, "Bus;Zone;Share\na;N;33,3%\nb;N;33,3%\nc;N;33,3%\n", "zones.csv")
    case = forecast_of(tmp_path, two_hours("N", "300"), nodal, zones=zones)
    assert case.load[:, 0] == pytest.approx([100, 100, 100, 0])


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (two_hours("a,b,cc,idle", "1,1,1,1"), {}, "'cc' is not a bus.*no values for the bus 'c'"),
        (two_hours("a,b,c,idle,wnid", "1,1,1,1,1"), {}, "'wnid' is not a bus.*is 'wind' meant"),
        (two_hours("North,Far West", "1,1"), {}, "Loads of zones need --zones"),
        (
            two_hours("Nort,Far West", "1,1"),
            {"zones": MAP},
            "'Nort'.*no values for the zone 'North'",
        ),
        (two_hours("North", "1"), {"zones": {"a": "North"}}, "no values for the bus 'b', 'c'"),
        (two_hours("North,Far West,a", "1,1,1"), {"zones": MAP}, "both the bus 'a' and its zone"),
        (two_hours("N", "1"), {"zones": {"d": "N"}}, "zones: 'd': 'd' is not a bus"),
        (two_hours("N", "1"), {"zones": {"a": {"N": 0.5}, "b": {"N": 0.4}}}, "sum to 0.9, not 1"),
        (two_hours("x,y", "1,2"), {"system_total": True}, "any of 'x', 'y'.*--value-column"),
        (two_hours("zone,mw", "N,1", "S,2"), {"system_total": True}, "any of 'N', 'S'.*--where"),
        (two_hours("zone,p", "North,1"), {"zones": MAP}, "name the value column with --value-col"),
        (two_hours("zone,p", "North,1"), {"value_column": "q"}, "has no column 'q' for --value-"),
        (
            two_hours("zone,mw", "North,1"),
            {"value_column": "hour", "system_total": True},
            "'hour' cannot hold both the values and the times",
        ),
        (
            two_hours("zone,mw", "1,5"),
            {"value_column": "zone", "zones": dict.fromkeys("abc", "1")},
            "'zone' cannot hold both the values and the names",
        ),
        (two_hours("zone,mw", "North,1"), {"where": "zone=S"}, "no row has 'S' in the column"),
        (
            two_hours("zone,area,mw", "North,Far West,1", "Far West,North,2"),
            {"zones": MAP},
            "'zone' and 'area' could both hold the names; name the name column with --name-column",
        ),
        (
            two_hours("run,Load", "DAM,1", "RTM,2"),
            {"system_total": True},
            "given twice.*they differ in 'run'.*--where 'run=DAM'",
        ),
        (two_hours("Load (kW)", "1"), {"system_total": True}, "values are not MW"),
        (two_hours("Load,unit", "1,GW"), {"system_total": True}, "values are not MW"),
        (two_hours("Load", "1"), {"time_zone": "Mars"}, "time_zone: must be a time zone"),
        (two_hours("Load", "1"), {"where": "x"}, "where: must be COLUMN=VALUE"),
        (two_hours("Load", "1"), {"actual_where": "x=1"}, "is for --history-actual"),
        (two_hours("Load", "1"), {"system_total": True, "date": "2024-01-01"}, "has no dates"),
    ],
)
def test_what_cannot_be_told_is_refused_with_its_remedy(tmp_path, nodal, text, options, cause):
    with pytest.raises(InputError, match=cause):
        forecast_of(tmp_path, text, nodal, **options)


def test_a_bid_by_bus_goes_with_a_forecast_by_zone(tmp_path, nodal):
    bid = saved(tmp_path, two_hours("a,b,c,idle", "1,2,3,0"), "bid.csv")
    text = two_hours("zone,p", "North,200", "Far West,90")
    case = forecast_of(tmp_path, text, nodal, bid_file=bid, zones=MAP, value_column="p")
    assert (case.load[:, 0].tolist(), case.bid[:, 0].tolist()) == ([150, 50, 90, 0], [1, 2, 3, 0])
