"""Hashes, summaries and tables; numbers that are not numbers; files that cannot be read."""

import numpy as np
import pytest
from pytest import approx

import frp_decomp as frp
from tests.audit.market import BOOKS, DAYS, MARKET
from tests.command import frp_decomp

NOT_A_NUMBER = [approx(np.nan, nan_ok=True)]
UNCHECKED = ("binding_intervals",)  # docs/audit.md says so


@pytest.mark.parametrize("name", ["scenarios", "realizations"])
def test_hash_of_a_sample(run, name):
    with run.arrays(name) as arrays:
        arrays["net_load"][0, 2, 0] += 1e-9
    (violation,) = (v for v in frp.audit_run(run.path).violations if v.stage == "inputs")
    assert str(violation) == f"hash: inputs: {name}.npz does not have the SHA-256 in run.json"


def test_hash_of_the_case(run):
    with run.json("case.json") as case:
        case["Transmission lines"]["l3"]["Emergency flow limit (MW)"] = 700  # in no result
    (violation,) = frp.audit_run(run.path).violations
    assert (violation.check, violation.cause.split()[0]) == ("hash", "case.json")


def test_probabilities(run):
    with run.arrays("scenarios") as arrays:
        arrays["probability"][1] = -0.25
    assert run.caught("probability", stage="scenarios.npz", day=2) == [0.25]
    assert run.caught("probability", stage="scenarios.npz", day=None) == [0.5]


def test_every_total_of_a_method(run):
    with run.json("summary.json") as summary:
        totals = summary["methods"]["damc-nf"]
        keys = [key for key in totals if key != "requirements"]
        for number, key in enumerate(keys, 1):
            totals[key] += number
    assert run.caught("summary", method="damc-nf") == approx(range(1, len(keys) + 1))


@pytest.mark.parametrize("file", ["suc.json", "day_ahead.json", "summary.json"])
def test_summary_of_the_stochastic_pass(run, file):
    with run.json(file) as summary:
        summary["suc"]["commitment"]["peak"][4] = 1
        summary["requirements"]["down"][2] += 0.25
        summary["suc"]["upper_bound"] += 2
        summary["suc"]["gap"] += 1e-5
    assert run.caught("summary", stage=file, unit="peak", hour=5) == [1]
    assert run.caught("summary", stage=file, direction="down", hour=3) == [approx(0.25)]
    assert run.caught("summary", stage=file, hour=None) == approx([2, 1e-5])


@pytest.mark.parametrize(
    ("section", "key", "value"),
    [
        ("suc", "status", "time_limit"),
        ("suc", "gap", "0"),
        ("settings", "seed", 1),
        ("methods", "x", {}),
    ],
)
def test_summary_says_something_else(run, section, key, value):
    with run.json("summary.json") as summary:
        summary[section][key] = value
    assert run.caught("summary", stage="summary.json") == NOT_A_NUMBER


@pytest.mark.parametrize(
    ("table", "key", "place"),
    [
        ("suc_commitment", "peak,2", {"unit": "peak", "hour": 2}),
        ("served_net_load", "3,7", {"day": 3, "hour": 4, "interval": 7}),
        ("convergence", "1,cuts", {}),
        ("day_ahead_prices", "damc-95,2,b3", {"method": "damc-95", "hour": 2, "bus": "b3"}),
        ("day_ahead_schedule", "damc,3,peak", {"method": "damc", "hour": 3, "unit": "peak"}),
        ("day_ahead_flows", "damc,4,l3", {"method": "damc", "hour": 4, "line": "l3"}),
        ("frp", "damc-nf,5,down", {"method": "damc-nf", "hour": 5, "direction": "down"}),
        ("comparison", "damc-wo", {"method": "damc-wo"}),
        ("real_time_prices", "damc,9,b2", {"method": "damc", "hour": 5, "bus": "b2"}),
        ("realization_totals", "damc-95,3", {"method": "damc-95", "day": 3}),
        ("unit_settlement", "damc,2,base", {"method": "damc", "day": 2, "unit": "base"}),
    ],
)
def test_every_column_of_every_table(run, table, key, place):
    check_every_column(run, table, key, place)


@pytest.mark.parametrize(
    ("table", "key", "place"),
    [
        ("reserves", "suc,2,fast", {"reserve": "fast"}),
        ("reserve_awards", "suc,2,down,peak", {"reserve": "down", "unit": "peak"}),
        ("day_ahead_storage", "suc,2,battery", {"unit": "battery"}),
        ("day_ahead_price_sensitive_loads", "suc,2,idle", {"load": "idle"}),
    ],
)
def test_every_column_of_the_elements_tables(market, table, key, place):
    check_every_column(market, table, key, place | {"method": "suc", "hour": 2})


def check_every_column(run, table, key, place):
    key = key.split(",")
    with run.rows(f"{table}.csv") as rows:
        (row,) = (row for row in rows if row[: len(key)] == key)
        row[len(key) :] = [str(float(cell) + 0.01) for cell in row[len(key) :]]
    amounts = run.caught("table", stage=f"{table}.csv", **place)
    assert amounts == run.caught("table") == approx([0.01] * (len(row) - len(key)), abs=1e-6)


@pytest.mark.parametrize(
    ("section", "name", "change", "message"),
    [
        ("Reserves", "spin", {"Type": "quick"}, "Type: must be spinning"),
        ("Reserves", "spin", {"Direction": "both"}, "Direction: must be up or down"),
        ("Generators", "base", {"Reserve eligibility": ["slow"]}, "'slow' is not a reserve"),
        ("Contingencies", "no l3", {"Affected lines": ["l1", "l3"]}, "must name one line"),
        ("Contingencies", "no l3", {"Affected lines": "l3"}, "must be a list of names"),
        ("Storage units", "battery", {"Cycles": 2}, "Cycles: is not known"),
    ],
)
def test_elements_that_the_audit_cannot_read(market, section, name, change, message):
    with market.json("case.json") as case:
        case[section][name] |= change
    with pytest.raises(frp.InputError, match=message):
        frp.audit_run(market.path)


def test_a_missing_and_a_doubled_row(run):
    with run.rows("suc_commitment.csv") as rows:
        rows[3] = rows[1]
    doubled, missing = frp.audit_run(run.path).violations
    assert "line 4" in doubled.cause
    assert (missing.unit, missing.hour) == ("base", 3)


def test_a_table_sorted_and_saved_in_a_spreadsheet_passes(run):
    header, *rows = (run.path / "frp.csv").read_text().splitlines()
    (run.path / "frp.csv").write_bytes("\r\n".join([header, *rows[::-1]]).encode("utf-8-sig"))
    assert frp.audit_run(run.path).passed


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize(
    "file",
    [
        "scenarios",
        "suc",
        "day_ahead/damc",
        "day_ahead/damc-wo",
        "real_time/damc",
        "settlement/damc",
    ],
)
def test_no_stored_number_may_be_nan_or_infinite(run, file, bad):
    check_every_array(run, file, bad)


@pytest.mark.parametrize("file", ["suc", MARKET, DAYS, BOOKS])
def test_no_number_of_the_elements_may_be_nan(market, file):
    check_every_array(market, file, np.nan, only=("reserve", "storage", "load", "injection"))


def check_every_array(run, file, bad, only=("",)):
    sound = (run.path / f"{file}.npz").read_bytes()
    with run.arrays(file) as arrays:
        names = [n for n, a in arrays.items() if a.dtype == float and a.size and n not in UNCHECKED]
    names = [name for name in names if any(part in name for part in only)]
    assert names
    for name in names:
        with run.arrays(file) as arrays:
            arrays[name].flat[-1] = bad
        failed = frp.audit_run(run.path).failed
        assert failed.keys() - {"hash", "summary", "table"}, name
        (run.path / f"{file}.npz").write_bytes(sound)


@pytest.mark.parametrize("damage", ["removed", "emptied", "halved", "zeroed"])
def test_a_damaged_file_is_named(run, damage):
    files = [*run.path.glob("*.json"), *run.path.glob("*.npz"), *run.path.glob("*/damc.npz")]
    for path in files + ([] if damage == "halved" else list(run.path.glob("*.csv"))):
        sound = path.read_bytes()
        path.unlink()
        if damage != "removed":
            contents = {"emptied": b"", "halved": sound[: len(sound) // 2]}
            path.write_bytes(contents.get(damage, bytes(len(sound))))
        unfinished = damage == "removed" and path.name == "summary.json"
        with pytest.raises(frp.InputError, match="not finished" if unfinished else path.name):
            frp.audit_run(run.path)
        path.write_bytes(sound)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"output": np.zeros((4, 2, 11))}, "output: has the shape"),
        ({"commitment": np.full((2, 6), 0.5)}, "commitment: must hold booleans"),
        ({"status": np.array(None)}, "status: must hold text"),
        ({"slack_at": np.array([[0, 3, 0]]), "slack": np.ones(1)}, "slack_at: points outside"),
        ({"history": "[[1]]"}, "damaged"),
    ],
)
def test_arrays_of_another_layout(run, changes, message):
    with run.arrays("suc") as arrays:
        arrays |= changes
    with pytest.raises(frp.InputError, match=f"suc.npz: {message}"):
        frp.audit_run(run.path)


def test_what_the_audit_does_not_know_is_not_passed(run):
    with run.json("case.json") as case:
        case["Shunts"] = {"s1": {}}
    with pytest.raises(frp.InputError, match="Shunts: is not known"):
        frp.audit_run(run.path)
    with run.json("run.json") as manifest:
        manifest["format_version"] = 99
    with pytest.raises(frp.InputError, match="format_version: is 99"):
        frp.audit_run(run.path)


def test_the_command(run):
    assert frp_decomp("audit", run.path).stdout.startswith("Audit passed")
    with run.arrays("suc") as arrays:
        arrays["output"][:, 0] = 103
    lines = frp_decomp("audit", run.path, status=1).stdout.splitlines()
    assert lines[0] == (
        "capacity: suc, day 1, unit base, hour 1, interval 1: is above its maximum by 3 MW"
    )
    assert len(lines) == 52
    assert "capacity 48" in lines[-1]
    assert "holds no run" in frp_decomp("audit", run.path / "checkpoint", status=2).stderr
