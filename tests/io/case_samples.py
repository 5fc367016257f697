"""A small case in each format that is not UnitCommitment.jl's."""

MATPOWER = """\
function mpc = three
% Bus 4 is isolated. 100% of this line's text; is a comment.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
  1 3   0 0 0 0 1 1 0 230 1 1.1 0.9;
  2 2  40 0 2 0 1 1 0 230 1 1.1 0.9;
  3 1 100 0 0 0 1 1 0 230 1 1.1 0.9;
  4 4  99 0 0 0 1 1 0 230 1 1.1 0.9;
];
mpc.gen = [
  1 0 0 0 0 1 100 1 120 20 0 0 0 0 0 0 0 0 45 0 0;
  2 0 0 0 0 1 100 1 100  0 0 0 0 0 0 0 0 0  0 0 0;
  3 0 0 0 0 1 100 0 500  0 0 0 0 0 0 0 0 0  0 0 0;
];
mpc.branch = [
  1 2 0.01 0.1  0  0 0 0 0   0 1 -360 360;
  1 3 0.01 0.25 0 60 0 0 0.8 0 1 -360 360;
  2 3 0.01 0.2  0 90 0 0 0   0 1 -360 360;
  2 3 0.01 0.2  0 90 0 0 0   0 0 -360 360;
  3 4 0.01 0.2  0 90 0 0 0   0 1 -360 360;
];
mpc.gencost = [
  2 300 0 3 0.1 10 50 0 0 0;
  1   0 0 3 10 400 50 2000 80 3500;
  2   0 0 2 1 0 0 0 0 0;
];
"""


def pglib_uc():
    unit = {
        "must_run": 0,
        "power_output_minimum": 10.0,
        "power_output_maximum": 50.0,
        "ramp_up_limit": 21.0,
        "ramp_down_limit": 22.0,
        "ramp_startup_limit": 13.0,
        "ramp_shutdown_limit": 14.0,
        "time_up_minimum": 2,
        "time_down_minimum": 3,
        "power_output_t0": 0.0,
        "unit_on_t0": 0,
        "time_down_t0": 7,
        "time_up_t0": 0,
        "startup": [{"lag": 3, "cost": 40.0}, {"lag": 6, "cost": 70.0}],
        "piecewise_production": [{"mw": 10.0, "cost": 100.0}, {"mw": 50.0, "cost": 900.0}],
    }
    running = {"must_run": 1, "unit_on_t0": 1, "time_up_t0": 5, "time_down_t0": 0}
    return {
        "time_periods": 2,
        "demand": [30.0, 45.0],
        "reserves": [0.0, 0.0],
        "thermal_generators": {"a": unit, "b": unit | running | {"power_output_t0": 25.0}},
        "renewable_generators": {
            "w": {"name": "w", "power_output_minimum": [1, 0], "power_output_maximum": [4, 9]}
        },
    }


_RTS_TABLES = {
    "bus.csv": "Bus ID,Bus Name,MW Load,Area\n1,Abel,30.0,1\n2,Adams,10.0,1\n3,Zürich,5.5,2\n",
    "branch.csv": "UID,From Bus,To Bus,X,Cont Rating,Tr Ratio\n"
    "A1,1,2,0.125,175,0\nA2,2,3,0.2,400,1.25\n",
    "dc_branch.csv": "UID,From Bus,To Bus,MW Load\nDC1,1,3,100\n",
    "gen.csv": "GEN UID,Bus ID,Unit Type,PMax MW,PMin MW,Min Down Time Hr,Min Up Time Hr,"
    "Ramp Rate MW/Min,Start Time Cold Hr,Start Time Warm Hr,Start Time Hot Hr,"
    "Start Heat Cold MBTU,Start Heat Warm MBTU,Start Heat Hot MBTU,Non Fuel Start Cost $,"
    "Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,Output_pct_2,Output_pct_3,"
    "HR_avg_0,HR_incr_1,HR_incr_2,HR_incr_3,VOM\n"
    "coal,1,STEAM,200,50,2.2,4.5,1.5,12,6.5,1,300,200,100,10,2,0.25,0.5,1,NA,12000,8000,9000,NA,3\n"
    "wind,2,WIND,80,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,NA,0,0,0,NA,0\n"
    "hydro,3,HYDRO,50,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,NA,0,0,0,NA,0\n"
    "csp,3,CSP,20,5,0,0,0,0,0,0,0,0,0,0,0,0,0,0,NA,0,0,0,NA,1.5\n",
    "storage.csv": "GEN UID,Storage\ncsp,tank\n",
    "timeseries_pointers.csv": "Simulation,Category,Object,Parameter,Scaling Factor,Data File\n"
    "DAY_AHEAD,Area,1,MW Load,40,../SERIES/day_ahead.csv\n"
    "DAY_AHEAD,Area,2,MW Load,5,../series/day_ahead.csv\n"
    "DAY_AHEAD,Generator,wind,PMax MW,80,..\\series\\Day_Ahead.csv\n"
    "DAY_AHEAD,Generator,hydro,PMax MW,50,../series/day_ahead.csv\n"
    "DAY_AHEAD,Generator,hydro,PMin MW,50,../series/day_ahead.csv\n"
    "DAY_AHEAD,Generator,tank,Natural_Inflow,20,../series/day_ahead.csv\n"
    "REAL_TIME,Area,1,MW Load,40,../series/real_time.csv\n"
    "REAL_TIME,Generator,wind,PMax MW,80,../series/real_time.csv\n"
    "REAL_TIME,Generator,hydro,PMax MW,50,../series/absent.csv\n",
}


def add_rts_reserves_and_storage(folder):
    """To the folder of `write_rts`. On day d, hour h needs 10 d + h MW of Flex_Up."""
    tables = folder / "SourceData"
    header, *rows = _RTS_TABLES["gen.csv"].splitlines()
    rows += [rows[0].replace("coal,1", "gas,3"), "pump,2,STORAGE,40,0" + ",0" * 19 + ",2"]
    kinds = ("Coal", "Wind", "Hydro", "CSP", "Gas CT", "Storage")
    extra = [f"{kind},30,81" for kind in kinds]
    files = {
        "gen.csv": f"{header},Category,Pump Load MW,Storage Roundtrip Efficiency\n"
        + "".join(f"{row},{more}\n" for row, more in zip(rows, extra, strict=True)),
        "branch.csv": "UID,From Bus,To Bus,X,Cont Rating,STE Rating,Tr Ratio\n"
        "A1,1,2,0.125,175,200,0\nA2,2,3,0.2,400,0,1.25\n",
        "storage.csv": "GEN UID,Storage,Max Volume GWh,Initial Volume GWh,position\n"
        "csp,tank,1.2,0,head\npump,low,0.5,0.25,tail\npump,high,0.125,0.0625,head\n",
        "reserves.csv": "Reserve Product,Timeframe (sec),Requirement (MW),Eligible Regions,"
        "Eligible Device Categories,Eligible Device SubCategories,Direction\n"
        'Spin_Up_R1,600,40.5,1,(Generator),"(Gas CT,Coal,Wind)",Up\n'
        'Reg_Down,300,7.5,"(1,2)",(Generator),(Gas CT),Down\n'
        'Flex_Up,1200,96,"(1,2)",(Generator),(Coal),Up\n'
        'Flex_Down,1200,98,"(1,2)",(Generator),(Coal),Down\n',
        "timeseries_pointers.csv": _RTS_TABLES["timeseries_pointers.csv"]
        + "DAY_AHEAD,Reserve,Spin_Up_R1,Requirement,1,spin.csv\n"
        + "DAY_AHEAD,Reserve,Flex_Up,Requirement,1,flex.csv\n",
        "spin.csv": "Year,Month,Day,Period,Spin_Up_R1\n"
        + "".join(f"2020,3,2,{h},{h / 2}\n" for h in range(1, 25)),
        "flex.csv": "".join(
            ",".join(map(str, [*day, *range(first, first + 24)])) + "\n"
            for day, first in [
                (("Year", "Month", "Day"), 1),
                ((2020, 3, 2), 21),
                ((2020, 3, 1), 11),
            ]
        ),
    }
    for name, text in files.items():
        (tables / name).write_text(text, encoding="utf-8")
    return folder


def write_rts(folder):
    """1 to 3 March 2020. On day d, area 1 takes 4 d MW more than forecast, and wind d MW less."""
    days = [(d, h) for d in (1, 2, 3) for h in range(1, 25)]
    files = {f"SourceData/{name}": text for name, text in _RTS_TABLES.items()}
    files["series/day_ahead.csv"] = "Year,Month,Day,Period,1,2,wind,hydro,csp\n" + "".join(
        f"2020,3,{d},{h},{100 + 4 * h},{10 * d},{20 + d},7.5,{h}\n" for d, h in days
    )
    files["series/real_time.csv"] = "Year,Month,Day,Period,1,wind\n" + "".join(
        f"2020,3,{d},{2 * h - half},{100 + 4 * h + 4 * d},20\n" for d, h in days for half in (1, 0)
    )
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder
