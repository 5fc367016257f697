"""day_ahead_flows.csv, and the shadow prices behind it."""

import shutil

import numpy as np
import pytest
from pytest import approx

import frp_decomp as frp
from tests.audit.conftest import SavedRun
from tests.audit.market import MARKET
from tests.elements.seeds import seeds
from tests.files.folders import FORMAT_1, plant
from tests.results.networks import METHOD, study, triangle
from tests.systems import dc_line
from tests.ties.systems import pocket, round_case

TABLE, ARRAYS = "day_ahead_flows.csv", f"day_ahead/{METHOD}"
L2, L3 = 0, 1  # rows of `line_price`: l1 has no limit
FLOW, LIMIT, PRICE = 3, 4, 5


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """The worked triangle, with 10 MW more of load that a DC line brings from b1."""
    folder = tmp_path_factory.mktemp("flows")
    study(triangle((70, 130), dc_lines=[dc_line("b1", "b3", 10)]), folder)
    assert frp.audit_run(folder).violations == ()
    return folder


@pytest.fixture
def congested(sound, tmp_path):
    return SavedRun(shutil.copytree(sound, tmp_path / "run"))


def write(run, hour, line, column, value):
    with run.rows(TABLE) as rows:
        (row,) = (row for row in rows if row[1:3] == [str(hour), line])
        row[column] = str(value)


@pytest.mark.parametrize(
    ("line", "column", "value", "amount"),
    [
        ("l1", FLOW, 0.001, 0.001),
        ("l3", FLOW, 60, 120),
        ("d1", FLOW, -10, 20),
        ("l1", LIMIT, 500, np.inf),
        ("l3", LIMIT, 61, 1),
        ("d1", LIMIT, "inf", np.inf),
        ("l3", PRICE, -60, 120),
        ("l2", PRICE, 5, 5),
        ("d1", PRICE, 0, 40),
    ],
)
def test_a_changed_cell(congested, line, column, value, amount):
    write(congested, 2, line, column, value)
    assert congested.caught("table", stage=TABLE, line=line, hour=2) == [approx(amount)]
    assert len(congested.report.violations) == 1


def test_a_missing_row(congested):
    with congested.rows(TABLE) as rows:
        del rows[-1]
    assert len(congested.caught("table", line="d1", hour=2)) == 3


def forge(run, row, hour, dual):
    """In the arrays and in the table alike. l3 is full from target to source, so its dual is 60."""
    with run.arrays(ARRAYS) as arrays:
        arrays["line_price"][row, hour - 1] = dual
    write(run, hour, ["l2", "l3"][row], PRICE, abs(dual))


@pytest.mark.parametrize(("row", "hour", "line"), [(L2, 2, "l2"), (L3, 1, "l3")])
def test_a_price_on_a_line_with_room(congested, row, hour, line):
    forge(congested, row, hour, 7)
    assert congested.caught("price_line", line=line, hour=hour) == [7]
    assert congested.caught("table") == []


def test_a_price_in_the_other_direction(congested):
    forge(congested, L3, 2, -60)
    assert congested.caught("price_line", line="l3", hour=2) == [60]


@pytest.mark.parametrize("dual", [0, 57, 63])
def test_a_price_that_does_not_give_the_lmps(congested, dual):
    forge(congested, L3, 2, dual)
    missed = abs(dual - 60) * 2 / 3
    found = congested.caught("price_congestion", bus="b3", hour=2)
    assert found == [approx(missed)] * (2 if dual < 60 else 1)
    assert congested.report.failed.keys() == {"price_congestion"}


def test_an_lmp_that_no_unit_sets_is_held_to_the_shadow_prices(congested):
    with congested.arrays(ARRAYS) as arrays:
        arrays["lmp"][2, 1] -= 5
    assert congested.caught("price_congestion", bus="b3", hour=2) == [approx(5)]


def test_at_a_kink_too_low_a_price_is_caught(tmp_path):
    study(pocket(3), tmp_path)
    assert frp.audit_run(tmp_path).violations == ()
    with (run := SavedRun(tmp_path)).arrays(ARRAYS) as arrays:
        arrays["line_price"] /= 2
    assert run.caught("price_congestion", bus="pocket") == [approx(45)]


def test_the_price_of_a_limit_after_an_outage(market):
    with market.arrays(MARKET) as arrays:
        row = arrays["network_rows"].tolist().index([1, 2])  # l2 without l3
        arrays["line_price"][row, :2] = 0, 20
    assert market.caught("price_congestion", bus="b3", hour=1)
    assert market.caught("price_line", contingency="no l3", line="l2", hour=2) == [20]


@pytest.mark.parametrize("row", [(3, -1), (1, 0), (2, -1)])
def test_a_limit_that_the_case_lacks_or_has_twice(congested, row):
    with congested.arrays(ARRAYS) as arrays:
        arrays["network_rows"][0] = row
    with pytest.raises(frp.InputError, match="network_rows"):
        frp.audit_run(congested.path)


@seeds(2, 3, 4)
def test_right_prices_pass_at_any_kink(tmp_path, seed):
    study(round_case(seed), tmp_path, methods="damc-wo,damc-95", sigma=0.1, intervals_per_hour=1)
    report = frp.audit_run(tmp_path)
    assert report.violations == ()
    assert report.checked["price_congestion"]


def test_a_new_run_needs_the_table_even_without_its_record(congested):
    (congested.path / TABLE).unlink()
    shutil.rmtree(congested.path / ".frp-decomp")
    with pytest.raises(frp.InputError, match=f"{TABLE}: cannot be read"):
        frp.audit_run(congested.path)


@pytest.mark.parametrize("version", [1, 2])
def test_an_older_run_passes_without_it_and_with_a_users_own(tmp_path, version):
    folder = shutil.copytree(FORMAT_1.with_name(f"format-{version}"), tmp_path / "run")
    assert frp.audit_run(folder).passed
    plant(folder / TABLE)
    assert frp.audit_run(folder).passed
