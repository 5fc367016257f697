import subprocess
import sys

import numpy as np
import pytest
from typer.testing import CliRunner

from frp_decomp import InputError, load_case
from frp_decomp.cli.commands import app
from tests.command import frp_decomp, saved
from tests.io.case_samples import MATPOWER, pglib_uc, write_rts


def command(*words):
    """In this process, as there are many."""
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False).output


def assert_same(one, other):
    assert one.system == other.system
    for series in ("load", "availability", "renewable_minimum", "bid", "given_frp"):
        np.testing.assert_array_equal(getattr(one, series), getattr(other, series))


def test_every_shared_case_is_checked_and_converted_without_change(shared, tmp_path):
    cases = [path for kind in ("json", "gz", "m") for path in shared.rglob(f"cases/**/*.{kind}")]
    assert len(cases) >= 17
    for path, date in [
        *((path, None) for path in cases),
        (shared / "cases/rts-gmlc", "2020-07-06"),
    ]:
        options = ["--date", date] if date else []
        assert "thermal capacity" in command("check", path, *options)
        command("convert", path, tmp_path / "out.json", "--overwrite", *options)
        assert_same(load_case(tmp_path / "out.json"), load_case(path, date=date))


def test_convert_keeps_an_existing_file_and_says_what_is_lost(tmp_path):
    folder, out = write_rts(tmp_path / "grid"), tmp_path / "day.json.gz"
    words = ("convert", folder, out, "--date", "2020-03-02")
    out.write_text("mine")
    assert "pass --overwrite" in frp_decomp(*words, status=2).stderr
    assert out.read_text() == "mine"
    with pytest.raises(InputError, match="is not a file as frp-decomp wrote it"):
        command(*words, "--overwrite")
    out.unlink()
    command(*words)
    assert "--errors history needs the folder" in command(*words, "--overwrite")
    assert out.read_bytes()[:2] == b"\x1f\x8b"
    assert_same(load_case(out), load_case(folder, date="2020-03-02"))
    with pytest.raises(InputError, match=r"must end in \.json"):
        command("convert", "ieee14", tmp_path / "case.m")


def test_a_study_file_has_the_case_options_with_paths_from_its_folder(tmp_path):
    (tmp_path / "three.m").write_text(MATPOWER)
    (tmp_path / "shape.csv").write_text("hour,share\n1,1\n")
    (tmp_path / "forecast.csv").write_text("hour,1,2,3\n1,10,20,30\n")
    (tmp_path / "bid.csv").write_text("hour,1,2,3\n1,11,21,31\n")
    (tmp_path / "frp.csv").write_text("hour,up,down\n1,4,5\n")
    (study := tmp_path / "study.toml").write_text(
        'case = "three.m"\nload-shape = "shape.csv"\nforecast-file = "forecast.csv"\n'
        'bid-file = "bid.csv"\nfrp-file = "frp.csv"\nseed = 4\n'
    )
    assert "not the study's seed" in command("convert", study, tmp_path / "out.json")
    case = load_case(tmp_path / "out.json")
    assert (case.load.tolist(), case.bid.tolist()) == ([[10], [20], [30]], [[11], [21], [31]])
    assert case.given_frp.tolist() == [[4], [5]]


def test_a_study_file_takes_a_toml_date_and_a_flag_overrides_it(tmp_path):
    write_rts(tmp_path / "grid")
    (study := tmp_path / "s.toml").write_text(
        'case = "grid"\ndate = 2020-03-02\nignore = "storage"'
    )
    assert "Peak load 216.0 MW" in command("check", study)
    assert "Peak load 226.0 MW" in command("check", study, "--date", "2020-03-03")


@pytest.mark.parametrize(("flag", "value"), [("--date", "2020-03-02"), ("--load-shape", "a.csv")])
def test_an_option_of_another_format_is_refused(tmp_path, flag, value):
    with pytest.raises(InputError, match=f"^{flag}: is for "):
        command("check", saved(pglib_uc(), tmp_path / "uc.json"), flag, value)


def test_json_is_read_without_the_heavy_libraries():
    script = "import sys, frp_decomp; frp_decomp.load_case('ieee14'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert {"numpy", "scipy", "pandas", "highspy"} & set(loaded.split()) == {"numpy"}
