import math

import numpy as np
import pytest

from frp_decomp import InputError, load_case
from frp_decomp.case.records import Curve, DcLine
from frp_decomp.io.ucjl.writer import ucjl_text
from tests.io.case_samples import MATPOWER

ZONES = "mpc.reserves.zones = [1 1 1; 0 1 0];\nmpc.reserves.req = [9; 4];\n"
DC_LINE = "mpc.dcline = [1 3 1 0 0 0 0 1 1 -30 30 0 0 0 0 0 0];\n"


@pytest.fixture
def read(tmp_path):
    def read(text=MATPOWER, **options):
        (tmp_path / "three.m").write_text(text)
        return load_case(tmp_path / "three.m", **options)

    return read


def changed(old, new):
    assert old in MATPOWER
    return MATPOWER.replace(old, new, 1)


def test_the_network_has_taps_ratings_and_only_what_is_in_service(read):
    case = read(MATPOWER + DC_LINE)
    assert (case.name, case.bus_names, case.unit_names) == ("three", ("1", "2", "3"), ("g1", "g2"))
    lines = [(line.name, line.susceptance, line.limits[0]) for line in case.system.lines]
    assert lines == [("l1", 10, math.inf), ("l2", 5, 60), ("l3", 5, 90)]
    limits = (30,) * case.hours
    link = DcLine(name="dc1", source="1", target="3", limits=limits, reverse_limits=limits)
    assert case.system.dc_lines == (link,)
    assert any("'g3', 'l4', 'l5': out of service" in warning for warning in case.warnings)


def test_costs_and_ramps(read):
    quadratic, piecewise = read().system.units
    power, cost = np.array(quadratic.curves[0].power), quadratic.curves[0].cost
    assert (power[0], power[-1]) == (20, 120)
    assert cost == pytest.approx(0.1 * power**2 + 10 * power + 50)
    assert np.interp([30, 70, 110], power, cost) == pytest.approx([440, 1240, 2360], rel=1e-3)
    assert piecewise.curves[0] == Curve((0, 10, 50, 80, 100), (0, 400, 2000, 3500, 4500))
    assert (quadratic.startup_costs, piecewise.startup_costs) == ((300,), (0,))
    assert (quadratic.ramp_up, piecewise.ramp_up, piecewise.startup_limit) == (90, 50, 50)


def test_the_load_follows_a_shape_but_the_shunt_does_not(read, tmp_path):
    built_in = read().load
    assert built_in.shape == (3, 24)
    assert (built_in.max(axis=1).tolist(), built_in[2].min()) == ([0, 42, 100], 60)
    (tmp_path / "shape.csv").write_text("hour,share\n1,0.5\n2,1.25\n")
    assert read(load_shape=tmp_path / "shape.csv").load.tolist() == [[0, 0], [22, 52], [50, 125]]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("1 3   0 0 0 0 1", "1, 3, 0, 0, ... the rest\n 0, 0, 1"),
        ("0.9;\n  2 2", "0.9 % no semicolon; isn't needed\n  2 2"),
        ("0.9;\n  2 2", "0.9; 2 2"),
        ("mpc.gen =", "%{\nmpc.bus(:, 3) = 0;\n%}\nmpc.gen ="),
        ("mpc.gen =", "mpc.bus_name = {\n'50% } it''s';\n\"b\"};\nmpc.gen ="),
        ("function mpc = three", ""),
        ("0.1  0  0", "1e-1  0  Inf"),
        ("2 1 0 0 0 0 0;\n];", "2 1 0 0 0 0 0\n]\nreturn;\nend"),
    ],
)
def test_other_spellings_give_the_same_case(read, old, new):
    assert ucjl_text(read(changed(old, new))) == ucjl_text(read())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mpc.gen =", "mpc.bus(:, 3) = 0;\nmpc.gen =", "line 11: 'mpc.bus(:, 3) = 0;' is not"),
        ("0.9;\n];", "0.9;\n] / 1000;", "line 5: 'mpc.bus = [' is not a whole, plain"),
        ("0.9;\n];", "0.9;\n]';", "line 5: 'mpc.bus = [' is not a whole, plain"),
        ("= 100;", "= 100 * 2;", "line 4: 'mpc.baseMVA = 100 * 2;' is not"),
        ("mpc.gen =", "return\nmpc.gen =", "line 11: 'return' is not"),
        ("mpc.gen =", "mpc.baseMVA = 1;\nmpc.gen =", "mpc.baseMVA: is also set in line 4"),
        (" 40 0 2", " 50-10 0 2", "line 7: mpc.bus row 2: '50-10' is not a plain number"),
        (" 40 0 2", " 40 2", "line 7: mpc.bus row 2: has 12 values, but row 1 has 13"),
        (" 40 0 2", " NaN 0 2", "line 7: mpc.bus row 2: PD: must be finite"),
        ("  2 2  40", "  1 2  40", "row 2: BUS_I: bus 1 appears twice"),
        ("'2'", "'1'", "line 3: mpc.version: only version '2' is read"),
        ("mpc.gencost", "mpc.costs", "mpc.gencost: is missing"),
        ("  2   0 0 2 1 0 0 0 0 0;\n", "", "mpc.gencost: has 2 rows for 3 generators"),
        ("2 300 0 3", "2 300 0 7", "line 24: mpc.gencost row 1: COST: is column 11"),
        ("10 400 50", "60 400 50", "row 2: COST: needs two or more points, with rising power"),
        ("120 20", "10 20", "line 12: mpc.gen row 1: PMAX: must be at least 20, not 10"),
        ("  2 0 0 0 0 1 100", "  8 0 0 0 0 1 100", "mpc.gen row 2: GEN_BUS: unknown bus '8'"),
        ("0.01 0.25", "0.01 0", "line 18: mpc.branch row 2: BR_X: must not be 0"),
        ("mpc.gen =", DC_LINE.replace("-30", "0") + "mpc.gen =", "row 1: PMIN: must be -30"),
        ("mpc.gen =", "mpc.reserves.req = 5;\nmpc.gen =", "mpc.reserves.zones: is missing"),
        ("mpc.gen =", ZONES.replace("; 4", "") + "mpc.gen =", "req: has 1 values for 2 zones"),
        ("mpc.gen =", ZONES.replace("0 1 0", "0 2 0") + "mpc.gen =", "row 2: needs a 0 or a 1"),
        ("mpc.gen =", ZONES.replace("; 4", "; -4") + "mpc.gen =", "zone 2: must be at least 0"),
    ],
)
def test_code_and_bad_data_are_refused_by_line(read, old, new, message):
    with pytest.raises(InputError, match=r"three\.m: ") as caught:
        read(changed(old, new))
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.8 0 1", "0.8 5 1", "'l2': the phase shift"),
        ("0.8 0 1 -360 360", "0.8 0 1 -6 6", "'l2': ANGMIN or ANGMAX is tighter"),  # 52 MW
        ("2 300 0", "2 300 9", "'g1': the SHUTDOWN cost"),
        ("mpc.gen =", "mpc.areas = [1 1];\nmpc.gen =", "line 11: mpc.areas: not used"),
    ],
)
def test_what_is_not_used_is_named(read, old, new, message):
    assert message not in " ".join(read().warnings)
    assert message in " ".join(read(changed(old, new)).warnings)


def test_reserve_zones_and_emergency_ratings(read):
    text = changed("mpc.gen =", ZONES + "mpc.reserves.cost = [1; 2; 3];\nmpc.gen =")
    case = read(text.replace("60 0 0 0.8", "60 70 80 0.8"))
    reserves = [(r.name, r.amounts[0], r.units) for r in case.system.reserves]
    assert reserves == [("r1", 9, ("g1", "g2")), ("r2", 4, ("g2",))]
    assert [line.emergency_limits for line in case.system.lines] == [None, (80,) * case.hours, None]
    assert "zones overlap" in " ".join(case.warnings)
    assert "mpc.reserves.cost: not used" in " ".join(case.warnings)


@pytest.mark.parametrize(("most", "first", "fixed"), [(0, 10, 0), (-4, 6, 4)])
def test_a_negative_range_is_a_price_sensitive_load(read, most, first, fixed):
    # The first 10 MW are worth 900 $/h, and the next 20 MW another 400.
    text = changed("100  0 0", f"{most} -30 0")
    case = read(text.replace("10 400 50 2000 80 3500", "-30 -1300 -10 -900 0 0"))
    loads = [(b.name, b.bus, b.demands[0], b.values[0]) for b in case.system.price_sensitive_loads]
    assert loads == [("g2.1", "2", first, 90), ("g2.2", "2", 20, 20)]
    assert case.unit_names == ("g1",)
    np.testing.assert_allclose(case.load[1], read().load[1] + fixed)


def test_a_damaged_file_is_read_or_refused_but_never_crashes(read):
    rng, refused = np.random.default_rng(0), 0
    words = MATPOWER.split(" ")
    for _ in range(150):
        damaged = list(words)
        damaged[rng.integers(len(words))] = rng.choice(
            ["", "-1", "Inf", "1e99", "[", "'", "0", "7"]
        )
        try:
            assert np.isfinite(read(" ".join(damaged)).load).all()
        except InputError:
            refused += 1
    assert 30 < refused < 140
