"""How overloads, interfaces and DC lines' costs are reported, and that the audit holds each.

b2 has 100 MW of load, then 20. The line from b1 has a limit of 30 MW and a penalty of 5 $/MWh. The
DC line loses a fifth, costs 1 $/MWh, and a hard interface lets it send 10 MW. So 92 MW cross the
line in the first hour, 62 of them too many, at an LMP of 15. c1 is an island with 10 MW of its own.
"""

import shutil

import pytest

import frp_decomp as frp
from frp_decomp.cli import display
from tests.audit.conftest import SavedRun
from tests.elements.worked import about, cheap, dear
from tests.networks.systems import interface, one_way, softened
from tests.networks.worked import METHOD, study, told
from tests.systems import case_dict, line

LINE, PATH = "=<b>line", "<i>path"
MARKET, DAYS, BOOKS = (f"{stage}/{METHOD}" for stage in ("day_ahead", "real_time", "settlement"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    load = {"b1": [0, 0], "b2": [100, 20], "c1": [10, 10]}
    units = [cheap(power=[0, 200]), dear(bus="b2"), dear(50, bus="c1")]
    links = [one_way("b1", "b2", 50, 0.8, 1)]
    case = case_dict(load, units, {LINE: line("b1", "b2", 30)}, dc_lines=links)
    case["Interfaces"] = {PATH: interface({"d1": 1}, upper=10)}
    folder = tmp_path_factory.mktemp("network") / "run"
    study(softened(case, **{LINE: 5, PATH: -1}), folder, per_hour=2)
    assert frp.audit_run(folder).violations == ()
    return folder


@pytest.fixture
def run(folder, tmp_path):
    ignored = shutil.ignore_patterns("report.html")
    return SavedRun(shutil.copytree(folder, tmp_path / "run", ignore=ignored))


def test_the_totals_tables_and_warnings(folder):
    result = frp.load_run(folder)
    keys = ("day_ahead_overload_mwh", "overload_mwh", "dc_line_cost", "total_cost")
    totals = [result.summary["methods"][METHOD][key] for key in keys]
    assert totals == about([62, 62, 10, 1220 + 1000 + 62 * 5 + 10])
    assert result.tables["day_ahead_overloads"].to_numpy().tolist() == [
        [METHOD, 1, "line", LINE, 62]
    ]
    _, *rows = (folder / "real_time_overloads.csv").read_text().splitlines()
    assert rows == [f"{METHOD},1,{interval},line,'{LINE},62.0" for interval in (1, 2)]
    assert result.tables["day_ahead_interfaces"].shadow_price_usd_per_mwh.tolist() == [1, 0]
    assert told(result, "pass overloads a line or interface in 1 of 1 scenarios, by up to 62 MW")
    assert told(result, f"day-ahead market overloads line '{LINE}' by up to 62 MW, 62 MWh in all")
    assert told(result, f"real time overloads line '{LINE}' by up to 62 MW, 62 MWh in 1 of 1")


def test_the_terminal_and_the_report(folder, capsys):
    display.results(frp.load_run(folder).summary, folder)
    assert [METHOD, "62.00", "62.00", "10"] in map(str.split, capsys.readouterr().out.splitlines())
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "interface &lt;i&gt;path" in page and "Real-time peak (MW)" in page
    assert LINE not in page and PATH not in page and "island of c1" not in page


@pytest.mark.parametrize(
    ("file", "array", "at", "change", "check", "place"),
    [
        (MARKET, "overload", (0, 0), -2, "overload", {"line": LINE, "hour": 1}),
        (MARKET, "overload", (1, 0), 2, "overload", {"line": PATH, "hour": 1}),
        (DAYS, "overload", 1, -2, "overload", {"stage": "real_time", "interval": 2}),
        ("suc", "overload", 0, 2, "overload", {"stage": "suc", "interval": 1}),
        (BOOKS, "overload_mwh", 0, 2, "slack_energy", {}),
        (BOOKS, "dc_line_cost", 0, 2, "real_time_cost", {}),
        (BOOKS, "penalty_cost", 0, -2, "real_time_cost", {}),
        (MARKET, "dc_flow", (0, 0), 2, "interface_flow", {"line": PATH}),
        (MARKET, "dc_flow", (0, 1), -2, "dc_flow", {"line": "d1"}),
        (MARKET, "dc_flow", (0, 1), 10, "balance", {"bus": "b1"}),
        (MARKET, "line_price", (0, 0), 2, "price_overload", {"line": LINE}),
        (MARKET, "line_price", (0, 0), -2, "price_overload", {"line": LINE}),
        (MARKET, "line_price", (1, 1), -2, "price_line", {"line": PATH, "hour": 2}),
        (MARKET, "lmp", (1, 0), -2, "price_congestion", {"bus": "b2"}),
        (DAYS, "lmp", (0, 1, 2), 5.75 + 0.5, "price_dc_line", {"line": "d1"}),
        (DAYS, "lmp", (0, 2, 3), -2, "price_next_mw", {"bus": "c1"}),
    ],
)
def test_the_audit_catches_a_changed_array(run, file, array, at, change, check, place):
    with run.arrays(file) as arrays:
        arrays[array][at] += change
    assert run.caught(check, **place) == about([2])


def test_output_that_moves_to_another_island(run):
    with run.arrays(DAYS) as arrays:
        arrays["output"][0, [0, 2], 3] += [3, -3]
    assert run.caught("balance", bus="b1") == run.caught("balance", bus="c1") == about([3])


@pytest.mark.parametrize(
    ("edit", "check", "amount"),
    [
        (lambda case: case["Parameters"].pop("Soft line limits?"), "line_flow", 62),
        (
            lambda case: case["Transmission lines"][LINE].update({"Flow limit penalty ($/MW)": 6}),
            "day_ahead_cost",
            62,
        ),
        (lambda case: case["DC lines"]["d1"].update({"Cost ($/MW)": 3}), "day_ahead_cost", 20),
        (lambda case: case["DC lines"]["d1"].pop("Efficiency"), "balance", 2),
    ],
)
def test_the_audit_reads_the_cases_new_keys(run, edit, check, amount):
    with run.json("case.json") as case:
        edit(case)
    assert run.caught(check, stage="day_ahead") == about([amount])


@pytest.mark.parametrize(
    ("table", "column"),
    [
        *(("day_ahead_interfaces", column) for column in (3, 5, 6)),
        *((f"{stage}_overloads", -1) for stage in ("day_ahead", "real_time")),
        *(("comparison", column) for column in (-3, -2, -1)),
    ],
)
def test_the_audit_catches_a_changed_cell(run, table, column):
    with run.rows(f"{table}.csv") as rows:
        rows[1][column] = str(float(rows[1][column]) + 2)
    assert run.caught("table", stage=f"{table}.csv") == about([2])


def test_an_overload_cannot_be_left_out(run):
    with run.rows("real_time_overloads.csv") as rows:
        del rows[2]
    with run.json("day_ahead.json") as summary:
        del summary["methods"][METHOD]["day_ahead_overload_mwh"]
    assert len(run.caught("table", stage="real_time_overloads.csv", line=LINE)) == 1
    assert len(run.caught("summary", stage="day_ahead.json")) == 1
