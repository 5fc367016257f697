"""No command replaces what it was given, or discards results before it has read all its input."""

import shutil

import pytest

import frp_decomp as frp
from frp_decomp.results import tables
from frp_decomp.results.stored.folder import RunFolder
from tests.command import frp_decomp, summary_in
from tests.files.folders import QUICK, command, contents, identity, plant

FRP_TABLE = b"hour,up,down\n1,4,5\n2,4,5\n"


def refused(folder, message, *words):
    before = contents(folder)
    with pytest.raises(frp.InputError, match=message):
        command(*words)
    assert contents(folder) == before


@pytest.mark.parametrize("name", ["run", "evaluate"])
def test_a_sample_among_the_results_is_read_and_kept(copy, case, name):
    z = copy("finished")
    actual = shutil.copy(z / "scenarios.npz", z / "real_time/actual.npz")
    before, first = identity(actual), (case, *QUICK, "--out") if name == "run" else ()
    command(name, *first, z, "--realization-file", actual, "--overwrite")
    assert identity(actual) == before
    assert summary_in(z)["settings"]["realization_file"] == str(actual)
    assert frp.audit_run(z).passed


def test_a_table_named_like_an_output_is_refused_with_status_2(copy, case):
    z = copy("after-suc")
    table = plant(z / "frp.csv", FRP_TABLE)
    words = ("run", case, "--frp-file", table, "--out", z, "--overwrite")
    refused(z, r"frp\.csv: is an input", *words)
    assert frp_decomp("clear", z, status=2).stderr.startswith(f"error: {table}: is not a file as")
    assert table.read_bytes() == FRP_TABLE


@pytest.mark.parametrize("spelling", ["plain", "dots", "link", "hard link", "linked folder"])
@pytest.mark.parametrize("name", ["case.json", "realizations.npz"])
def test_an_own_file_is_an_input_by_any_spelling(copy, case, tmp_path, name, spelling):
    z, alias = copy("finished"), tmp_path / name
    if spelling == "linked folder":
        (tmp_path / "y").symlink_to(z)
    elif "link" in spelling:
        (alias.symlink_to if spelling == "link" else alias.hardlink_to)(z / name)
    paths = {"plain": z, "dots": z / "day_ahead/..", "linked folder": tmp_path / "y"}
    given = paths.get(spelling, tmp_path) / name
    source = (given, "--ignore", "renewables")
    if name == "realizations.npz":
        source = (case, "--scenario-file", given)
    refused(z, f"z/{name}: is an input", "run", *source, *QUICK, "--out", z, "--overwrite")


def test_a_case_remembers_its_file_in_python(copy, monkeypatch):
    z = copy("finished")
    monkeypatch.chdir(z)
    case, before = frp.load_case("case.json", ignore="renewables"), contents(z)
    monkeypatch.chdir(z.parent)
    with pytest.raises(frp.InputError, match=r"case\.json: is an input"):
        frp.run_study(case, out="z", overwrite=True)
    assert contents(z) == before


def test_a_run_repeats_in_place_only_while_its_study_file_stays_the_same(copy):
    z = copy("finished")
    words = ("run", z / "study.toml", "--out", z, "--overwrite")
    refused(z, r"study\.toml: is an input", *words, "--seed", 5)
    before = {name: identity(z / name) for name in ("study.toml", "case.json", "summary.json")}
    command(*words)
    assert [identity(z / name) == before[name] for name in before] == [True, True, False]


def test_an_edited_study_file_resumes_its_run_and_stays_as_it_is(copy, capsys):
    z = copy("after-suc")
    study = z / "study.toml"
    study.write_text(study.read_text() + "market-gap = 0.02  # for the deadline\n")
    before = identity(study)
    command("run", study, "--out", z, "--resume")
    assert (identity(study), summary_in(z)["settings"]["market_gap"]) == (before, 0.02)
    assert f"{study}: is left as it was edited" in capsys.readouterr().err


@pytest.mark.parametrize(("name", "damaged"), [("clear", "suc"), ("evaluate", "day_ahead/damc")])
def test_damage_to_an_earlier_stage_shows_before_anything_is_discarded(copy, name, damaged):
    z = copy("finished")
    plant(z / f"{damaged}.npz", b"PK")
    refused(z, rf"{damaged}\.npz: damaged", name, z, "--overwrite")


def test_a_file_in_place_of_a_folder_is_refused(copy):
    z = copy("after-clear")
    plant(z / "settlement")
    refused(z, "settlement: is not a folder", "evaluate", z)


def test_a_file_that_comes_during_the_run_is_kept(copy, monkeypatch):
    z, save = copy("after-suc"), RunFolder.save_market
    with monkeypatch.context() as patch:
        patch.setattr(RunFolder, "save_market", lambda *a: (save(*a), plant(z / "frp.csv")))
        with pytest.raises(frp.InputError, match=r"frp\.csv: is not a file as frp-decomp wrote"):
            command("clear", z)
    assert (z / "frp.csv").read_text() == "mine\n"
    assert not list(z.glob("*.partial"))


@pytest.mark.parametrize("state", ["finished", "format-1"])
def test_one_changed_digit_makes_a_table_the_users(copy, state):
    z = copy(state)
    plant(z / "frp.csv", (z / "frp.csv").read_bytes().replace(b"damc,1,", b"damc,7,", 1))
    refused(z, r"frp\.csv: ", "clear", z, "--overwrite")


def test_overwriting_format_1_removes_its_own_results_and_no_copy_of_them(copy, case):
    z = copy("format-1")
    shutil.copy(z / "day_ahead/damc.npz", z / "day_ahead/damc-nf.npz")
    shutil.copy(z / "replications/1.json", z / "replications/3.json")
    command("run", case, *QUICK[:-1], "damc-wo", "--out", z, "--overwrite")
    left = {str(path.relative_to(z)) for path in z.glob("[!.]*/*")}
    assert left == {
        *("day_ahead/damc-nf.npz", "replications/3.json"),
        *("day_ahead/damc-wo.npz", "real_time/damc-wo.npz", "settlement/damc-wo.npz"),
    }
    assert not [*z.glob("suc*"), *z.glob("convergence.csv")]
    refused(z, r"damc-nf\.npz: is not", "run", case, "--out", z, "--overwrite")


def test_format_1_resumes_over_its_old_tables_but_not_over_one_from_elsewhere(copy):
    whole, lone = copy("format-1-unfinished", "whole"), copy("format-1-unfinished", "lone")
    for z in (whole, lone):
        (z / "day_ahead.json").unlink()
        shutil.rmtree(z / "day_ahead")
    command("run", whole / "study.toml", "--out", whole, "--resume")
    assert frp.audit_run(whole).passed
    for name in set(tables.OF_DAY_AHEAD) - {"frp"}:
        (lone / f"{name}.csv").unlink(missing_ok=True)
    refused(lone, r"frp\.csv: is not a file as", "clear", lone)


def test_convert_replaces_its_own_output_and_nothing_else(copy, case, tmp_path):
    z = copy("finished")
    for out in (tmp_path / "out.json", tmp_path / "out.json.gz"):
        command("convert", "ieee14", out)
        command("convert", case, out, "--overwrite")
        assert frp.load_case(out).unit_names == ("g1",)
        refused(tmp_path, "is an input", "convert", out, out, "--overwrite")
    mine = shutil.copy(case, tmp_path / "mine.json")
    refused(tmp_path, r"mine\.json: is not a file as", "convert", "ieee14", mine, "--overwrite")
    refused(z, "is the case of the run", "convert", "ieee14", z / "case.json", "--overwrite")
    command("convert", case, scenario := tmp_path / "scenarios/s1.json")
    refused(tmp_path, "s1.json: is an input", "convert", scenario.parent, scenario, "--overwrite")
