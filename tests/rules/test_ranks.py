"""A user's rule on two ranks. One job makes all studies, so each must leave the ranks in step."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.command import MPIEXEC
from tests.rules.studies import assert_audited, study

SCRIPT = """
import json, pathlib, sys
from contextlib import suppress

import numpy as np

import frp_decomp as frp
from frp_decomp.parallel import get_world
from frp_decomp.workflow.job import Job
from tests.rules.studies import OPTIONS, flat, small_case, study

Job.report = lambda *_: None
folder, seen = pathlib.Path(sys.argv[1]), {}

def attempt(name, *methods, **arguments):
    try:
        seen[name] = study(*methods, out=folder / name, **arguments).summary["methods"]
    except frp.InputError as error:
        seen[name] = str(error)

def guarded(context):
    with suppress(BaseException):
        return frp.suc_requirements(context.case, context.suc)
    return flat(0)

def own_stages(context):
    settings = context.settings.model_copy(update={"suc": "ph", "clusters": 2})
    frp.solve_suc(context.case, context.scenarios, settings)
    trial = frp.clear_day_ahead(context.case, settings, must_run=context.suc.commitment)
    return trial.commitment

attempt("raises", frp.Method("mine", lambda context: context.suc.nothing))
attempt("exits", frp.Method("mine", lambda _: sys.exit()))
attempt("nan", "damc", frp.Method("mine", lambda _: flat(np.nan)))
attempt("short", frp.Method("mine", lambda _: flat(1, 3)))
attempt("type", frp.Method("mine", lambda _: 5))
negative = frp.Method("mine", constraints=lambda _, model: model.output["g1", 0] <= -1)
attempt("infeasible", "damc-wo", negative)
attempt("guarded", frp.Method("mine", guarded))
attempt("stages", frp.Method("mine", must_run=own_stages))
drawn = frp.Method("mine", lambda _: flat(np.random.default_rng().uniform(1, 5)))
other = frp.Settings(**OPTIONS | {"seed": 1 + get_world().rank})
attempt("random", "damc-wo", drawn, realizations=frp.make_realizations(small_case(), other))
(folder / f"rank {get_world().rank}.json").write_text(json.dumps(seen))
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ranks")
    command = [MPIEXEC, "-n", "2", sys.executable, "-c", SCRIPT, folder]
    root = Path(__file__).parents[2]
    done = subprocess.run(command, capture_output=True, text=True, timeout=180, cwd=root)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture(scope="module")
def seen(folder):
    first, second = (json.loads((folder / f"rank {rank}.json").read_text()) for rank in (0, 1))
    assert first == second
    return first


@pytest.mark.parametrize(
    ("name", "cause", "kept"),
    [
        ("raises", "raised AttributeError", "suc.json"),
        ("exits", "raised SystemExit", "run.json"),
        ("nan", "up[0] is NaN", "suc.json"),
        ("short", "up has the shape (3,)", "run.json"),
        ("type", "not int", "run.json"),
        ("infeasible", "no day-ahead schedule keeps to its constraints", "day_ahead/damc-wo.npz"),
    ],
)
def test_all_ranks_name_a_faulty_rule(name, cause, kept, seen, folder):
    assert seen[name].startswith("method 'mine': ")
    assert cause in seen[name]
    assert (folder / name / kept).exists()


def test_the_ranks_share_the_pass_that_a_rule_reads(seen, folder):
    copied, deployed = study("damc-nf").summary["methods"]["damc-nf"], {"frp_undeliverable_mwh": 0}
    assert seen["guarded"]["mine"] | deployed == copied | deployed  # its shares are the load's
    assert json.loads((folder / "guarded/suc.json").read_text())["ranks"] == 2


@pytest.mark.parametrize("name", ["stages", "random"])
def test_a_rule_may_call_stages_and_draw_numbers(name, seen, folder):
    assert seen[name]["mine"]["total_cost"] > 0
    assert_audited(folder / name)
