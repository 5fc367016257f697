"""What a study gives back."""

import functools
import html
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from frp_decomp.case.records import Case
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult, Settlement
from frp_decomp.results import tables
from frp_decomp.results.summary import of_slacks
from frp_decomp.settings import Settings
from frp_decomp.suc.state import SucResult

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StudyResult:
    """The dictionaries of results are by method."""

    case: Case
    settings: Settings
    summary: dict[str, Any]  # as in summary.json
    suc: SucResult | None  # None if no method needed it
    day_ahead: dict[str, DayAheadResult] = field(default_factory=dict)
    real_time: dict[str, RealTimeResult] = field(default_factory=dict)
    settlements: dict[str, Settlement] = field(default_factory=dict)

    @functools.cached_property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """The run folder's CSV tables, by their names."""
        import pandas as pd

        named = tables.of_suc(self.case.unit_names, self.suc) if self.suc else {}
        named |= tables.of_day_ahead(self.case, self.day_ahead)
        named |= tables.of_real_time(self.case, self._totals, self.real_time, self.settlements)
        return {  # without rows, pandas would take every column for numbers
            name: pd.DataFrame(table, dtype=None if any(table.values()) else object)
            for name, table in named.items()
        }

    @property
    def comparison(self) -> "pd.DataFrame":
        """The totals, with a row for each method."""
        import pandas as pd

        return pd.DataFrame(tables.comparison(self._totals)).set_index("method")

    @property
    def _totals(self) -> dict[str, Any]:
        """The summary, with the day-ahead totals that format 1 did not store."""
        stored = self.summary["methods"]
        methods = {m: stored[m] | of_slacks(market) for m, market in self.day_ahead.items()}
        return self.summary | {"methods": stored | methods}

    def __repr__(self) -> str:
        head = f"StudyResult({self.case.name!r}, methods={list(self.day_ahead)})"
        return "\n".join([head, *self._warning_lines()])

    def _repr_html_(self) -> str:
        totals = self.comparison
        absent = [column for column in tables.ELEMENT_TOTALS if not totals[column].any()]
        table = totals.drop(columns=absent).to_html(float_format="{:,.2f}".format)
        # A notebook takes the text between two dollar signs for mathematics, but not in <pre>.
        return table + "".join(
            f'\n<pre style="white-space: pre-wrap">{html.escape(line)}</pre>'
            for line in self._warning_lines()
        )

    def _warning_lines(self) -> list[str]:
        return [f"warning: {warning}" for warning in self.summary.get("warnings", ())]
