"""The charts' values, against the run's tables and against examples worked by hand."""

import re
from dataclasses import replace

import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.report.chart import Finding, Table
from frp_decomp.report.colours import method_colour
from frp_decomp.report.contents import charts, sections
from frp_decomp.report.page import page
from tests.report.names import NAMES
from tests.systems import case_dict, line, unit

ALWAYS = ["comparison", "payment-split", "commitment", "day-ahead", "real-time-lmp", "settlement"]


def panels(result, name):
    (chart,) = [chart for chart in charts(result) if chart.name == name]
    return {panel.title: panel for panel in chart.panels}


def steps(panel, method):
    (mark,) = [mark for mark in panel.marks if mark.name == method]
    return mark.y[:-1]


def bars(panel, method):
    (mark,) = [mark for mark in panel.marks if mark.name == method]
    return {panel.rows[round(y)]: length for y, length in zip(mark.y, mark.length, strict=True)}


def about(expected):
    return pytest.approx(np.array(expected), abs=1e-4)


def study(case, **options):
    settings = {"sigma": 0, "realizations": 1, "profile": "step", "methods": "damc-wo"} | options
    return frp.run_study(frp.load_case(case), frp.Settings(**settings))


@pytest.fixture(scope="module")
def congested():
    """The line carries 50 MW at 10 $/MWh. Hour 2 needs `dear`, and hour 3 sheds 20 MW too."""
    units = {
        "cheap": unit(price=10),
        "dear": unit(bus="b2", price=30, power=[10, 40], initial_status=-5),
    }
    loads = {"b1": [0, 0, 0], "b2": [40, 80, 110]}
    return study(case_dict(loads, units, {"tie": line("b1", "b2", 50)}))


def test_a_worked_example_without_a_stochastic_pass_and_with_one_realization(congested):
    names = {chart.name for chart in charts(congested)}
    assert names == {*ALWAYS, "day-ahead-shed", "shed-load", "lines"}
    lmp = panels(congested, "real-time-lmp")["Mean over the realizations"]
    assert steps(lmp, "damc-wo") == about(np.repeat([10, (10 + 30) / 2, (10 + 1000) / 2], 4))
    assert lmp.marks[0].x == about(np.arange(13) / 4)
    shed = panels(congested, "shed-load")
    assert steps(shed["Shed load: how much"], "damc-wo") == about(np.repeat([0, 0, 20], 4))
    assert steps(shed["Shed load: how often"], "damc-wo") == about(np.repeat([0, 0, 100], 4))
    assert [bars(p, "damc-wo") for p in panels(congested, "lines").values()] == [{"tie": 2}] * 2
    assert steps(panels(congested, "day-ahead")["Headroom"], "damc-wo") == about([60, 60, 50])
    paid = bars(panels(congested, "settlement")["Payment"], "damc-wo")
    assert paid == pytest.approx({"cheap": 10 * 140, "dear": 30 * 30 + 1000 * 40})
    assert "One realization gives no interval" in page(congested)


def test_a_section_needs_its_element(congested, result):
    titles = [{section.title for section in sections(own)} for own in (result, congested)]
    assert titles[0] - titles[1] == {"Reserves", "Storage", "Price-sensitive loads"}


def test_a_day_on_which_nothing_happens():
    text = page(study(case_dict([0], [unit()]), intervals_per_hour=1, methods="damc-wo,damc-95"))
    assert "No unit is paid anything." in text
    assert "No method requires any FRP." in text


def test_a_penalty_price_is_said_beside_the_comparison():
    """The unit can add 10 MW in an hour, and the load rises by 30."""
    units = [unit(ramp=10, initial_power=20, must_run=True)]
    result = study(case_dict([20, 50], units), methods="damc-95")
    (warning,) = [p for p in sections(result)[0].parts if isinstance(p, Finding) and p.is_warning]
    assert "20.000 MW" in warning.text
    assert steps(panels(result, "frp")["Up shortfall"], "damc-95")[0] == pytest.approx(20)


def test_the_markets_agree_with_the_tables(result):
    frp_panels, tables = panels(result, "frp"), result.tables
    views = {"requirement": "requirement_mw", "awards": "awarded_mw", "price": "price_usd_per_mwh"}
    for (method, direction), rows in tables["frp"].groupby(["method", "direction"]):
        for view, column in views.items():
            assert steps(frp_panels[f"{direction.title()} {view}"], method) == about(rows[column])
    lmp = panels(result, "real-time-lmp")["Mean over the realizations"]
    for method, rows in tables["real_time_prices"].groupby("method"):
        assert steps(lmp, method) == about(rows.groupby("interval").mean_lmp_usd_per_mwh.mean())
    paid = panels(result, "settlement")
    for method, rows in tables["unit_settlement"].groupby("method"):
        for title, column in {"Payment": "payment_usd", "Reserves": "reserve_usd"}.items():
            means, drawn = rows.groupby("unit")[column].mean(), bars(paid[title], method)
            assert [drawn.get(name, 0) for name in means.index] == about(means)


def test_the_elements_agree_with_the_tables(result):
    held = panels(result, "reserves")
    for method, rows in result.tables["reserves"].groupby("method"):
        assert steps(held[f"{NAMES['spin']} (up): awards"], method) == about(rows.awarded_mw)
        assert steps(held["Day-ahead price"], method) == about(rows.price_usd_per_mwh)
    stored = panels(result, "storage")
    for method, rows in result.tables["day_ahead_storage"].groupby("method"):
        total = rows.groupby("hour").sum(numeric_only=True)
        output = total.discharge_mw - total.charge_mw
        assert steps(stored["Day-ahead output"], method) == about(output)
        (level,) = [mark for mark in stored["Day-ahead level"].marks if mark.name == method]
        assert level.y[level.x > 0] == about(total.level_mwh)


def test_the_commitment_bars_cover_the_hours_on(result):
    schedule = result.tables["day_ahead_schedule"]
    for panel in panels(result, "commitment").values():
        method = panel.marks[0].name
        drawn = [
            (panel.rows[int(row)], hour + 1)
            for mark in panel.marks
            for row, start, length in zip(mark.y, mark.start, mark.length, strict=True)
            for hour in range(int(start), int(start + length))
        ]
        on = schedule[(schedule.method == method) & (schedule.is_on == 1)]
        assert sorted(drawn) == sorted(zip(on.unit, on.hour, strict=True))


def test_differences_are_from_the_lowest_mean(result):
    days = result.tables["realization_totals"].groupby("method")
    columns = {"Payment": "payment_usd", "Cost": "cost_usd", "Uplift": "uplift_usd"}
    for title, panel in list(panels(result, "differences").items())[:3]:
        means = days[columns[title.split()[0]]].mean()
        assert means[title.split()[-1]] == pytest.approx(means.min())
        dots = {panel.rows[dot.y]: dot for dot in panel.marks}
        assert [dots[method].x for method in means.index] == about(means - means.min())
        for dot in filter(lambda dot: dot.interval, panel.marks):
            assert dot.interval[0] < dot.x < dot.interval[1]
            assert dot.hollow == (dot.interval[0] <= 0)


def test_the_fan_has_the_scenarios_and_their_clusters(result):
    sample = frp.make_scenarios(result.case, result.settings)
    net_load = sample.net_load.sum(axis=1) - sample.availability.sum(axis=1)
    clustered = replace(result, suc=replace(result.suc, _clusters=np.array([1, 0, 1, 1, 1, 0])))
    marks = {mark.name: mark for mark in panels(clustered, "scenarios")["Net load"].marks}
    assert marks["scenarios"].y.reshape(6, -1)[:, :-1] == about(net_load)
    assert marks["cluster 1 (2)"].y == about((net_load[1] + net_load[5]) / 2)
    assert "cluster 2 (4)" in marks


def test_bounds_that_are_not_there_yet_are_left_out(result):
    history = (frp.Iteration("ph", 1, 0.5, -np.inf, np.inf), frp.Iteration("ph", 2, 1, -np.inf, 9))
    early = replace(result.suc, history=history, lower_bound=-np.inf, status="time_limit")
    assert "No commitment costs less" not in page(replace(result, suc=early))


def test_a_large_system_shows_its_first_rows_and_says_so():
    units = [unit(power=[5, 10], price=10 + i, initial_status=-1) for i in range(60)]
    result = study(case_dict([25, 495], units), intervals_per_hour=1)
    (commitment,) = [chart for chart in charts(result) if chart.name == "commitment"]
    assert len(commitment.panels[0].rows) == 40
    assert "3 units always on and 10 always off" in commitment.caption
    assert "the 7 on which" in commitment.caption
    assert len(panels(result, "settlement")["Payment"].rows) == 10
    (table,) = [part for part in sections(result)[-2].parts if isinstance(part, Table)]
    assert len(table.rows) == 50


def test_every_axis_has_a_unit_and_every_method_its_colour(result):
    for chart in charts(result):
        for panel in chart.panels:
            for label in [panel.x_label] if panel.rows else [panel.x_label, panel.y_label]:
                assert re.search(r"\((h|s|%|MWh?|\$)(/4 h|/MWh)?\)$", label), chart.name
            for mark in panel.marks:
                if mark.name in result.day_ahead:
                    assert mark.colour == method_colour(mark.name), chart.name


def test_methods_have_different_colours():
    bands = [f"damc-{level}" for level in (0.5, 50, 80, 90, 95, 97.5, 99, 99.9)]
    methods = ["damc", "damc-nf", "damc-wo", "damc-capped", "damc-given", "suc", *bands]
    colours = {method_colour(method) for method in methods}
    assert len(colours) == len(methods)
    assert all(re.fullmatch("#[0-9a-f]{6}", colour) for colour in colours)


def test_the_replications_finding_is_shown(result):
    summary = result.summary | {"replications": {"finding": "At most $7 above."}}
    assert "At most $7 above." in page(replace(result, summary=summary))
