"""The reserves and the flexible ramp that an Egret model requires."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from frp_decomp import limits
from frp_decomp._arrays import Floats
from frp_decomp.io.egret.elements import Element, Elements
from frp_decomp.io.json_fields import Translated
from frp_decomp.io.translating import compact
from frp_decomp.io.ucjl.reserves import AMOUNT, DOWN_AMOUNT, ELIGIBILITY, PENALTY, RESPONSE


class _Product(NamedTuple):
    """One of Egret's spinning products."""

    direction: str
    minutes: float
    penalty_key: str
    penalty_share: float  # of the load mismatch cost, where the key is missing


_PRODUCTS = {
    "reserve": _Product("up", math.inf, "reserve_shortfall_cost", 1 / 10),
    "spinning_reserve": _Product("up", 10, "spinning_reserve_penalty_price", 1 / 5),
    "regulation_up": _Product("up", 5, "regulation_penalty_price", 1 / 4),
    "regulation_down": _Product("down", 5, "regulation_penalty_price", 1 / 4),
}
_NOT_MODELLED = ("non_spinning_reserve", "supplemental_reserve")
_FLEXIBLE_RAMP = ("flexible_ramp_up", "flexible_ramp_down")
_FRP_PENALTY, _FRP_PENALTY_SHARE = "flexible_ramp_penalty_price", 11 / 100
Units = Sequence[tuple[Element, Translated]]  # the thermal generators, and what they became


class Reserves:
    """Reads the requirements of the system, its areas and its zones."""

    def __init__(self, system: Element, elements: Elements, mismatch_cost: float) -> None:
        self.system, self.mismatch_cost = system, mismatch_cost
        self.regions = [
            region for kind in ("area", "zone") for region in elements.of(kind, limits.BUSES)
        ]
        self.place = system.where(None)

    def ignored(self) -> Translated:
        """The names of the requirements, which are not checked."""
        names: dict[str, Translated] = {}
        for owner in (self.system, *self.regions):
            keys = [key for key in owner.unread() if str(key).endswith("_requirement")]
            owner.skip(*keys)
            names |= dict.fromkeys(keys, Translated(owner.where(None), {}, {}))
        self._skip_penalties()
        return Translated(self.place, {}, names)

    def section(self, units: Units) -> Translated:
        """Gives the `units` their eligibility."""
        reserves: dict[str, Translated] = {}
        for _, fields in units:
            fields[ELIGIBILITY] = []
        for product in _PRODUCTS:
            reserves |= self._spinning(product, units)
        if reserves.keys() - {"reserve"}:
            self.system.note(
                "spinning reserve and regulation share a unit's hourly ramp and its start-up limit "
                "with its output, whatever reserve_ramping_constraints says"
            )
        if any(name.startswith("regulation") for name in reserves):
            self.system.note("regulation is not bounded by p_min_agc, p_max_agc and ramp_agc")
        for product in _NOT_MODELLED:
            for owner in (self.system, *self.regions):
                if _required(owner, product).any():
                    owner.note(
                        f"{product}_requirement is left out: only running units hold reserve"
                    )
        if frp := self._flexible_ramp():
            reserves["flexible_ramp"] = frp
            for _, fields in units:
                fields[ELIGIBILITY].append("flexible_ramp")
        self._skip_penalties()
        return Translated(self.place, {}, reserves)

    def frp_penalty(self, *, is_required: bool) -> float | None:
        """None leaves the usual one, where the model says nothing of flexible ramp."""
        usual = _FRP_PENALTY_SHARE * self.mismatch_cost if is_required else None
        return self.system.number(_FRP_PENALTY, usual)

    def _skip_penalties(self) -> None:
        self.system.skip("reserve_ramping_constraints")
        self.system.skip(*(product.penalty_key for product in _PRODUCTS.values()))
        self.system.skip(*(f"{product}_penalty_price" for product in _NOT_MODELLED))

    def _spinning(self, product: str, units: Units) -> dict[str, Translated]:
        """In Egret a region's reserve counts for the system too, which so needs only the rest."""
        if product.startswith("regulation"):
            units = [(unit, fields) for unit, fields in units if unit.switch("agc_capable")]
        reserves, rest, holders = {}, _required(self.system, product), set[str]()
        for region in self.regions if product != "reserve" else ():
            if not (amounts := _required(region, product)).any():
                continue
            kind = region.path[-2]
            within = [pair for pair in units if str(pair[0].get(kind, None)) == region.name]
            if not holders.isdisjoint(names := [unit.name for unit, _ in within]):
                region.note(f"a MW of {product} counts for its area or its zone, not for both")
            holders.update(names)
            name = f"{product} ({kind} {region.name})"
            reserves[name] = self._reserve(region, product, name, amounts, within)
            rest = np.maximum(rest - amounts, 0)
        if reserves and _required(self.system, product).any():
            self.system.note(
                f"the reserve {product!r} is what the system requires beyond its areas and zones"
            )
        if rest.any():
            reserves[product] = self._reserve(self.system, product, product, rest, units)
        return reserves

    def _reserve(
        self, owner: Element, product: str, name: str, amounts: Floats, units: Units
    ) -> Translated:
        direction, minutes, key, share = _PRODUCTS[product]
        for _, unit in units:
            unit[ELIGIBILITY].append(name)
        fields = {
            "Type": "spinning",
            "Direction": direction,
            AMOUNT: compact(amounts),
            PENALTY: self.system.number(key, share * self.mismatch_cost, least=0),
            RESPONSE: minutes if minutes < math.inf else None,
        }
        return owner.translated({AMOUNT: f"{product}_requirement", PENALTY: key}, fields)

    def _flexible_ramp(self) -> Translated | None:
        fields: dict[str, Any] = {"Type": "flexiramp"}
        for key, product in zip((AMOUNT, DOWN_AMOUNT), _FLEXIBLE_RAMP, strict=True):
            sums = {kind: np.zeros(self.system.steps) for kind in ("area", "zone")}
            for region in self.regions:
                if (amounts := _required(region, product)).any():
                    region.note(f"any unit of the system may meet {product}_requirement")
                    sums[region.path[-2]] += amounts
            fields[key] = compact(np.max([_required(self.system, product), *sums.values()], axis=0))
        if fields[AMOUNT] == fields[DOWN_AMOUNT] == 0:
            return None
        self.system.note(
            "the flexible ramp requirements are bought only by damc-given, as ramp to the next "
            "hour; Egret holds them as room that a unit can reach in 20 minutes"
        )
        names: Mapping[str, str] = {
            AMOUNT: "flexible_ramp_up_requirement",
            DOWN_AMOUNT: "flexible_ramp_down_requirement",
        }
        return self.system.translated(names, fields)


def _required(owner: Element, product: str) -> Floats:
    return owner.values(f"{product}_requirement", 0.0, least=0)
