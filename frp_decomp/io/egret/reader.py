"""An Egret model as UnitCommitment.jl's dictionary."""

import sys
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from frp_decomp import limits
from frp_decomp._arrays import Floats
from frp_decomp.case.penalties import FRP_PENALTY
from frp_decomp.case.records import USUAL_BASE_POWER, Case
from frp_decomp.case.zones import with_zones
from frp_decomp.io.egret.elements import Element, Elements
from frp_decomp.io.egret.generators import read_renewable, read_thermal
from frp_decomp.io.egret.network import Network
from frp_decomp.io.egret.reserves import Reserves
from frp_decomp.io.egret.storage import read_storage
from frp_decomp.io.json_fields import Fields, Translated
from frp_decomp.io.translating import Notes, compact, free_name
from frp_decomp.io.ucjl.load import DEMAND, REVENUE
from frp_decomp.io.ucjl.names import bus_of, known_name
from frp_decomp.io.ucjl.network import BASE_POWER, SOFT_LINES
from frp_decomp.io.ucjl.reader import read_ucjl

_MISMATCH_COST = 1e6  # $/MWh, Egret's default
_MOST_LOADS = 10 * limits.BUSES
_STEP = "time_period_length_minutes"
_PARAMETERS = {
    "Time horizon (min)": "time_keys",
    "Time step (min)": _STEP,
    "Power balance penalty ($/MW)": "load_mismatch_cost",
    FRP_PENALTY: "flexible_ramp_penalty_price",
    BASE_POWER: "baseMVA",
}


def is_egret(content: Any) -> bool:
    return (
        isinstance(content, Mapping)
        and "Generators" not in content
        and ("elements" in content or "system" in content)
    )


def unwrapped(case: Any) -> Any:
    """The dictionary of a `ModelData`, and anything else as it is."""
    model_data = getattr(sys.modules.get("egret.data.model_data"), "ModelData", None)
    return case.data if model_data and isinstance(case, model_data) else case


def read_egret(
    content: Any, name: str, source: str, ignore: Collection[str], warnings: list[str]
) -> Case:
    root, notes = Fields(content, source), Notes(warnings)
    reader = _Reader(root, notes)
    translated = reader.content(ignore)
    warnings += [f"{source}: top level: the key {key!r} is not used" for key in root.unread()]
    case = read_ucjl(translated, name, source, ignore, notes.finished())
    labels = (
        {name: bus.get(key, None) for name, bus in reader.buses.items()} for key in ("area", "zone")
    )
    return with_zones(case, reader.elements.section.where("bus"), *labels)


class _Reader:
    """Translates a model's system and its elements, kind by kind."""

    def __init__(self, root: Fields, notes: Notes) -> None:
        for key in ("system", "elements"):
            if root.get(key, None) is None:
                root.fail(key, "is missing; an Egret model has 'system' and 'elements'")
        self.system = system = Element(root.section("system"), 0, notes)
        keys = system.get("time_keys", None)
        if not isinstance(keys, list) or not keys:
            system.fail("time_keys", "must list the periods of this Egret model's unit commitment")
        self.steps = system.steps = len(keys)
        limits.check_limit(system.where("time_keys"), self.steps, limits.INTERVALS, "time steps")
        self.minutes = system.whole(_STEP, system.get(_STEP, 60), least=1)
        if 60 % self.minutes:
            system.fail(_STEP, f"must be a divisor of 60, not {self.minutes}")
        self.elements = Elements(root.section("elements"), self.steps, notes)
        self.buses = {bus.name: bus for bus in self.elements.of("bus", limits.BUSES)}
        self.loads = {name: np.zeros(self.steps) for name in self.buses}
        self.flexible_loads: dict[str, Translated] = {}
        self.thermal: list[tuple[Element, Translated]] = []

    def content(self, ignore: Collection[str]) -> dict[str, Any]:
        system, elements = self.system, self.elements
        self._add_loads()
        has_bids = bool(self.flexible_loads)
        generators = self._generators()
        base_power = system.number("baseMVA", USUAL_BASE_POWER)
        network = Network(system, elements, base_power)
        if not system.has("load_mismatch_cost"):
            system.note(f"has no load_mismatch_cost; Egret's {_MISMATCH_COST:,.0f} $/MWh is used")
        mismatch_cost = system.number("load_mismatch_cost", _MISMATCH_COST, least=0)
        reserves = Reserves(system, elements, mismatch_cost)
        products = reserves.ignored() if "reserves" in ignore else reserves.section(self.thermal)
        if "reserve" in products and has_bids:
            system.note(
                "Egret counts the price-responsive load that it serves as reserve; not so here"
            )
        parameters = {
            "Time horizon (min)": self.steps * self.minutes,
            "Time step (min)": self.minutes,
            "Power balance penalty ($/MW)": mismatch_cost,
            FRP_PENALTY: reserves.frp_penalty(is_required="flexible_ramp" in products),
            BASE_POWER: base_power,
            SOFT_LINES: network.is_soft,
        }
        buses = {
            name: bus.translated(
                {"Load (MW)": "its loads"}, {"Load (MW)": compact(self.loads[name])}
            )
            for name, bus in self.buses.items()
        }
        content = {
            "Parameters": system.translated(_PARAMETERS, parameters),
            "Buses": elements.translated("bus", buses),
            "Generators": elements.translated("generator", generators),
            **network.sections(with_contingencies="contingencies" not in ignore),
            "Reserves": products,
            "Storage units": elements.translated("storage", self._storage(generators, ignore)),
            "Price-sensitive loads": elements.translated("load", self.flexible_loads),
        }
        system.note_unused()
        elements.note_unused()
        return content

    def _add_loads(self) -> None:
        for load in self.elements.of("load", _MOST_LOADS):
            if load.has("p_price"):
                demand, price = load.values("p_load", least=0), load.values("p_price")
                fields = {"Bus": load.get("bus"), DEMAND: compact(demand), REVENUE: compact(price)}
                names = {"Bus": "bus", DEMAND: "p_load", REVENUE: "p_price"}
                self.flexible_loads[load.name] = load.translated(names, fields)
            else:
                self._spread(load, load.values("p_load"))
        for shunt in self.elements.of("shunt", _MOST_LOADS):
            if shunt.text("shunt_type") == "fixed":
                self._spread(shunt, shunt.values("gs", 0.0))
            else:
                shunt.note("is not fixed, so left out, as in Egret")
                shunt.skip(*shunt.content)

    def _spread(self, load: Element, demand: Floats) -> None:
        """Add the `demand` to the load's bus, or to several by their factors."""
        if not isinstance(load.get("bus"), Mapping):
            self.loads[bus_of(load, self.loads, "bus")] += demand
            return
        spread = load.section("bus")
        if spread.text("data_type") != "load_distribution_factor":
            spread.fail("data_type", "must be 'load_distribution_factor'")
        factors = spread.section("values")
        for bus in factors.content:
            name = known_name(load, "bus", str(bus), self.loads, "bus")
            self.loads[name] += factors.checked(name, factors.content[bus]) * demand

    def _generators(self) -> dict[str, Translated]:
        generators = {}
        for unit in self.elements.of("generator", limits.UNITS):
            if (kind := unit.text("generator_type")) == "thermal":
                generators[unit.name] = read_thermal(unit, self.minutes / 60)
                self.thermal.append((unit, generators[unit.name]))
            elif kind in ("renewable", "virtual"):
                output, demand, fixed = read_renewable(unit)
                self._spread(unit, fixed)
                if output:
                    generators[unit.name] = output
                if demand:
                    name = free_name(unit.name, "generator", self.flexible_loads)
                    self.flexible_loads[name] = demand
            else:
                cause = f"must be thermal, renewable or virtual, not {kind[:40]!r}"
                unit.fail("generator_type", cause)
        if not self.thermal:
            cause = "this Egret model has no thermal generator in service, and a study needs one"
            self.elements.section.fail("generator", cause)
        return generators

    def _storage(self, generators: Collection[str], ignore: Collection[str]) -> dict[str, Any]:
        if "storage" in ignore:
            return {name: {} for name in self.elements.names("storage")}
        units, taken = {}, set(generators)
        for unit in self.elements.of("storage", limits.UNITS):
            taken.add(name := free_name(unit.name, "storage", taken))
            units[name] = read_storage(unit, self.minutes / 60)
        return units
