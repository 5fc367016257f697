"""frp-decomp with its work reported, and held or broken at a chosen step.

A small study's stages last milliseconds, so a signal sent from outside would miss them. Each step
prints "step NAME rank R pid P" when it is computed and not saved yet. Set in the environment:

    HOLD="KIND N"     each rank stays for ever at its Nth step of that kind
    REPORT_MIPS=1     a line before and after each MIP solve
    FAULT="solve R"   HiGHS ends rank R's real-time solves without an answer
    FAULT="disk R"    from its first market on, rank R can write only a few bytes to a file
"""

import functools
import os
import resource
import sys
import threading
from collections import Counter

import highspy

from frp_decomp.cli.main import main
from frp_decomp.markets.real_time import _RollingMarket
from frp_decomp.results.stored.folder import RunFolder

RANK = os.environ.get("PMI_RANK", "0")
steps = Counter()


def say(text):
    os.write(2, f"{text} rank {RANK} pid {os.getpid()}\n".encode())


def has_fault(kind):
    return os.environ.get("FAULT") == f"{kind} {RANK}"


def step(kind, name):
    steps[kind] += 1
    if os.environ.get("HOLD") == f"{kind} {steps[kind]}":
        say("held")
        threading.Event().wait()
    say(f"step {kind}:{name}")


def before(owner, name):
    def patch(action):
        original = getattr(owner, name)

        @functools.wraps(original)
        def both(self, *arguments):
            action(self, *arguments)
            return original(self, *arguments)

        setattr(owner, name, both)

    return patch


@before(RunFolder, "save_search")
def _(folder, state):
    step(state.history[-1].phase, state.history[-1].number)


@before(RunFolder, "save_market")
def _(folder, method, market, constraint_price):
    step("market", method)
    if has_fault("disk"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))


@before(RunFolder, "save_piece")
def _(folder, name, piece):
    step("days", name)


@before(_RollingMarket, "run")
def _(market, net_load):
    if has_fault("solve"):
        highspy.Highs.getModelStatus = lambda _: highspy.HighsModelStatus.kSolveError


def run_reporting_mips(highs, run=highspy.Highs.run):
    if not highs.getLp().integrality_:
        return run(highs)
    say("entering a MIP")
    status = run(highs)
    say("left a MIP")
    return status


if __name__ == "__main__":
    if os.environ.get("REPORT_MIPS"):
        highspy.Highs.run = run_reporting_mips
    say("started")
    sys.exit(main())
