import datetime
import json

import numpy as np
import pytest

from frp_decomp import InputError, load_case
from frp_decomp.case.records import Curve, DcLine
from frp_decomp.io.ucjl.writer import ucjl_text
from tests.io.case_samples import add_rts_reserves_and_storage, write_rts

HOURS = np.arange(1, 25)


@pytest.fixture
def folder(tmp_path):
    return write_rts(tmp_path / "grid")


def read(folder, date="2020-03-02"):
    return load_case(folder, date=date)


def edit(folder, name, old, new):
    (path,) = folder.rglob(name)
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def test_a_thermal_unit_is_priced_by_its_heat_rates(folder):
    (coal,) = read(folder).system.units
    # 600, 1000 and 1900 MMBTU/h at 2 $, and 3 $/MWh.
    assert coal.curves[0] == Curve((50, 100, 200), (1350, 2300, 4400))
    assert (coal.startup_delays, coal.startup_costs) == ((3, 7, 12), (210, 410, 610))
    assert (coal.min_uptime, coal.min_downtime, coal.ramp_up, coal.ramp_down) == (5, 3, 90, 90)
    assert coal.startup_limit == coal.shutdown_limit == 50
    assert (coal.initial_status, coal.initial_power) == (24, 104 + 20 - 22 - 7.5 - 1)


def test_the_days_series_reach_buses_and_plants(folder):
    case = read(folder, datetime.date(2020, 3, 2))
    assert (case.name, case.renewable_names) == ("grid-2020-03-02", ("wind", "hydro", "csp"))
    np.testing.assert_allclose(case.load, [75 + 3 * HOURS, 25 + HOURS, [20] * 24])
    np.testing.assert_allclose(case.availability, [[22] * 24, [7.5] * 24, np.minimum(HOURS, 20)])
    np.testing.assert_allclose(case.renewable_minimum, [[0] * 24, [7.5] * 24, [0] * 24])
    plants, lines = case.system.renewables, case.system.lines
    assert [(plant.capacity, plant.costs[0]) for plant in plants] == [(80, 0), (50, 0), (20, 1.5)]
    assert [(line.susceptance, line.limits[0]) for line in lines] == [(8, 175), (4, 400)]
    limits = (100,) * case.hours
    link = DcLine(name="DC1", source="1", target="3", limits=limits, reverse_limits=limits)
    assert case.system.dc_lines == (link,)


def test_the_history_has_the_other_days_of_series_with_a_real_time_file(folder):
    history = read(folder).history
    assert history.series == (0, 1, 3)
    errors = history.outcome - np.repeat(history.forecast, 2, axis=2)
    np.testing.assert_allclose(errors, np.repeat([[[3], [1], [-1]], [[9], [3], [-3]]], 48, axis=2))


def test_a_folder_saved_by_a_spreadsheet_gives_the_same_case(folder):
    clean = read(folder)
    for path in folder.rglob("*.csv"):
        header, *rows = path.read_text(encoding="utf-8").replace(",", ";").splitlines()
        if "pointers" not in path.name:
            rows = [row.replace(".", ",") for row in rows]
        if path.parent.name == "series":
            rows.reverse()
        path.write_bytes("\r\n".join(["Export", header.upper(), "", *rows]).encode("utf-16"))
    saved = read(folder / "SourceData")
    assert ucjl_text(saved) == ucjl_text(clean)
    np.testing.assert_array_equal(saved.history.outcome, clean.history.outcome)


def test_a_table_may_be_a_header_alone(folder):
    edit(folder, "dc_branch.csv", "DC1,1,3,100\n", "")
    assert read(folder).system.dc_lines == ()


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("gen.csv", "coal,1,", "coal,9,", "gen.csv: row 2: Bus ID: unknown bus '9'"),
        ("gen.csv", "12000", "high", "gen.csv: row 2: HR_avg_0: 'high' is not a number"),
        ("gen.csv", "0.25,", "0.3,", "row 2: Output_pct_0: gives 60 MW, but PMin MW is 50"),
        ("gen.csv", "300,200", "150,200", "gen.csv: row 2: Start Heat: must not fall"),
        ("gen.csv", "hydro,3", "wind,3", "gen.csv: row 4: GEN UID: 'wind' is also in"),
        ("gen.csv", "WIND,80", "WIND,21", "row 3: the day's series of PMax MW: entry 1 is 22"),
        ("gen.csv", "VOM", "O&M", "gen.csv: row 1: the column 'VOM' is missing"),
        ("branch.csv", "0.125", "0", "branch.csv: row 2: X: must not be 0"),
        ("bus.csv", "5.5,2", "0,2", "row 4: MW Load: is 0 at every bus of area '2'"),
        ("bus.csv", "5.5,2", "5.5,7", "no DAY_AHEAD row gives the MW Load of Area '7'"),
        ("*pointers.csv", "SERIES/", "gone/", "row 2: Data File: '../gone/day_ahead.csv': no such"),
        ("*pointers.csv", "hydro,PMin", "coal,PMin", "row 6: Object: a thermal unit's data"),
        ("*pointers.csv", "hydro,PMin", "hydro,PMax", "row 6: Object: this series is also in"),
        ("day_ahead.csv", "2020,3,1,2,", "2020,3,1,1,", "period 1 of 2020-03-01 is given twice"),
        ("day_ahead.csv", "2020,3,1,2,", "2020,2,30,2,", "row 3: 2020-2-30 is not a date"),
        (
            "day_ahead.csv",
            ",22,7.5",
            ",-1,7.5",
            "row 26, column 'wind': must be at least 0, not -1",
        ),
        ("real_time.csv", "2020,3,1,2,108,20\n", "", "period 2 of 2020-03-01 is missing"),
        ("real_time.csv", "wind", "gale", "real_time.csv: the column 'wind' is missing"),
    ],
)
def test_an_error_names_the_users_own_file_row_and_column(folder, name, old, new, message):
    edit(folder, name, old, new)
    with pytest.raises(InputError) as caught:
        read(folder)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("date", "message"),
    [(None, "is needed"), ("3/2/2020", "must be a day such"), ("2021-03-02", "01 to 2020-03-03")],
)
def test_the_date_is_checked(folder, date, message):
    with pytest.raises(InputError, match=f"^date: .*{message}"):
        read(folder, date)


def test_reserves_have_their_regions_categories_and_time_frames(folder):
    case = read(add_rts_reserves_and_storage(folder))
    spin, regulation = case.system.reserves
    assert (spin.is_up, spin.units, spin.response_minutes) == (True, ("coal",), 10)
    assert (spin.amounts, spin.penalty) == (tuple(HOURS / 2), 5000)
    assert (regulation.is_up, regulation.units, regulation.response_minutes) == (False, ("gas",), 5)
    assert regulation.amounts == (7.5,) * 24
    np.testing.assert_array_equal(case.given_frp, [20 + HOURS, [98] * 24])
    assert "only thermal units hold reserves here, so not 'wind'" in " ".join(case.warnings)
    assert [line.emergency_limits for line in case.system.lines] == [(200,) * 24, None]
    assert case.system.contingencies == ()


def test_the_storage_unit_is_its_head_reservoir(folder):
    (pump,) = read(add_rts_reserves_and_storage(folder)).system.storage
    assert (pump.name, pump.bus, pump.max_levels[0]) == ("pump", "2", 125)
    assert (pump.initial_level, pump.final_min_level, pump.final_max_level) == (62.5, 62.5, 125)
    assert (pump.max_charge_rates[0], pump.max_discharge_rates[0]) == (30, 40)
    assert (pump.charge_efficiencies[0], pump.discharge_efficiencies[0]) == (0.81, 1)
    assert (pump.charge_costs[0], pump.discharge_costs[0], pump.simultaneous[0]) == (0, 2, False)


def test_what_is_ignored_needs_no_data(folder):
    (add_rts_reserves_and_storage(folder) / "SourceData/flex.csv").unlink()
    edit(folder, "gen.csv", "Pump Load MW", "Pumping")
    case = load_case(folder, date="2020-03-02", ignore="reserves,storage")
    assert (case.ignored, case.given_frp) == (("reserves", "storage"), None)
    assert case.system.reserves == case.system.storage == ()


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (
            "reserves.csv",
            "40.5,1,",
            "40.5,4,",
            "row 2: Eligible Regions: no bus is in the area '4'",
        ),
        ("reserves.csv", ",Down", ",Both", "row 3: Direction: must be Up or Down"),
        ("reserves.csv", "600", "0", "row 2: Timeframe (sec): must be positive"),
        ("flex.csv", "2,21,22", "2,21,-22", "row 2, column '2': must be at least 0"),
        ("flex.csv", "2020,3,1,", "2020,3,2,", "row 3: period 1 of 2020-03-02 is given twice"),
        ("*pointers.csv", "../SERIES/day_ahead.csv", "flex.csv", "the column 'Period' is missing"),
        ("storage.csv", "0.0625", "0.2", "row 4: Initial Volume GWh: is 0.2, above"),
        ("storage.csv", "tail", "head", "needs one head reservoir in storage.csv, but has 2"),
        ("gen.csv", "Storage,30,81", "Storage,30,0.81", "Efficiency: must be in percent"),
    ],
)
def test_bad_reserves_and_storage_are_named(folder, name, old, new, message):
    edit(add_rts_reserves_and_storage(folder), name, old, new)
    with pytest.raises(InputError) as caught:
        read(folder)
    assert message in str(caught.value)


def test_rts_gmlc_agrees_with_pglib_ucs_rendering_of_the_same_day(shared):
    folder = shared / "cases" / "rts-gmlc"
    case = load_case(folder, date="2020-07-06")
    other = json.loads((shared / "cases/pglib/uc-rts_gmlc-2020-07-06.json").read_text())
    np.testing.assert_allclose(case.load.sum(axis=0), other["demand"][:24], atol=0.01)
    assert set(case.unit_names) == set(other["thermal_generators"])
    for unit in case.system.units:
        theirs = other["thermal_generators"][unit.name]
        power, cost = np.array([[p["mw"], p["cost"]] for p in theirs["piecewise_production"]]).T
        ours = np.interp(power, unit.curves[0].power, unit.curves[0].cost)
        # gen.csv gives the nuclear unit's last 4 MW no heat, where PGLib-UC prices them.
        points = slice(1 if "NUCLEAR" in unit.name else None)
        np.testing.assert_allclose(ours[points], cost[points], rtol=1e-3)
        assert unit.min_uptime == theirs["time_up_minimum"]
        assert unit.min_downtime == theirs["time_down_minimum"]
        for start in theirs["startup"]:
            assert unit.startup_cost(start["lag"]) == pytest.approx(start["cost"], abs=0.01)
    for j, name in enumerate(case.renewable_names):
        if "CSP" not in name:
            theirs = other["renewable_generators"][name]
            np.testing.assert_allclose(case.availability[j], theirs["power_output_maximum"][:24])
            np.testing.assert_allclose(
                case.renewable_minimum[j], theirs["power_output_minimum"][:24]
            )
    assert case.history.outcome.shape == (365, 4, 288)
    spinning = [r for r in case.system.reserves if r.name.startswith("Spin_Up")]
    total = np.sum([reserve.amounts for reserve in spinning], axis=0)
    np.testing.assert_allclose(total, other["reserves"][:24], atol=0.01)
    # A unit's name starts with the number of its area.
    assert [{unit[0] for unit in reserve.units} for reserve in spinning] == [{"1"}, {"2"}, {"3"}]
    assert set(case.unit_names).difference(*(r.units for r in spinning)) == {"121_NUCLEAR_1"}
