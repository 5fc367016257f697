import os
import subprocess
import sys

import pytest

from tests.command import MPIEXEC, frp_decomp, saved, summary_in
from tests.systems import random_case


def results_on(ranks, case, folder, *options):
    frp_decomp("run", case, "--out", folder, *options, ranks=ranks)
    summary = summary_in(folder)
    assert summary["ranks"] == ranks
    for phase in summary["suc"]["phases"].values():
        del phase["seconds"]
    tables = {p.name: p.read_text() for p in folder.glob("*.csv") if p.stem != "convergence"}
    return summary["suc"], summary["requirements"], summary["methods"], tables


@pytest.mark.parametrize(
    "options", [("--clusters", 4), ("--clusters", 2), ("--suc", "cuts")], ids=str
)
def test_results_have_the_same_bits_on_1_2_and_3_ranks(tmp_path, options):
    case = saved(random_case(6, buses=4, units=4, hours=6), tmp_path / "case.json")
    options += ("--scenarios", 23, "--realizations", 11, "--sigma", 0.04)
    alone, *others = (results_on(n, case, tmp_path / str(n), *options) for n in (1, 2, 3))
    assert sum(phase["iterations"] for phase in alone[0]["phases"].values()) > 1
    assert others == [alone, alone]


def test_dives_and_the_proof_in_parts_have_the_same_bits_too(tmp_path):
    options = ("--scenarios", 7, "--realizations", 2, "--clusters", 2, "--intervals-per-hour", 1)
    options += ("--gap", 1.5e-4, "--methods", "suc")
    alone = results_on(1, "ieee118", tmp_path / "1", *options)
    assert results_on(3, "ieee118", tmp_path / "3", *options) == alone
    steps = summary_in(tmp_path / "3")["tasks"]["suc"]
    shared = {s["activity"] for s in steps if sum(len(g["tasks"]) for g in s["groups"]) > 2}
    assert {"dives", "proof"} <= shared


def test_more_ranks_than_scenarios_and_realizations(tmp_path):
    case = saved(random_case(2), tmp_path / "case.json")
    options = ("--scenarios", 1, "--realizations", 1, "--methods", "damc")
    alone = results_on(1, case, tmp_path / "1", *options)
    assert results_on(3, case, tmp_path / "3", *options) == alone


def test_only_rank_0_speaks(tmp_path):
    done = frp_decomp("run", tmp_path / "absent.json", ranks=3, status=2)
    assert done.stderr.count("no such file") == 1


def test_an_error_on_one_rank_ends_all(tmp_path):
    script = tmp_path / "fail.py"
    script.write_text(
        "import frp_decomp as frp\n"
        "from frp_decomp.dispatch.lp import DispatchLP\n"
        "from frp_decomp.parallel import get_world\n"
        "if get_world().rank == 1:\n"
        "    DispatchLP.solve = lambda *_: 1 / 0\n"
        "frp.run_study(frp.load_case('ieee14'), frp.Settings(suc='cuts'))\n"
    )
    done = subprocess.run(
        [MPIEXEC, "-n", "2", sys.executable, script], capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 1
    assert "ZeroDivisionError" in done.stderr


def test_without_an_mpi_library_everything_runs_on_one_process(tmp_path):
    case, without = saved(random_case(2), tmp_path / "case.json"), dict(os.environ)
    without["MPI4PY_LIBMPI"] = str(tmp_path / "no-such-library.so")
    probe = [sys.executable, "-c", "from mpi4py import MPI"]
    assert subprocess.run(probe, env=without, capture_output=True).returncode == 1
    options = ("--scenarios", 6, "--realizations", 2, "--clusters", 3)
    frp_decomp("run", case, "--out", tmp_path / "none", *options, env=without)
    _, _, methods, _ = results_on(2, case, tmp_path / "mpi", *options)
    assert summary_in(tmp_path / "none")["methods"] == methods
