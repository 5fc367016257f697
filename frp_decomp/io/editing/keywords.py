"""The keywords of each kind of element, and the keys of a case's dictionary that they set."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from frp_decomp.io.json_fields import Fields
from frp_decomp.io.ucjl import network
from frp_decomp.io.ucjl.contingencies import EMERGENCY_LIMIT
from frp_decomp.io.ucjl.profiled import BUDGET, KIND
from frp_decomp.io.ucjl.reserves import ELIGIBILITY
from frp_decomp.io.ucjl.storage import KEYS
from frp_decomp.io.ucjl.times import FIXED, INITIAL_POWER, STARTUP, STATUS
from frp_decomp.io.ucjl.unit import QUICK_START, SHUTDOWN_COST
from frp_decomp.phrases import suggestion

OF_THE_CURVE = ("min_power", "max_power", "cost", "no_load_cost", "cost_curve")


@dataclass(frozen=True, eq=False)
class Element:
    """A kind of element that can be edited."""

    noun: str
    section: str
    single: Mapping[str, str]  # by keyword, the key of a value that holds for the whole horizon
    series: Mapping[str, str] = field(default_factory=dict)  # likewise, of one that may vary
    others: tuple[str, ...] = ()  # keywords that no one key stands for
    both: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # those that set two others
    new: Mapping[str, Any] = field(default_factory=dict)  # the keys that a new one starts with

    @property
    def a_noun(self) -> str:
        """With its article."""
        return f"{'an' if self.noun[0] in 'aeiou' else 'a'} {self.noun}"

    @property
    def keys(self) -> dict[str, str]:
        """By keyword, the key of the dictionary."""
        return {**self.single, **self.series}

    def expanded(self, given: Fields) -> dict[str, Any]:
        """The `given` keywords, of which each must be known, without those that set two."""
        known, values = [*self.keys, *self.others, *self.both], dict(given.content)
        for keyword in values:
            if keyword not in known:
                hint = suggestion(keyword, known) or f"; those are {', '.join(known)}"
                given.fail(str(keyword), f"is no keyword of {self.a_noun}{hint}")
        for keyword, pair in self.both.items():
            if keyword in values:
                refuse_together(given, keyword, pair)
                values |= dict.fromkeys(pair, values.pop(keyword))
        return values


THERMAL = Element(
    "thermal unit",
    "Generators",
    single={
        "bus": "Bus",
        "ramp_up": "Ramp up limit (MW)",
        "ramp_down": "Ramp down limit (MW)",
        "startup_cost": STARTUP,
        "shutdown_cost": SHUTDOWN_COST,
        "startup_limit": "Startup limit (MW)",
        "shutdown_limit": "Shutdown limit (MW)",
        "min_uptime": "Minimum uptime (h)",
        "min_downtime": "Minimum downtime (h)",
        "initial_status": STATUS,
        "initial_power": INITIAL_POWER,
        "reserves": ELIGIBILITY,
        "quick_start": QUICK_START,
    },
    series={"status": FIXED},
    others=(*OF_THE_CURVE, "must_run"),
    both={"ramp": ("ramp_up", "ramp_down")},
    new={"Type": "Thermal"},
)
RENEWABLE = Element(
    "renewable",
    "Generators",
    single={"bus": "Bus", "kind": KIND, "capacity": "Capacity (MW)", "energy_budget": BUDGET},
    series={
        "forecast": "Maximum power (MW)",
        "min_power": "Minimum power (MW)",
        "cost": "Cost ($/MW)",
    },
    new={"Type": "Profiled", "Cost ($/MW)": 0.0},
)
# By keyword, the field of `Storage`.
STORAGE_SERIES = {
    "min_level": "min_levels",
    "max_level": "max_levels",
    "min_charge": "min_charge_rates",
    "max_charge": "max_charge_rates",
    "min_discharge": "min_discharge_rates",
    "max_discharge": "max_discharge_rates",
    "charge_cost": "charge_costs",
    "discharge_cost": "discharge_costs",
    "charge_efficiency": "charge_efficiencies",
    "discharge_efficiency": "discharge_efficiencies",
    "loss": "losses",
    "simultaneous": "simultaneous",
}
STORAGE_LEVELS = ("initial_level", "final_min_level", "final_max_level")
STORAGE = Element(
    "storage unit",
    "Storage units",
    single={"bus": "Bus"} | {keyword: KEYS[keyword] for keyword in STORAGE_LEVELS},
    series={keyword: KEYS[name] for keyword, name in STORAGE_SERIES.items()},
    both={"max_power": ("max_charge", "max_discharge")},
    new={KEYS["charge_costs"]: 0.0, KEYS["discharge_costs"]: 0.0},
)
_ENDS = {"source": "Source bus", "target": "Target bus"}
LINE = Element(
    "line",
    "Transmission lines",
    single=_ENDS | {"susceptance": network.SUSCEPTANCE, "phase_shift": network.PHASE_SHIFT},
    series={
        "limit": network.NORMAL_LIMIT,
        "emergency_limit": EMERGENCY_LIMIT,
        "flow_penalty": network.FLOW_PENALTY,
    },
    others=("reactance",),
)
DC_LINE = Element(
    "DC line",
    "DC lines",
    single=_ENDS | {"efficiency": network.DC_EFFICIENCY, "cost": network.DC_COST},
    series={"limit": network.DC_LIMIT, "reverse_limit": network.REVERSE_LIMIT},
)
INTERFACE = Element(
    "interface",
    "Interfaces",
    single={"lines": network.WEIGHTS},
    series={
        "lower_limit": network.LOWER_LIMIT,
        "upper_limit": network.UPPER_LIMIT,
        "flow_penalty": network.FLOW_PENALTY,
    },
)
UNITS, LINES = (THERMAL, RENEWABLE, STORAGE), (LINE, DC_LINE)
INTERFACES = (INTERFACE,)


def refuse_together(given: Fields, keyword: str, others: Iterable[str]) -> None:
    """Where `keyword` is given, which sets what each of the `others` does."""
    for other in others:
        if other in given.content:
            given.fail(keyword, f"also sets {other}; give one of the two")
