"""A run of format 2 resumes from the user's own files, though more of them is read by now."""

import copy
import shutil
from dataclasses import replace

import pytest

import frp_decomp as frp
from frp_decomp.results.stored.earlier_formats import as_in_format_2
from tests.systems import case_dict, line, renewable, unit

SETTINGS = frp.Settings(sigma=0, scenarios=1, realizations=1, methods="damc-wo")
OLD = case_dict(
    {"b1": [0], "b2": [90]},
    [unit(), unit(bus="b2", price=30), unit(bus="b2", power=[9, 9], price=99), renewable(5)],
    [line("b1", "b2", 30), line("b1", "b2")],
)
OLD_COST = 55 * 10 + 30 * 30  # the lines carry 60 MW, of which the renewable gives 5


def begin(case, out):
    frp.run_study(replace(as_in_format_2(case), _earlier_format=2), SETTINGS, out=out)


def resume(case, out):
    (out / "summary.json").unlink()
    return frp.run_study(case, SETTINGS, out=out, resume=True).summary


@pytest.mark.parametrize(
    ("section", "name", "fields", "told"),
    [
        ("Generators", "g3", {"Shutdown cost ($)": 70}, "shutdown costs"),
        ("Generators", "g4", {"Daily energy budget (MWh)": 1}, "energy budgets"),
        ("Transmission lines", "l1", {"Phase shift (rad)": 0.04}, "phase shifts"),
        ("Interfaces", "i", {"Branches": {"l1": 1}, "Net flow upper limit (MW)": 5}, "interfaces"),
        ("Transmission lines", "l1", {"Flow limit penalty ($/MW)": 5}, None),
    ],
)
def test_it_goes_on_without_what_was_not_read(section, name, fields, told, tmp_path):
    content = copy.deepcopy(OLD)
    content.setdefault(section, {}).setdefault(name, {}).update(fields)
    case = frp.load_case(content)
    begin(frp.load_case(OLD), tmp_path)
    for _ in range(2):
        summary = resume(case, tmp_path)
    assert summary["methods"]["damc-wo"]["total_cost"] == pytest.approx(OLD_COST)
    assert any(f"its {told} were not" in text for text in summary["warnings"]) == bool(told)
    assert frp.audit_run(tmp_path).passed
    with pytest.raises(frp.InputError, match="the case has changed"):
        resume(frp.load_case(case, soft_lines=True), tmp_path)


def test_a_run_of_todays_format_refuses_such_a_change(tmp_path):
    frp.run_study(OLD, SETTINGS, out=tmp_path)
    with pytest.raises(frp.InputError, match="the case has changed"):
        resume(frp.load_case(OLD).change_unit("g3", shutdown_cost=70), tmp_path)


def test_it_keeps_the_initial_state_that_it_derived(shared, tmp_path):
    folder, out = shared / "faults/prescient-folder/initial-status", tmp_path / "run"
    unread = shutil.copytree(folder, tmp_path / "case", ignore=shutil.ignore_patterns("initial*"))
    old, new = (frp.load_case(each, date="2020-01-01") for each in (unread, folder))
    assert old.system != new.system
    begin(old, out)
    assert "is now read otherwise" in " ".join(resume(new, out)["warnings"])
    assert frp.load_run(out).case.system.units == old.system.units
