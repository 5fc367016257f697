"""Every option of a study, under the one name it has in Python, in study files and as a flag."""

import difflib
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator

from frp_decomp.errors import InputError
from frp_decomp.method_choices import checked_table
from frp_decomp.method_names import (
    ALL,
    DESIGNS,
    PAPERS_METHODS,
    WITH_DESIGNS,
    all_methods,
    choices_of,
    fault_of_own_name,
    needs_suc,
    unknown_method,
)
from frp_decomp.named_shares import shares_by_name

# Before the name of a user's method, where only text can be given: its plan is in the run folder.
OWN = "own:"
# In place of the file of a sample that was given as an object.
GIVEN_SAMPLE = Path("<Sample>")


class OptionError(InputError):
    """An option is unknown or out of range. Callers that know its origin add that."""

    def __init__(self, option: str, cause: str) -> None:
        super().__init__(option, cause)
        self.option, self.cause = option, cause

    def __str__(self) -> str:
        return f"{self.option}: {self.cause}"


class Settings(BaseModel):
    """The options of a study, as keywords. A value out of range raises `InputError`.

    They are the command line's, with underscores. `Settings.model_fields` describes each.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    scenarios: int = Field(default=100, ge=1, description="Scenarios of the stochastic pass.")
    realizations: int = Field(default=50, ge=1, description="Horizons simulated in real time.")
    seed: int = Field(default=0, ge=0, description="Seed of both samples.")
    scenario_file: Path | None = Field(
        default=None, description="Your own scenarios (.csv, .xlsx, .parquet or .npz)."
    )
    realization_file: Path | None = Field(
        default=None, description="Your own realizations (.csv, .xlsx, .parquet or .npz)."
    )
    errors: Literal["parametric", "history"] = Field(
        default="parametric", description="Forecast errors: parametric, or history (other days')."
    )
    sigma: float = Field(
        default=0.01, ge=0, le=1, description="Standard deviation of the error, as a share of load."
    )
    load_sigma: float | None = Field(
        default=None, ge=0, le=1, description="The sigma of every bus's load. Default: sigma."
    )
    wind_sigma: float | None = Field(
        default=None, ge=0, le=1, description="The sigma of wind. Default: sigma."
    )
    solar_sigma: float | None = Field(
        default=None, ge=0, le=1, description="The sigma of solar. Default: sigma."
    )
    series_sigma: dict[str, float] | None = Field(
        default=None, description="The sigmas of named buses and renewables, as in a=0.1,b=0.2."
    )
    autocorrelation: float = Field(
        default=0.0, gt=-1, le=1, description="Correlation of errors in successive intervals."
    )
    correlation: float = Field(
        default=0.0, ge=0, le=1, description="Correlation of errors between buses."
    )
    intervals_per_hour: int = Field(default=4, ge=1, description="A divisor of 60.")
    profile: Literal["linear", "step"] = Field(
        default="linear", description="Shape of the mean load within an hour: linear or step."
    )
    bid_factor: float = Field(
        default=1.0, gt=0, le=10, description="Bid-in demand as a multiple of the mean load."
    )
    suc: Literal["ph", "cuts", "ef"] = Field(
        default="ph", description="Algorithm of the stochastic pass: ph, cuts or ef."
    )
    close: bool = Field(default=True, description="After PH, go on until the gap is proved.")
    clusters: int = Field(default=10, ge=1, description="k-means clusters for PH.")
    gap: float = Field(
        default=0.001, ge=0, lt=1, description="Relative gap to prove on the full sample."
    )
    market_gap: float | None = Field(
        default=None,
        ge=0,
        lt=1,
        description="Relative gap of the day-ahead markets. Default: the lesser of gap and 0.0001.",
    )
    market_time_limit: float = Field(
        default=300.0, gt=0, description="Seconds after which a day-ahead market stops improving."
    )
    time_limit: float | None = Field(
        default=None, gt=0, description="Seconds after which the stochastic pass stops."
    )
    replications: int = Field(
        default=0,
        ge=0,
        le=10_000,
        description="Fresh samples solved to bound the commitment's gap to the true optimum.",
    )
    risk: Literal["mean", "cvar", "wasserstein"] = Field(
        default="mean", description="What the pass minimises: mean, cvar or wasserstein."
    )
    risk_level: float = Field(
        default=0.9, ge=0, lt=1, description="For cvar: the quantile at which the tail begins."
    )
    risk_weight: float = Field(
        default=0.5, ge=0, le=1, description="For cvar: the tail's weight against the mean."
    )
    risk_radius: float | None = Field(
        default=None, ge=0, description="For wasserstein: the radius of the ball, MW."
    )
    method: dict[str, dict[str, Any]] | None = Field(
        default=None, description="Methods as tables of choices, by name. Not a flag."
    )
    methods: tuple[str, ...] = Field(
        default=PAPERS_METHODS,
        min_length=1,
        description="Ways of buying FRP, comma-separated, or all, or designs.",
    )
    frp_penalty: float | None = Field(
        default=None, ge=0, le=1e9, description="$/MWh of FRP shortfall, in place of the case's."
    )
    pricing: Literal["lmp", "elmp", "achp"] = Field(
        default="lmp", description="Day-ahead pricing rule: lmp, elmp or achp."
    )
    price_cap: float | None = Field(
        default=None, gt=0, description="The highest penalty that sets a price, $/MWh."
    )
    kink: Literal["high", "low"] = Field(
        default="high", description="Price at a kink: high (one MW more) or low (one less)."
    )
    quick_start: bool = Field(default=False, description="Let real time start quick units.")
    solver: str = Field(default="highs", description="The MIP solver, by its Pyomo name.")
    threads: int = Field(default=1, ge=1, le=1024, description="MIP solver threads on each rank.")

    def __init__(self, **options: Any) -> None:
        try:
            super().__init__(**_with_designs(options))
        except ValidationError as error:
            raise _explain(error) from None

    @field_validator("*", mode="before")
    @classmethod
    def _booleans_are_not_numbers(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, bool) and info.field_name not in ("close", "quick_start"):
            raise ValueError("cannot be true or false")
        return value

    @field_validator("price_cap", "frp_penalty", mode="before")
    @classmethod
    def _none_by_name(cls, value: Any) -> Any:
        return None if isinstance(value, str) and value.lower() == "none" else value

    @field_validator("series_sigma", mode="before")
    @classmethod
    def _sigmas_by_name(cls, value: Any) -> Any:
        return None if value is None else shares_by_name(value) or None

    @field_validator("intervals_per_hour")
    @classmethod
    def _divides_an_hour(cls, value: int) -> int:
        if 60 % value:
            raise ValueError("must be a divisor of 60")
        return value

    @field_validator("replications")
    @classmethod
    def _enough_for_an_interval(cls, value: int) -> int:
        if value == 1:
            raise ValueError("must be 0, or at least 2 for an interval")
        return value

    @field_validator("method", mode="before")
    @classmethod
    def _tables_of_choices(cls, value: Any) -> Any:
        if value is None:
            return None
        if not isinstance(value, Mapping):
            raise OptionError("method", "must be tables, each as [method.NAME]; or write methods")
        return {name: _defined_method(name, table) for name, table in value.items()} or None

    @field_validator("methods", mode="before")
    @classmethod
    def _split_methods(cls, value: Any) -> Any:
        listed = value if isinstance(value, list | tuple) else [value]
        if any(hasattr(method, "plan") for method in listed):
            raise ValueError("takes names only; give a Method to run_study, as methods=[...]")
        return split_methods(value)

    @field_validator("methods")
    @classmethod
    def _known_methods(cls, methods: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        if ALL in methods and set(methods) & set(all_methods(with_given=True)):
            raise ValueError("'all' stands alone, or beside methods that it does not hold")
        seen: set[str] = set()
        defined = info.data.get("method") or {}
        for method in methods:
            name = method.removeprefix(OWN)
            if name == method and method != ALL and choices_of(method, defined) is None:
                raise ValueError(unknown_method(method, defined))
            if name != method and name in defined:
                raise ValueError(f"{name!r} is both a Method and a table of choices")
            if name != method and (fault := fault_of_own_name(name)):
                raise ValueError(f"the name {name!r} {fault}")
            if name.lower() in seen:
                raise ValueError(f"{name!r} is listed twice, in capitals or not")
            seen.add(name.lower())
        return tuple(method.removeprefix(OWN) for method in methods)


def _defined_method(name: Any, table: Any) -> dict[str, Any]:
    fault = fault_of_own_name(name) if isinstance(name, str) else "must be text"
    try:
        checked = checked_table(table)
    except ValueError as error:
        if name not in DESIGNS:
            raise OptionError("method", f"{name}: {error}") from None
        checked = {}
    if not fault and name.lower() in (WITH_DESIGNS, *DESIGNS) and checked != DESIGNS.get(name):
        fault = "is taken by a built-in method"
    if fault:
        raise OptionError("method", f"the name {name!r} {fault}")
    return checked


def _with_designs(options: dict[str, Any]) -> dict[str, Any]:
    """With the tables of the designs that the methods name, and of no others."""
    listed, tables = split_methods(options.get("methods", ())), options.get("method") or {}
    if not isinstance(listed, Iterable) or isinstance(listed, Mapping | bytes):
        return options
    if not isinstance(listed, list | tuple):
        options = options | {"methods": (listed := list(listed))}
    if not isinstance(tables, Mapping):
        return options
    if WITH_DESIGNS in listed:
        held, at = (ALL, *all_methods(with_given=True), *DESIGNS), listed.index(WITH_DESIGNS)
        before, after = (
            [m for m in part if m not in held] for part in (listed[:at], listed[at + 1 :])
        )
        listed = [*before, ALL, *DESIGNS, *after]
        options = options | {"methods": listed}
    own = {name: table for name, table in tables.items() if table != DESIGNS.get(name, ...)}
    used = {name: table for name, table in DESIGNS.items() if name in listed}
    return options | {"method": used | own} if used or tables else options


def split_methods(methods: Any) -> Any:
    """`methods` as a list, if they are names with commas between them."""
    return [name.strip() for name in methods.split(",")] if isinstance(methods, str) else methods


def settings_from(options: Mapping[str, Any], own_methods: Collection[str]) -> Settings:
    """`Settings` of the `options`, whose methods may also be those named in `own_methods`."""
    methods = split_methods(options.get("methods"))
    if not own_methods or not isinstance(methods, list | tuple):
        return Settings(**options)
    marked = [OWN + m if isinstance(m, str) and m in own_methods else m for m in methods]
    return Settings(**{**options, "methods": marked})


def has_stochastic_pass(settings: Settings) -> bool:
    """Whether a study of those `settings` runs the pass, whatever a user's methods ask for."""
    return settings.replications > 0 or any(needs_suc(m, settings.method) for m in settings.methods)


def _explain(error: ValidationError) -> OptionError:
    first = error.errors()[0]
    option = str(first["loc"][0])
    if first["type"] == "extra_forbidden":
        similar = difflib.get_close_matches(option, Settings.model_fields, n=1)
        hint = f"; did you mean {similar[0].replace('_', '-')}?" if similar else ""
        return OptionError(option, f"no such option{hint}")
    cause = first["msg"].removeprefix("Value error, ").replace("Input should", "must")
    return OptionError(option, f"{cause} (got {first['input']!r})")
