"""Pyomo's real interfaces, up to the point where they would start the solver."""

import math
import time
from dataclasses import replace
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.common.tempfiles import TempfileManager
from pyomo.opt import Solution, SolverResults, TerminationCondition
from pyomo.opt.solver import SystemCallSolver

from frp_decomp.errors import InputError, SolverError
from frp_decomp.mip import pyomo_solver
from frp_decomp.mip.pyomo_solver import PyomoSolver
from frp_decomp.mip.solver import Mip, require_solver
from frp_decomp.settings import Settings
from frp_decomp.suc.algorithms.extensive import extensive_form
from tests.models import grid_of
from tests.systems import case_dict, unit

GUROBI = {"MIPGap": 0.02, "TimeLimit": 8, "Threads": 3}
CPLEX = {"mip_tolerances_mipgap": 0.02, "timelimit": 8, "threads": 3}


def mip_of(gap, seconds=math.inf, price=10):
    grid = grid_of(case_dict([50], [unit(price=price)]))
    problem = extensive_form(grid, np.full((1, 1, 1), 50.0), np.ones(1), Settings())
    return Mip(problem.lp, problem.counts.columns, gap, time.monotonic() + seconds)


@pytest.fixture
def interface(monkeypatch):
    """Stands for any of Pyomo's solvers; it stops on its time limit, without a solution."""
    results = SolverResults()
    results.solver.termination_condition = TerminationCondition.maxTimeLimit
    stand_in = mock.Mock(options={}, results=results, **{"solve.return_value": results})
    monkeypatch.setattr(pyo, "SolverFactory", lambda name: stand_in)
    return stand_in


@pytest.mark.parametrize(
    ("name", "plugin", "expected"),
    [
        ("cbc", "_cbc_shell", ["-ratioGap 0.02", "-sec 8", "-timeMode elapsed", "-threads 3"]),
        (
            "cplex",
            "_cplex_shell",
            ["set mip tolerances mipgap 0.02", "set timelimit 8", "set threads 3"],
        ),
        ("gurobi", "_gurobi_shell", ["'MIPGap': 0.02", "'TimeLimit': 8", "'Threads': 3"]),
    ],
)
def test_options_reach_the_solvers_command(monkeypatch, name, plugin, expected):
    sent = []

    def record(self, command):
        sent.append(" ".join(command.cmd) + (command.script or ""))
        TempfileManager.pop()
        raise OSError("no licence")

    shell = pyo.SolverFactory.get_class(plugin)
    monkeypatch.setattr(shell, "executable", lambda self: name)
    monkeypatch.setattr(shell, "available", lambda self, exception_flag=True: True)
    monkeypatch.setattr(shell, "_get_version", lambda self: (12, 0, 0, 0))
    monkeypatch.setattr(SystemCallSolver, "_execute_command", record)
    monkeypatch.setattr(pyo, "SolverFactory", lambda name: shell())
    with pytest.raises(SolverError, match=f"{name} failed: no licence"):
        PyomoSolver(name, 3).solve(mip_of(0.02, 7.9))
    assert [option for option in expected if option not in sent[0]] == []


@pytest.mark.parametrize(("name", "options"), [("gurobi_direct", GUROBI), ("cplex_direct", CPLEX)])
def test_options_reach_the_direct_interfaces(interface, name, options):
    PyomoSolver(name, 3).solve(mip_of(0.02, 7.9))
    assert interface.options == options


@pytest.mark.parametrize("condition", ["maxTimeLimit", "maxIterations", "intermediateNonInteger"])
def test_a_stop_without_a_solution_proves_nothing(interface, condition):
    interface.results.solver.termination_condition = TerminationCondition(condition)
    interface.results.solution.insert(Solution())
    assert PyomoSolver("cbc", 1).solve(mip_of(0.01, 5))[:2] == (math.inf, -math.inf)


@pytest.mark.parametrize("condition", ["infeasible", "unknown"])
def test_a_verdict_after_the_time_limit_is_not_trusted(interface, monkeypatch, condition):
    interface.results.solver.termination_condition = TerminationCondition(condition)
    monkeypatch.setattr(pyomo_solver, "time", SimpleNamespace(monotonic=iter([0, 6]).__next__))
    assert PyomoSolver("cbc", 1).solve(replace(mip_of(0.01), deadline=5)).bound == -math.inf


def test_any_other_ending_is_an_error(interface):
    interface.results.solver.termination_condition = TerminationCondition.solverFailure
    with pytest.raises(SolverError, match="cbc ended with 'solverFailure'"):
        PyomoSolver("cbc", 1).solve(mip_of(0.01))


@pytest.mark.parametrize(("price", "objective", "bound"), [(10, 500, 400), (-10, -500, -625)])
def test_the_bound_is_what_the_gap_proves(cbc, price, objective, bound):
    outcome = PyomoSolver(cbc, 1).solve(mip_of(0.2, price=price))
    assert (outcome.objective, outcome.bound) == pytest.approx((objective, bound))


def test_an_unknown_or_absent_solver_is_bad_input(interface):
    interface.available.return_value = False
    with pytest.raises(InputError, match="solver: 'simplex' is none of highs, cbc"):
        require_solver(Settings(solver="simplex"))
    with pytest.raises(InputError, match="solver: 'gurobi' is not installed"):
        require_solver(Settings(solver="Gurobi"))
