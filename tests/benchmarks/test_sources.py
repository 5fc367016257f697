import gzip
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from benchmarks.sources import congested118, wecc240
from benchmarks.sources.output import write_files
from frp_decomp import InputError, Settings, load_case, make_scenarios

SCRIPT = Path(__file__).resolve().parents[2] / "scripts" / "build-benchmark-cases"
UCJL, PGLIB = "case118-initcond.json.gz", "pglib_opf_case118_ieee.m"
ROOT = """\
# Two units and three hours; set Buses := NotThis ;
param LoadMismatchPenalty := 2e3;
param NumTimePeriods := 3;
param TimePeriodLength := 1;
set StageSet := First Second ;
set CommitmentTimeInStage[First] := 1 2 3 ;
set CommitmentTimeInStage[Second] := ;
set GenerationTimeInStage[First] := ;
set GenerationTimeInStage[Second] := 1 2 3 ;
set Buses := Town ;
set ThermalGenerators := COAL S.GAS ;
set QuickStartGenerators := S.GAS ;
set ThermalGeneratorsAtBus[Town] := S.GAS COAL ;
param: PowerGeneratedT0 UnitOnT0State MinimumPowerOutput MaximumPowerOutput FuelCost :=
COAL  60  5 40 100 2.5
S.GAS  0 -2 10  30 4
;
param: MinimumUpTime MinimumDownTime NominalRampUpLimit NominalRampDownLimit :=
COAL  4 3  20  25
S.GAS 2 2 360 360
;
param StartupRampLimit := COAL 45 S.GAS 360 ;
param ShutdownRampLimit := COAL 50 S.GAS 360 ;
param: ReserveRequirement :=
1 5
2 6
3 7
;
set CostPiecewisePoints[COAL] := 40 70 100;
set CostPiecewiseValues[COAL] := 400 640 940;
set CostPiecewisePoints[S.GAS] := 0 10 30 50;
set CostPiecewiseValues[S.GAS] := 20 100 300 600;
set StartupCosts[COAL] := 500 800;
set StartupLags[COAL] := 3 6;
set StartupCosts[S.GAS] := 30;
set StartupLags[S.GAS] := 2;
"""
# Like the real ones, a node replaces some of the root's values, and sets the demand twice.
NODE = """\
param: MinimumUpTime MinimumDownTime := S.GAS 0 0 ;
set StartupLags[S.GAS] := 0;
param: Demand := Town 1 999 Town 2 999 Town 3 999 ;
param: Demand :=
Town 1 {}
Town 2 {}
Town 3 {}
;
"""
TREE = """\
set Scenarios := Scenario1 Scenario2 ;
set StageVariables[First] := UnitOn[*,*] ;
param ScenarioBasedData := False ;
"""
FILES = {
    "RootNode.dat": ROOT,
    "Node1.dat": NODE.format(70, 90, 110),
    "Node2.dat": NODE.format(80, 95, 120.5),
    "ScenarioStructure.dat": TREE,
}


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "mpi-sppy/examples/uc/100scenarios_r1"
    folder.mkdir(parents=True)
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return folder


def run(*arguments, status=0):
    env = {**os.environ, "VIRTUAL_ENV": sys.prefix}
    done = subprocess.run([SCRIPT, *arguments], capture_output=True, text=True, env=env, timeout=60)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done.stderr


def edit(file, old, new):
    text = file.read_text()
    assert old in text
    file.write_text(text.replace(old, new, 1))


def test_units_are_converted(source):
    units = wecc240.build(source)[0]["Generators"]
    assert list(units) == ["COAL", "S.GAS"]
    expected = {
        "Bus": ("system", "system"),
        "Production cost curve (MW)": ([40, 70, 100], [10, 30]),  # cut to the output limits
        "Production cost curve ($)": ([1000, 1600, 2350], [400, 1200]),  # fuel × 2.5 and × 4
        "Startup delays (h)": ([3, 6], [1]),  # the node's 0 and not the root's 2
        "Startup costs ($)": ([500, 800], [30]),
        "Minimum uptime (h)": (4, 1),
        "Minimum downtime (h)": (3, 1),
        "Ramp up limit (MW)": (20, 360),
        "Ramp down limit (MW)": (25, 360),
        "Startup limit (MW)": (45, 30),
        "Shutdown limit (MW)": (50, 30),
        "Initial status (h)": (5, -2),
        "Initial power (MW)": (60, 0),
        "Reserve eligibility": (["spinning"], ["spinning"]),
    }
    assert {key: (value, units["S.GAS"][key]) for key, value in units["COAL"].items()} == expected


@pytest.mark.parametrize(
    ("line", "penalty"), [("", 1000), ("param ReserveShortfallPenalty:=7;", 7)]
)
def test_reserve_and_penalties(source, line, penalty):
    (source / "RootNode.dat").write_text(ROOT + line)
    case, _ = wecc240.build(source)
    assert case["Parameters"]["Power balance penalty ($/MW)"] == 2000
    assert case["Reserves"]["spinning"] == {
        "Type": "spinning",
        "Amount (MW)": [5, 6, 7],
        "Shortfall penalty ($/MW)": penalty,
    }


def test_script_builds_wecc240_alone_and_guards_its_files(source, tmp_path):
    out = tmp_path / "out"
    arguments = ("--mpi-sppy", tmp_path / "mpi-sppy", "--out", out)
    run(*arguments)
    assert [path.name for path in sorted(out.rglob("*"))] == [
        "wecc240",
        "case.json",
        "scenarios.npz",
    ]
    case = load_case(out / "wecc240/case.json")
    settings = Settings(scenario_file=out / "wecc240/scenarios.npz", intervals_per_hour=1)
    sample = make_scenarios(case, settings)
    assert case.warnings == ()
    assert case.load.tolist() == [[75, 92.5, 115.25]]
    assert sample.net_load.tolist() == [[[70, 90, 110]], [[80, 95, 120.5]]]
    assert sample.probability.tolist() == [0.5, 0.5]

    (out / "wecc240/case.json").write_text("mine")
    assert "case.json: already there with other content" in run(*arguments, status=2)
    told = run(*arguments, "--overwrite")
    assert "case.json: written" in told
    assert "scenarios.npz: unchanged" in told


def test_one_differing_file_stops_all_writing(tmp_path):
    new, old = tmp_path / "new", tmp_path / "old"
    old.write_bytes(b"mine")
    with pytest.raises(InputError, match="without --overwrite"):
        write_files({new: b"1", old: b"2"}, overwrite=False)
    assert not new.exists()
    assert old.read_bytes() == b"mine"
    assert write_files({new: b"1", old: b"mine"}, overwrite=False) == [new]
    with pytest.raises(InputError, match="old: is a file, where a folder is needed"):
        write_files({old / "case.json": b"1"}, overwrite=True)


def test_windows_files_and_other_spellings_give_the_same_case(source):
    case, net_load = wecc240.build(source)
    text = FILES["Node2.dat"].replace("S.GAS 0 0", '"S.GAS"\t0.0 0e0').replace("\n", "\r\n")
    (source / "Node2.dat").write_bytes(text.encode("utf-8-sig"))
    again = wecc240.build(source)
    assert again[0] == case
    assert np.array_equal(again[1], net_load)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("RootNode", "2.5", "2,5", "line 15: FuelCost[COAL]: '2,5' is not a plain number"),
        ("RootNode", "2.5", "nan", "FuelCost[COAL]: 'nan' is not a plain number"),
        ("RootNode", "COAL  4 3", "COAL  4", "the row has 4 entries, not 5"),
        ("RootNode", "COAL  4 3", "COAL  4.5 3", "MinimumUpTime[COAL]: must be a whole number"),
        ("RootNode", "COAL  60", "COAL  -2", "line 15: PowerGeneratedT0[COAL]: must be at least 0"),
        ("RootNode", "40 70 100", "40 70 99", "must include the MaximumPowerOutput of 100"),
        ("RootNode", "40 70 100", "70 40 100", "Points[COAL]: must have one value or more, each"),
        ("RootNode", "400 640 940", "400 640", "has 2 values, but CostPiecewisePoints has 3"),
        ("RootNode", "500 800", "500 500", "StartupCosts[COAL]: repeats a value"),
        ("RootNode", ":= 3 6", ":= 2 6", "must begin with the MinimumDownTime of 3"),
        ("RootNode", ":= Town ;", ":= Town Port ;", "Buses: must have one bus, not 2"),
        ("RootNode", "S.GAS COAL ;", "S.GAS ;", "AtBus[Town]: lacks the unit 'COAL'"),
        ("RootNode", "Length := 1", "Length := 2", "TimePeriodLength: must be 1 hour, not 2"),
        ("RootNode", "Periods := 3", "Periods := ", "'param NumTimePeriods': has 0 values, not 1"),
        ("RootNode", "2e3;", "2e3", "line 2: 'param LoadMismatchPenalty': has no ';' before"),
        ("RootNode", "2e3", "0", "LoadMismatchPenalty: must be above 0"),
        ("RootNode", "Lags[COAL]", "Lags", "must be written as set StartupLags[NAME]"),
        ("Node1", "S.GAS 0", "GAS 0", "MinimumUpTime[GAS]: does not name a unit"),
        ("Node2", "Town 3 120.5", "Town 4 120.5", "Demand[Town,4]: does not name a bus and an"),
        ("Node2", "120.5\n;", "120", "line 4: 'param: Demand': has no closing ';'"),
        ("Node2", FILES["Node2.dat"], "\n", "the file is empty"),
        ("Node2", "S.GAS 0 0", "S.GAS 5 0", "MinimumUpTime[S.GAS]: differs between Node2.dat"),
        ("Node2", "set", "param MustRun := COAL 1; set", "'MustRun': is not among the fields"),
        ("Node2", "set", "include other.dat; set", "'include': only set and param statements"),
        ("ScenarioStructure", "set Scenarios", "set Others", "Scenarios: is missing"),
    ],
)
def test_bad_entries_are_named(source, file, old, new, message):
    edit(source / f"{file}.dat", old, new)
    with pytest.raises(InputError) as error:
        wecc240.build(source)
    assert f"{file}.dat: " in str(error.value)
    assert message in str(error.value)


def test_missing_last_scenario_is_noticed(source):
    (source / "Node2.dat").unlink()
    with pytest.raises(InputError, match=r"Node2\.dat: cannot be read"):
        wecc240.build(source)


def test_script_names_what_is_missing(tmp_path):
    out = ("--out", tmp_path / "out")
    assert "needs both --ucjl and --pglib" in run("--ucjl", tmp_path, *out, status=2)
    assert "absent: no such folder" in run("--mpi-sppy", tmp_path / "absent", *out, status=2)
    assert f"and no {UCJL}" in run("--ucjl", tmp_path, "--pglib", tmp_path, *out, status=2)
    assert not (tmp_path / "out").exists()


def test_congested118_is_the_reference_case(shared, tmp_path):
    run("--ucjl", shared / "cases/ucjl", "--pglib", shared / "cases/pglib", "--out", tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["congested118.json"]
    built = load_case(tmp_path / "congested118.json")
    reference = load_case(shared / "cases/congested118.json")
    assert built.system == reference.system
    assert np.array_equal(built.load, reference.load)
    assert built.warnings == ()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\t1\t 2\t 0.0303", "\t1\t 9\t 0.0303", "row 1: F_BUS, T_BUS: join b1 and b9, but l1"),
        ("\t1\t 2\t 0.0303", "%", "mpc.branch: has 185 rows, but"),
        ("0.0254\t 151", "0.0254\t 0", "row 1: RATE_A: must be a limit above 0"),
        ("mpc.branch =", "mpc.other =", "mpc.branch: is missing"),
    ],
)
def test_branches_must_fit_the_lines(shared, tmp_path, old, new, message):
    (tmp_path / PGLIB).write_bytes((shared / "cases/pglib" / PGLIB).read_bytes())
    edit(tmp_path / PGLIB, old, new)
    with pytest.raises(InputError, match=f"{PGLIB}: .*{message}"):
        congested118.build(shared / "cases/ucjl" / UCJL, tmp_path / PGLIB)


@pytest.fixture
def case118(shared):
    return json.loads(gzip.decompress((shared / "cases/ucjl" / UCJL).read_bytes()))


def test_lines_are_paired_whatever_their_order(shared, case118, tmp_path):
    (tmp_path / UCJL).write_text(json.dumps(case118, sort_keys=True))
    built = congested118.build(tmp_path / UCJL, shared / "cases/pglib" / PGLIB)
    reference = json.loads((shared / "cases/congested118.json").read_text())
    assert built["Transmission lines"] == reference["Transmission lines"]


def test_bad_unit_of_case118_is_named(shared, case118, tmp_path):
    case118["Generators"]["g7"]["Ramp up limit (MW)"] = "fast"
    (tmp_path / UCJL).write_text(json.dumps(case118))
    with pytest.raises(InputError, match=f"{UCJL}: Generators > g7 > Ramp up .* must be a number"):
        congested118.build(tmp_path / UCJL, shared / "cases/pglib" / PGLIB)
