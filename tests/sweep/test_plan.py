import random
import re

import pytest

from frp_decomp import InputError
from frp_decomp.cli.options import CASE_OPTIONS
from frp_decomp.workflow.sweep.plan import FOLDER_NAME, folder_name, points, read_axes


def axes(*vary, seeds=None):
    return read_axes(vary, seeds, CASE_OPTIONS)


def test_a_grid_is_numbered_with_the_seeds_fastest():
    assert list(points(axes("bid-factor=.9, 1.10", seeds="3-4,0"))) == [
        f"bid-factor-{factor}_seed-{seed}" for factor in ("0.9", "1.1") for seed in (3, 4, 0)
    ]


def test_values_of_every_kind():
    assert axes(
        "--date=2020-07-06",
        'methods="damc, suc",damc-wo',
        "close=no,yes",
        "time_limit=default,5",
        r"bid-file=C:\bids\a=1.csv",
    ) == {
        "date": ["2020-07-06"],
        "methods": ["damc,suc", "damc-wo"],
        "close": [False, True],
        "time_limit": ["default", 5.0],
        "bid_file": [r"C:\bids\a=1.csv"],
    }


@pytest.mark.parametrize(
    ("vary", "seeds", "message"),
    [
        ([], None, "nothing to sweep"),
        (["sigma"], None, "is not OPTION=VALUES"),
        (["sigm=1"], None, "did you mean sigma?"),
        (["out=a,b"], None, "no option that can be varied"),
        (["sigma="], None, "--vary sigma: a value is empty"),
        (["sigma=0.1,,0.2"], None, "--vary sigma: a value is empty"),
        (["sigma=0.1,2"], None, "--vary sigma: must be less than or equal to 1"),
        (["sigma=0.1,.10"], None, "0.1 is listed twice"),
        (["sigma=0.1", "sigma=0.2"], None, "given twice"),
        (['date="2020'], None, "no comma-separated list"),
        (["date=a\nb"], None, "no comma-separated list"),
        (["seed=1"], "2", "contradict"),
        ([], "5-1", "rising range"),
        ([], "-1", "rising range"),
        ([], "1-3,2", "2 is listed twice"),
        ([], "0-999999999999", "limit"),
        (["sigma=0,1"], "1-501", "1,002 runs"),
    ],
)
def test_bad_values_are_refused(vary, seeds, message):
    with pytest.raises(InputError, match=re.escape(message)):
        axes(*vary, seeds=seeds)


def test_any_values_get_folders_of_their_own_inside_the_sweep():
    rng = random.Random(0)
    pieces = ["..", "/", "\\", "a", "A", ".", " ", "_seed-1", "é", "\udc80", ":", "-", "x" * 90]
    texts = {"".join(rng.choices(pieces, k=rng.randint(1, 4))) for _ in range(400)}
    grid = [{"bid_file": text} | seed for text in texts for seed in ({}, {"seed": 1})]
    names = [folder_name(point) for point in grid]
    assert len(set(names)) == len(grid)
    for name in names:
        assert re.fullmatch(r"bid-file[a-z0-9._-]{0,90}[a-z0-9]", name)
        assert FOLDER_NAME.fullmatch(name)


def test_the_order_of_the_options_does_not_change_a_folder():
    assert folder_name({"sigma": 0.1, "gap": 0}) == folder_name({"gap": 0, "sigma": 0.1})
