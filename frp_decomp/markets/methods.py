"""A way of buying FRP, and the plan that it gives the day-ahead market."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from frp_decomp.errors import InputError
from frp_decomp.markets.context import MethodContext
from frp_decomp.markets.requirements import Requirements
from frp_decomp.method_names import fault_of_own_name


@dataclass(frozen=True, kw_only=True, eq=False)
class Plan:
    """What a method asks of the day-ahead market. Each part may be left out.

    Args:
        requirements: The FRP to buy. Without it, the market has no FRP.
        must_run: [unit, hour], true where a thermal unit has to be on.
        may_run: [unit, hour], false where it has to be off.
        constraints: A function of the day-ahead Pyomo model that gives linear constraints on its
            variables, or adds them to it. Real time does not hold them.
    """

    requirements: Requirements | None = None
    must_run: ArrayLike | None = None
    may_run: ArrayLike | None = None
    constraints: Callable[[Any], Any] | None = None


class Method:
    """A way of buying flexible ramping product (FRP), for `run_study` to compare with others.

    Give the parts of its `Plan` as functions of a `MethodContext`, or subclass it and write `plan`.

    Args:
        name: Its name in results and files: letters, digits, and -, _ or . between them.
        requirements: `function(context)`, which gives the `Requirements`. Default: no FRP.
        must_run: `function(context)`, which gives [unit, hour], true where a unit has to be on.
        may_run: `function(context)`, which gives [unit, hour], false where it has to be off.
        constraints: `function(context, model)`, which gives linear constraints on the day-ahead
            Pyomo model's `output`, `commitment`, `startup`, `shutdown` and `renewable_output`.
            Each is indexed [unit name, hour from 0].
        description: One line for the report.
    """

    def __init__(
        self,
        name: str,
        requirements: Callable[[MethodContext], Requirements] | None = None,
        *,
        must_run: Callable[[MethodContext], ArrayLike] | None = None,
        may_run: Callable[[MethodContext], ArrayLike] | None = None,
        constraints: Callable[[MethodContext, Any], Any] | None = None,
        description: str = "Your own rule",
    ) -> None:
        self.name, self.description = name, description
        require_usable(self)
        parts = {"requirements": requirements, "must_run": must_run, "may_run": may_run}
        for part, function in (parts | {"constraints": constraints}).items():
            if function is not None and not callable(function):
                raise InputError(
                    f"method {name!r}: {part}: must be a function of the context, not "
                    f"{type(function).__name__}; write lambda context: ..."
                )
        self._parts = {part: function for part, function in parts.items() if function is not None}
        self._constraints = constraints

    def plan(self, context: MethodContext) -> Plan:
        """What to ask of the market, given the `context`. A study calls this once, on rank 0."""
        parts: dict[str, Any] = {}
        for part, function in self._parts.items():
            parts[part] = function(context)
            if parts[part] is None:
                raise InputError(f"{part}: the function returned None")
        if (constraints := self._constraints) is not None:
            parts["constraints"] = lambda model: constraints(context, model)
        return Plan(**parts)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r})"


def require_usable(method: Method) -> None:
    """The name and description of a user's `method` go into file names, tables and HTML."""
    name, description = getattr(method, "name", None), getattr(method, "description", None)
    if not isinstance(name, str):
        raise InputError(f"method: its name must be text, not {type(name).__name__}")
    if fault := fault_of_own_name(name):
        raise InputError(f"method {name!r}: the name {fault}")
    if not isinstance(description, str) or not description.isprintable():
        raise InputError(f"method {name!r}: description: must be one line of text")
