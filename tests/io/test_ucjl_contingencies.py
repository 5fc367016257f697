import numpy as np
import pytest

from frp_decomp import InputError, load_case
from frp_decomp.case.records import Contingency
from tests.systems import case_dict, line, unit

LINES, EMERGENCY = "Affected lines", "Emergency flow limit (MW)"


def with_outages(ends, emergency=50):
    """Each line's loss is a contingency of the same name."""
    buses = {f"b{n}": [0, 0] for pair in ends for n in pair}
    case = case_dict(buses, [unit()], [line(f"b{a}", f"b{b}", 200) for a, b in ends])
    for fields in case["Transmission lines"].values():
        fields[EMERGENCY] = emergency
    return case | {"Contingencies": {name: {LINES: [name]} for name in case["Transmission lines"]}}


def test_outages_and_emergency_limits_arrive_or_are_ignored_together():
    case = with_outages([(1, 2), (2, 1)], [50, 60])
    read = load_case(case)
    assert read.system.contingencies == tuple(Contingency(name=k, line=k) for k in ("l1", "l2"))
    assert (read.system.lines[0].emergency_limits, read.warnings) == ((50, 60), ())
    without = load_case(case, ignore="contingencies").system
    assert (without.contingencies, without.lines[0].emergency_limits) == ((), None)


@pytest.mark.parametrize("seed", range(20))
def test_an_outage_is_kept_just_if_the_grid_stays_connected(seed):
    rng = np.random.default_rng(seed)
    ends = [(n, rng.integers(1, n)) for n in range(2, 9)]
    ends += [tuple(rng.choice(range(1, 9), 2, replace=False)) for _ in range(seed % 5)]
    ends = rng.permutation(ends)
    incidence = np.eye(9)[ends[:, 0]] - np.eye(9)[ends[:, 1]]
    ranks = [np.linalg.matrix_rank(np.delete(incidence, k, axis=0)) for k in range(len(ends))]
    read = load_case(with_outages(ends))
    connected = [f"l{k + 1}" for k, rank in enumerate(ranks) if rank == 7]
    assert [outage.line for outage in read.system.contingencies] == connected
    assert ["an island" in w for w in read.warnings] == [True] * (len(connected) < len(ends))


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({LINES: ["l3"]}, "would leave an island that no AC line reaches"),
        ({LINES: ["dc"]}, "the loss of a DC line"),
        ({LINES: ["l1", "l2"]}, "several lines"),
        ({LINES: ["l1"]}, "an earlier contingency has the same line"),
        ({LINES: ["l2"], "Affected generators": ["g1"]}, "the loss of a generator"),
        ({"Affected units": ["g1"]}, "the loss of a generator"),
        ({}, "no line is affected"),
    ],
)
def test_no_contingency_is_dropped_in_silence(fields, cause):
    case = with_outages([(1, 2), (1, 2), (2, 3)])
    case["DC lines"] = {"dc": {"Source bus": "b2", "Target bus": "b3", "Flow limit (MW)": 9}}
    case["Contingencies"] = {"kept": {LINES: ["l1"]}, "odd": fields}
    read = load_case(case)
    assert [outage.name for outage in read.system.contingencies] == ["kept"]
    (warning,) = read.warnings
    assert warning.startswith("case: Contingencies ('odd'): skipped: ")
    assert cause in warning


@pytest.mark.parametrize("others", [[1e-9], [3, -3]])
def test_an_outage_that_leaves_no_susceptance_is_skipped(others):
    case = with_outages([(1, 2)] * (1 + len(others)))
    for fields, value in zip(case["Transmission lines"].values(), [10, *others], strict=True):
        fields["Susceptance (S)"] = value
    read = load_case(case)
    assert [outage.line for outage in read.system.contingencies] == ["l2", "l3"][: len(others)]
    assert "('l1'): skipped: the other lines are too weak" in read.warnings[0]


def test_contingencies_without_emergency_limits_are_said_to_have_no_effect():
    (warning,) = load_case(with_outages([(1, 2), (1, 2)], None)).warnings
    assert "Contingencies: have no effect" in warning


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({LINES: ["l9"]}, "c > Affected lines: unknown line 'l9'"),
        ({"Affected generators": ["g9"]}, "c > Affected generators: unknown generator 'g9'"),
        ({"Affected line": ["l1"]}, "c > Affected lines: is missing .there is 'Affected line'"),
    ],
)
def test_a_bad_contingency_is_refused_by_field(fields, message):
    with pytest.raises(InputError, match=message):
        load_case(with_outages([(1, 2), (1, 2)]) | {"Contingencies": {"c": fields}})


@pytest.mark.parametrize(("ignore", "powers"), [("", [60, 30]), ("contingencies", [90, 0])])
def test_derived_initial_conditions_survive_each_outage(ignore, powers):
    """Either of two parallel lines must be able to carry all of the cheap unit's output."""
    case = with_outages([(1, 2), (1, 2)], 60)
    case["Buses"]["b2"]["Load (MW)"] = 90
    case["Generators"] = {
        "cheap": unit(bus="b1", power=[0, 200], cost=[0, 200]),
        "dear": unit(bus="b2", power=[0, 200], cost=[0, 2000]),
    }
    for fields in case["Generators"].values():
        fields |= {"Initial status (h)": None, "Initial power (MW)": None}
    assert [g.initial_power for g in load_case(case, ignore=ignore).system.units] == powers
