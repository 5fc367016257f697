"""A batch job has the size that its user asks for."""

import pytest

from tests.cluster.jobs import ROOT, run_to_end
from tests.cluster.test_slurm import slurm  # noqa: F401 (a fixture)

ARGUMENTS = {"study": ["c"], "array": ["seeds", "d", "c"], "sweep": ["c"], "scaling": []}


@pytest.mark.parametrize("script", ARGUMENTS)
def test_slurm_takes_memory_and_tasks_by_the_node(slurm, script):  # noqa: F811
    size = ("--mem=1G", "--nodes=1", "--ntasks-per-node=3")
    job = slurm("sbatch", "--parsable", "--hold", *size, ROOT / f"slurm/{script}.sbatch").strip()
    about = slurm("scontrol", "show", "job", job).split()
    slurm("scancel", job)
    assert {"NumTasks=3", "MinMemoryNode=1G"} <= set(about)


@pytest.mark.parametrize("script", ["study", "array", "sweep"])
def test_the_ranks_are_the_tasks_of_all_nodes_and_the_users_threads_stand_alone(script):
    job = {"SLURM_JOB_ID": "1", "SLURM_ARRAY_TASK_ID": "1", "SLURM_NTASKS": ""}
    job |= {"SLURM_TASKS_PER_NODE": "32(x3),4", "SLURM_CPUS_PER_TASK": "2"}
    job["FRP_LAUNCHER"] = "echo launch"
    command = ("bash", ROOT / f"slurm/{script}.sbatch", *ARGUMENTS[script])
    plain, own = (run_to_end(*command, *more, **job).split() for more in ([], ["--threads=8"]))
    assert plain[:3] == ["launch", "-n", "100"]
    assert plain[plain.index("--threads") + 1] == "2"
    assert [word for word in own if word.startswith("--threads")] == ["--threads=8"]
