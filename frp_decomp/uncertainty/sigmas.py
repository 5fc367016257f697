"""Which σ each series has: its own, else its kind's, else the common one."""

from collections.abc import Collection, Iterator

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.phrases import suggestion
from frp_decomp.settings import OptionError, Settings

_KINDS = ("load", "wind", "solar")


def sigmas(case: Case, settings: Settings) -> Floats:
    """[series]: of the buses' loads, then the renewables, as a share of the forecast."""
    values = np.full(len(_kinds(case)), settings.sigma)
    for kind, sigma in _by_kind(case, settings).items():
        values[[own == kind for own in _kinds(case)]] = sigma
    for series, sigma in _by_series(case, settings).items():
        values[series] = sigma
    return values


def sigma_warnings(case: Case, settings: Settings, historical: Collection[int]) -> Iterator[str]:
    """Of each σ that misses series which it may be meant for. The `historical` series take none."""
    names, kinds, named = _names(case), _kinds(case), _by_series(case, settings)
    for series in named:
        if series in historical:
            yield f"--series-sigma has no effect on {names[series]!r}: its errors are historical"
    settled = {*named, *historical}
    drawn = [kind for series, kind in enumerate(kinds) if series not in settled]
    by_kind = _by_kind(case, settings)
    for kind in by_kind:
        if kind not in kinds:
            yield f"--{kind}-sigma has no effect: the case has no {kind}"
        elif kind not in drawn:
            yield f"--{kind}-sigma has no effect: each such series has a history or its own sigma"
    if None in drawn and by_kind.keys() - {"load"}:
        yield (
            f"{case.source}: the renewables without a kind ({drawn.count(None)}) keep "
            f"--sigma {settings.sigma:g}"
        )


def _by_kind(case: Case, settings: Settings) -> dict[str, float]:
    given = {kind: getattr(settings, f"{kind}_sigma") for kind in _KINDS}
    by_kind, kinds = {k: sigma for k, sigma in given.items() if sigma is not None}, _kinds(case)
    for kind in by_kind:
        if kind not in kinds and None in kinds:
            raise OptionError(
                f"{kind}_sigma",
                f"{case.source} does not say which renewables are {kind}. Give them a "
                "'Renewable kind', or name them in --series-sigma",
            )
    return by_kind


def _by_series(case: Case, settings: Settings) -> dict[int, float]:
    names, by_series = _names(case), {}
    for name, sigma in (settings.series_sigma or {}).items():
        if name not in names:
            cause = f"{name!r} is no bus and no renewable of {case.source}{suggestion(name, names)}"
            raise OptionError("series_sigma", cause)
        by_series[names.index(name)] = sigma
    return by_series


def _names(case: Case) -> list[str]:
    """As in a table of series, where a renewable that is named like a bus gains a word."""
    buses = case.bus_names
    return [*buses, *(f"{n} availability" if n in buses else n for n in case.renewable_names)]


def _kinds(case: Case) -> list[str | None]:
    return [*["load"] * len(case.bus_names), *(unit.kind for unit in case.system.renewables)]
