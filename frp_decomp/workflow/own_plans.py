"""The plans of a user's methods: made once on rank 0, stored, and held against stored ones."""

import copy
import threading
from collections.abc import Callable, Collection, Mapping

from frp_decomp.errors import InputError
from frp_decomp.markets.context import MethodContext
from frp_decomp.markets.methods import Method
from frp_decomp.markets.planning import named_failure, purchase_of
from frp_decomp.method_names import own_among, unknown_method
from frp_decomp.parallel import World
from frp_decomp.results.stored import files
from frp_decomp.results.stored.folder import RunFolder, plan_file
from frp_decomp.results.stored.inputs import Inputs
from frp_decomp.results.stored.plans import OwnPlan, require_fit
from frp_decomp.results.stored.store import RunStore
from frp_decomp.settings import OptionError, Settings
from frp_decomp.suc.state import SucResult


def require_rules(settings: Settings, rules: Collection[str]) -> None:
    """For a new run, which has no stored plan: each own method in `settings` needs its code."""
    for name in own_among(settings.methods, settings.method):
        if name not in rules:
            raise OptionError(
                "methods",
                f"{unknown_method(name)}. A new run of your own method needs its Method, in the "
                "argument methods of run_study",
            )


def require_plans(
    run: RunFolder, inputs: Inputs, rules: Collection[str], *, redoes_suc: bool, clears: bool
) -> None:
    """Before a job changes `run`: an own method of `inputs` needs its code or a plan that holds.

    `rules` names those with code. The job may redo the stochastic pass, and may clear markets.
    """
    for name in own_among(inputs.settings.methods, inputs.settings.method):
        if name not in inputs.own_methods:
            raise OptionError("methods", f"{unknown_method(name)}, nor a method of {run.path}")
        plan, advice = run.plan(name), "Resume in Python, with its Method among the methods"
        if plan is not None:
            with files.understanding(run.path / plan_file(name)):
                require_fit(plan, inputs.case)
            if redoes_suc and plan.uses_suc and name not in rules:
                raise InputError(
                    f"{run.path}: the plan of method {name!r} rests on the stochastic pass, which "
                    f"these options would take further. {advice}"
                )
        elif run.has_market(name) and not redoes_suc:
            raise InputError(
                f"{run.path / plan_file(name)}: is missing, so nothing tells what the market of "
                f"method {name!r} was cleared with; put it back, or start a new run"
            )
        elif clears and name not in rules:
            raise InputError(f"{run.path}: holds no plan of method {name!r} yet. {advice}")


class Planner:
    """Gives all ranks of `world` the plans of a job's `inputs`, from its `rules` or its `store`.

    `stochastic_pass` is called on all ranks together, whenever a rule on rank 0 reads `suc`.
    """

    def __init__(
        self,
        inputs: Inputs,
        rules: Mapping[str, Method],
        store: RunStore,
        world: World,
        stochastic_pass: Callable[[], SucResult],
    ) -> None:
        self._inputs, self._rules, self._store, self._world = inputs, rules, store, world
        self._stochastic_pass = stochastic_pass

    def plan(self, name: str) -> OwnPlan:
        """Of the method of that `name`. If its rule fails, all ranks raise one `InputError`."""
        world, outcome = self._world, None
        if world.is_root:
            outcome = self._follow(name) if name in self._rules else None
            world.on_root(lambda: False)
        else:
            while world.on_root(lambda: False):  # rank 0 says True if its rule reads the pass
                self._stochastic_pass()
        return world.on_root(lambda: self._settle(name, outcome))

    def _follow(self, name: str) -> OwnPlan | InputError:
        """Run the rule, on copies, so that whatever it changes is its own."""
        inputs, store = self._inputs, self._store
        # A market that was cleared without the pass cannot be that of a rule that reads it.
        has_changed = store.has_market(name) and not store.earlier_summary().get("suc")
        suc = _PassOnDemand(None if has_changed else self._ask_for_pass)
        known = copy.deepcopy((inputs.case, inputs.settings, inputs.scenarios))
        outcome: OwnPlan | InputError
        try:
            with self._world.alone():
                purchase = purchase_of(self._rules[name], MethodContext(*known, suc), inputs.case)
            outcome = OwnPlan(purchase, suc.was_read)
        except (Exception, SystemExit) as error:
            outcome = named_failure(name, error)
            outcome.__cause__ = error
        finally:
            suc.close()
        if has_changed and suc.was_read:
            return _changed(name, "it now reads the stochastic pass")
        return outcome

    def _ask_for_pass(self) -> SucResult:
        self._world.on_root(lambda: True)
        return copy.deepcopy(self._stochastic_pass())

    def _settle(self, name: str, outcome: OwnPlan | InputError | None) -> OwnPlan:
        if isinstance(outcome, InputError):
            raise outcome
        if outcome is not None and not self._store.has_market(name):
            self._store.save_plan(name, outcome)
            return outcome
        stored = self._store.plan(name)
        assert stored is not None  # `require_plans` saw to it
        if outcome is not None and (parts := stored.purchase.differences(outcome.purchase)):
            raise _changed(name, f"they differ in {' and '.join(parts)}")
        return stored


class _PassOnDemand:
    """The `suc` of one rule's context. `run` gives the pass; None where there can be none."""

    def __init__(self, run: Callable[[], SucResult] | None) -> None:
        self._run, self.was_read = run, False
        self._result: SucResult | None = None
        self._failure: BaseException | None = None
        self._lock = threading.Lock()  # a rule's threads must not start the pass twice

    def __call__(self) -> SucResult:
        with self._lock:
            self.was_read = True
            if self._result is None:
                run, self._run = self._run, None
                if run is None:
                    raise InputError("suc: the stochastic pass can no longer be run")
                try:
                    self._result = run()
                except BaseException as error:
                    self._failure = error
                    raise
            return self._result

    def close(self) -> None:
        """After the rule. A failure of the pass is the study's, even if the rule caught it."""
        with self._lock:
            self._run = None
        if self._failure is not None:
            raise self._failure


def _changed(name: str, how: str) -> InputError:
    return InputError(
        f"method {name!r}: cannot resume: its market was cleared with another plan; {how}. To go "
        f"on with the stored plan, give the name {name!r} in place of the Method. For the new one, "
        "give another folder or overwrite=True"
    )
