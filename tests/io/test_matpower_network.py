"""MATPOWER's phase shifters, ties, DC lines and interfaces."""

import math

import pytest

from frp_decomp import InputError, Settings, clear_day_ahead, load_case
from frp_decomp.io.matpower.reader import read_matpower
from tests.io.case_samples import MATPOWER

INTERFACES = "mpc.if.map = [7 2; 7 -3; 7 4; 8 4; 9 1];\nmpc.if.lims = [7 -5 Inf; 8 0 1];\n"


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "c.m").write_text(text)
        return read_matpower(tmp_path / "c.m", "c", (), None)

    return read


def dc_line(least, most, fixed_loss=0, loss=0):
    return f"mpc.dcline = [1 3 1 0 0 0 0 1 1 {least} {most} 0 0 0 0 {fixed_loss} {loss}];\n"


def test_phase_shifts_base_power_and_shutdown_costs(read):
    text = MATPOWER.replace("0.8 0 1", "0.8 -9 1").replace("2 300 0", "2 300 75")
    system = read(text.replace("baseMVA = 100", "baseMVA = 10")).system
    assert [line.phase_shift for line in system.lines] == pytest.approx([0, -math.pi / 20, 0])
    assert (system.base_power, [unit.shutdown_cost for unit in system.units]) == (10, [75, 0])


def test_an_angle_limit_counts_from_the_phase_shift(read):
    # 10° carry 87 MW, which is above the rating of 60 MW. After a shift of 4°, 52 MW are left.
    for shift, is_tight in ((0, False), (4, True)):
        case = read(MATPOWER.replace("0.8 0 1 -360 360", f"0.8 {shift} 1 -10 10"))
        assert ("ANGMAX is tighter" in " ".join(case.warnings)) == is_tight


def test_a_branch_without_reactance_is_a_tie(read):
    text = MATPOWER.replace("0.01 0.25 0 60 0 0 0.8 0 1 -360 360", "0 0 0 60 0 0 0 0 1 -30 30")
    tie = read(text).system.lines[1]
    assert (tie.susceptance, tie.limits[0]) == (math.inf, 60)


@pytest.mark.parametrize(
    ("columns", "expected", "warning"),
    [
        ((0, 10), (10, 0, 1), None),
        ((-4, 10), (10, 4, 1), None),
        ((-4, 0), (0, 4, 1), None),
        ((0, 10, 0, 0.05), (10, 0, 0.95), None),
        ((3, 10), (10, 0, 1), "may be idle. For 'dc1', it is 3 MW"),
        ((-9, -2), (0, 9, 1), "may be idle. For 'dc1', it is 2 MW"),
        ((0, 10, 1, 0.05), (10, 0, 0.95), "For 'dc1', up to 1 MW are left out"),
        ((-10, 10, 1, 0.05), (10, 10, 1), "For 'dc1', up to 1.5 MW are left out"),
    ],
)
def test_a_dc_line_has_a_limit_each_way(read, columns, expected, warning):
    case = read(MATPOWER + dc_line(*columns))
    (line,) = case.system.dc_lines
    assert (line.limits[0], line.reverse_limits[0], line.efficiency) == expected
    remarks = [text for text in case.warnings if "'dc1'" in text]
    assert [warning in text for text in remarks] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("least", "cost", "price", "is_whole"),
    [
        (0, "2 0 0 2 7.5 0", 7.5, True),
        (0, "1 0 0 2 0 0 10 40", 4, True),
        (0, "2 0 0 3 0.1 7.5 0", 7.5, False),
        (0, "1 0 0 3 0 0 5 10 10 40", 0, False),
        (-10, "2 0 0 2 7.5 0", 0, False),
        (-10, "2 0 0 2 0 0", 0, True),
    ],
)
def test_a_one_way_line_has_its_linear_cost(read, least, cost, price, is_whole):
    case = read(MATPOWER + dc_line(least, 10) + f"mpc.dclinecost = [{cost}];")
    assert case.system.dc_lines[0].cost == price
    assert ("dclinecost" not in " ".join(case.warnings)) == is_whole


def test_interfaces_are_signed_sums_of_the_branches_in_service(read):
    case = read(MATPOWER + INTERFACES)
    (interface,) = case.system.interfaces
    assert (interface.name, interface.lines, interface.weights) == ("if7", ("l2", "l3"), (1, -1))
    assert (interface.lower_limits[0], interface.upper_limits[0]) == (-5, math.inf)
    assert "'if8': none of its branches is in service" in " ".join(case.warnings)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (dc_line(11, 10), "mpc.dcline row 1: PMAX: must be at least 11, not 10"),
        (INTERFACES.replace("7 -3", "7 -6"), "if.map row 2: BRANCH: must be ± a row of the 5"),
        (INTERFACES.replace("8 0 1", "6 0 1"), "if.lims row 2: INTERFACE: mpc.if.map has no"),
        (INTERFACES.replace("Inf", "-6"), "if.lims row 1: LOWER: is -5 in hour 1, above"),
    ],
)
def test_bad_rows_are_named(read, more, message):
    with pytest.raises(InputError) as caught:
        read(MATPOWER + more)
    assert message in str(caught.value)


def test_case3_lmbd_at_its_own_load_has_the_published_dc_cost(shared, tmp_path):
    (tmp_path / "flat.csv").write_text("hour,share\n1,1\n")
    path = shared / "cases/pglib/pglib_opf_case3_lmbd.m"
    market = clear_day_ahead(load_case(path, load_shape=tmp_path / "flat.csv"), Settings())
    assert market.cost == pytest.approx(5696, rel=0.01)
    # By hand: the line from bus 2 to bus 3 binds, which leaves 144⅓ and 170⅔ MW to the units.
    exact = 0.11 * (433 / 3) ** 2 + 5 * 433 / 3 + 0.085 * (512 / 3) ** 2 + 1.2 * 512 / 3
    assert exact <= market.cost <= 1.001 * exact
