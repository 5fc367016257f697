"""The batch scripts and the launchers, under a real Slurm on loopback."""

import csv
import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import psutil
import pytest

from tests.cluster.jobs import (
    PATH,
    ROOT,
    WATCHED,
    assert_same_totals,
    is_alive,
    run_to_end,
    wait_until,
)
from tests.command import summary_in

QUICK = ("--methods", "damc-wo")


@pytest.fixture(scope="module")
def slurm():
    """Runs a Slurm command."""
    programs = ("munged", "slurmctld", "slurmd", "sbatch")
    if os.geteuid() or not all(shutil.which(p, path=f"{PATH}:/usr/sbin") for p in programs):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Slurm, munge and root")
    with subprocess.Popen(
        [ROOT / "scripts" / "local-slurm", "sh", "-c", 'echo "$SLURM_CONF"; exec cat'],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as cluster:
        configuration = cluster.stdout.readline().strip()
        assert configuration, "Slurm did not start"
        started = psutil.Process(cluster.pid).children()
        yield lambda *command, **options: run_to_end(*command, SLURM_CONF=configuration, **options)
    assert cluster.returncode == 0
    assert not any(map(is_alive, started))


@pytest.fixture
def submit(slurm, tmp_path):
    def submit_job(script, *arguments, sbatch=(), **environment):
        place = ("--account=energy", "--partition=local", "--ntasks=2")
        log = f"--output={tmp_path}/%j.log"
        command = ("sbatch", "--parsable", *place, log, *sbatch, ROOT / "slurm" / script)
        return Batch(slurm, slurm(*command, *arguments, **environment).strip(), tmp_path)

    yield submit_job
    slurm("scancel", "--partition=local")


class Batch:
    def __init__(self, slurm, number, folder):
        self.slurm, self.number, self.folder = slurm, number, folder

    def log(self):
        return "".join(path.read_text() for path in sorted(self.folder.glob("*.log")))

    def wait_for(self, text):
        wait_until(lambda: text in self.log() or not self._states(), self.log)
        assert text in self.log()

    def wait(self):
        """The final state of each task."""
        wait_until(lambda: not self._states(), self.log)
        return self._states("--states=all")

    def _states(self, *options):
        queue = ("squeue", "--noheader", "--array", "--format=%T", f"--jobs={self.number}")
        return self.slurm(*queue, *options).split()


@pytest.fixture
def held_once(tmp_path):
    """A user's environment file. Its frp-decomp stays in real time until the job is requeued."""
    program = tmp_path / "bin" / "frp-decomp"
    program.parent.mkdir()
    program.write_text(f'#!/bin/sh\nexec {shlex.join([sys.executable, str(WATCHED)])} "$@"\n')
    program.chmod(0o755)
    path = tmp_path / "environment.sh"
    path.write_text(
        "set -eu\n"
        "[ $# = 0 ] || exit 9\n"
        f"PATH={shlex.quote(str(program.parent))}:$PATH\n"
        '[ -n "${SLURM_RESTART_COUNT:-}" ] || export HOLD="days 2"\n'
    )
    return str(path)


def test_a_study_is_signalled_requeued_and_finishes(
    slurm, submit, study, unbroken, held_once, tmp_path
):
    out = tmp_path / "a run; $(touch x) *"
    job = submit(
        "study.sbatch", *study, "--out", out, sbatch=["--cpus-per-task=2"], FRP_ENV=held_once
    )
    job.wait_for("held rank 0")
    job.wait_for("held rank 1")
    # Slurm looks at time limits every 30 s; this is the signal that it would send.
    slurm("scancel", "--batch", "--signal=USR1", job.number)
    assert job.wait() == ["COMPLETED"], job.log()
    assert "Stopped by SIGUSR1" in job.log()
    assert "Restarts=1" in slurm("scontrol", "show", "job", job.number)
    assert job.log().count("Stochastic pass (ph), 7 scenarios") == 1
    assert [each["ranks"] for each in json.loads((out / "run.json").read_text())["jobs"]] == [2, 2]
    assert summary_in(out)["settings"]["threads"] == 2
    assert_same_totals(out, unbroken.folder)


def test_requeueing_has_a_limit(slurm, submit, study, held_once, tmp_path):
    arguments = (*study, *QUICK, "--out", tmp_path / "run")
    job = submit(
        "study.sbatch", *arguments, FRP_ENV=held_once, FRP_MAX_REQUEUES="0", FRP_LAUNCHER="mpiexec"
    )
    job.wait_for("held rank 0")
    slurm("scancel", "--batch", "--signal=USR1", job.number)
    assert job.wait() == ["FAILED"], job.log()
    assert "Stopped by SIGUSR1" in job.log()
    assert "Not requeued: FRP_MAX_REQUEUES is 0" in job.log()


def test_a_dead_rank_fails_the_job(submit, study, held_once, tmp_path):
    job = submit("study.sbatch", *study, *QUICK, "--out", tmp_path / "run", FRP_ENV=held_once)
    job.wait_for("held rank 0")
    psutil.Process(int(re.search(r"started rank 1 pid (\d+)", job.log())[1])).kill()
    assert job.wait() == ["FAILED"], job.log()
    assert "task 1: Killed" in job.log()
    assert not (tmp_path / "run" / "summary.json").exists()


def test_an_array_over_seeds(submit, study, tmp_path):
    job = submit("array.sbatch", "seeds", tmp_path, *study, *QUICK, sbatch=["--array=3,5"])
    assert job.wait() == ["COMPLETED"] * 2, job.log()
    for seed in (3, 5):
        summary = summary_in(tmp_path / f"seed-{seed}")
        assert (summary["settings"]["seed"], summary["ranks"]) == (seed, 2)


def test_an_array_over_study_files(submit, case_file, tmp_path):
    files = [tmp_path / "calm day.toml", tmp_path / "stormy.toml"]
    for path, sigma in zip(files, (0.01, 0.05), strict=True):
        path.write_text(f"case = {json.dumps(str(case_file))}\nsigma = {sigma}\nrealizations = 2\n")
    sbatch = ["--array=1-3", "--ntasks=1"]
    job = submit("array.sbatch", "studies", tmp_path, *files, *QUICK, sbatch=sbatch)
    assert sorted(job.wait()) == ["COMPLETED", "COMPLETED", "FAILED"], job.log()
    assert "task 3 has no study; use --array=1-2" in job.log()
    assert summary_in(tmp_path / "1-calm day")["settings"]["sigma"] == 0.01
    assert summary_in(tmp_path / "2-stormy")["settings"]["sigma"] == 0.05


def test_the_scaling_experiment(submit, case_file, tmp_path):
    options = ("--tiny", "--experiments", "strong", "--algorithms", "cuts", "--case", case_file)
    job = submit("scaling.sbatch", *options, "--out", tmp_path / "scaling")
    assert job.wait() == ["COMPLETED"], job.log()
    rows = csv.DictReader((tmp_path / "scaling" / "scaling.csv").read_text().splitlines())
    assert [(row["ranks"], row["status"]) for row in rows] == [("1", "optimal"), ("2", "optimal")]


def test_plain_srun_is_refused_and_its_remedy_works(slurm, study, tmp_path):
    command = ("-n", 2, "frp-decomp", "run", *study, *QUICK, "--out", tmp_path / "run")
    refusal = slurm("srun", *command, status=2)
    assert "MPI sees each as rank 0 of 1" in refusal
    assert "srun --mpi=pmi2" in refusal
    assert not (tmp_path / "run").exists()
    slurm("srun", "--mpi=pmi2", *command)
    assert summary_in(tmp_path / "run")["ranks"] == 2


@pytest.mark.parametrize(
    ("mpi", "launcher", "outcome"),
    [
        ("none", "srun --overlap -n 2", "MPI sees each as rank 0 of 1"),
        ("none", "mpiexec -launcher fork -n 2", "ranks: 2"),
        ("pmi2", "srun --overlap --mpi=pmi2 -n 2", "ranks: 2"),
    ],
)
def test_the_shell_of_srun_is_one_rank_and_a_launcher_in_it_is_judged_alone(
    slurm, tmp_path, mpi, launcher, outcome
):
    code = "from frp_decomp.cli.stopping import join_ranks; print(f'ranks: {join_ranks().size}')"
    probe = shlex.join([sys.executable, "-c", code]) + " </dev/null"
    typed = f"{probe} &>{tmp_path}/alone; {launcher} {probe} &>{tmp_path}/launched; exit 0"
    # Only task 0 has a terminal and a prompt. The other shells read nothing, and end.
    (tmp_path / "rc").write_text(f"PROMPT_COMMAND={shlex.quote(typed)}\n")
    shell = f"srun --mpi={mpi} -n 4 --pty bash --rcfile {tmp_path}/rc"
    slurm("script", "--quiet", "--return", "--command", shell, "/dev/null")
    assert (tmp_path / "alone").read_text() == "ranks: 1\n"
    assert (tmp_path / "launched").read_text().count(outcome) == 2
