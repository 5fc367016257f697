"""What --quick-start costs in time, and how far its search stays from each window's optimum.

python -m benchmarks.quick_start RUN [--quick TEXT] [--optimum]
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path
from unittest import mock

import highspy
import numpy as np

import frp_decomp as frp
from frp_decomp._arrays import Bools, Floats, Ints
from frp_decomp.dispatch.menu import Menu
from frp_decomp.dispatch.solution import Dispatch
from frp_decomp.dispatch.start_search import best_courses
from frp_decomp.dispatch.starts_lp import StartsLP
from frp_decomp.uncertainty.sample import ArraySample

_MIP_SECONDS = 10


class Judge:
    """Stands in for the search, and solves each window that has a start to gain from as a MIP."""

    def __init__(self) -> None:
        self.savings: list[tuple[float, float]] = []  # (the search's, at most the MIP's), $

    def __call__(
        self, lp: StartsLP, first: Dispatch, menu: Menu, taken: Ints, allowed: Bools, extra: Floats
    ) -> Ints:
        best = best_courses(lp, first, menu, taken, allowed, extra)
        if (menu.gains(first, taken) * allowed).max() > 0:
            mip = lp.relaxation(menu, menu.cost - menu.cost[taken][menu.owner], extra)
            mip.release(np.flatnonzero(allowed))
            found = mip.relax(np.isin(np.arange(len(allowed)), best))[0].cost
            self.savings.append((first.cost - found, first.cost - _bound(mip, allowed)))
        return best

    def verdict(self, days: int) -> str:
        found, most = np.reshape(self.savings, (-1, 2)).T
        lost = np.maximum(most - found, 0)
        return (
            f"  {len(lost)} windows searched, {(lost > 0.02).sum()} above the MIP's bound: by "
            f"${lost.max(initial=0):,.0f} at most, and ${lost.sum() / days:,.0f} a day of the "
            f"${most.sum() / days:,.0f} that they could save"
        )


def _bound(lp: StartsLP, allowed: Bools) -> float:
    """$, that no commitment undercuts. Lines that the `lp` has not yet needed can only raise it."""
    columns, highs = lp._share[allowed], lp._highs
    lp.relax(allowed)
    options = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.01, "presolve": "on", "solver": "choose"}
    for option, value in (options | {"time_limit": highs.getRunTime() + _MIP_SECONDS}).items():
        highs.setOptionValue(option, value)
    whole = [highspy.HighsVarType.kInteger] * len(columns)
    highs.changeColsIntegrality(len(columns), columns, whole)
    highs.run()
    return float(highs.getInfo().mip_dual_bound / lp._per_hour)


def realizations_of(folder: Path, run: frp.StudyResult) -> frp.Sample:
    with np.load(folder / "realizations.npz") as stored:
        series = [stored[name] for name in ("net_load", "availability") if name in stored]
        if "renewable_minimum" in stored:
            return ArraySample(np.hstack(series), None, stored["renewable_minimum"])
        return frp.make_sample(run.case, run.settings, *series)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path, help="a run folder, whose markets and days are used")
    parser.add_argument("--quick", help="also take the units with this in their name for quick")
    parser.add_argument("--optimum", action="store_true", help="also solve each window's MIP")
    options = parser.parse_args()
    run = frp.load_run(options.run)
    sample = realizations_of(options.run, run)
    units = tuple(
        replace(unit, quick_start=True) if options.quick and options.quick in unit.name else unit
        for unit in run.case.system.units
    )
    case = replace(run.case, system=replace(run.case.system, units=units))
    simulate = frp.simulate_real_time  # loads the models before a clock runs
    for method, market in run.day_ahead.items():
        for quick_start in (False, True):
            settings = run.settings.model_copy(update={"quick_start": quick_start})
            began = time.process_time()
            days = simulate(case, market, sample, settings)
            seconds, paid = time.process_time() - began, frp.settle(case, market, days)
            print(
                f"{method}, {'with' if quick_start else 'without'}: {seconds:.2f} CPU s, "
                f"${paid.system_cost.mean():,.0f} and {paid.shed_mwh.mean():.2f} MWh shed a day"
            )
        if options.optimum:
            with mock.patch("frp_decomp.markets.quick_start.best_courses", judge := Judge()):
                simulate(case, market, sample, settings)
            print(judge.verdict(len(sample)))


if __name__ == "__main__":
    main()
