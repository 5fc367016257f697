import numpy as np
import pytest

from frp_decomp import Settings
from frp_decomp.errors import InputError
from frp_decomp.io.loading import load_case
from frp_decomp.io.samples.npz import NpzSample
from frp_decomp.uncertainty import sample as sample_module
from frp_decomp.uncertainty.sample import take_pieces
from tests.systems import case_dict, line, unit

CASE = load_case(case_dict({"b1": [1, 2], "b2": [3, 4]}, [unit()], [line("b1", "b2")]))
NET_LOAD = np.arange(-8.0, 32).reshape(5, 2, 4)


@pytest.fixture(autouse=True)
def blocks_of_two_days(monkeypatch):
    monkeypatch.setattr(sample_module, "_BLOCK_VALUES", 16)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "days.npz"


def read(path, save=np.savez, **changes):
    arrays = {"net_load": NET_LOAD, "buses": ["b1", "b2"], **changes}
    save(path, **{key: value for key, value in arrays.items() if value is not None})
    sample = NpzSample(path, CASE, Settings(intervals_per_hour=2))
    sample.check_values()
    return sample


def with_entry(value):
    net_load = NET_LOAD.copy()
    net_load[3, 1, 2] = value
    return net_load


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"save": np.savez_compressed},
        {"net_load": np.asfortranarray(NET_LOAD)},
        {"net_load": NET_LOAD.astype(">f4")},
        {"net_load": NET_LOAD.astype(np.int16)},
        {"net_load": NET_LOAD[:, ::-1], "buses": ["b2", "b1"]},
        {"buses": [b"b1", b"b2"]},
    ],
)
def test_every_way_of_saving_gives_the_same_sample(path, changes):
    sample = read(path, **changes)
    assert np.array_equal(sample.net_load, NET_LOAD)
    assert (sample.probability.tolist(), sample.warnings) == ([0.2] * 5, [])
    pieces = take_pieces(sample, [range(1, 3), range(4, 5)])
    assert [piece.tolist() for piece in pieces] == [NET_LOAD[1:3].tolist(), NET_LOAD[4:].tolist()]
    assert take_pieces(sample, []) == []


def test_rounded_probabilities_are_normalized(path):
    given = np.array([0.1, 0.2, 0.3, 0.15, 0.25])
    probability = read(path, probability=given.astype(np.float32)).probability
    assert probability == pytest.approx(given)
    assert probability.sum() == pytest.approx(1, abs=1e-14)


def test_an_unused_array_is_warned_of(path):
    assert read(path, weights=[1]).warnings == [f"{path}: the array 'weights' is not used"]


@pytest.mark.parametrize(
    ("array", "value", "cause"),
    [
        ("net_load", None, "the array is missing"),
        ("net_load", NET_LOAD[0], "not [day, bus, interval]"),
        ("net_load", NET_LOAD[:0], "with a day in it"),
        ("net_load", NET_LOAD[:, :1], "has 1 buses, but the case has 2"),
        ("net_load", NET_LOAD[:, :, :3], "has 3 intervals, but the case's 2 hours"),
        ("net_load", NET_LOAD.astype(complex), "must hold real numbers"),
        ("net_load", with_entry(np.nan), "day 4, bus 'b2', interval 3 is NaN"),
        ("net_load", with_entry(-np.inf), "day 4, bus 'b2', interval 3 is -inf"),
        ("buses", None, "the array is missing"),
        ("buses", ["b1", "b9"], "'b9' is not a bus of the case"),
        ("buses", ["b1", "b1"], "'b2' is missing"),
        ("buses", ["b1"], "net_load has 2 buses"),
        ("buses", np.array(["b1", "b2"], dtype=object), "holds pickled objects"),
        ("probability", [0.5, 0.5], "net_load has 5 days"),
        ("probability", [1, 1, 1, 1, 1], "sums to 5, not 1"),
        ("probability", [0.5, 0.5, 0.5, -0.7, 0.2], "entry 4 is -0.7"),
        ("probability", [0.5, np.nan, 0.2, 0.2, 0.1], "entry 2 is nan"),
        ("probability", ["0.2"] * 5, "must hold real numbers"),
    ],
)
def test_a_bad_array_is_named_by_file_field_and_cause(path, array, value, cause):
    with pytest.raises(InputError) as refusal:
        read(path, **{array: value})
    assert str(refusal.value).startswith(f"{path}: {array}: ")
    assert cause in str(refusal.value)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:200],
        lambda data: data.replace(np.float64(31).tobytes(), np.float64(30).tobytes()),
    ],
)
def test_a_damaged_file_is_refused(path, damage):
    read(path)
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=r"days\.npz: not a sound \.npz file"):
        NpzSample(path, CASE, Settings(intervals_per_hour=2)).check_values()


def test_a_missing_file_is_named(path):
    with pytest.raises(InputError, match=r"days\.npz: cannot be read"):
        NpzSample(path, CASE, Settings(intervals_per_hour=2))


def test_a_reference_sample_reads_as_numpy_reads_it(shared):
    path = shared / "reference" / "paper14-stormy-scenarios.npz"
    case = load_case(shared / "cases" / "paper14.json")
    with np.load(path) as arrays:
        order = [arrays["buses"].tolist().index(bus) for bus in case.bus_names]
        assert np.array_equal(
            NpzSample(path, case, Settings()).net_load, arrays["net_load"][:, order]
        )
