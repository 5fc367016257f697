"""The stages' results as named arrays, and back. The names are the stored format."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import astuple, fields
from typing import Any

import numpy as np

from frp_decomp.grid.operation import Operation
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult, Settlement
from frp_decomp.progress import Iteration
from frp_decomp.suc.state import SucResult

Arrays = Mapping[str, Any]
_LATER_TOTALS = ("overload_mwh", "dc_line_cost")  # a run that is older than these has none


def flatten(result: Any) -> dict[str, Any]:
    """An array for each field, by its name. A dataclass within gives its own fields."""
    arrays: dict[str, Any] = {}
    for field in fields(result):
        value = getattr(result, field.name)
        if field.name == "history":
            arrays["history"] = history_text(value)
        elif isinstance(value, Operation):
            arrays |= flatten(value)
        elif isinstance(value, dict):
            arrays |= {f"{field.name.lstrip('_')}.{key}": own for key, own in value.items()}
        elif value is not None:
            arrays[field.name.lstrip("_")] = value
    return arrays


def day_ahead_from(arrays: Arrays) -> DayAheadResult:
    """The market that `flatten` made these `arrays` of."""
    groups = {f"_{name}": _group(arrays, name) for name in ("frp_terms", "pricing_run")}
    no_overloads = {"overload": np.zeros((0, *arrays["lmp"].shape[1:]))}
    return _build(DayAheadResult, {**no_overloads, **arrays}, **groups)


def real_time_from(arrays: Arrays) -> RealTimeResult:
    """The real-time days that `flatten` made these `arrays` of."""
    return _build(RealTimeResult, arrays, _operation=_operation_from(arrays))


def settlement_from(arrays: Arrays) -> Settlement:
    """The settlement that `flatten` made these `arrays` of."""
    none = {name: np.zeros(np.shape(arrays["shed_mwh"])) for name in _LATER_TOTALS}
    return _build(Settlement, {**none, **arrays})


def suc_from(arrays: Arrays) -> SucResult:
    """The stochastic pass that `flatten` made these `arrays` of."""
    history = tuple(history_from(arrays))
    return _build(SucResult, arrays, history=history, _operation=_operation_from(arrays))


def history_text(history: Sequence[Iteration]) -> str:
    """The rounds in `history` as JSON, since an array holds no records without a pickle."""
    return json.dumps([astuple(iteration) for iteration in history])


def history_from(arrays: Arrays) -> list[Iteration]:
    """The rounds that `history_text` wrote into the `arrays`."""
    return [Iteration(*row) for row in json.loads(str(arrays["history"]))]


def _group(arrays: Arrays, name: str) -> dict[str, Any] | None:
    prefix = f"{name}."
    return {
        key.removeprefix(prefix): arrays[key] for key in arrays if key.startswith(prefix)
    } or None


def _operation_from(arrays: Arrays) -> Any:
    no_overloads = {"overload_at": np.zeros((0, 3), dtype=np.int64), "overload": np.zeros(0)}
    return _build(Operation, {**no_overloads, **arrays})


def _build(kind: Any, arrays: Arrays, **given: Any) -> Any:
    arrays = {"rules": 1, **arrays}  # format 1 did not store them
    for field in fields(kind):
        name = field.name.lstrip("_")
        if field.name not in given and (name in arrays or field.default is not None):
            value = np.asarray(arrays[name])
            given[field.name] = value.item() if value.ndim == 0 else value
    return kind(**given)
