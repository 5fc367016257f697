"""The case's series that a table's names stand for: buses, renewables, zones and the system."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.io.tables.options import Zones
from frp_decomp.io.tables.table import header_key, joined_key, some

Shares = Sequence[tuple[int, float]]  # of one value, by the case's series
_ALIKE = 0.65  # 'sum' is this like 'sun', but 'total' is less like 'solar'
_MOST_COMPARED = 200


class Names:
    """Finds a series by its name: as it is written, or else as headers are compared.

    The buses of the `case` come first, then its `renewables` if they are wanted, then the `zones`.
    """

    def __init__(self, case: Case, renewables: bool, zones: Zones) -> None:
        self.buses = len(case.bus_names)
        self.of_case = case.bus_names + case.renewable_names * renewables
        self.names = self.of_case + tuple(zones)
        self._zones = list(zones.values())
        self._kind = "a bus or a renewable" if len(self.of_case) > self.buses else "a bus"
        loads = {*case.bus_names, *zones}
        spelled = {
            f"{name} availability" if self.is_renewable(n) and name in loads else name: n
            for n, name in enumerate(self.names)  # a zone takes the place of a bus of its name
        }
        self._exact = spelled
        self._loose: list[dict[str, list[int]]] = [{}, {}]
        for name, n in spelled.items():
            for known, key in zip(self._loose, (header_key, joined_key), strict=True):
                known.setdefault(key(name), []).append(n)

    def is_renewable(self, n: int) -> bool:
        """Whether the series `n` is one."""
        return self.buses <= n < len(self.of_case)

    def shares(self, n: int) -> Shares:
        """How a value of the series `n` is divided."""
        return [(n, 1.0)] if n < len(self.of_case) else self._zones[n - len(self.of_case)]

    def matches(self, text: str) -> list[int]:
        """The series that `text` may name."""
        unquoted = re.sub(r"^'(?=\s*[=+\-@'])", "", text)  # as our own CSV files write it
        forms = (unquoted, text, re.sub(r"(?i)\s*(\(mw\)|\[mw\]|[ _]mw)$", "", unquoted))
        for name in forms:
            if name in self._exact:
                return [self._exact[name]]
            if found := self._loose[0].get(header_key(name)):
                return found
        return next(filter(None, (self._loose[1].get(joined_key(name)) for name in forms)), [])

    def is_unknown(self, text: str) -> str:
        """The cause that `text` names nothing."""
        zones = self.names[len(self.of_case) :]
        nor = f", nor one of the zones {some(zones)}" * bool(zones)
        return f"{text[:60]!r} is not {self._kind} of the case, which has {some(self.of_case)}{nor}"


def mistyped(
    texts: Sequence[str], lacking: Sequence[str], least: float = _ALIKE
) -> tuple[str, str] | None:
    """The most alike pair of one of the `texts` and a `lacking` name, if at `least` so alike."""
    keys = {joined_key(name)[:60]: name for name in lacking}
    pairs = [
        (difflib.SequenceMatcher(None, near, key).ratio(), text, keys[near])
        for text in texts[:_MOST_COMPARED]
        for key in [joined_key(text)[:60]]
        for near in difflib.get_close_matches(key, keys, 1, least)
    ]
    return max(pairs, key=lambda pair: pair[0])[1:] if pairs else None


@dataclass(frozen=True)
class Spread:
    """From a table's series to the case's."""

    shares: Sequence[Shares]  # by the table's series
    given: list[int]  # the case's series that result, in order; one that has no share is 0

    def __call__(self, values: Floats) -> Floats:
        """[day, table's series, step] to [day, given series, step]."""
        spread = np.zeros((len(values), len(self.given), values.shape[2]))
        place, reached = {n: place for place, n in enumerate(self.given)}, set()
        for source, shares in enumerate(self.shares):
            for n, share in shares:
                part = share * values[:, source]
                spread[:, place[n]] = spread[:, place[n]] + part if n in reached else part
                reached.add(n)
        return spread
