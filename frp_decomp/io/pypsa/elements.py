"""A component's elements, whose attributes are checked as they are read."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NoReturn

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.errors import InputError
from frp_decomp.io.json_fields import LARGEST_NUMBER, Translated
from frp_decomp.io.pypsa.cells import as_flag, as_numbers, is_blank, is_default
from frp_decomp.io.pypsa.frames import Frame
from frp_decomp.io.pypsa.snapshots import Window
from frp_decomp.io.translating import Notes
from frp_decomp.phrases import some

# Inputs with no part in the dispatch of a given network with DC flows, in PyPSA either.
_WITHOUT_A_PART = {
    *("name", "type", "carrier", "unit", "location", "x", "y", "weight", "control", "model"),
    *("q_set", "v_nom", "v_mag_pu_set", "v_mag_pu_min", "v_mag_pu_max", "v_ang_min"),
    *("r", "g", "b", "length", "num_parallel", "tap_side", "tap_position", "terrain_factor"),
    *("capital_cost", "overnight_cost", "discount_rate", "fom_cost", "build_year", "lifetime"),
    *(f"{nominal}_{end}" for nominal in ("p_nom", "s_nom") for end in ("min", "max", "mod", "set")),
    *("state_of_charge_initial_per_period", "cyclic_state_of_charge_per_period"),
}
_UNLIMITED = 1e6  # MW


class Component:
    """One frame, seen through the chosen snapshots."""

    def __init__(self, frame: Frame, window: Window, notes: Notes) -> None:
        self.frame, self.window, self.notes = frame, window, notes
        self.names = [str(name) for name in frame.names]
        for name, count in Counter(self.names).items():
            if not name.strip() or not name.isprintable():
                raise InputError(
                    f"{frame.place}: {name!r}: a name must be printable, and not blank"
                )
            if count > 1:
                raise InputError(f"{frame.place}: {name!r} appears twice")
        self._numbers: dict[str, Floats] = {}
        self._series: dict[tuple[str, range], dict[str, Floats]] = {}
        self._used: list[Element] = []

    def __iter__(self) -> Iterator["Element"]:
        """The active elements."""
        for index in range(len(self.names)):
            element = Element(self, index)
            if element.flag("active", True):
                self._used.append(element)
                yield element
            else:
                element.note("not active, so left out")

    def numbers(self, attribute: str) -> Floats:
        """By element; NaN where none is given."""

        def fail(index: int, cause: str) -> NoReturn:
            Element(self, index).fail(attribute, cause)

        if attribute not in self._numbers:
            values = self.frame.columns.get(attribute, [None] * len(self.names))
            self._numbers[attribute] = as_numbers(values, self.frame.point_is_usual, fail)
        return self._numbers[attribute]

    def series(self, attribute: str, rows: range) -> dict[str, Floats]:
        if attribute not in self.frame.series or not rows:
            return {}
        if (attribute, rows) not in self._series:
            place, read = self.frame.series[attribute]
            values = self._series[attribute, rows] = read(rows)
            unknown = sorted(values.keys() - set(self.names))
            if unknown and rows == self.window.rows:
                self.notes.warnings.append(
                    f"{place} ({some(unknown)}): not used, as there is no such element"
                )
        return self._series[attribute, rows]

    def note_unused(self, defaults: Mapping[str, str | None]) -> None:
        """Name all that was not read and is no default. `defaults` has None for a result."""
        frame, foreign = self.frame, []
        for attribute in dict.fromkeys([*frame.columns, *frame.series]):
            skipping = [e for e in self._used if not e.is_left_out and attribute not in e.asked]
            default = defaults.get(attribute)
            if not skipping or attribute in _WITHOUT_A_PART:
                continue
            if attribute not in defaults:
                foreign.append(attribute)
            elif default is not None:
                varying = self.series(attribute, self.window.rows)
                for element in skipping:
                    values = varying.get(element.name, [element.given(attribute)])
                    if not all(is_default(value, default) for value in set(values)):
                        element.note(f"{attribute} is not used")
        for attribute, curves in frame.curves.items():
            if unknown := sorted(curves.keys() - set(self.names)):
                place = f"{frame.place}: the piecewise {attribute} ({some(unknown)})"
                self.notes.warnings.append(f"{place}: not used, as there is no such element")
        if foreign:
            listed = ", ".join(map(repr, foreign[:20])) + ", ..." * (len(foreign) > 20)
            self.notes.warnings.append(f"{frame.place}: not used, and unknown to PyPSA: {listed}")


class Element:
    """One bus, generator, line or the like. A blank attribute has its default."""

    def __init__(self, component: Component, index: int) -> None:
        self.component, self.index, self.name = component, index, component.names[index]
        self.window, self.place = component.window, f"{component.frame.place}: {self.name!r}"
        self.asked: set[str] = set()
        self.is_left_out = False

    def fail(self, attribute: str, cause: str) -> NoReturn:
        raise InputError(f"{self.place}: {attribute}: {cause}")

    def note(self, text: str, size: float | None = None) -> None:
        self.component.notes.add(self.component.frame.place, self.name, text, size)

    def leave_out(self, text: str) -> None:
        self.is_left_out = True
        self.note(text)

    def translated(self, names: Mapping[str, str], fields: Mapping[str, Any]) -> Translated:
        return Translated(self.place, names, fields)

    def given(self, attribute: str) -> Any:
        column = self.component.frame.columns.get(attribute)
        return None if column is None or is_blank(column[self.index]) else column[self.index]

    def text(self, attribute: str, default: str = "") -> str:
        self.asked.add(attribute)
        return default if (value := self.given(attribute)) is None else str(value)

    def bus(self, attribute: str, buses: Collection[str]) -> str:
        if (name := self.text(attribute)) not in buses:
            self.fail(attribute, f"unknown bus {name!r}" if name else "is missing")
        return name

    def flag(self, attribute: str, default: bool = False) -> bool:
        text = self.text(attribute, str(default))
        if (flag := as_flag(text)) is None:
            self.fail(attribute, f"must be True or False, not {text[:40]!r}")
        return flag

    def number(
        self, attribute: str, default: float, *, least: float = -math.inf, finite: bool = True
    ) -> float:
        self.asked.add(attribute)
        value = float(self.component.numbers(attribute)[self.index])
        if math.isnan(value):
            return default
        if cause := _fault(value, least, finite):
            self.fail(attribute, cause)
        return value

    def varies(self, attribute: str) -> bool:
        """Whether it is given as a series."""
        return self.name in self.component.series(attribute, self.window.rows)

    def series(self, attribute: str, default: float, *, least: float = -math.inf) -> Floats:
        """By snapshot. A series may have gaps only where the default is NaN, for not set."""
        if not self.varies(attribute):
            return np.full(self.window.steps, self.number(attribute, default, least=least))
        self.asked.add(attribute)
        values = self.component.series(attribute, self.window.rows)[self.name]
        usable = (values >= least) & (np.abs(values) <= LARGEST_NUMBER)
        for step in np.flatnonzero(~(usable | (np.isnan(values) & math.isnan(default)))):
            place = self.component.frame.series[attribute].place
            cause = "is missing" if np.isnan(values[step]) else _fault(values[step], least, True)
            raise InputError(f"{place}: {self.name!r} at {self.window.labels[step]}: {cause}")
        return values

    def constant(self, attribute: str, default: float, *, least: float = -math.inf) -> float:
        """For an attribute that cannot vary in a case."""
        values = self.series(attribute, default, least=least)
        if not np.ptp(values):
            return float(values[0])
        off = np.abs(values - values.mean()).max()
        self.note(f"{attribute} varies; its mean is used, which is up to {{}} off", off)
        return float(values.mean())

    def result(self, attribute: str, rows: range) -> Floats | None:
        """What PyPSA found in those snapshots, if the network holds that."""
        values = self.component.series(attribute, rows).get(self.name)
        return values if values is not None and np.isfinite(values).all() else None

    def curve(self, attribute: str) -> Floats | None:
        """[(share of the capacity, value), point] of a piecewise attribute."""
        points = self.component.frame.curves.get(attribute, {}).get(self.name)
        return None if points is None else points[:, np.isfinite(points).all(axis=0)]

    def capacity(self, nominal: str, is_solved: bool) -> float:
        """MW. `nominal` is p_nom or s_nom."""
        attribute = nominal
        if self.flag(f"{nominal}_extendable"):
            self.asked.add(nominal)
            if self.given(f"{nominal}_set") is not None:
                attribute = f"{nominal}_set"
            elif is_solved:
                attribute = f"{nominal}_opt"
            self.note(f"extendable, but nothing is built here: the capacity is {attribute}")
        capacity = self.number(attribute, 0.0, least=0, finite=False)
        if capacity < math.inf or nominal == "s_nom":
            return capacity
        self.note(f"an infinite {attribute} is read as {_UNLIMITED:,.0f} MW")
        return _UNLIMITED

    def power_range(self, capacity: float) -> tuple[Floats, Floats]:
        """(least, most) by snapshot, of a generator or a link."""
        limits = capacity * np.array([self.series("p_min_pu", 0.0), self.series("p_max_pu", 1.0)])
        low, high = np.where(np.abs(limits) < 1e-6, 0.0, limits)  # converters leave −1e-10 for 0
        return low, high

    def narrowed(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """The range, with what p_set fixes. One that is empty is refused."""
        fixed = self.series("p_set", math.nan)
        for step in np.flatnonzero(low > high + 1e-6):
            self.fail("p_min_pu", f"is above p_max_pu at {self.window.labels[step]}")
        for step in np.flatnonzero((fixed < low - 1e-6) | (fixed > high + 1e-6)):
            self.fail(
                "p_set",
                f"is {fixed[step]:g} at {self.window.labels[step]}, outside the limits of "
                f"{low[step]:g} to {high[step]:g} MW",
            )
        is_free = np.isnan(fixed)
        if not is_free.all():
            self.note("p_set fixes the power, as in PyPSA; clear it to let the market choose")
        return np.where(is_free, np.minimum(low, high), fixed), np.where(is_free, high, fixed)


def _fault(value: float, least: float, finite: bool) -> str | None:
    if finite and not abs(value) <= LARGEST_NUMBER:
        return f"must be finite and within ±1e12, not {value:g}"
    return f"must be at least {least:g}, not {value:g}" if value < least else None
