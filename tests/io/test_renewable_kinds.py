import json
from collections import Counter
from dataclasses import replace

import pytest

import frp_decomp as frp
from frp_decomp.results.stored.earlier_formats import as_in_format_2
from tests.io.case_samples import pglib_uc, write_rts
from tests.systems import case_dict, renewable, unit

KIND = "Renewable kind"


def kinds(case):
    return [plant.kind for plant in case.system.renewables]


def test_rts_gmlc_gives_each_kind_by_the_unit_type(shared, tmp_path):
    small = frp.load_case(write_rts(tmp_path), date="2020-03-02")
    assert kinds(small) == ["wind", "other", "solar"]
    whole = frp.load_case(shared / "cases/rts-gmlc", date="2020-07-06")
    assert Counter(kinds(whole)) == {"wind": 4, "solar": 25 + 31 + 1, "other": 19 + 1}


def test_a_kind_is_never_guessed():
    assert kinds(frp.load_case(case_dict([5], {"g": unit(), "wind": renewable(3)}))) == [None]
    assert kinds(frp.load_case(pglib_uc())) == [None]


def test_a_run_stores_only_the_kinds_that_are_given(tmp_path):
    units = {"g": unit(), "a": renewable(3) | {KIND: " Wind"}, "b": renewable(2)}
    case = frp.load_case(case_dict([9], units))
    assert case.warnings == ()
    frp.run_study(case, frp.Settings(scenarios=1, realizations=1, methods="damc-wo"), out=tmp_path)
    stored = json.loads((tmp_path / "case.json").read_text())["Generators"]
    assert (stored["a"][KIND], KIND in stored["b"]) == ("wind", False)
    assert kinds(frp.load_run(tmp_path).case) == ["wind", None]
    assert frp.audit_run(tmp_path).passed


@pytest.mark.parametrize(("kind", "cause"), [("tide", "wind, solar or other"), (1, "text")])
def test_another_kind_is_refused(kind, cause):
    with pytest.raises(frp.InputError, match=f"Generators > g2 > {KIND}: must be {cause}"):
        frp.load_case(case_dict([5], [unit(), renewable(3) | {KIND: kind}]))


def test_a_run_that_began_before_kinds_were_read_resumes_from_its_folder_of_tables(tmp_path):
    case, out = frp.load_case(write_rts(tmp_path / "grid"), date="2020-03-02"), tmp_path / "run"
    settings = frp.Settings(scenarios=1, realizations=1, methods="damc-wo", intervals_per_hour=1)
    frp.run_study(replace(as_in_format_2(case), _earlier_format=2), settings, out=out)
    stored = (out / "case.json").read_text()
    (out / "summary.json").unlink()
    with pytest.raises(frp.InputError, match="the case has changed"):
        frp.run_study(case.scale(wind=2), settings, out=out, resume=True)
    frp.run_study(case, settings, out=out, resume=True)
    assert (out / "case.json").read_text() == stored and KIND not in stored
    assert frp.audit_run(out).passed
