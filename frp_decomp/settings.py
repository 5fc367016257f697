"""Every option of a study, under the one name it has in Python, in study files and as a flag."""

import difflib
import re
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator

from frp_decomp.errors import InputError
from frp_decomp.named_shares import shares_by_name

_NAMED_METHODS = ("damc", "damc-nf", "damc-wo", "damc-capped", "damc-given", "suc")
_PAPERS_METHODS = ("damc", "damc-nf", "damc-95", "damc-wo")
_BAND_METHOD = re.compile(r"damc-([0-9]{1,2}(?:\.[0-9]{1,6})?)")


def band_level(method: str) -> float | None:
    """The confidence level, in percent, of a method such as `damc-95`; None for the others."""
    match = _BAND_METHOD.fullmatch(method)
    return float(match[1]) if match else None


def needs_suc(method: str) -> bool:
    return method in ("damc", "damc-nf", "damc-capped", "suc")


def all_methods(*, with_given: bool) -> tuple[str, ...]:
    return (*_PAPERS_METHODS, "damc-capped", *["damc-given"] * with_given, "suc")


class OptionError(InputError):
    """An option is unknown or out of range. Callers that know its origin add that."""

    def __init__(self, option: str, cause: str) -> None:
        super().__init__(option, cause)
        self.option, self.cause = option, cause

    def __str__(self) -> str:
        return f"{self.option}: {self.cause}"


class Settings(BaseModel):
    """The options of a study. A value out of range raises `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    scenarios: int = Field(default=100, ge=1, description="Scenarios of the stochastic pass.")
    realizations: int = Field(default=50, ge=1, description="Horizons simulated in real time.")
    seed: int = Field(default=0, ge=0, description="Seed of both samples.")
    scenario_file: Path | None = Field(
        default=None, description="Your own scenarios (.csv, .xlsx or .npz)."
    )
    realization_file: Path | None = Field(
        default=None, description="Your own realizations (.csv, .xlsx or .npz)."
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
        default=_PAPERS_METHODS,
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
        return [name.strip() for name in value.split(",")] if isinstance(value, str) else value

    @field_validator("methods")
    @classmethod
    def _known_methods(cls, methods: tuple[str, ...]) -> tuple[str, ...]:
        if "all" in methods:
            if len(methods) > 1:
                raise ValueError("'all' stands alone")
            return methods
        for method in methods:
            if method not in _NAMED_METHODS and not band_level(method):
                raise ValueError(
                    f"{method!r} is none of {', '.join(_NAMED_METHODS)} or damc-P, "
                    "with P a confidence level between 0 and 100"
                )
            if methods.count(method) > 1:
                raise ValueError(f"{method!r} is listed twice")
        return methods


def has_stochastic_pass(settings: Settings) -> bool:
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
