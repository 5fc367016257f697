"""A study on the user's own history, from the command line."""

import json
from datetime import datetime, timedelta

import pytest
from typer.testing import CliRunner

from frp_decomp import InputError
from frp_decomp.cli.commands import app
from frp_decomp.cli.options import read_request
from tests.command import saved
from tests.systems import case_dict, line, unit

STUDY = """\
case = "case.json"
history-forecast = "both.csv"
history-actual = "both.csv"
date = 2024-01-02
value-column = "da"
actual-value-column = "rt"
zones = { b1 = "N", b2 = "N" }
errors = "history"
scenarios = 2
realizations = 2
methods = "damc-wo"
"""


def command(*words):
    assert CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False).exit_code == 0


@pytest.fixture
def study(tmp_path):
    saved(
        case_dict({"b1": [3, 3], "b2": [1, 1]}, [unit()], [line("b1", "b2")]),
        tmp_path / "case.json",
    )
    times = [datetime(2024, 1, 1) + timedelta(hours=hour) for hour in range(5 * 24)]
    rows = [f"{at},N,{40 + 4 * at.day},{41 + 5 * at.day}" for at in times]
    (tmp_path / "both.csv").write_text("\n".join(["start,zone,da,rt", *rows]))
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path / "study.toml"


def test_such_a_run_audits_and_resumes_only_with_the_same_history(study):
    out, table = study.parent / "run", study.parent / "both.csv"
    command("run", study, "--out", out)
    command("audit", out)
    command("run", study, "--out", out, "--resume")
    table.write_text(table.read_text().replace(",66", ",67"))
    with pytest.raises(InputError, match="have changed"):
        command("run", study, "--out", out, "--resume")


def test_convert_writes_the_days_forecast(study):
    command("convert", study, study.parent / "day.json", "--date", "2024-01-05")
    buses = json.loads((study.parent / "day.json").read_text())["Buses"]
    assert [bus["Load (MW)"] for bus in buses.values()] == [[45, 45], [15, 15]]


def test_every_table_counts_as_an_input(study):
    zones, actual = study.parent / "zones.csv", study.parent / "actual.csv"
    zones.write_text("bus,zone\nb1,N\nb2,N")
    actual.write_text((study.parent / "both.csv").read_text())
    case = read_request(str(study), {"actual_zones": str(zones), "history_actual": actual}).case
    assert {zones, actual, study.parent / "both.csv"} <= set(case._input_files)
