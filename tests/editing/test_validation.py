"""A `Case` that Python code has changed behind the edits' back."""

import copy
import math
import pickle
from dataclasses import fields, replace

import numpy as np
import pytest

import frp_decomp as frp
from frp_decomp.case.records import Curve, History
from frp_decomp.io import validation
from frp_decomp.io.loading import as_case
from tests.editing.cases import QUICK, assert_same, told
from tests.elements.systems import full_case
from tests.systems import case_dict, renewable, unit

WINDY = case_dict([100, 100], {"g": unit(), "w": renewable(60, capacity=70)})
KINDS = (
    *("units", "renewables", "lines", "dc_lines", "contingencies"),
    *("reserves", "storage", "price_sensitive_loads"),
)


def with_first(case, kind, /, **changes):
    first, *others = getattr(case.system, kind)
    return with_system(case, **{kind: (replace(first, **changes), *others)})


def with_system(case, **changes):
    return replace(case, system=replace(case.system, **changes))


def history(series=(0,), value=1.0, days=(2, 2)):
    forecast, outcome = (np.full((count, len(series), 2), value) for count in days)
    return History(series=series, forecast=forecast, outcome=outcome)


@pytest.mark.parametrize(
    "use",
    [
        frp.load_case,
        lambda case: frp.make_scenarios(case, QUICK),
        lambda case: frp.make_realizations(case, QUICK),
        lambda case: frp.make_sample(case, QUICK, np.ones((1, 1, 2))),
        lambda case: case.to_dict(),
        lambda case: case.units,
        lambda case: case.scale(load=2),
        lambda case: case.add_load("b1", 2),
    ],
)
def test_90_mw_from_a_70_mw_plant_is_refused_on_every_way_in(use):
    case = frp.load_case(WINDY)
    with pytest.raises(frp.InputError) as caught:
        use(replace(case, availability=1.5 * case.availability))
    assert str(caught.value) == (
        "case, as edited: Generators > w > Maximum power (MW): entry 1 is 90, above the capacity 70"
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda c: replace(c, load=np.ones((2, 2))), "load: has the shape (2, 2), but the case"),
        (lambda c: replace(c, load=np.ones((1, 3))), "load: has 3 steps"),
        (lambda c: replace(c, load=[["a", "b"]]), "load: must hold real numbers"),
        (lambda c: replace(c, load=c.load * math.nan), "b1 > Load (MW): entry 1 must be finite"),
        (lambda c: replace(c, availability=np.ones((1, 4))), "needs [renewable: 1, step: 2]"),
        (lambda c: replace(c, renewable_minimum=c.load), "is 100, above the maximum 60"),
        (lambda c: replace(c, bid=np.ones(2)), "bid: has the shape (2,)"),
        (lambda c: replace(c, given_frp=-np.ones((2, 2))), "Amount (MW): must be at least 0"),
        (lambda c: replace(c, history=history((2,))), "history.series: has 2, but"),
        (lambda c: replace(c, history=history((1, 1))), "history.series: 1 appears 2 times"),
        (lambda c: replace(c, history=history(value=math.inf)), "[0, 0, 0]: must be finite"),
        (lambda c: replace(c, history=history(days=(2, 3))), "history.outcome: has the shape"),
        (lambda c: replace(c, name=None), "name: must be text"),
        (lambda c: replace(c, system=None), "system: must be a System"),
        (lambda c: with_system(c, hours=1), "['g'].curves: has 2 values, but the case has 1 hours"),
        (lambda c: with_system(c, units=c.system.units * 2), "'g' appears 2 times"),
        (lambda c: with_system(c, units=()), "needs at least one thermal unit"),
        (lambda c: with_first(c, "renewables", name="g"), "'g' appears 2 times"),
        (lambda c: with_first(c, "renewables", kind="tide"), "must be wind, solar or other"),
        (lambda c: with_first(c, "units", bus="b9"), "g > Bus: unknown bus 'b9'"),
        (lambda c: with_first(c, "units", ramp_up="5"), "['g'].ramp_up: must be a number, not '5'"),
        (lambda c: with_first(c, "units", initial_power=-1), "must be at least 0"),
        (lambda c: with_first(c, "units", curves=[Curve((0, 9), (0,))] * 2), "2 powers and 1 cost"),
    ],
)
def test_nonsense_is_refused_with_the_field_and_cause(change, message):
    with pytest.raises(frp.InputError, match=r"^\w+, as edited: ") as caught:
        as_case(change(frp.load_case(WINDY)))
    assert message in str(caught.value)


def test_a_reserve_cannot_name_a_unit_that_is_gone():
    case = frp.load_case(full_case(0))
    with pytest.raises(frp.InputError, match=r"reserves\[.*\].units: unknown thermal unit 'g1'"):
        as_case(with_system(case, units=case.system.units[1:]))


@pytest.mark.parametrize("kind", KINDS)
def test_no_field_of_a_record_takes_nonsense(kind):
    case = frp.load_case(full_case(1))
    record = getattr(case.system, kind)[0]
    for field in fields(record):
        value = getattr(record, field.name)
        for bad in (math.nan, "", object()):
            with pytest.raises(frp.InputError):
                spoilt = (*value[:-1], bad) if isinstance(value, tuple) else bad
                as_case(with_first(case, kind, **{field.name: spoilt}))


def test_what_a_file_has_repaired_is_repaired_and_told_once(caplog, tmp_path):
    bent = Curve((0, 50, 100), (0, 900, 1000))
    edited = with_first(frp.load_case(WINDY), "units", curves=(bent, bent), min_uptime=1.5)
    case = as_case(edited)
    assert case.system.units[0].curves[0] == Curve((0, 100), (0, 1000))
    assert case.system.units[0].min_uptime == 2
    assert as_case(edited) is case
    assert len(told(case, "up to 400 $/h lower") + told(case, "1.5 is read as 2")) == 2
    assert caplog.messages == list(case.warnings) == list(case.scale(load=0.9).warnings)
    frp.run_study(case, QUICK, out=tmp_path)
    assert frp.audit_run(tmp_path).passed


def test_lists_and_whole_numbers_are_stored_as_a_file_has_them():
    case = with_first(frp.load_case(WINDY), "units", startup_limit=np.int64(40))
    case = with_system(case, balance_penalties=np.array([700, 800]), buses=["b1"])
    wanted = case_dict([3, 4], WINDY["Generators"] | {"g": unit(startup_limit=40)}, frp_penalty=500)
    wanted["Parameters"]["Power balance penalty ($/MW)"] = [700, 800]
    assert repr(as_case(replace(case, load=[[3, 4]])).to_dict()) == repr(as_case(wanted).to_dict())


def test_the_constructor_is_checked_too():
    case = frp.load_case(WINDY)
    parts = {name: getattr(case, name) for name in ("system", "load", "renewable_minimum")}
    assert_same(as_case(frp.Case(name="a", source="b", availability=[[60, 60]], **parts)), case)
    with pytest.raises(frp.InputError, match=r"^b: Generators > w > .* above the capacity"):
        as_case(frp.Case(name="a", source="b", availability=[[60, 71]], **parts))


def test_a_repeat_reads_nothing_unless_an_array_was_changed_in_place(monkeypatch):
    case = frp.load_case(WINDY)
    with monkeypatch.context() as patch:
        patch.delattr(validation, "read_ucjl")
        assert as_case(case) is case
    for each in (copy.deepcopy(case), pickle.loads(pickle.dumps(case)), case):
        assert_same(as_case(each), case)
        each.availability[0, 1] = 90
        with pytest.raises(frp.InputError, match="entry 2 is 90, above the capacity 70"):
            as_case(each)


def test_a_sample_takes_a_name_or_a_dictionary():
    assert frp.make_scenarios("ieee14", QUICK).net_load.shape == (1, 14, 24)
    assert frp.make_sample(WINDY, QUICK, [[[1, 2]]]).availability.tolist() == [[[60, 60]]]
