"""What a report is made of. All text is plain: whoever draws it keeps it from being markup."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from frp_decomp._arrays import Floats
from frp_decomp.report.colours import method_colour, method_dashes

TIME = "Time (h)"
_LONGEST_LABEL = 32


@dataclass(frozen=True, kw_only=True, eq=False)
class Mark:
    """Something drawn in a panel: a line, bars or a dot."""

    name: str  # in the legend, where marks of one name share an entry
    colour: str
    opacity: float = 1.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Line(Mark):
    """A series drawn as a curve or as steps."""

    x: Floats
    y: Floats  # NaN breaks the line
    dashes: tuple[int, ...] = ()
    width: float = 1.8
    steps: bool = False  # a value holds until the next x
    points: bool = False
    backdrop: bool = False  # has no values worth pointing at


@dataclass(frozen=True, kw_only=True, eq=False)
class Bars(Mark):
    """Horizontal bars of one colour. Row i of the panel is at y = i."""

    y: Floats
    length: Floats
    start: Floats | None = None
    thickness: float = 0.7


@dataclass(frozen=True, kw_only=True, eq=False)
class Dot(Mark):
    """A value on a row, with its interval if it has one."""

    y: float
    x: float
    interval: tuple[float, float] | None = None
    hollow: bool = False


@dataclass(frozen=True, kw_only=True)
class Panel:
    """One pair of axes, and the marks drawn in it."""

    title: str
    x_label: str
    y_label: str = ""  # none where there are rows
    marks: Sequence[Line | Bars | Dot]
    rows: Sequence[str] = ()  # from the top
    row_height: int = 26  # pixels
    ruled: bool = False  # has a line between its rows
    hours: int = 0  # if the x axis is the horizon
    from_zero: bool = False  # the axis of the values shows 0
    zoom: tuple[float, float] | None = None  # the values that it shows, if not all

    @property
    def height(self) -> int:
        """Of the plotting area, in pixels."""
        return max(len(self.rows) * self.row_height, 50) if self.rows else 210

    @property
    def labels(self) -> list[str]:
        return [shortened(row) for row in self.rows]

    @property
    def hour_ticks(self) -> list[int]:
        step = next((s for s in (1, 2, 4, 6, 12, 24) if self.hours <= 8 * s), self.hours // 6)
        return list(range(0, self.hours + 1, step))

    @property
    def is_all_zero(self) -> bool:
        return not any(_values(mark).any() for mark in self.marks)

    @property
    def value_range(self) -> tuple[float, float] | None:
        """With room to see what lies at its ends. None leaves it to the library."""
        if not self.from_zero and not self.zoom:
            return None
        values = np.array(self.zoom or np.concatenate([[0.0], *map(_values, self.marks)]))
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        high += low == high
        return low - 0.04 * (high - low), high + 0.05 * (high - low)


@dataclass(frozen=True, kw_only=True)
class Chart:
    """A figure: panels in a grid, under one caption and legend."""

    name: str  # of its file, and in `make_figure`: public, so it never changes
    title: str
    caption: str
    panels: Sequence[Panel]
    columns: int = 2
    has_legend: bool = True

    @property
    def legend(self) -> list[Line | Bars | Dot]:
        """A mark for each name."""
        named = {mark.name: mark for panel in self.panels for mark in panel.marks}
        return list(named.values()) if self.has_legend else []


@dataclass(frozen=True, kw_only=True)
class Table:
    """A table of the page, whose cells are text already."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1  # the others hold numbers
    folded: bool = False
    note: str = ""


@dataclass(frozen=True)
class Finding:
    """A conclusion in words, set after a lead in bold."""

    lead: str
    text: str
    is_warning: bool = False


Part = Chart | Table | Finding | str  # a string is a paragraph


@dataclass(frozen=True)
class Section:
    """A headed part of the page."""

    title: str
    parts: Sequence[Part]


def over_time(values: ArrayLike, hours: int) -> tuple[Floats, Floats]:
    """The x and y of steps that fill the horizon."""
    y = denoised(values)
    return np.linspace(0, hours, len(y) + 1), np.append(y, y[-1])


def time_panel(
    title: str, unit: str, by_method: Mapping[str, ArrayLike], hours: int, *, from_zero: bool = True
) -> Panel:
    """A line for each method, by hour or by interval."""
    lines = []
    for method, values in by_method.items():
        x, y = over_time(values, hours)
        colour, dashes = method_colour(method), method_dashes(method)
        lines.append(Line(name=method, colour=colour, dashes=dashes, x=x, y=y, steps=True))
    return Panel(
        title=title, x_label=TIME, y_label=unit, marks=lines, hours=hours, from_zero=from_zero
    )


def bar_panel(title: str, unit: str, rows: Sequence[str], by_method: Mapping[str, Floats]) -> Panel:
    """In each row, a bar for each method."""
    thickness = 0.8 / len(by_method)
    bars = [
        Bars(
            name=method,
            colour=method_colour(method),
            y=np.arange(len(rows)) - 0.4 + (i + 0.5) * thickness,
            length=denoised(values),
            thickness=thickness,
        )
        for i, (method, values) in enumerate(by_method.items())
    ]
    height = max(22, 6 * len(by_method) + 6)
    return Panel(
        title=title,
        x_label=unit,
        marks=bars,
        rows=rows,
        row_height=height,
        ruled=True,
        from_zero=True,
    )


def method_bars(title: str, unit: str, by_method: Mapping[str, float]) -> Panel:
    """A row for each method, with one bar of an amount in $."""
    bars = [
        Bars(
            name=method, colour=method_colour(method), y=np.array([row]), length=np.round([usd], 2)
        )
        for row, (method, usd) in enumerate(by_method.items())
    ]
    return Panel(
        title=title, x_label=unit, marks=bars, rows=list(by_method), row_height=20, from_zero=True
    )


def denoised(values: ArrayLike) -> Floats:
    """Without the solver's tolerances, to which an axis would otherwise stretch."""
    return np.round(np.asarray(values, dtype=float), 5) + 0


def number(value: float | None, decimals: int = 0) -> str:
    return "–" if value is None else f"{round(value, decimals) + 0:,.{decimals}f}"


def with_interval(estimate: Mapping[str, float | None], decimals: int = 0) -> str:
    """A table's cell with the mean of an `estimate`, and below it any interval."""
    mean, low, high = (number(estimate[key], decimals) for key in ("mean", "low", "high"))
    return mean if estimate["low"] is None else f"{mean}\n{low} to {high}"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def shortened(name: str) -> str:
    """Names that differ mostly do so at an end."""
    name, half = " ".join(name.split()), _LONGEST_LABEL // 2
    return name if len(name) <= _LONGEST_LABEL else f"{name[: half - 1]}…{name[-half:]}"


def _values(mark: Line | Bars | Dot) -> Floats:
    if isinstance(mark, Dot):
        return np.array([mark.x, *(mark.interval or ())])
    return mark.y if isinstance(mark, Line) else mark.length
