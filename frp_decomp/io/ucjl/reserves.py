"""The reserves of a UnitCommitment.jl case, and the FRP requirement that it may give."""

import math
import statistics
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from frp_decomp import limits
from frp_decomp._arrays import Floats
from frp_decomp.case.penalties import FRP_PENALTY, outbids_load
from frp_decomp.case.records import Reserve, System
from frp_decomp.io.json_fields import Fields
from frp_decomp.io.ucjl.horizon import Horizon
from frp_decomp.io.ucjl.names import listed
from frp_decomp.phrases import some

AMOUNT, DOWN_AMOUNT, PENALTY = "Amount (MW)", "Down amount (MW)", "Shortfall penalty ($/MW)"
RESPONSE, ELIGIBILITY = "Response time (min)", "Reserve eligibility"
# Before version 0.3, the section held series, and each unit had a switch.
_OLD_SPINNING, _OLD_FRP = ("Spinning (MW)", "Spinning"), ("Up-FRP (MW)", "Down-FRP (MW)")
_OLD_PENALTY, _OLD_NAME = "Reserve shortfall penalty ($/MW)", "r1"
OLD_ELIGIBILITY = "Provides spinning reserves?"


def reserve_names(section: Fields, horizon: Horizon) -> list[str]:
    """Without the all-zero FRP series, which stand for the product that the study sizes."""
    return [
        name
        for name in section.content
        if not (name in _OLD_FRP and _is_series(section, name))
        or any(section.series(name, horizon.steps, 0.0))
    ]


class ReserveReader:
    """Reads the section Reserves. `units` are the objects of the thermal units."""

    def __init__(
        self, parameters: Fields, units: Mapping[str, Fields], system: System, horizon: Horizon
    ) -> None:
        self.parameters, self.units, self.system, self.horizon = parameters, units, system, horizon
        self.warnings = horizon.warnings

    def read(
        self, section: Fields, note_unused: Callable[[Fields], None]
    ) -> tuple[System, Floats | None]:
        """(the system with its reserves, `Case.given_frp`)."""
        reserves, frp = [], []
        old_spinning = [key for key in _OLD_SPINNING if _is_series(section, key)]
        if len(old_spinning) > 1:
            section.fail(old_spinning[1], f"means the same as {old_spinning[0]!r}; keep one")
        if old_spinning:
            reserves.append(self._old_spinning(section, old_spinning[0]))
        old_frp = [key for key in _OLD_FRP if _is_series(section, key)]
        if any(any(section.series(key, self.horizon.steps)) for key in old_frp):
            frp.append([self.horizon.series(section, key, 0.0, least=0) for key in _OLD_FRP])
        products = {key: section.content[key] for key in section.unread()}
        eligible: dict[str, list[str]] = {name: [] for name in products}
        for unit, fields in self.units.items():
            for name in listed(fields, ELIGIBILITY, eligible, "reserve"):
                eligible[name].append(unit)
        for name, fields in Fields(products, section.source, section.path).entries(limits.RESERVES):
            kind = fields.text("Type").strip().lower()
            if kind == "non-spinning":
                cause = (
                    "non-spinning reserves are not modelled; leave all out with --ignore reserves"
                )
                fields.fail("Type", cause)
            if kind not in ("spinning", "flexiramp"):
                fields.fail("Type", f"must be spinning or flexiramp, not {kind!r}")
            if kind == "flexiramp":
                frp.append(self._flexiramp(fields, eligible[name], is_first=not frp))
            elif reserves and reserves[0].name == name:
                fields.fail(None, f"is the name that {old_spinning[0]!r} gets; choose another")
            else:
                reserves.append(self._spinning(fields, name, eligible[name]))
            note_unused(fields)
        if len(frp) > 1:
            self.warnings.append(
                f"{section.where(None)}: there is one FRP product, so the amounts of "
                f"{len(frp)} flexiramp reserves are added up"
            )
        if unheld := [r.name for r in reserves if any(r.amounts) and not r.units]:
            self.warnings.append(
                f"{section.where(None)} ({some(unheld)}): no thermal unit is eligible, so the "
                "whole amount is a shortfall"
            )
        return replace(self.system, reserves=tuple(reserves)), np.sum(frp, axis=0) if frp else None

    def _spinning(self, fields: Fields, name: str, units: list[str]) -> Reserve:
        direction = fields.text("Direction", "up").strip().lower()
        if direction not in ("up", "down"):
            fields.fail("Direction", f"must be up or down, not {direction!r}")
        minutes = fields.number(RESPONSE, math.inf)
        if minutes <= 0:
            fields.fail(RESPONSE, f"must be positive, not {minutes:g}")
        return Reserve(
            name=name,
            is_up=direction == "up",
            amounts=self.horizon.series(fields, AMOUNT, least=0),
            penalty=self._penalty(fields, PENALTY, units),
            units=tuple(units),
            response_minutes=minutes,
        )

    def _old_spinning(self, section: Fields, key: str) -> Reserve:
        units = [name for name, fields in self.units.items() if self._always_provides(fields)]
        return Reserve(
            name=_OLD_NAME,
            is_up=True,
            amounts=self.horizon.series(section, key, least=0),
            penalty=self._penalty(self.parameters, _OLD_PENALTY, units),
            units=tuple(units),
            response_minutes=math.inf,
        )

    def _always_provides(self, unit: Fields) -> bool:
        provides = {flag is not False for flag in unit.flags(OLD_ELIGIBILITY, self.horizon.steps)}
        if len(provides) > 1:
            self.warnings.append(f"{unit.where(OLD_ELIGIBILITY)}: varies, so it is read as false")
        return all(provides)

    def _penalty(self, fields: Fields, key: str, units: list[str]) -> float:
        """No stage may be infeasible, so a hard requirement yields, just before load is shed."""
        shed = min(self.system.balance_penalties)
        by_step = [shed / 2 if p < 0 else p for p in fields.series(key, self.horizon.steps, -1.0)]
        penalty = statistics.mean(by_step)  # exact, where all are equal
        if len(set(by_step)) > 1:
            self.warnings.append(f"{fields.where(key)}: varies; its mean of {penalty:g} is used")
        if penalty > shed:
            self.warnings.append(
                f"{fields.where(key)}: is above the power balance penalty, so load may be shed to "
                "hold this reserve"
            )
        elif penalty != shed / 2 and outbids_load(self.system, penalty, units):
            self.warnings.append(
                f"{fields.where(key)}: with a unit's fuel cost it is above the power balance "
                "penalty, so load may be shed to hold this reserve"
            )
        return penalty

    def _flexiramp(
        self, fields: Fields, units: list[str], is_first: bool
    ) -> list[tuple[float, ...]]:
        """[direction, hour], MW."""
        if left_out := [unit for unit in self.units if unit not in units]:
            self.warnings.append(
                f"{fields.where(None)}: every unit can be awarded FRP, also those that do not "
                f"list it in {ELIGIBILITY!r} ({some(left_out)})"
            )
        penalties = self.horizon.series(fields, PENALTY, -1.0)
        if is_first and min(penalties) > 0 and self.parameters.get(FRP_PENALTY, None) is None:
            self.system = replace(self.system, frp_penalties=penalties)
        if max(penalties) >= 0 and penalties != self.system.frp_penalties:
            self.warnings.append(
                f"{fields.where(PENALTY)}: not used: every method has the case's {FRP_PENALTY!r}"
            )
        up = self.horizon.series(fields, AMOUNT, least=0)
        if fields.get(DOWN_AMOUNT, None) is None:
            return [up, up]
        return [up, self.horizon.series(fields, DOWN_AMOUNT, least=0)]


def _is_series(section: Fields, key: str) -> bool:
    value = section.content.get(key)
    return value is not None and not isinstance(value, Mapping)
