"""Prescient's folders, by worked examples and against Egret's parser."""

import datetime
import math

import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.case.records import Curve
from frp_decomp.io.rts.reader import read_rts
from tests.test_egret import egret_bounds

# All are in Egret's own source.
pytestmark = pytest.mark.filterwarnings(
    "ignore:.*invalid escape sequence", "ignore:unclosed file", "ignore:::egret"
)

POINTERS = "timeseries_pointers.csv"
FILES = {
    "bus.csv": "Bus ID,Bus Name,BaseKV,Bus Type,MW Load,MVAR Load,V Mag,V Angle,Area,Zone\n"
    "1,1,230,Ref,1,0,1,0,A,1\n2,2,230,PQ,3,0,1,0,A,1\n3,3,230,PQ,7,0,1,0,B,1\n",
    "branch.csv": "UID,From Bus,To Bus,R,X,B,Cont Rating,LTE Rating,STE Rating,Tr Ratio\n"
    "a,1,2,0,0.125,0,,,,\nb,2,3,0,0.25,0,90,0,0,0\n",
    "gen.csv": "GEN UID,Bus ID,Unit Type,Fuel,MW Inj,MVAR Inj,PMax MW,PMin MW,QMax MVAR,QMin MVAR,"
    "Min Down Time Hr,Min Up Time Hr,Ramp Rate MW/Min,Start Time Cold Hr,Start Time Warm Hr,"
    "Start Time Hot Hr,Start Heat Cold MBTU,Start Heat Warm MBTU,Start Heat Hot MBTU,"
    "Non Fuel Start Cost $,Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,Output_pct_2,"
    "HR_avg_0,HR_incr_1,HR_incr_2\n"
    "coal,1,STEAM,C,0,0,100,10,0,0,3,4,2,,,4,,,100,,2,0.4,0.6,1,10000,8000,9000\n"
    "gas,3,CT,G,0,0,50,20,0,0,1,1,5,,,1,,,10,5,3,0.4,1,,12000,11000,\n"
    "wind,2,WIND,W,0,0,,,,,,,,,,,,,,,,,,,,,\n",
    "initial_status.csv": "coal,gas\n6,-2\n35,0\n",
    "reserves.csv": "Reserve Product,Requirement (MW)\nSpin_Up_RB,4\nFlex_Down,6\n",
    "simulation_objects.csv": "Simulation_Parameters,Description,DAY_AHEAD,REAL_TIME\n"
    "Period_Resolution,,3600,3600\nDate_From,,1/1/2020 0:00,1/1/2020 0:00\n"
    "Date_To,,1/2/2020 0:00,1/2/2020 0:00\nLook_Ahead_Periods_per_Step,,0,0\n"
    "Look_Ahead_Resolution,,3600,3600\n",
    POINTERS: "Simulation,Category,Object,Parameter,Data File\n"
    "DAY_AHEAD,Area,A,MW Load,load.csv\nDAY_AHEAD,Generator,wind,PMax MW,day.csv\n"
    "DAY_AHEAD,Reserve,Reg_Down,Requirement,day.csv\nREAL_TIME,Area,A,MW Load,load.csv\n",
    "load.csv": f"Year,Month,Day,{','.join(map(str, range(1, 25)))}\n"
    + "".join(f"2020,1,{d},{','.join(str(60 + 2 * h) for h in range(24))}\n" for d in (1, 2)),
    "day.csv": "Year,Month,Day,Period,wind,Reg_Down,coal\n"
    + "".join(f"2020,1,1,{h},{h % 7},{h / 8},{[100, 0, 50][h // 10]}\n" for h in range(1, 25)),
}


@pytest.fixture
def read(tmp_path):
    def read(*edits):
        """Each edit is (file, old, new). Without `old`, the file is replaced."""
        files = dict(FILES)
        for name, old, new in edits:
            assert old in files.get(name, "")
            files[name] = files[name].replace(old, new, 1) if old else new
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        return read_rts(tmp_path, tmp_path, datetime.date(2020, 1, 1), ())

    return read


def states(case):
    return [(unit.initial_status, unit.initial_power) for unit in case.system.units]


def test_blank_cells_and_a_first_point_above_the_minimum(read):
    case = read()
    coal, (wind,), line = case.system.units[0], case.system.renewables, case.system.lines[0]
    # 400 MMBTU/h at 40 MW, less 30 MW at 8 MMBTU/MWh, all at 2 $.
    assert coal.curves[0] == Curve((10, 40, 60, 100), (320, 800, 1120, 1840))
    assert (coal.startup_costs, coal.startup_limit) == ((200,), 10)
    assert (wind.capacity, wind.costs[0]) == (math.inf, 0)
    assert (line.susceptance, line.limits[0]) == (8, math.inf)
    assert case.load[:, 2].tolist() == [16, 48, 7]
    assert read(("gen.csv", "3,4,2,", "3,4,,")).system.units[0].ramp_up == math.inf


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("gas,coal\n-2,6,\n0,35\n", [(6, 35), (-2, 0)]),
        ("coal,gas\n6,-2\n", [(6, 10), (-2, 0)]),
        ("coal,gas\n6,3\n,\n", [(6, 10), (3, 20)]),
        ("coal,gas,wind\n6,-2,\n35,,\n1,1,\n", [(6, 35), (-2, 0)]),
        ("COAL;Gas\r\n6;-2\r\n\r\n35,5;9\r\n", [(6, 35.5), (-2, 0)]),
    ],
)
def test_the_initial_state_comes_from_its_file(read, text, expected):
    assert states(read(("initial_status.csv", "", text))) == expected


def test_a_unit_that_the_file_lacks_has_its_state_derived(read, tmp_path):
    read(("initial_status.csv", "", "gas\n-2\n"))
    case = frp.load_case(tmp_path, date="2020-01-01")
    assert states(case) == [(24, 60 + 7 - 1), (-2, 0)]
    assert "('coal'): no initial status" in " ".join(case.warnings)


def test_a_reserves_name_gives_its_direction_area_and_time(read):
    case = read()
    assert [(r.name, r.is_up, r.units, r.response_minutes) for r in case.system.reserves] == [
        ("Spin_Up_RB", True, ("gas",), 10),
        ("Reg_Down", False, ("coal", "gas"), 5),
    ]
    assert case.given_frp[:, 0].tolist() == [0, 6]
    listed = ("simulation_objects.csv", "Date_To", 'Reserve_Products,,"(Flex_Down)",\nDate_To')
    assert read(listed).reserve_names == ("Reg_Down",)  # which has a series
    reordered = "REAL_TIME,DAY_AHEAD,Simulation_Parameters\n,Flex_Down,Reserve_Products\n"
    assert read(("simulation_objects.csv", "", reordered)).reserve_names == ("Reg_Down",)


def test_a_thermal_units_series_derate_it_and_take_it_out(read):
    pointer = (POINTERS, "REAL_TIME", "DAY_AHEAD,Generator,coal,PMax MW,day.csv\nREAL_TIME")
    coal = read(pointer).system.units[0]
    assert coal.fixed_status == (None,) * 9 + (False,) * 10 + (None,) * 5
    assert coal.curves[0].power[-1] == 100
    assert coal.curves[-1] == Curve((10, 40, 50), (320, 800, 960))


def test_shutdown_costs_and_ties(read):
    column = ("gen.csv", "MW Inj,", "Non Fuel Shutdown Cost $,")
    system = read(column, ("gen.csv", "C,0", "C,45"), ("branch.csv", "0.25", "0")).system
    assert [unit.shutdown_cost for unit in system.units] == [45, 0]
    assert system.lines[1].susceptance == math.inf


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("gen.csv", "MW Inj", "O&M", "gen.csv ('O&M'): not a column of the format"),
        ("gen.csv", ",,,4,,,100", ",9,,4,,,100", "Start Time Cold Hr: not used, as Start Heat"),
        ("gen.csv", "11000,", "11000,12000", "row 3: HR_incr_2: not used"),
        ("gen.csv", "0.4,1,,", "0.2,0.9,,", "from 10 to 45 MW; the curve is cut or extended"),
        (
            "gen.csv",
            "W,0,0,,",
            "W,0,0,5,",
            "row 4: PMax MW: 5 is not used, as its series reaches 6",
        ),
        ("gen.csv", "wind,", "sun,2,PV,S,0,0,8\nwind,", "row 4: PMax MW: has no series, so 8 MW"),
        ("gen.csv", "wind,", "tower,2,CSP,S,0,0,8\nwind,", "('tower'): a CSP plant without a"),
        ("initial_status.csv", "gas", "oil", "('oil'): not a thermal unit of the case"),
        ("initial_status.csv", "35,0", "35,20", "row 3 ('gas'): off, so the power is read as 0"),
        ("initial_status.csv", "35,0", "35,0\n1,1", "row 4: the reactive power is not used"),
        ("reserves.csv", "_RB", "_RC", "('Spin_Up_RC'): left out, as the name is not"),
        ("reserves.csv", "Flex_Down", "Reg_Up", "a MW of reserve serves one product here"),
        ("simulation_objects.csv", ",3600,3600", ",3600,300", "REAL_TIME: 300 s is not used"),
        ("simulation_objects.csv", "", "", "simulation_objects.csv: is empty; the file is not"),
        (POINTERS, "REAL_TIME,Area,A,MW Load", "REAL_TIME,Generator,wind,PMin MW", "of PMin MW"),
        (POINTERS, "REAL_TIME,Area,A,MW Load", "REAL_TIME,Generator,gas,PMax MW", "day-ahead lim"),
        ("outages.csv", "", "a\n1\n", "('outages.csv'): not a table of the format"),
    ],
)
def test_nothing_is_left_out_in_silence(read, name, old, new, message):
    assert message not in " ".join(read().warnings)
    assert message in " ".join(read((name, old, new)).warnings)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("initial_status.csv", "6,", "0,", "row 2, column 'coal': must be positive (hours on)"),
        ("initial_status.csv", "-2", "off", "row 2, column 'gas': 'off' is not a number"),
        ("initial_status.csv", "35,", ",", "initial_status.csv: row 3, column 'coal'"),
        ("initial_status.csv", "35,", "1e13,", "initial_status.csv: row 3, column 'coal'"),
        ("initial_status.csv", "gas", "coal", "row 1: the unit 'coal' has two columns"),
        ("initial_status.csv", "35,0", ",\n35,0", "row 4: could be the power or the reactive"),
        ("initial_status.csv", "35,0", "1,1\n1,1\n1,1", "row 5: there are at most three rows"),
        ("gen.csv", "0.4,1,,", "0.4,,,", "row 3: Output_pct_0: is the only point, at 20 MW"),
        ("gen.csv", "0,0,50,", "0,0,,", "row 3: PMax MW: is empty"),
        ("gen.csv", "wind,2", "gale,2", "row 4: PMax MW: is empty, and timeseries_pointers.csv"),
        ("gen.csv", "CT,G", "CT,Storage", "--ignore storage leaves it out"),
        (POINTERS, "wind,PMax MW,day", "wind,PMax MW,load", "both 'wind' and 'A' point to it"),
    ],
)
def test_an_error_names_the_file_row_and_column(read, name, old, new, message):
    with pytest.raises(frp.InputError) as caught:
        read((name, old, new))
    assert message in str(caught.value)


def egrets_day(folder, date):
    from egret.parsers.rts_gmlc.parser import create_ModelData

    start = datetime.datetime.fromisoformat(date)
    return create_ModelData(str(folder), start, start + datetime.timedelta(days=1))


def hourly(value):
    return np.broadcast_to(value["values"] if isinstance(value, dict) else value, 24)


def assert_same_data(case, data):
    from egret.model_library.transmission.tx_utils import validate_and_clean_cost_curve

    elements = data.data["elements"]
    loads = {elements["bus"][name]["id"]: x["p_load"] for name, x in elements["load"].items()}
    np.testing.assert_allclose(case.load, [hourly(loads.get(bus, 0)) for bus in case.bus_names])
    assert {*case.unit_names, *case.renewable_names} == set(elements["generator"])
    for j, name in enumerate(case.renewable_names):
        theirs = elements["generator"][name]
        np.testing.assert_allclose(case.availability[j], hourly(theirs["p_max"]))
        np.testing.assert_allclose(case.renewable_minimum[j], hourly(theirs.get("p_min", 0)))
    for unit in case.system.units:
        theirs, curve = elements["generator"][unit.name], unit.curves[0]
        limits = theirs["p_min"], theirs["p_max"]
        points = validate_and_clean_cost_curve(theirs["p_fuel"], "fuel_curve", *limits, unit.name)
        power, fuel = np.transpose(points)
        assert (curve.power[0], curve.power[-1]) == limits
        ours = np.interp(power, curve.power, curve.cost)  # Egret rounds to 0.1 MW and 0.01 MMBTU
        np.testing.assert_allclose(ours, theirs["fuel_cost"] * fuel, rtol=1e-4)
        for hours, heat in theirs["startup_fuel"]:
            cost = theirs["fuel_cost"] * heat + theirs.get("non_fuel_startup_cost", 0)
            assert unit.startup_cost(hours) == pytest.approx(cost)
        keys = ("initial_status", "initial_p_output", "min_up_time", "min_down_time")
        mine = (unit.initial_status, unit.initial_power, unit.min_uptime, unit.min_downtime)
        assert mine == tuple(theirs[key] for key in keys)


def test_egret_reads_the_small_folder_alike(read, tmp_path):
    case, data = read(), egrets_day(tmp_path, "2020-01-01")
    assert_same_data(case, data)
    spin, regulation = case.system.reserves
    area, system = data.data["elements"]["area"]["B"], data.data["system"]
    np.testing.assert_array_equal(spin.amounts, hourly(area["spinning_reserve_requirement"]))
    np.testing.assert_array_equal(regulation.amounts, hourly(system["regulation_down_requirement"]))


def test_the_five_bus_system_has_egrets_data_and_day_ahead_cost(shared):
    folder, date = shared / "cases/prescient-5bus", "2020-07-10"
    case, data = frp.load_case(folder, date=date), egrets_day(folder, date)
    assert_same_data(case, data)
    assert case.history.outcome.shape == (365, 9, 288)
    market = frp.clear_day_ahead(case, frp.Settings(market_gap=1e-6))
    assert market.shed.sum() + market.surplus.sum() < 1e-6
    assert market.cost == pytest.approx(egret_bounds(data, 1e-6)[1], rel=1e-4)
