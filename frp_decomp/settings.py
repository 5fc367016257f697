"""Every option of a study, under the one name it has in Python, in study files and as a flag."""

import difflib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator

from frp_decomp.errors import InputError
from frp_decomp.method_names import (
    ALL,
    PAPERS_METHODS,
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
    methods: tuple[str, ...] = Field(
        default=PAPERS_METHODS,
        min_length=1,
        description="Ways of buying FRP, comma-separated, or all.",
    )
    solver: str = Field(default="highs", description="The MIP solver, by its Pyomo name.")
    threads: int = Field(default=1, ge=1, le=1024, description="MIP solver threads on each rank.")

    def __init__(self, **options: Any) -> None:
        try:
            super().__init__(**options)
        except ValidationError as error:
            raise _explain(error) from None

    @field_validator("*", mode="before")
    @classmethod
    def _booleans_are_not_numbers(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, bool) and info.field_name != "close":
            raise ValueError("cannot be true or false")
        return value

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

    @field_validator("methods", mode="before")
    @classmethod
    def _split_methods(cls, value: Any) -> Any:
        listed = value if isinstance(value, list | tuple) else [value]
        if any(hasattr(method, "plan") for method in listed):
            raise ValueError("takes names only; give a Method to run_study, as methods=[...]")
        return split_methods(value)

    @field_validator("methods")
    @classmethod
    def _known_methods(cls, methods: tuple[str, ...]) -> tuple[str, ...]:
        if ALL in methods:
            if len(methods) > 1:
                raise ValueError("'all' stands alone")
            return methods
        seen: set[str] = set()
        for method in methods:
            name = method.removeprefix(OWN)
            if name == method and choices_of(method) is None:
                raise ValueError(unknown_method(method))
            if name != method and (fault := fault_of_own_name(name)):
                raise ValueError(f"the name {name!r} {fault}")
            if name.lower() in seen:
                raise ValueError(f"{name!r} is listed twice, in capitals or not")
            seen.add(name.lower())
        return tuple(method.removeprefix(OWN) for method in methods)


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
    return settings.replications > 0 or any(map(needs_suc, settings.methods))


def _explain(error: ValidationError) -> OptionError:
    first = error.errors()[0]
    option = str(first["loc"][0])
    if first["type"] == "extra_forbidden":
        similar = difflib.get_close_matches(option, Settings.model_fields, n=1)
        hint = f"; did you mean {similar[0].replace('_', '-')}?" if similar else ""
        return OptionError(option, f"no such option{hint}")
    cause = first["msg"].removeprefix("Value error, ").replace("Input should", "must")
    return OptionError(option, f"{cause} (got {first['input']!r})")
