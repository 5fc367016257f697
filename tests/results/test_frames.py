"""Dispatch, LMPs and flows as frames, and the table of day-ahead flows."""

import copy
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import frp_decomp as frp
from tests.elements.seeds import seeds
from tests.elements.systems import bid, full_case, storage, with_outages
from tests.elements.worked import about, cheap, dear
from tests.results.networks import METHOD, by_angles, study, triangle
from tests.systems import case_dict, dc_line, line, random_case, renewable, unit
from tests.ties.systems import pocket

STORED = Path(__file__).parents[1] / "stored"
PRICE = "shadow_price_usd_per_mwh"


def realized(content, path, *days):
    """Options for real time on those days, each [bus, interval]."""
    np.savez(path, net_load=np.array(days, dtype=float), buses=list(content["Buses"]))
    return {"realization_file": path, "realizations": len(days)}


@pytest.fixture(scope="module")
def worked(tmp_path_factory):
    """In the last interval b2 is full at 100 MW and l3 lets b1 give 40, so 10 MW are shed."""
    path, none = tmp_path_factory.mktemp("worked") / "days.npz", [0] * 4
    days = [none, none, [60, 60, 120, 120]], [none, none, [30, 75, 105, 150]]
    result = study(triangle(), **realized(triangle(), path, *days))
    path.unlink()  # the result does not depend on the file any more
    return result


def test_the_triangle_day_ahead(worked):
    flows = worked.day_ahead_flows(METHOD)
    assert (flows.index.name, list(flows.index)) == ("hour", [1, 2])
    assert (flows.columns.name, list(flows)) == ("line", ["l1", "l2", "l3"])
    assert flows.to_numpy() == about([[20, 20, -40], [0, 60, -60]])
    assert worked.day_ahead_dispatch(METHOD)[["g1", "g2"]].to_numpy() == about([[60, 0], [60, 60]])
    assert worked.day_ahead_lmps(METHOD).loc[2].to_dict() == pytest.approx(
        {"b1": 10, "b2": 30, "b3": 50}
    )


def test_the_triangle_in_real_time(worked):
    flows = worked.real_time_flows(METHOD, 2)
    assert (flows.index.name, list(flows.index)) == ("hour", [0.5, 1, 1.5, 2])
    assert flows.T.to_numpy() == about([[10, 25, 15, -20], [10, 25, 45, 80], [-20, -50, -60, -60]])
    dispatch = worked.real_time_dispatch(METHOD, 2)
    assert dispatch.T.to_numpy() == about([[30, 75, 75, 40], [0, 0, 30, 100]])
    assert worked.real_time_lmps(METHOD, 2, bus="b3")["b3"].to_numpy() == about([10, 10, 50, 1000])


def test_the_triangles_table(worked):
    table = worked.tables["day_ahead_flows"]
    assert list(table) == ["method", "hour", "line", "flow_mw", "limit_mw", PRICE]
    assert table.to_numpy().tolist() == [
        [METHOD, 1, "l1", 20, np.inf, 0],
        [METHOD, 1, "l2", 20, 500, 0],
        [METHOD, 1, "l3", -40, 60, 0],
        [METHOD, 2, "l1", 0, np.inf, 0],
        [METHOD, 2, "l2", 60, 500, 0],
        [METHOD, 2, "l3", -60, 60, 60],
    ]


def test_all_realizations_and_chosen_columns(worked):
    flows = worked.real_time_flows(METHOD, line=["l3", "l2"])
    assert (flows.index.names, list(flows)) == (["realization", "hour"], ["l3", "l2"])
    assert flows.loc[1].to_numpy() == about([[-40, 20]] * 2 + [[-60, 60]] * 2)
    assert flows.loc[(2, 1.5), "l2"] == pytest.approx(45)
    assert worked.real_time_dispatch(METHOD, np.int64(2), unit="g2").shape == (4, 1)


def test_editing_a_frame_leaves_the_result(worked):
    for read in (worked.day_ahead_lmps, worked.real_time_lmps):
        frame = read(METHOD)
        frame.iloc[:] = 0
        assert read(METHOD).min().min() == pytest.approx(10)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("day_ahead_flows", {"method": "damc"}, "method: 'damc' is not .* has 'damc-wo'$"),
        ("real_time_lmps", {"method": ["damc-wo"]}, r"method: \['damc-wo'\] is not"),
        ("day_ahead_flows", {"line": "l9"}, "line: 'l9' is not .* has 'l1', 'l2', 'l3'$"),
        ("real_time_flows", {"line": ["l1", "b1"]}, "line: 'b1' is not .* has 'l1', 'l2', 'l3'$"),
        ("day_ahead_lmps", {"bus": 1}, "bus: 1 is not .* has 'b1', 'b2', 'b3'$"),
        ("real_time_dispatch", {"unit": "G1"}, "unit: 'G1' is not .* has 'g1', 'g2'$"),
        *(
            ("real_time_flows", {"realization": bad}, f"realization: .* 1 to 2, .* not {bad!r}$")
            for bad in (0, 3, -1, 1.0, True, "l1")
        ),
    ],
)
def test_what_the_study_lacks_is_refused_with_the_choices(worked, name, arguments, message):
    with pytest.raises(frp.InputError, match=message):
        getattr(worked, name)(**{"method": METHOD} | arguments)


def test_of_many_names_the_nearest_are_listed():
    with pytest.raises(frp.InputError, match=r"has 'idle57', .* and 30 more$"):
        study(pocket(60)).day_ahead_lmps(METHOD, bus="Idle57")


def test_every_kind_of_injection_on_one_line():
    """b2 bids 0.9 × 100 MW. It gets 20 + 5 by line, 12 of wind and 10 from the battery, and sheds
    43. b1 must make 40 MW, of which the pump takes 8, and dumps the 7 that it cannot send."""
    units = {"g1": cheap(power=[40, 100]), "wind": renewable([12], bus="b2")}
    content = case_dict(
        {"b1": [0], "b2": [100]}, units, [line("b1", "b2", 20)], dc_lines=[dc_line("b2", "b1", 5)]
    )
    content["Storage units"] = {"battery": storage(10, bus="b2", initial=50)}
    content["Price-sensitive loads"] = {"pump": bid(8, 900, "b1")}
    result = study(content, bid_factor=0.9)
    market = result.day_ahead[METHOD]
    assert [market.shed[1, 0], market.surplus[0, 0]] == about([43, 7])
    for flows in (result.day_ahead_flows(METHOD), result.real_time_flows(METHOD, 1)):
        assert flows.loc[1].to_dict() == pytest.approx({"l1": 20, "d1": -5})
    for output in (result.day_ahead_dispatch(METHOD), result.real_time_dispatch(METHOD, 1)):
        assert output.loc[1].to_dict() == pytest.approx({"g1": 40, "wind": 12, "battery": 10})
    table = result.tables["day_ahead_flows"]
    assert table[["limit_mw", PRICE]].to_numpy() == about([[20, 2000], [5, 2000]])


def injections(content, load, dispatch, consumption, flows, slack):
    """{bus: MW by step}, from the case's dictionary and frames with a column for each name."""
    total = {bus: slack[n] - load[n] for n, bus in enumerate(content["Buses"])}
    for name, fields in (content["Generators"] | content["Storage units"]).items():
        total[fields["Bus"]] += dispatch[name].to_numpy()
    for fields, taken in zip(content["Price-sensitive loads"].values(), consumption, strict=True):
        total[fields["Bus"]] -= taken
    for name, fields in content.get("DC lines", {}).items():
        total[fields["Source bus"]] -= flows[name].to_numpy()
        total[fields["Target bus"]] += flows[name].to_numpy()
    return total


def check_against_angles(result, content, folder):
    """The loads and real time's slacks are read from the folder's own files."""
    ac_lines, hours = list(content["Transmission lines"]), result.case.hours
    demand = [np.broadcast_to(bus["Load (MW)"], hours) for bus in content["Buses"].values()]
    with np.load(folder / "realizations.npz") as sample:
        load = sample["net_load"]
    for method, market in result.day_ahead.items():
        flows, dispatch = result.day_ahead_flows(method), result.day_ahead_dispatch(method)
        bids, slack = result.settings.bid_factor * np.array(demand), market.shed - market.surplus
        power = injections(content, bids, dispatch, market.price_sensitive_load, flows, slack)
        assert flows[ac_lines].T.to_numpy() == about(by_angles(content, power))
        slack = np.zeros(load.shape)
        with np.load(folder / f"real_time/{method}.npz") as stored:
            slack[tuple(stored["slack_at"].T)] = stored["slack"]
        for day, taken in enumerate(result.real_time[method].price_sensitive_load):
            flows = result.real_time_flows(method, day + 1)
            dispatch = result.real_time_dispatch(method, day + 1)
            power = injections(content, load[day], dispatch, taken, flows, slack[day])
            assert flows[ac_lines].T.to_numpy() == about(by_angles(content, power))


@seeds(1, 3)
def test_random_systems_against_voltage_angles(tmp_path, seed):
    content = full_case(seed)
    options = {"sigma": 0.4, "realizations": 3, "bid_factor": 1.4 - seed % 4 / 5}
    fresh = study(content, tmp_path, intervals_per_hour=3, **options)
    check_against_angles(fresh, content, tmp_path)
    check_against_angles(frp.load_run(tmp_path), content, tmp_path)
    stored = pd.read_csv(tmp_path / "day_ahead_flows.csv")
    pd.testing.assert_frame_equal(stored, fresh.tables["day_ahead_flows"], check_dtype=False)
    assert frp.audit_run(tmp_path).violations == ()


@pytest.mark.parametrize("version", [1, 2])
def test_stored_runs_against_voltage_angles(version):
    folder = STORED / f"format-{version}"
    content = json.loads((folder / "case.json").read_text())
    check_against_angles(frp.load_run(folder), content, folder)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_shadow_price_is_what_more_limit_saves_and_they_add_up_to_the_rent(seed):
    content, step = random_case(seed), 1e-3
    result = study(content, intervals_per_hour=1, gap=0)
    market, table = result.day_ahead[METHOD], result.tables["day_ahead_flows"]
    priced = table[table[PRICE] > 0]

    def cost(row, change):
        other = copy.deepcopy(content)
        limits = np.full(result.case.hours, row.limit_mw)
        limits[row.hour - 1] += change
        other["Transmission lines"][row.line]["Normal flow limit (MW)"] = limits.tolist()
        fixed = {"must_run": market.commitment, "may_run": market.commitment}
        return frp.clear_day_ahead(frp.load_case(other), result.settings, **fixed).cost

    assert len(priced)
    for row in priced.head(3).itertuples():
        assert (market.cost - cost(row, step)) / step == pytest.approx(row[-1], abs=0.01)
    taken = result.case.load - market.shed + market.surplus
    buses = [result.case.bus_names.index(own["Bus"]) for own in content["Generators"].values()]
    rent = (market.lmp * taken).sum() - (market.lmp[buses] * market.output).sum()
    assert priced[PRICE] @ priced.limit_mw == pytest.approx(rent)


def test_a_line_that_just_carries_a_pocket_has_the_price_of_one_mw_less():
    # l1 takes a hundredth of the transfer, so one MW less of it moves 100 MW at 90 $/MWh.
    table = study(pocket(2)).tables["day_ahead_flows"]
    assert table[["flow_mw", PRICE]].to_numpy() == about([[0.4, 9000], [39.6, 0]])


def test_the_price_of_a_limit_after_an_outage_is_not_the_normal_limits():
    lines = [line("b1", "b2", 50), line("b1", "b2", 50)]
    content = case_dict({"b1": [0], "b2": [90]}, [cheap(), dear(bus="b2")], lines)
    result = study(with_outages(content, ["l1"], l2=70))
    assert result.day_ahead_lmps(METHOD).to_numpy() == about([[10, 30]])
    assert result.tables["day_ahead_flows"].iloc[:, 3:].to_numpy() == about([[35, 50, 0]] * 2)


def test_a_case_without_lines(tmp_path):
    result = study(case_dict([20, 30], [unit()]), tmp_path)
    assert result.day_ahead_flows(METHOD).shape == (2, 0)
    assert result.real_time_flows(METHOD).shape == (4, 0)
    assert len((tmp_path / "day_ahead_flows.csv").read_text().splitlines()) == 1
    with pytest.raises(frp.InputError, match="which has none"):
        result.day_ahead_flows(METHOD, line="l1")


def test_names_stay_text_and_apart(tmp_path):
    lines = {"=A1": line("1", "2", 10), "007": line("1", "2")}
    links = {"007": dc_line("1", "2", 3), "007 (DC)": dc_line("2", "1", 4)}
    units = [cheap(bus="1"), dear(bus="2")]
    result = study(case_dict({"1": [0], "2": [50]}, units, lines, dc_lines=links), tmp_path)
    expected = {"=A1": 10, "007": 10, "007 (DC) (DC)": 3, "007 (DC)": -4}
    assert result.day_ahead_flows(METHOD).loc[1].to_dict() == pytest.approx(expected)
    assert list(result.day_ahead_lmps(METHOD)) == ["1", "2"]
    assert f"{METHOD},1,'=A1,10.0,10.0,40.0\n" in (tmp_path / "day_ahead_flows.csv").read_text()
    assert frp.audit_run(tmp_path).violations == ()


@pytest.mark.parametrize("damage", ["removed", "shorter", "other load"])
def test_flows_are_refused_without_the_runs_realizations(tmp_path, damage):
    folder = shutil.copytree(STORED / "format-2", tmp_path / "run")
    before, path = frp.load_run(folder), folder / "realizations.npz"
    with np.load(path) as sample:
        load = sample["net_load"]
    path.unlink()
    if damage != "removed":
        np.savez(path, net_load=load[:1] if damage == "shorter" else load + 1)
    after = frp.load_run(folder)
    with pytest.raises(frp.InputError, match=r"realizations\.npz"):
        after.real_time_flows("damc", 1)
    assert after.real_time_lmps("damc").equals(before.real_time_lmps("damc"))
    assert before.real_time_flows("damc", 1).shape == (8, 7)
