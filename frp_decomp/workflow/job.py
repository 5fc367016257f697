"""The stages of one job, each continuing from what its store holds, and timed."""

import functools
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from frp_decomp import task_log
from frp_decomp.errors import FrpDecompError, InputError
from frp_decomp.grid.arrays import Grid
from frp_decomp.log import log_warnings
from frp_decomp.markets.context import MethodContext
from frp_decomp.markets.methods import Method
from frp_decomp.markets.opportunity import with_opportunity_cost
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult
from frp_decomp.markets.planning import clear_method
from frp_decomp.markets.purchase import Purchase
from frp_decomp.markets.real_time import simulate
from frp_decomp.markets.rent import EnergyAccounts
from frp_decomp.markets.settlement import settle_units
from frp_decomp.method_names import own_among
from frp_decomp.mip.solver import Report
from frp_decomp.parallel import World
from frp_decomp.progress import Progress
from frp_decomp.report import write_report
from frp_decomp.results import designs, findings, penalties, stage_warnings, statistics, summary
from frp_decomp.results.stored.inputs import FORMAT_VERSION, Inputs
from frp_decomp.results.stored.store import RunStore
from frp_decomp.results.study_result import StudyResult
from frp_decomp.settings import has_stochastic_pass
from frp_decomp.suc.replications import replicate
from frp_decomp.suc.solve import run_suc
from frp_decomp.suc.state import Replication, SearchState, SucResult
from frp_decomp.uncertainty.profile import day_ahead_conditions, mean_conditions
from frp_decomp.workflow.heartbeat import PASS, Heartbeat
from frp_decomp.workflow.own_plans import Planner

Markets = dict[str, DayAheadResult]


class Job:
    """One start of the program on a study. All ranks of `world` call each stage together.

    `started` is a reading of `time.perf_counter`, and `rules` are the user's methods, by name.
    """

    def __init__(
        self,
        inputs: Inputs,
        store: RunStore,
        world: World,
        progress: Progress,
        started: float,
        rules: Mapping[str, Method] | None = None,
    ) -> None:
        self.inputs, self.store, self.world, self._rules = inputs, store, world, rules or {}
        self._suc: SucResult | None = None
        self._own_purchases: dict[str, Purchase] | None = None
        self.progress = Heartbeat(progress, world)
        self.case, self.settings = inputs.case, inputs.settings
        self.grid = Grid(inputs.case.system)
        earlier = world.on_root(store.earlier_summary)
        self._seconds: dict[str, float] = earlier.get("seconds", {})
        self._seconds.setdefault("read", time.perf_counter() - started)
        self._parallel_seconds: dict[str, Any] = earlier.get("parallel_seconds", {})
        self._market_seconds: dict[str, float] = earlier.get("market_seconds", {})
        self._tasks: dict[str, list[dict[str, Any]]] = earlier.get("tasks", {})
        self._replications: dict[str, Any] | None = earlier.get("replications")
        self._warnings: list[str] = []
        world.seconds.clear()
        self._warn(*inputs.warnings)

    def finished(self) -> StudyResult | None:
        """The result of an earlier job that finished the run, with any replications added."""
        result = self.world.on_root(self.store.result)
        if result and result.suc and self._replicate(result.suc):
            result = self.world.on_root(self.store.result)
        if result:
            self._warn(*(w for w in result.summary["warnings"] if w not in self._warnings))
        return result

    def stochastic_pass(self, *, always: bool = False) -> SucResult | None:
        """None if it has not been run, and no built-in method needs it, unless `always`."""
        if self._suc is not None:
            return self._suc
        suc = self.world.on_root(self.store.suc)
        if suc is None and (always or has_stochastic_pass(self.settings)):
            sample = self.inputs.scenarios
            with self._stage(
                "suc", f"Stochastic pass ({self.settings.suc}), {len(sample)} scenarios"
            ):
                state = self.world.on_root(self.store.search)
                earlier_seconds = state.history[-1].seconds if state and state.history else 0.0
                with self.progress.watching(PASS, earlier_seconds, self._advice()) as report:
                    suc = run_suc(
                        self.grid, sample, self.settings, self.world, self._end_round, state, report
                    )
            about = self.summary(suc)
            self.world.on_root(lambda: self.store.save_suc(suc, about))
        if suc:
            self._warn(*stage_warnings.of_suc(suc))
            self._replicate(suc)
        self._suc = suc
        return suc

    def own_purchases(self) -> dict[str, Purchase]:
        """What the user's methods ask of the market, by name. One that reads the pass runs it."""
        if self._own_purchases is not None:
            return self._own_purchases

        in_the_pass: list[float] = []  # seconds, which it books itself

        def stochastic_pass() -> SucResult:
            asked_at, suc = time.perf_counter(), self.stochastic_pass(always=True)
            in_the_pass.append(time.perf_counter() - asked_at)
            assert suc is not None
            return suc

        names = own_among(self.settings.methods, self.settings.method)
        # A faulty rule shows at once, unless the pass that would come before it is then kept.
        if names and self.store.can_resume:
            self.stochastic_pass()
        if self._rules:
            self.progress.stage(f"Plans: {', '.join(self._rules)}")
        start = time.perf_counter()
        planner = Planner(self.inputs, self._rules, self.store, self.world, stochastic_pass)
        self._own_purchases = {name: planner.plan(name).purchase for name in names}
        if self._rules:
            self._seconds["plans"] = time.perf_counter() - start - sum(in_the_pass)
        return self._own_purchases

    def _advice(self) -> str | None:
        """For a pass that lasts."""
        if not self.store.can_resume:
            return None
        outcome = (
            "--suc ef then starts again, since it saves nothing before its end"
            if self.settings.suc == "ef"
            else "It goes on with the best commitment of its finished rounds"
        )
        return (
            "the stochastic pass is taking long. You can stop it, and give the same command with "
            f"--resume and a wider --gap or a shorter --time-limit. {outcome}"
        )

    def _replicate(self, suc: SucResult) -> bool:
        """Whether there were any to add. Each is one serial solve; ranks take different ones."""
        store, count = self.store, self.settings.replications
        if count <= self.world.on_root(store.replication_count):
            return False
        found = self.world.on_root(lambda: {n: store.replication(n) for n in range(1, count + 1)})
        missing = [number for number, replication in found.items() if replication is None]

        def solve(number: int, report: Report) -> Replication:
            self.progress.stage(f"  replication {number} of {count}")
            replication = replicate(self.case, self.settings, suc.commitment, number, report)
            store.save_replication(number, replication)
            return replication

        earlier_seconds = self._seconds.get("replications", 0.0)
        earlier_tasks = self._tasks.get("replications", [])
        with self._stage("replications", f"Replications, on {len(missing)} fresh samples"):
            named = {f"replication {number}": number for number in missing}
            found |= zip(missing, self.progress.map("replications", solve, named), strict=True)
        self._tasks["replications"] = earlier_tasks + self._tasks["replications"]
        self._seconds["replications"] += earlier_seconds
        self._replications = statistics.of_replications(list(filter(None, found.values())))
        about = self.summary(suc)
        self.world.on_root(lambda: store.add_replications(about))
        return True

    def day_ahead(self, suc: SucResult | None) -> Markets:
        """Each market is one serial solve; ranks take different methods."""
        methods, store, own = self.settings.methods, self.store, self.own_purchases()
        context = MethodContext(self.case, self.settings, self.inputs.scenarios, suc)
        markets = self.world.on_root(lambda: {method: store.market(method) for method in methods})

        def clear(method: str, report: Report) -> tuple[DayAheadResult, float] | InputError:
            start = time.perf_counter()
            try:
                market, constraint_price = clear_method(method, own.get(method), context, report)
            except InputError as refusal:  # for all ranks to raise, once the others are saved
                return refusal
            conditions = day_ahead_conditions(self.case, self.settings)
            market = with_opportunity_cost(self.grid, conditions, market)
            store.save_market(method, market, constraint_price)
            return market, round(time.perf_counter() - start, 3)

        if missing := [method for method in methods if markets[method] is None]:
            with self._stage("day_ahead", f"Day-ahead market: {', '.join(missing)}"):
                named = {f"market {method}": method for method in missing}
                timed = self.progress.map("day_ahead", clear, named)
            for method, outcome in zip(missing, timed, strict=True):
                if isinstance(outcome, InputError):
                    self.world.refuse(outcome)
                markets[method], self._market_seconds[method] = outcome
        cleared = {method: market for method, market in markets.items() if market}
        for method, market in cleared.items():
            self._warn(*stage_warnings.of_market(self.case, method, market, self.settings))
        self._warn(*findings.earlier_rules(suc, cleared))
        result = self.result(suc, cleared)
        self.world.on_root(lambda: store.save_clearing(result))
        return cleared

    def real_time(self, markets: Markets) -> dict[str, RealTimeResult]:
        """Every realization under each of the `markets`, by method."""
        sample, mean = self.inputs.realizations, mean_conditions(self.case, self.settings)
        cleared = list(markets.values())
        with self._stage("real_time", f"Real time, {len(sample)} realizations of each method"):
            days = simulate(
                self.grid,
                cleared,
                sample,
                mean,
                self.world,
                self.progress,
                self.store,
                settings=self.settings,
            )
        for method, own in zip(markets, days, strict=True):
            self._warn(*stage_warnings.of_days(self.case, method, own, self.settings))
        return dict(zip(markets, days, strict=True))

    def settle(
        self, suc: SucResult | None, markets: Markets, days: dict[str, RealTimeResult]
    ) -> StudyResult:
        """Settle, and write the results. The summary comes last: it marks the run as finished."""
        with self._stage("settlement", "Settlement"):
            load = self.world.on_root(lambda: self.inputs.realizations.net_load)
            settlements, added = {}, {}
            for method, market in markets.items():
                of_units = settle_units(self.grid, market, days[method])
                settlements[method] = self._accounts.settled(of_units, market, days[method], load)
                added[method] = designs.added_in_real_time(self.case, market, days[method])
            result = self.result(
                suc, markets, real_time=days, settlements=settlements, _realized_load=load
            )
            for method, totals in result.summary["methods"].items():
                totals |= summary.of_days(days[method], settlements[method], added[method])
            found = statistics.of_settlements(settlements, self.settings, self.case.hours, added)
            found["cautions"] += penalties.prices_at_a_kink(self.case, days, self.settings)
            found["cautions"] += findings.day_ahead_only(self.own_purchases())
            found["cautions"] += findings.about_the_pass(suc, self.settings)
            result.summary.update(statistics=found, **summary.of_added(added))
            self.world.on_root(lambda: self.store.save_details(result))
        result.summary.update(self._resources())
        self.world.on_root(lambda: self.store.save_summary(result.summary))
        return result

    def report(self, result: StudyResult) -> None:
        """The results are saved by now, so that whatever goes wrong here is only a warning."""

        def write() -> str | None:
            path = self.store.missing_report()
            try:
                if path:
                    write_report(result, path)
            except FrpDecompError as error:
                return str(error)
            except Exception as error:
                return f"{path}: {type(error).__name__}: {error}"
            return None

        if cause := self.world.on_root(write):
            warning = f"the results are saved, but not the report: {cause}"
            result.summary["warnings"].append(warning)
            self._warn(warning)

    def result(self, suc: SucResult | None, markets: Markets, **later: Any) -> StudyResult:
        """Of the pass `suc` and the `markets`, with the fields of any `later` stages."""
        methods = {
            m: summary.of_market(own, self._accounts.day_ahead(own)) for m, own in markets.items()
        }
        return StudyResult(
            case=self.case,
            settings=self.settings,
            summary=self.summary(suc) | {"methods": methods},
            suc=suc,
            day_ahead=markets,
            **later,
        )

    def summary(self, suc: SucResult | None) -> dict[str, Any]:
        """The study's summary as it stands after the pass `suc`."""
        own = {
            name: self.inputs.own_methods[name]
            for name in own_among(self.settings.methods, self.settings.method)
        }
        return {
            "format_version": FORMAT_VERSION,  # run.json has the one that the run began in
            "case": self.case.name,
            "settings": self.settings.model_dump(mode="json") | {"ignore": list(self.case.ignored)},
            "warnings": list(self._warnings),
            **self._resources(),
            **summary.of_suc(self.case, suc),
            "replications": self._replications,
        } | ({"own_methods": own} if own else {})

    @functools.cached_property
    def _accounts(self) -> EnergyAccounts:
        return EnergyAccounts(self.case, self.settings)

    def _resources(self) -> dict[str, Any]:
        booked = {activity: dict(seconds) for activity, seconds in self.world.seconds.items()}
        ranks = self.world.gather((self._seconds, booked, _peak_memory_mb()))
        for activity in booked:
            self._parallel_seconds[activity] = {
                kind: round(float(np.mean([b[activity].get(kind, 0) for _, b, _ in ranks])), 3)
                for kind in ("working", "waiting", "repeated")
            }
        seconds = {stage: round(s, 3) for stage, s in ranks[0][0].items() if stage != "total"}
        return {
            "ranks": self.world.size,
            "seconds": seconds | {"total": round(sum(seconds.values()), 3)},
            "parallel_seconds": dict(self._parallel_seconds),
            "market_seconds": dict(self._market_seconds),
            "peak_memory_mb": [memory for _, _, memory in ranks],
            "tasks": dict(self._tasks),
        }

    def _end_round(self, state: SearchState) -> None:
        self.world.on_root(lambda: self.store.save_search(state))
        self.progress.iteration(state.history[-1])

    def _warn(self, *warnings: str) -> None:
        log_warnings(warning for warning in warnings if warning not in self.case._logged)
        for warning in warnings:
            self._warnings.append(warning)
            self.progress.warning(warning)

    @contextmanager
    def _stage(self, name: str, title: str) -> Iterator[None]:
        self.progress.stage(title)
        start, log = time.perf_counter(), self.world.tasks
        log.clear()
        yield
        self._seconds[name] = time.perf_counter() - start
        steps, serial_at_end = zip(
            *self.world.gather((log.steps, log.serial_since_last_step)), strict=True
        )
        self._tasks[name] = task_log.joined(steps, serial_at_end[0])


def _peak_memory_mb() -> int | None:
    if sys.platform == "win32":
        return None
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return round(peak / (2**20 if sys.platform == "darwin" else 2**10))
