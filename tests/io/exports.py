"""Made-up loads of two zones, in the layouts of operators' exports."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from tests.io.tables import lines_of

ZONES = ("North", "Far West")
HOUR = timedelta(hours=1)


def load_at(zone, day, hour):
    """MW, from which the zone, the day of the month and the local hour can be read."""
    return 10_000 * (1 + ZONES.index(zone)) + 100 * day + hour


def hours(clock, first, days):
    """(local start, UTC start) of each hour of so many `days` from the `first`."""
    midnight = datetime.fromisoformat(first).replace(tzinfo=ZoneInfo(clock))
    time, end = midnight.astimezone(UTC), (midnight + timedelta(days)).astimezone(UTC)
    while time < end:
        yield time.astimezone(ZoneInfo(clock)), time
        time += HOUR


def by_zone(clock, first, days):
    for at, utc in hours(clock, first, days):
        for zone in ZONES:
            yield at, utc, zone, load_at(zone, at.day, at.hour)


def side_by_side(at):
    return ",".join(str(load_at(zone, at.day, at.hour)) for zone in ZONES)


def caiso(first, days):
    rows = [
        f"{utc:%Y-%m-%dT%H:%M:%S}-00:00,{utc + HOUR:%Y-%m-%dT%H:%M:%S}-00:00,1,{at:%Y-%m-%d},"
        f"{25 if at.fold else at.hour + 1},0,DAM,{name},Demand Forecast,1.8,{mw},{n % 7}"
        for n, (at, utc, zone, load) in enumerate(by_zone("America/Los_Angeles", first, days))
        for name, mw in [(zone, load), *[("AVA", 7)] * (zone == "North")]
    ]
    header = (
        "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,LOAD_TYPE,OPR_DT,OPR_HR,OPR_INTERVAL,"
        "MARKET_RUN_ID,TAC_AREA_NAME,LABEL,POS,MW,GROUP"
    )
    return lines_of(header, np.random.default_rng(0).permutation(rows))


def ercot(first, days):
    rows = [
        f"{at:%m/%d/%Y},{at.hour + 1}:00,{loads},5,{model},{flag},{'NY'[at.fold]}"
        for at, _ in hours("America/Chicago", first, days)
        for loads, model, flag in [("1,1", "A3", "N"), (side_by_side(at), "E", "Y")]
    ]
    header = "DeliveryDate,HourEnding,North,FarWest,SystemTotal,Model,InUseFlag,DSTFlag"
    return lines_of(header, rows)


def ercot_archive(first, days):
    rows = [
        f"{at:%m/%d/%Y} {at.hour + 1:02}:00{' DST' * at.fold},{side_by_side(at)},5"
        for at, _ in hours("America/Chicago", first, days)
    ]
    return lines_of("Hour Ending,NORTH,FAR_WEST,ERCOT", rows)


def ercot_numbered(first, days):
    rows = [
        f"{at:%m/%d/%Y},{at.hour + 1},{part},{side_by_side(at)},{'NY'[at.fold]}"
        for at, _ in hours("America/Chicago", first, days)
        for part in (1, 2, 3, 4)
    ]
    return lines_of("DeliveryDate,DeliveryHour,DeliveryInterval,NORTH,FAR_WEST,DSTFlag", rows)


def pjm(first, days):
    def written(at):
        return f"{at.month}/{at.day}/{at.year} {(at.hour - 1) % 12 + 1}:00:00 {at:%p}"

    rows = [
        f"{written(utc)},{written(at)},RFC,WEST,{zone},{area},{mw},True"
        for at, utc, zone, load in by_zone("America/New_York", first, days)
        for area, mw in ([("N1", 9), ("N2", load - 9)] if zone == "North" else [("FW", load)])
    ]
    header = "nerc_region,mkt_region,zone,load_area,mw,is_verified"
    return lines_of(f"datetime_beginning_utc,datetime_beginning_ept,{header}", rows)


def nyiso(first, days):
    rows = [
        f'"{at:%m/%d/%Y %H}:{minute}","{at:%Z}","{zone}",61757,{mw}'
        for at, _, zone, load in by_zone("America/New_York", first, days)
        for minute, mw in [*((f"{m:02}:00", load) for m in range(0, 60, 5)), ("07:34", 1)]
    ]
    return lines_of('"Time Stamp","Time Zone","Name","PTID","Load"', rows)


def entsoe(first, days):
    """Its clock knows no changes: a skipped hour is there without values."""
    rows, last = [], None
    for at, _ in hours("Europe/Berlin", first, days):
        naive = at.replace(tzinfo=None)
        skipped = [(naive - HOUR, ",")] if last and naive - last > HOUR else []
        for start, loads in [*skipped, (naive, side_by_side(at))]:
            rows.append(f'"{start:%d.%m.%Y %H:%M} - {start + HOUR:%d.%m.%Y %H:%M}",{loads},n/e,-')
        last = naive
    kinds = ("Day-ahead Total Load Forecast", "Actual Total Load")
    return lines_of("Time (CET)," + ",".join(f"{k} [MW] - {z}" for k in kinds for z in ZONES), rows)


def entsoe_long(first, days):
    """Only the times around a change name their clock."""

    def written(utc):
        at = utc.astimezone(ZoneInfo("Europe/Berlin"))
        is_near = (at.month, at.day) in ((3, 31), (10, 27)) and at.hour in (1, 2, 3)
        return f"{at:%d/%m/%Y %H:%M:%S}" + f" ({at:%Z})" * is_near

    rows = [
        f'"{written(utc)} - {written(utc + HOUR)}","{zone}","n/e","{load}.00"'
        for _, utc, zone, load in by_zone("Europe/Berlin", first, days)
    ]
    header = '"MTU (CET/CEST)","Area","Actual Total Load (MW)","Day-ahead Total Load Forecast (MW)"'
    return lines_of(header, rows)


def gridstatus(first, days):
    rows = [
        f"{n},{at},{at},{(utc + HOUR).astimezone(at.tzinfo)},2024-01-01 09:00:00-05:00,{zone},{mw}"
        for n, (at, utc, zone, mw) in enumerate(by_zone("America/New_York", first, days))
    ]
    return lines_of(",Time,Interval Start,Interval End,Publish Time,Zone,Load Forecast", rows)


def pandas(first, days):
    rows = [f"{at:%Y-%m-%d %H:%M:%S},{side_by_side(at)}" for at, _ in hours("CET", first, days)]
    return lines_of(",North,Far West", rows)


AMERICAN = (caiso, ercot, ercot_archive, ercot_numbered, pjm, nyiso, gridstatus)
EUROPEAN = (entsoe, entsoe_long, pandas)
