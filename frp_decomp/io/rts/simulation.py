"""simulation_objects.csv, which has a day-ahead and a real-time value of each setting."""

import re
from collections.abc import Iterable

from frp_decomp.io.rts.series import SIMULATIONS, Pointers
from frp_decomp.io.rts.tables import Row
from frp_decomp.io.tables.table import header_key
from frp_decomp.phrases import some

SETTING = "Simulation_Parameters"
_RESOLUTION, _PRODUCTS = "period resolution", "reserve products"


class Simulation:
    """The settings that bear on a case. The file may be missing."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self._rows = {header_key(_name(row)): row for row in rows}

    def holds(self, category: str, simulation: str) -> bool:
        """Whether the reserves of a category, such as Spin_Up, apply in that simulation."""
        row = self._rows.get(_PRODUCTS)
        if row is None or row.columns.find(simulation) is None:
            return True
        listed = row.text(simulation) if row.has(simulation) else ""
        return category.casefold() in re.findall(r"\w+", listed.casefold())

    def disagreements(self, pointers: Pointers) -> list[str]:
        """With the files that were read, whose own periods hold."""
        row = self._rows.get(_RESOLUTION)
        return [
            f"{row.place}: {simulation}: {row.text(simulation)} s is not used, as {path} has "
            f"{steps} periods a day"
            for simulation in SIMULATIONS
            if row and row.has(simulation)
            for path, steps in pointers.steps[simulation].items()
            if row.text(simulation).partition(".")[0] != str(86_400 // steps)
        ]

    def unused(self) -> list[str]:
        rows = [row for key, row in self._rows.items() if key not in (_RESOLUTION, _PRODUCTS)]
        cause = "not used; the horizon is the 24 hours of --date, with no look-ahead"
        return [
            f"{row.columns.table.source} ({some(list(map(_name, rows)))}): {cause}"
            for row in rows[:1]
        ]


def _name(row: Row) -> str:
    """Egret takes the first column, whatever its header."""
    return row.text(SETTING) if row.has(SETTING) else row.columns.table.rows[row.index][0]
