"""slurm/sweep.sbatch, under a real Slurm on loopback."""

import csv

from frp_decomp.cli.commands import app
from tests.cluster.test_slurm import slurm, submit  # noqa: F401 (fixtures)
from tests.command import summary_in


def test_a_task_on_two_ranks_completes_the_table(submit, case_file, tmp_path, monkeypatch):  # noqa: F811
    monkeypatch.setattr("frp_decomp.workflow.sweep.plot.save_plot", lambda *_: None)
    out = tmp_path / "a sweep"
    arguments = [str(case_file), "--out", str(out), "--vary", "realizations=1,2"]
    arguments += ["--sigma", "0", "--methods", "damc-wo"]
    app(["sweep", *arguments, "--task", "1"], standalone_mode=False)

    job = submit("sweep.sbatch", *arguments, sbatch=["--array=2"])
    assert job.wait() == ["COMPLETED"], job.log()
    assert job.log().count("Run 2 of 2") == job.log().count("2 of 2 runs are finished") == 1
    rows = csv.DictReader((out / "sweep.csv").read_text().splitlines())
    assert [float(row["total_cost_usd"]) for row in rows] == [1000, 2000]
    assert summary_in(out / "runs" / "realizations-2")["ranks"] == 2
    assert (out / "sweep.svg").exists()
