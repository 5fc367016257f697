"""What a Python caller gives a study beside its case and settings."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.markets.methods import Method, require_usable
from frp_decomp.method_names import ALL, DESIGNS, WITH_DESIGNS, all_methods, fault_of_own_name
from frp_decomp.settings import OWN, OptionError, Settings, settings_from, split_methods
from frp_decomp.uncertainty.sample import Sample


@dataclass(frozen=True)
class Given:
    """A user's methods and samples as objects. Only rank 0's are used."""

    rules: Mapping[str, Method] = field(default_factory=dict)  # by name
    scenarios: Sample | None = None
    realizations: Sample | None = None
    warnings: tuple[str, ...] = ()
    names: tuple[str, ...] = ()  # of the argument methods, with `OWN` before the user's


def take_given(
    case: Case, settings: Settings, methods: Any, scenarios: Any, realizations: Any
) -> tuple[Settings, Given]:
    """Check those arguments of `run_study`. The settings come back with the methods' names."""
    for name, sample in (("scenarios", scenarios), ("realizations", realizations)):
        if not isinstance(sample, Sample | None):
            raise InputError(
                f"{name}: must be a Sample, not {type(sample).__name__}. make_sample makes one of "
                "arrays, and Settings takes a number or a file"
            )
    if methods is None:
        return settings, Given({}, scenarios, realizations)
    names, rules = _names_and_rules(methods, case)
    # A name without its rule has to have a plan in the run folder. Opening the job tells.
    chosen = {WITH_DESIGNS, *DESIGNS, *(settings.method or ())} - rules.keys()
    names = [OWN * (not fault_of_own_name(name) and name not in chosen) + name for name in names]
    listed = Settings(methods=names, method=settings.method)
    used = listed.methods
    warnings = []
    if "methods" in settings.model_fields_set and not set(settings.methods) <= {*used, ALL}:
        replaced = ",".join(settings.methods)
        warnings.append(f"--methods {replaced} has no effect: the argument methods replaces it")
    given = Given(rules, scenarios, realizations, tuple(warnings), tuple(names))
    return settings.model_copy(update={"methods": used, "method": listed.method}), given


def with_stored_methods(settings: Settings, given: Given, stored: Collection[str]) -> Settings:
    """For a resumed run, whose `stored` own methods keep names that a design has too."""
    names = given.names or settings.methods
    if not {WITH_DESIGNS, *DESIGNS} & {*stored} & {*names}:
        return settings
    listed = settings_from({"methods": names, "method": settings.method}, stored)
    return settings.model_copy(update={"methods": listed.methods, "method": listed.method})


def _names_and_rules(methods: Any, case: Case) -> tuple[list[str], dict[str, Method]]:
    methods = split_methods(methods)
    if isinstance(methods, set | frozenset | Mapping):  # the order decides that of the results
        raise OptionError("methods", f"must be a list, not a {type(methods).__name__}")
    names, rules = [], {}
    for method in methods if isinstance(methods, Iterable) else [methods]:
        if isinstance(method, Method):
            require_usable(method)
            rules[method.name] = method
            names.append(method.name)
        elif not isinstance(method, str):
            hint = "; write Method(name, requirements=function)" * callable(method)
            raise OptionError(
                "methods", f"each must be a name or a Method, not {type(method).__name__}{hint}"
            )
        elif method == ALL:
            names += all_methods(with_given=case.given_frp is not None)
        else:
            name = method.removeprefix(OWN)
            names.append(name if fault_of_own_name(name) else method)
    return names, rules
