"""day_ahead_flows.csv is newer than some run folders, where a user may have a file of that name."""

import shutil

import pytest

import frp_decomp as frp
from frp_decomp.results import tables
from frp_decomp.results.stored.own_files import RECORD
from tests.files.folders import FORMAT_1, command, contents, identity, plant
from tests.results.networks import study, triangle

TABLE = "day_ahead_flows.csv"


@pytest.fixture(params=[1, 2])
def older(request, tmp_path):
    return shutil.copytree(FORMAT_1.with_name(f"format-{request.param}"), tmp_path / "run")


def resume(folder):
    return "run", folder / "study.toml", "--out", folder, "--resume"


@pytest.mark.parametrize("is_exported", [False, True])
def test_a_users_file_in_an_older_run_is_never_replaced(older, is_exported):
    """Not even the very table that the run would write, which a user can export from it."""
    run = frp.load_run(older)
    (table,) = tables.of_flows(run.case, run.settings, run.day_ahead).values()
    path = plant(older / TABLE, tables.csv_text(table).encode() if is_exported else b"mine\n")
    theirs = identity(path)
    command(*resume(older))
    assert identity(path) == theirs
    (older / "summary.json").unlink()
    before = contents(older)
    anew = ("run", "ieee14", "--out", older, "--overwrite")
    for words in (resume(older), ("clear", older, "--overwrite"), ("evaluate", older), anew):
        with pytest.raises(frp.InputError, match=f"{TABLE}: is not a file as frp-decomp wrote"):
            command(*words)
        assert contents(older) == before


def test_an_older_run_that_goes_on_gets_the_table_and_then_needs_it(older):
    (older / "summary.json").unlink()
    command(*resume(older))
    report = frp.audit_run(older)
    assert report.passed and report.checked["price_line"] > 2
    (older / TABLE).unlink()
    with pytest.raises(frp.InputError, match=TABLE):
        frp.audit_run(older)


@pytest.mark.parametrize("has_record", [True, False])
def test_clearing_again_replaces_the_runs_own(tmp_path, has_record):
    study(triangle(), tmp_path, bid_factor=0.9)
    if not has_record:
        shutil.rmtree(tmp_path / RECORD)
    command("clear", tmp_path, "--methods", "damc-95", "--overwrite")
    _, *rows = (tmp_path / TABLE).read_text().splitlines()
    assert [row.split(",")[0] for row in rows] == ["damc-95"] * 6
