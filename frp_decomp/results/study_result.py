"""What a study gives back."""

import functools
import html
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.markets.outcomes import DayAheadResult, RealTimeResult, Settlement
from frp_decomp.markets.rent import EnergyAccounts
from frp_decomp.results import accounts, designs, tables
from frp_decomp.results.flows import Lines
from frp_decomp.results.frames import Columns, Names, of_method, unknown
from frp_decomp.results.summary import of_slacks
from frp_decomp.settings import Settings
from frp_decomp.suc.state import SucResult

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StudyResult:
    """A comparison of methods on one case, as `run_study` and `load_run` return it.

    `day_ahead_dispatch`, `day_ahead_lmps`, `day_ahead_flows` and their `real_time_` twins give
    frames with a column for each name. Their index, `hour`, is the end of each period in hours:
    1, 2, ... day-ahead, and 0.25, 0.5, ... for four intervals an hour. So they plot on one axis.
    They raise `InputError`, with the choices, for a name or realization that the study lacks.

    Attributes:
        case: The system and its forecast.
        settings: The options, with the samples' true sizes.
        summary: The totals, statistics, warnings and timings, as in summary.json.
        suc: The stochastic pass, or None if no method needed it.
        day_ahead: The cleared day-ahead market, by method.
        real_time: The real-time dispatch and prices of every realization, by method.
        settlements: What each unit is paid and what it costs, by method.
    """

    case: Case
    settings: Settings
    summary: dict[str, Any]
    suc: SucResult | None
    day_ahead: dict[str, DayAheadResult] = field(default_factory=dict)
    real_time: dict[str, RealTimeResult] = field(default_factory=dict)
    settlements: dict[str, Settlement] = field(default_factory=dict)
    # [realization, bus, interval], MW, for the flows. An array, since a sample's file may change.
    _realized_load: Floats | None = None

    @functools.cached_property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """The run folder's CSV tables, by their names."""
        import pandas as pd

        named = tables.of_suc(self.case.unit_names, self.suc) if self.suc else {}
        named |= tables.of_day_ahead(self.case, self.day_ahead)
        named |= tables.of_flows(self.case, self.settings, self.day_ahead)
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

    def day_ahead_dispatch(self, method: str, *, unit: Names = None) -> "pd.DataFrame":
        """The scheduled output in MW, with a row for each hour and a column for each unit.

        The units are the thermal ones, the renewables, then storage, whose charging is negative.

        Args:
            method: The method's name, such as "damc".
            unit: A name, or a list of names. None gives all.
        """
        market = of_method(self.day_ahead, method)
        stored = market.storage_discharge - market.storage_charge
        output = np.vstack([market.output, market.renewable_output, stored])
        return self._units(unit).by_hour(output)

    def day_ahead_lmps(self, method: str, *, bus: Names = None) -> "pd.DataFrame":
        """Locational marginal prices in $/MWh, with a row for each hour and a column for each bus.

        Args:
            method: The method's name, such as "damc".
            bus: A name, or a list of names. None gives all.
        """
        market = of_method(self.day_ahead, method)
        return Columns("bus", self.case.bus_names, bus).by_hour(market.lmp)

    def day_ahead_flows(self, method: str, *, line: Names = None) -> "pd.DataFrame":
        """MW from source to target, with a row for each hour and a column for each AC or DC line.

        `tables["day_ahead_flows"]` also has the limits and their shadow prices.

        Args:
            method: The method's name, such as "damc".
            line: A name, or a list of names. None gives all.
        """
        market, lines = of_method(self.day_ahead, method), self._lines
        flows = lines.day_ahead_flows(market, self.settings)
        return Columns("line", lines.names, line).by_hour(flows)

    def day_ahead_frp_prices(
        self, method: str, direction: str = "up", *, bus: Names = None
    ) -> "pd.DataFrame":
        """What FRP is paid in $/MWh, with a row for each hour and a column for each bus.

        Args:
            method: The method's name, such as "damc".
            direction: "up" or "down".
            bus: A name, or a list of names. None gives all.
        """
        market = of_method(self.day_ahead, method)
        if not isinstance(direction, str) or direction not in designs.DIRECTIONS:
            raise unknown("direction", direction, designs.DIRECTIONS)
        price = market.bus_frp_price[designs.DIRECTIONS.index(direction)]
        return Columns("bus", self.case.bus_names, bus).by_hour(price)

    def day_ahead_rent(self, method: str) -> "pd.DataFrame":
        """What load pays, what the units get for energy, and the congestion rent, in $ by hour.

        Args:
            method: The method's name, such as "damc".
        """
        market = of_method(self.day_ahead, method)
        account = EnergyAccounts(self.case, self.settings).day_ahead(market)
        return Columns("amount", accounts.RENT_COLUMNS, None).by_hour(np.array(account))

    def real_time_commitment(
        self, method: str, realization: int | None = None, *, unit: Names = None
    ) -> "pd.DataFrame":
        """1 where a thermal unit is on, with a row for each hour and a column for each unit.

        Without quick starts it is the day-ahead market's commitment.

        Args:
            method: The method's name, such as "damc".
            realization: Its number, from 1. None gives all, indexed by realization and hour.
            unit: A name, or a list of names. None gives all.
        """
        days, ahead = of_method(self.real_time, method), self.day_ahead[method].commitment

        def is_on(day: int) -> np.ndarray:
            return 1 * (ahead if days.commitment is None else days.commitment[day])

        units = Columns("unit", self.case.unit_names, unit)
        return units.by_interval(is_on, len(days.lmp), self.case.hours, realization)

    def real_time_dispatch(
        self, method: str, realization: int | None = None, *, unit: Names = None
    ) -> "pd.DataFrame":
        """The output in MW, with a row for each interval and a column for each unit.

        The units are the thermal ones, the renewables, then storage, whose charging is negative.

        Args:
            method: The method's name, such as "damc".
            realization: Its number, from 1. None gives all, indexed by realization and hour.
            unit: A name, or a list of names. None gives all.
        """
        days = of_method(self.real_time, method)
        kinds = days.output, days.renewable_output, days.storage_output

        def output(day: int) -> Floats:
            return np.vstack([kind[day] for kind in kinds])

        return self._units(unit).by_interval(output, len(days.lmp), self.case.hours, realization)

    def real_time_lmps(
        self, method: str, realization: int | None = None, *, bus: Names = None
    ) -> "pd.DataFrame":
        """Locational marginal prices in $/MWh, with a row for each interval and a column by bus.

        Args:
            method: The method's name, such as "damc".
            realization: Its number, from 1. None gives all, indexed by realization and hour.
            bus: A name, or a list of names. None gives all.
        """
        lmp, buses = of_method(self.real_time, method).lmp, Columns("bus", self.case.bus_names, bus)
        return buses.by_interval(lambda day: lmp[day], len(lmp), self.case.hours, realization)

    def real_time_flows(
        self, method: str, realization: int | None = None, *, line: Names = None
    ) -> "pd.DataFrame":
        """MW from source to target, with a row for each interval and a column by AC or DC line.

        Args:
            method: The method's name, such as "damc".
            realization: Its number, from 1. None gives all, indexed by realization and hour.
            line: A name, or a list of names. None gives all.
        """
        days, lines = of_method(self.real_time, method), self._lines
        flows = functools.partial(lines.real_time_flows, days, self._realized_load)
        columns = Columns("line", lines.names, line)
        return columns.by_interval(flows, len(days.lmp), self.case.hours, realization)

    def real_time_interface_flows(
        self, method: str, realization: int | None = None, *, interface: Names = None
    ) -> "pd.DataFrame":
        """The weighted sums of flows in MW, with a row for each interval and a column by interface.

        `tables["day_ahead_interfaces"]` has those of the day-ahead market, with limits and prices.

        Args:
            method: The method's name, such as "damc".
            realization: Its number, from 1. None gives all, indexed by realization and hour.
            interface: A name, or a list of names. None gives all.
        """
        days, lines = of_method(self.real_time, method), self._lines

        def flows(day: int) -> Floats:
            return lines.across_interfaces(lines.real_time_flows(days, self._realized_load, day))

        names = [each.name for each in self.case.system.interfaces]
        columns = Columns("interface", names, interface)
        return columns.by_interval(flows, len(days.lmp), self.case.hours, realization)

    def _units(self, chosen: Names) -> Columns:
        case = self.case
        return Columns("unit", case.unit_names + case.renewable_names + case.storage_names, chosen)

    @functools.cached_property
    def _lines(self) -> Lines:
        return Lines(self.case)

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
        optional = [*tables.ELEMENT_TOTALS, *tables.NETWORK_TOTALS]
        optional += [*tables.ACCOUNT_TOTALS, *tables.DESIGN_TOTALS]
        absent = [column for column in optional if not totals[column].any()]
        table = totals.drop(columns=absent).to_html(float_format="{:,.2f}".format)
        # A notebook takes the text between two dollar signs for mathematics, but not in <pre>.
        return table + "".join(
            f'\n<pre style="white-space: pre-wrap">{html.escape(line)}</pre>'
            for line in self._warning_lines()
        )

    def _warning_lines(self) -> list[str]:
        return [f"warning: {warning}" for warning in self.summary.get("warnings", ())]
