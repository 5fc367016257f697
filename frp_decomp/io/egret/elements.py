"""The objects of an Egret model, whose values may be time series."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.io.json_fields import REQUIRED, Fields, Translated
from frp_decomp.io.translating import Notes

PRODUCTS = (
    *("spinning_reserve", "non_spinning_reserve", "supplemental_reserve"),
    *("regulation_up", "regulation_down", "flexible_ramp_up", "flexible_ramp_down"),
)
# What a solve adds to a model.
_RESULTS = {
    *("pg", "qg", "pf", "qf", "pt", "qt", "pl", "ql", "lmp", "q_lmp", "headroom", "total_cost"),
    *("commitment", "commitment_cost", "production_cost", "regulation_provider"),
    *("fuel_consumed", "aux_fuel_consumed", "aux_fuel_status", "monitored_branches"),
    *("p_balance_violation", "q_balance_violation", "pf_violation", "p_load_shed", "q_load_shed"),
    *("payment_revenue", "p_charge", "p_discharge", "state_of_charge", "operational_cost"),
    *(f"{p}_{end}" for p in (*PRODUCTS, "reserve") for end in ("supplied", "price", "shortfall")),
}
# Labels, and what has no part in Egret's unit commitment with DC flows either.
_WITHOUT_A_PART = {
    *("name", "model_name", "id", "area", "zone", "fuel", "unit_type", "failure_rate", "lazy"),
    *("base_kv", "matpower_bustype", "vm", "va", "v_min", "v_max", "vg", "mbase", "bs"),
    *("q_min", "q_max", "q_load", "q_cost", "q_price", "ramp_q", "initial_q_output"),
    *("resistance", "charging_susceptance", "rating_short_term", "q_load_mismatch_cost"),
    *("reference_bus", "reference_bus_angle"),
}
_LEFT_OUT = "not modelled, so left out; where it binds, costs here are lower than Egret's"


class Element(Fields):
    """The system, or one bus, generator or the like."""

    def __init__(self, fields: Fields, steps: int, notes: Notes) -> None:
        super().__init__(fields.content, fields.source, fields.path)
        self.steps, self.notes, self.name = steps, notes, fields.path[-1]

    def has(self, key: str) -> bool:
        return self.get(key, None) is not None

    def note(self, text: str, size: float | None = None) -> None:
        if len(self.path) == 1:
            self.notes.warnings.append(f"{self.where(None)}: {text}")
        else:
            self.notes.add(f"{self.source}: {' > '.join(self.path[:-1])}", self.name, text, size)

    def note_unused(self) -> None:
        for key in self.unread():
            if key not in _RESULTS and key not in _WITHOUT_A_PART:
                self.note(f"the key {key!r} is not used")

    def translated(self, names: Mapping[str, str], fields: Mapping[str, Any]) -> Translated:
        return Translated(self.where(None), names, fields)

    def by_step(self, key: str, default: Any = REQUIRED) -> list[Any]:
        """Egret reads only as many values as there are time keys."""
        value = self.get(key, default)
        if not isinstance(value, Mapping) or value.get("data_type") != "time_series":
            return [value] * self.steps
        values = value.get("values")
        if not isinstance(values, list):
            self.fail(key, "a time series needs a list of 'values'")
        if len(values) < self.steps:
            self.fail(key, f"has {len(values)} values, but there are {self.steps} time_keys")
        if len(values) > self.steps:
            self.note(f"{key} has more values than there are time_keys; the last are not used")
        return values[: self.steps]

    def values(self, key: str, default: Any = REQUIRED, *, least: float = -math.inf) -> Floats:
        """By step."""
        if isinstance(value := self.get(key, default), list):
            self.fail(key, 'a list must stand in {"data_type": "time_series", "values": [...]}')
        if not isinstance(value, Mapping):
            return np.full(self.steps, self.number(key, default, least=least))
        if value.get("data_type") != "time_series":
            self.fail(key, "must be a number, or an object whose data_type is 'time_series'")
        return np.array(self.as_series(key, self.by_step(key), self.steps, least))

    def constant(self, key: str, default: Any = REQUIRED, *, least: float = -math.inf) -> float:
        """For a value that cannot vary in a case."""
        values = self.values(key, default, least=least)
        if (values == values[0]).all():
            return float(values[0])
        self.note(f"{key} varies; its mean is used")
        return float(values.mean())

    def limit(self, key: str, none: float = math.inf, *, least: float = -math.inf) -> float:
        """`none` if it is missing, null or infinite."""
        return none if self.get(key, none) == none else self.number(key, least=least)

    def switches(self, key: str) -> list[bool | None]:
        """By step."""
        values = self.by_step(key, None)
        for value in values:
            if value not in (0, 1, None):
                self.fail(key, f"must be 0, 1, true, false or null, not {value!r:.40}")
        return [None if value is None else bool(value) for value in values]

    def switch(self, key: str, default: bool = False) -> bool:
        if (value := self.get(key, default)) not in (0, 1):
            self.fail(key, f"must be true or false, not {value!r:.40}")
        return bool(value)


class Elements:
    """The section `elements` of a model."""

    def __init__(self, section: Fields, steps: int, notes: Notes) -> None:
        self.section, self.steps, self.notes = section, steps, notes
        self._given: list[Element] = []

    def of(self, kind: str, limit: int) -> Iterator[Element]:
        """Those that are in service."""
        for _, fields in self.section.section(kind, {}).entries(limit):
            element = Element(fields, self.steps, self.notes)
            if element.switch("in_service", element.content.get("in_service", 1) is not None):
                self._given.append(element)
                yield element
            else:
                element.note("not in service, so left out")

    def names(self, kind: str) -> list[str]:
        return list(self.section.section(kind, {}).content)

    def translated(self, kind: str, entries: Mapping[str, Any]) -> Translated:
        return Translated(self.section.where(kind), {}, entries)

    def note_unused(self) -> None:
        for element in self._given:
            element.note_unused()
        for kind in self.section.unread():
            for name in self.names(kind):
                self.notes.add(self.section.where(kind), name, _LEFT_OUT)
