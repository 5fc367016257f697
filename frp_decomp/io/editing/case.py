"""The public `Case`: the record of `case/records.py`, with the methods that need the reader."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

from numpy.typing import ArrayLike

from frp_decomp.case import records
from frp_decomp.errors import InputError
from frp_decomp.io.editing import frames
from frp_decomp.io.editing.draft import Draft
from frp_decomp.io.editing.factors import read_factors
from frp_decomp.io.editing.keywords import (
    DC_LINE,
    INTERFACE,
    INTERFACES,
    LINE,
    LINES,
    RENEWABLE,
    STORAGE,
    THERMAL,
    UNITS,
)
from frp_decomp.io.editing.revision import completed, draft_of, revised
from frp_decomp.io.editing.series import scaled
from frp_decomp.io.ucjl.writer import to_ucjl
from frp_decomp.io.validation import validate
from frp_decomp.log import log_warnings

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Case(records.Case):
    """A power system and the forecast of its loads and renewables, from `load_case` or `make_case`.

    Each edit returns a new case and leaves this one as it is. The new one is checked as a file
    would be, and keeps the history, bids, own scenarios and given FRP requirement. Where a keyword
    takes a series, that is one number, or one for each hour. None stands for the default.

        windy = load_case("rts-gmlc", date="2020-07-06").scale(wind=1.5).remove_line("A1")

    Attributes:
        name, source: What results call the case, and the file that messages name.
        warnings: What was repaired, approximated or left out in reading it.
        ignored: The kinds of element that were left out on request.
        system, load, availability, renewable_minimum, bid, given_frp, history: The data in the form
            that the stages read, which may change. Use the frames and `to_dict` instead.
    """

    @property
    def units(self) -> "pd.DataFrame":
        """A row for each thermal unit, with the keywords of `add_unit` as columns."""
        return frames.units(validate(self))

    @property
    def renewables(self) -> "pd.DataFrame":
        """A row for each renewable, with the keywords of `add_renewable` but its forecast."""
        return frames.renewables(validate(self))

    @property
    def storage(self) -> "pd.DataFrame":
        """A row for each storage unit, with the keywords of `add_storage` as columns."""
        return frames.storage(validate(self))

    @property
    def lines(self) -> "pd.DataFrame":
        """A row for each AC line, with the keywords of `add_line` as columns."""
        return frames.lines(validate(self))

    @property
    def dc_lines(self) -> "pd.DataFrame":
        """A row for each DC line, with the keywords of `add_line` as columns."""
        return frames.dc_lines(validate(self))

    @property
    def interfaces(self) -> "pd.DataFrame":
        """A row for each interface, with the keywords of `add_interface` as columns."""
        return frames.interfaces(validate(self))

    @property
    def loads(self) -> "pd.DataFrame":
        """The forecast load in MW, with a row for each time step and a column for each bus."""
        return frames.by_time(validate(self).load, self.bus_names, "bus", self.hours)

    @property
    def renewable_forecasts(self) -> "pd.DataFrame":
        """The available MW, with a row for each time step and a column for each renewable."""
        available = validate(self).availability
        return frames.by_time(available, self.renewable_names, "renewable", self.hours)

    @property
    def zones(self) -> "pd.Series":
        """The zone of each bus, for zonal FRP; all None if the case has no zones."""
        return frames.zones(validate(self))

    def to_dict(self) -> dict[str, dict[str, Any]]:
        """A new dictionary in UnitCommitment.jl's format, which `load_case` and `json.dump` take.

        It cannot hold the history, the case's own scenarios, its name or its warnings.
        """
        content = to_ucjl(validate(self))
        if self._scenarios is not None:  # a study would draw others, without a word
            log_warnings([f"{self.name}: a dictionary holds the forecast, but not the scenarios"])
        return content

    def scale(
        self,
        *,
        load: float | Mapping[str, float] | None = None,
        wind: float | None = None,
        solar: float | None = None,
        renewables: float | Mapping[str, float] | None = None,
    ) -> Self:
        """A case with series multiplied, and with them their history, scenarios and bids.

        A renewable's capacity, minimum and budget are too; reserve and FRP requirements are not.

        Args:
            load: The factor of every bus's load, or factors by bus name.
            wind: The factor of the renewables whose kind is "wind". There must be one.
            solar: Likewise, of those whose kind is "solar".
            renewables: The factor of every renewable, or factors by name, on top of the last two.
        """
        case = validate(self)
        given = {"load": load, "wind": wind, "solar": solar, "renewables": renewables}
        factors, warnings = read_factors(case, given)
        case = replace(scaled(case, factors), warnings=(*case.warnings, *warnings))
        return completed(revised(case, draft_of(case)))

    def add_unit(self, name: str, **fields: Any) -> Self:
        """A case with one more thermal unit, of that `name`. Its `fields` are these keywords.

        Args:
            bus: The name of its bus. Required.
            max_power, min_power: MW while it is on; series. The first is required, the second 0.
            cost: $/MWh of all output; a series. Required.
            no_load_cost: $/h while it is on; a series. 0.
            cost_curve: Pairs of MW and $/h, in place of the last four.
            ramp_up, ramp_down: MW an hour; `ramp` sets both. Unlimited.
            startup_cost: $, or a dictionary of them by the hours off from which each applies. 0.
            shutdown_cost: $ for each stop. 0.
            startup_limit, shutdown_limit: MW in its first and its last hour on. Unlimited.
            min_uptime, min_downtime: Hours. 1.
            initial_status: Hours on before the horizon, or off if negative. Derived.
            initial_power: MW before the horizon. Derived.
            status: True holds it on, False off, and None leaves it free; a series.
            must_run: True holds it on; a series, in place of `status`.
            reserves: The names of the reserves that it may hold. None of them.
            quick_start: Whether real time may start it. By its minimum times.
        """
        return self._edited(lambda draft: draft.add(THERMAL, name, fields))

    def add_renewable(self, name: str, **fields: Any) -> Self:
        """A case with one more renewable, of that `name` and `fields`. It has no history of errors.

        Args:
            bus: The name of its bus. Required.
            forecast: The available MW; a series, by hour or by time step. Required.
            kind: "wind", "solar" or "other". Unknown by default.
            capacity: MW that no sample passes. Unlimited.
            min_power: MW that must be taken; a series, by hour or by time step. 0.
            cost: $/MWh; a series. 0.
            energy_budget: MWh at most in each 24 hours; one number, or one for each. Unlimited.
        """
        return self._edited(lambda draft: draft.add(RENEWABLE, name, fields))

    def add_storage(self, name: str, **fields: Any) -> Self:
        """A case with one more storage unit, of that `name`. Its `fields` are these keywords.

        Args:
            bus: The name of its bus. Required.
            max_level, min_level: MWh; series. The first is required, the second 0.
            max_charge, max_discharge: MW; series. Required; `max_power` sets both.
            min_charge, min_discharge: MW while it does so; series. 0.
            charge_efficiency, discharge_efficiency: Shares; series. 1.
            charge_cost, discharge_cost: $/MWh; series. 0.
            loss: The share of the level that is lost in an hour; a series. 0.
            simultaneous: Whether it may charge while it discharges; a series. True.
            initial_level: MWh. 0.
            final_min_level, final_max_level: MWh at the end. The last hour's limits.
        """
        return self._edited(lambda draft: draft.add(STORAGE, name, fields))

    def change_unit(self, name: str, **fields: Any) -> Self:
        """A case in which the thermal, renewable or storage unit `name` has other `fields`.

        They are the keywords of `add_unit`, `add_renewable` or `add_storage`. `min_power` and
        `max_power` cut the cost curve or extend its end segments, and `cost` makes it straight.
        """
        return self._edited(lambda draft: draft.change(UNITS, name, fields))

    def remove_unit(self, *names: str) -> Self:
        """A case without the thermal, renewable or storage units of those `names`."""
        return self._edited(lambda draft: draft.remove(UNITS, names))

    def add_line(self, name: str, *, dc: bool = False, **fields: Any) -> Self:
        """A case with one more line, of that `name` and `fields`, between two of its buses.

        Args:
            source, target: The names of its buses. Required.
            susceptance: Per unit, or without phase shifts in the unit of the other lines'.
                Required, or its inverse, `reactance`. A reactance of 0 makes a tie.
            phase_shift: Radians; a positive one holds back the flow from the source. 0.
            limit: MW, either way; a series. Unlimited.
            emergency_limit: MW after a contingency; a series. Unlimited.
            flow_penalty: $/MWh of overload with soft lines, or negative for none; a series. 5,000.
            dc: Whether it is a DC line. That has its buses, a required `limit` from the source,
                and only the keywords that follow.
            reverse_limit: MW from the target; a series. The same as `limit`.
            efficiency, cost: The share that arrives, and $/MWh that are sent. 1 and 0. Others need
                a `reverse_limit` of 0.
        """
        return self._edited(lambda draft: draft.add(DC_LINE if dc else LINE, name, fields))

    def change_line(self, name: str, **fields: Any) -> Self:
        """A case in which the AC or DC line `name` has other `fields`, as in `add_line`."""
        return self._edited(lambda draft: draft.change(LINES, name, fields))

    def remove_line(self, *names: str) -> Self:
        """A case without the AC or DC lines of those `names`, and without their contingencies.

        They leave their interfaces, with a warning. An interface that has no line left goes too.
        """
        return self._edited(lambda draft: draft.remove(LINES, names))

    def add_interface(self, name: str, **fields: Any) -> Self:
        """A case with one more interface, of that `name` and `fields`: limits on a sum of flows.

        Args:
            lines: By the name of each AC or DC line in it, the weight of its flow. Required.
            lower_limit, upper_limit: MW; series. Unlimited.
            flow_penalty: As for `add_line`.
        """
        return self._edited(lambda draft: draft.add(INTERFACE, name, fields))

    def change_interface(self, name: str, **fields: Any) -> Self:
        """A case in which the interface `name` has other `fields`, as in `add_interface`."""
        return self._edited(lambda draft: draft.change(INTERFACES, name, fields))

    def remove_interface(self, *names: str) -> Self:
        """A case without the interfaces of those `names`."""
        return self._edited(lambda draft: draft.remove(INTERFACES, names))

    def add_load(self, bus: str, demand: ArrayLike) -> Self:
        """A case with `demand` MW more load at a `bus`: one number, or one by hour or time step."""
        return self._edited(lambda draft: draft.set_load(bus, demand, on_top=True))

    def change_load(self, bus: str, demand: ArrayLike) -> Self:
        """A case with a load of `demand` MW at a `bus`: one number, or one by hour or time step."""
        return self._edited(lambda draft: draft.set_load(bus, demand))

    def remove_load(self, *buses: str) -> Self:
        """A case without load at those `buses`, nor any bid or error of it. The buses stay."""
        for bus in buses:
            if not isinstance(bus, str):
                raise InputError(f"{self.name}: a bus's name must be text, not {bus!r:.40}")
        return self.scale(load=dict.fromkeys(buses, 0.0))

    def change_zones(self, zones: "Mapping[str, str | int] | pd.Series | None") -> Self:
        """A case in which the buses named in `zones` are in those zones. None removes all zones.

        Every bus must end up with one.
        """
        return self._edited(lambda draft: draft.set_zones(zones))

    def _edited(self, edit: Callable[[Draft], None]) -> Self:
        case = validate(self)
        draft = draft_of(case)
        edit(draft)
        return completed(revised(case, draft))


def as_public(case: records.Case) -> Case:
    """The same `case`, with the methods that a user's has."""
    return case if isinstance(case, Case) else Case(**vars(case))
