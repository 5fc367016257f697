"""The examples of docs/results.md, run in order."""

import json
import re
from importlib.resources import files
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt

import frp_decomp as frp
from tests.elements.worked import about
from tests.results.networks import by_angles

PAGE = (Path(__file__).parents[2] / "docs/results.md").read_text()
BLOCKS = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)


@pytest.fixture(scope="module")
def names(tmp_path_factory):
    """What all examples but the last, that of figures, leave behind."""
    mpl.use("agg")
    plt.close("all")
    left = {}
    exec("\n".join(BLOCKS[:-1]), left)
    yield left
    plt.close("all")


def test_five_lines_plot_a_lines_real_time_flow(names):
    assert len(BLOCKS[0].splitlines()) <= 5
    result, content = names["result"], (files("frp_decomp.io") / "built_in/ieee14.json").read_text()
    content, days = json.loads(content), result.real_time["damc-95"]
    assert not days.shed[1].any() and not days.surplus[1].any()
    load = frp.make_realizations(result.case, result.settings).net_load[1]
    power = dict(zip(result.case.bus_names, -load, strict=True))
    for fields, output in zip(content["Generators"].values(), days.output[1], strict=True):
        power[fields["Bus"]] += output
    (curve,) = plt.figure(plt.get_fignums()[0]).axes[0].get_lines()
    assert curve.get_label() == "l2"
    assert curve.get_xdata() == about(np.arange(1, 97) / 4)
    assert curve.get_ydata() == about(by_angles(content, power)[1])


def test_both_markets_share_an_axis(names):
    ahead, actual = names["axes"].get_lines()
    assert [ahead.get_label(), actual.get_label()] == ["day-ahead", "real time"]
    assert list(ahead.get_xdata()) == list(actual.get_xdata()[3::4]) == list(range(1, 25))
    ends = names["dated"].index[[0, -1]]
    assert list(ends) == [pd.Timestamp("2020-07-06 00:15"), pd.Timestamp("2020-07-07")]


def test_the_summaries_agree_with_the_tables(names):
    tables = names["result"].tables
    prices = tables["real_time_prices"].query("method == 'damc-95'")
    assert names["mean_lmps"].to_numpy().ravel() == about(prices.mean_lmp_usd_per_mwh)
    assert (names["fan"].shape, list(names["fan"])) == ((96, 3), [1, 2, 3])
    demand = names["result"].case.load.sum()
    assert names["energy"].sum(axis=1).to_numpy() == about([demand] * 2)
    assert len(names["loading"]) == 20 and names["loading"].between(0, 1).all()
    assert set(names["congested"].line) == set(names["loading"].loc[lambda s: s == 1].index)


def test_the_figure(names, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(BLOCKS[-1], names)
    assert {"differences", "real-time-lmp"} < set(names["names"])
    assert names["figure"].axes[0].get_title("left") == "Mean price on the 14-bus system"
    assert (tmp_path / "prices.png").read_bytes().startswith(b"\x89PNG")
