"""The tables that `load_case` is given, each read under its own options."""

import datetime
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from frp_decomp.case.records import Case
from frp_decomp.io.history.archive import read_archive
from frp_decomp.io.history.study_day import with_history
from frp_decomp.io.tables.options import PER_TABLE, TableOptions, checked
from frp_decomp.io.tables.series import with_bid, with_forecast, with_frp
from frp_decomp.io.tables.zones import read_zones, with_zone_table
from frp_decomp.settings import OptionError

_ACTUAL = "actual_"
_DATED = ("forecast_file", "bid_file", "history_forecast")


@dataclass(frozen=True)
class GivenTables:
    """The `paths` of tables and the `layout` options on them, by their keywords."""

    paths: Mapping[str, Path]
    layout: Mapping[str, Any]

    @property
    def take_a_date(self) -> bool:
        """Whether a date may choose a day from one of them."""
        return any(option in self.paths for option in _DATED)

    def files(self) -> list[Path]:
        """All that are read."""
        zones = [value for option, value in self.layout.items() if option.endswith("zones")]
        return [*self.paths.values(), *(Path(z) for z in zones if isinstance(z, str | os.PathLike))]

    def check(self, has_date: bool) -> None:
        """Refuse options that lack another, or contradict one. `has_date` says if one is given."""
        paths = self.paths
        for one, other in (("forecast", "actual"), ("actual", "forecast")):
            if f"history_{one}" in paths and f"history_{other}" not in paths:
                raise OptionError(f"history_{one}", f"needs --history-{other} too")
        if "history_forecast" in paths and "forecast_file" in paths:
            cause = "and --history-forecast would both give the day's forecast; give one"
            raise OptionError("forecast_file", cause)
        if "history_forecast" in paths and not has_date:
            raise OptionError("date", "is needed to take the study's day from --history-forecast")
        for option in self.layout:
            if option.startswith(_ACTUAL) and "history_actual" not in paths:
                raise OptionError(option, "is for --history-actual, which is not given")
            if not self.take_a_date and option != "zones":
                tables = "--forecast-file, --bid-file or --history-forecast"
                raise OptionError(option, f"is for {tables}, and none is given")
        if "zones" in self.layout and "system_total" in self.layout:
            raise OptionError("system_total", "and --zones contradict each other; give one")

    def applied(self, case: Case, date: datetime.date | None, *, has_own_day: bool) -> Case:
        """The `case` with the tables' values for `date`. One that `has_own_day` used that too."""
        paths, warnings = self.paths, list[str]()
        given = dict(self.layout) if self.take_a_date else {}
        if "zones" in self.layout:
            zones = self.layout["zones"]
            case = with_zone_table(case, zones, warnings, spreads_load=self.take_a_date)
        for option, value in given.items():
            if option.endswith("zones"):
                given[option] = read_zones(option, value, case, warnings)
            elif option != "system_total":
                given[option] = checked(option, value)
        case = replace(case, warnings=(*case.warnings, *dict.fromkeys(warnings)))
        shared = {option: v for option, v in given.items() if not option.startswith(_ACTUAL)}
        own = {o.removeprefix(_ACTUAL): v for o, v in given.items() if o.startswith(_ACTUAL)}

        first = TableOptions(role="forecast", **shared)
        later = replace(first, borrowed=frozenset(PER_TABLE))
        has_forecast = "forecast_file" in paths or "history_forecast" in paths
        if "history_forecast" in paths:
            assert date is not None
            files = (paths["history_forecast"], paths["history_actual"])
            actual = replace(later, role="history actual", borrowed=later.borrowed - {*own}, **own)
            options = (replace(first, role="history forecast"), actual)
            case = with_history(case, read_archive(case, files, options, date), date)
        if "forecast_file" in paths:
            case = with_forecast(case, paths["forecast_file"], first, date, has_own_day)
        if "bid_file" in paths:
            bid = replace(later if has_forecast else first, role="bid")
            case = with_bid(case, paths["bid_file"], bid, date, has_own_day or has_forecast)
        return with_frp(case, paths["frp_file"]) if "frp_file" in paths else case
