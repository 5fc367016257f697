"""The statements that convert a MATPOWER file's units, and all the others."""

import math

import numpy as np
import pytest

from frp_decomp import InputError
from frp_decomp.io.matpower.reader import read_matpower
from frp_decomp.io.matpower.syntax import read_assignments
from tests.io.case_samples import MATPOWER

LINE = MATPOWER.count("\n") + 1
FEEDER = """
[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV] = idx_bus;
[F_BUS T_BUS BR_R BR_X] = idx_brch
volts = mpc.bus(1, BASE_KV) * 1e3;  % 230 kV
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (volts^2 / (mpc.baseMVA * 1e6));
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
factor = 0.8; mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(factor));
mpc.bus(:, PD) = mpc.bus(:, PD) * factor;
"""


def matrix(code, field="bus"):
    return np.array([row for _, row in read_assignments(MATPOWER + code, "c.m")[field].rows()])


def test_ohms_and_kilovolt_amperes_become_per_unit_and_megawatts(tmp_path):
    (tmp_path / "c.m").write_text(MATPOWER + FEEDER)
    case = read_matpower(tmp_path / "c.m", "c", (), None)
    # The base impedance is 230² / 100 = 529 ohms. The shunt of bus 2 is not converted.
    assert [line.susceptance for line in case.system.lines] == pytest.approx([5290, 2645, 2645])
    assert case.load.max(axis=1) == pytest.approx([0, 2.032, 0.08])
    assert matrix(FEEDER)[2, 3] == pytest.approx(0.06)


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("2^3^2", 64),
        ("-2^2", -4),
        ("2^-1", 0.5),
        ("8\u00a0/2/2", 2),
        ("1 - 2 - 3*2", -7),
        ("2.^2 .* .5e1", 20),
        ("sqrt(3)^2 * cos(pi)", -3),
        ("mpc.gen(2, 9) / mpc.bus(2, 3)", 2.5),
    ],
)
def test_numbers_have_matlabs_precedence(expression, value):
    scaled = matrix(f"k = {expression};\nmpc.bus(:, 3) = k * mpc.bus(:, 3);")
    assert scaled[2, 2] == pytest.approx(100 * value)


@pytest.mark.parametrize(
    ("code", "field", "column"),
    [
        ("define_constants; c = RAMP_30;", "gen", 19),
        ("define_constants\nc = ANGMAX", "branch", 13),
        ("define_constants; c = COST;", "gencost", 5),
        ("[~, ~, ~, ~, PD, QD, c] = idx_bus;", "bus", 3),  # by position, whatever the names
    ],
)
def test_names_stand_for_matpowers_columns(code, field, column):
    change = matrix(f"{code}\nmpc.{field}(:, c) = mpc.{field}(:, c) * 2;", field) - matrix(
        "", field
    )
    assert np.flatnonzero(change.any(axis=0)).tolist() == [column - 1]


def test_random_scalings_take_effect_in_their_order():
    rng, expected, code = np.random.default_rng(0), matrix(""), ""
    for _ in range(40):
        (a, b), (c, d) = rng.permutation(13)[:2], rng.integers(13, size=2)
        factor, divisor = rng.uniform(0.5, 2, 2).tolist()
        code += f"mpc.bus(:, [{a + 1} {b + 1}]) = mpc.bus(:, [{c + 1}, {d + 1}])"
        code += f" / {divisor} * {factor};\n"
        for row in expected:
            row[a], row[b] = row[c] / divisor * factor, row[d] / divisor * factor
    np.testing.assert_array_equal(matrix(code), expected)


@pytest.mark.parametrize(
    ("statement", "reason"),
    [
        ("mpc.bus(2, 3) = 5;", ""),
        ("mpc.bus(:, 3) = mpc.bus(:, 3) + 1;", "may only be multiplied or divided"),
        ("mpc.bus(:, 3) = 1 ./ mpc.bus(:, 3);", "may only be multiplied or divided"),
        ("mpc.bus(:, 3) = mpc.bus(:, 3) .* mpc.bus(:, 4);", "may only be multiplied or divided"),
        ("mpc.bus(:, 3) = mpc.gen(:, 3);", ""),
        ("mpc.bus(:, 3) = mpc.bus(:, 3)';", ""),
        ("mpc.bus(:, 3) = mpc.bus(:, 3) * 2i;", ""),
        ("mpc.bus(:, [3 4]) = mpc.bus(:, 3);", "different numbers of columns"),
        ("mpc.bus(:, PD) = mpc.bus(:, PD) / 2;", "'PD' is not known"),
        ("mpc.bus(:, 14) = mpc.bus(:, 3);", "14 is not an index from 1 to 13"),
        ("mpc.bus(:, 3) = mpc.bus(:, 3) / 0;", "not a finite, real number"),
        ("mpc.dcline(:, 3) = mpc.dcline(:, 3);", "mpc.dcline is not set before it"),
        ("k = sqrt(-1);", "not a finite, real number"),
        ("k = 9^9^9^9;", "not a finite, real number"),
        ("k = mpc.bus(0, 1);", "0 is not an index"),
        ("k = " + "(" * 99 + "1" + ")" * 99, "levels of nesting"),
        ("k = 1" + "+1" * 999, ""),
        ("k = rand(1);", "'rand' is not known"),
        ("mpc = scale_load(2, mpc);", ""),
        ("if 0\nmpc.bus(:, 3) = mpc.bus(:, 3) / 2;\nend", ""),
        ("for k = 1:2\nend", ""),
    ],
)
def test_other_code_is_refused_by_line(statement, reason):
    with pytest.raises(InputError, match=f"^c.m: line {LINE}: .*savecase") as caught:
        matrix(statement)
    assert reason in str(caught.value)


def test_the_amount_of_code_is_limited():
    with pytest.raises(InputError, match=f"line {LINE + 200}: 201 statements of code are more"):
        matrix("k = 1;\n" * 500)


def test_random_words_are_read_or_refused_but_never_crash():
    rng, read = np.random.default_rng(1), 0
    words = "mpc . bus ( : , [ 3 4 ] ) = mpc . bus ( : , [ 3 4 ] ) / ( 2 ^ sqrt ( 4 ) )"
    for _ in range(400):
        damaged = words.split()
        damaged[rng.integers(len(damaged))] = rng.choice([*damaged, "", "0", "1e999", "é", "٣"])
        try:
            read += math.isfinite(matrix(" ".join(damaged)).sum())
        except InputError as error:
            assert f"line {LINE}" in str(error)
    assert 10 < read < 100
