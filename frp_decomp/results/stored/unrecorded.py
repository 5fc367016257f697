"""Which files are a run's own, in a folder that has no record of them.

The first release kept no record, and a copy of a folder may leave the hidden one behind. A name
proves nothing, so each file has to be one that the manifest calls for, with the content to match.
"""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from frp_decomp.errors import InputError
from frp_decomp.results import tables
from frp_decomp.results.stored import arrays, checkpoint, files, past_errors, plans
from frp_decomp.results.stored.folder import (
    CASE,
    MANIFEST,
    PIECES,
    SAMPLES,
    SEARCH,
    STAGE_FILES,
    STUDY,
    SUMMARY,
    RunFolder,
    plan_file,
    study_text,
)

Check = Callable[[Path], object]  # gives a false value, or fails, on a user's file

# How each table starts, for when the results that it was made from are not all there.
_HEADERS = {
    "suc_commitment": "unit,hour,is_on",
    "served_net_load": "scenario,interval,served_net_load_mw",
    "convergence": "iteration,phase,seconds,lower_bound_usd,",
    "day_ahead_prices": "method,hour,bus,lmp_usd_per_mwh",
    "day_ahead_schedule": "method,hour,unit,is_on,output_mw,up_award_mw,",
    "day_ahead_renewables": "method,hour,unit,output_mw",
    "frp": "method,hour,direction,requirement_mw,awarded_mw,",
    "reserves": "method,hour,reserve,requirement_mw,awarded_mw,",
    "reserve_awards": "method,hour,reserve,unit,award_mw",
    "day_ahead_storage": "method,hour,unit,charge_mw,discharge_mw,",
    "day_ahead_price_sensitive_loads": "method,hour,load,consumption_mw",
    "comparison": "method,day_ahead_cost_usd,total_payment_usd,total_uplift_usd,",
    "statistics": "method,measure,mean,low,high,p95,",
    "differences": "measure,method,baseline,mean,low,high,days_lower,",
    "payment_split": "method,day_ahead_energy_usd,frp_usd,reserve_usd,",
    "real_time_prices": "method,interval,bus,mean_lmp_usd_per_mwh",
    "realization_totals": "method,realization,day_ahead_energy_usd,frp_usd,",
    "unit_settlement": "method,realization,unit,day_ahead_energy_usd,frp_usd,",
}
_MISMATCH = (InputError, LookupError, ValueError, TypeError, AttributeError, OSError)


def recognised_files(run: RunFolder) -> list[str]:
    """The names of the files in `run` that are as a job would have written them."""
    try:
        checks = dict(_checks(run))
    except _MISMATCH:  # the manifest is missing, or is no run's
        return []
    return [name for name, check in checks.items() if _passes(check, run.path / name)]


def _passes(check: Check, path: Path) -> bool:
    try:
        return files.is_plain_file(path) and bool(check(path))
    except _MISMATCH:
        return False


def _checks(run: RunFolder) -> Iterator[tuple[str, Check]]:
    manifest = run.manifest()
    settings, hashes = manifest["settings"], manifest["sha256"]
    yield MANIFEST, lambda _: True
    yield CASE, lambda path: hashlib.sha256(path.read_bytes()).hexdigest() == hashes["case"]
    yield STUDY, lambda path: path.read_bytes() == files.encoded(study_text(settings))
    for name in SAMPLES:
        yield f"{name}.npz", lambda path: _sample_hash(path) == hashes[path.stem]
    yield (
        past_errors.PAST_ERRORS,
        lambda _: past_errors.read_past_errors(run.path, hashes[past_errors.HASH]),
    )
    for summary, *_ in STAGE_FILES.values():
        yield summary, lambda path: run.summary_in(path.name)["case"] == manifest["case"]["name"]
    for number in range(1, settings["replications"] + 1):
        yield f"replications/{number}.json", lambda path: run.replication(int(path.stem))
    for name, build in _arrays(run, settings["methods"]).items():
        yield name, partial(_load, build)
    yield from _table_checks(run, settings["methods"])


def _arrays(run: RunFolder, methods: list[str]) -> dict[str, Any]:
    """By name, the function that makes a result of the file's arrays."""
    builds: dict[str, Any] = {"suc.npz": arrays.suc_from, SEARCH: checkpoint.search_from}
    builds |= {plan_file(method): plans.plan_from for method in run.own_methods()}
    for method in methods:
        builds[f"day_ahead/{method}.npz"] = arrays.day_ahead_from
        builds[f"real_time/{method}.npz"] = arrays.real_time_from
        builds[f"settlement/{method}.npz"] = arrays.settlement_from
    for path in (run.path / PIECES).glob(f"{'[0-9a-f]' * 16}-[0-9]*-*[0-9].npz"):
        builds[f"{PIECES}/{path.name}"] = arrays.real_time_from
    return builds


def _table_checks(run: RunFolder, methods: list[str]) -> Iterator[tuple[str, Check]]:
    """A table is the run's if the stored results give the same text."""

    def by_method(folder: str, build: Any) -> dict[str, Any]:
        return {method: _load(build, run.path / folder / f"{method}.npz") for method in methods}

    @cache
    def made_again(stage: tuple[str, ...]) -> dict[str, tables.Table] | None:
        with suppress(*_MISMATCH):
            case = run.case()
            if stage == tables.OF_SUC:
                return tables.of_suc(case.unit_names, _load(arrays.suc_from, run.path / "suc.npz"))
            if stage == tables.OF_DAY_AHEAD:
                markets = by_method("day_ahead", arrays.day_ahead_from)
                # Where the stage does not list this table, it is at most a user's export.
                has_flows = "tables" in _day_ahead_summary(run)
                flows = tables.of_flows(case, run.settings(), markets) if has_flows else {}
                return tables.of_day_ahead(case, markets) | flows
            summary, days = run.summary_in(SUMMARY), by_method("real_time", arrays.real_time_from)
            settlements = by_method("settlement", arrays.settlement_from)
            return tables.of_real_time(case, summary, days, settlements)
        return None

    def was_written(stage: tuple[str, ...]) -> bool:
        """Whether the run got as far as that stage's tables. One alone may be a user's copy."""
        if stage == tables.OF_REAL_TIME and (run.path / f"settlement/{methods[-1]}.npz").exists():
            return True
        return all((run.path / f"{name}.csv").exists() for name in stage if name in _HEADERS)

    def matches(stage: tuple[str, ...], path: Path) -> bool:
        data = path.read_bytes()
        header = data.partition(b"\n")[0].decode()
        if (again := made_again(stage)) is None:
            return was_written(stage) and header.startswith(_HEADERS[path.stem])
        # A later release may have more columns.
        table = {column: again[path.stem][column] for column in header.split(",")}
        return data == files.encoded(tables.csv_text(table))

    for stage in (tables.OF_SUC, tables.OF_DAY_AHEAD, tables.OF_REAL_TIME):
        for name in stage:
            yield f"{name}.csv", partial(matches, stage)


def _day_ahead_summary(run: RunFolder) -> dict[str, Any]:
    return run.summary_in(STAGE_FILES["day_ahead"][0]) if run.has_finished("day_ahead") else {}


def _load(build: Any, path: Path) -> Any:
    return build(files.read_arrays(path))


def _sample_hash(path: Path) -> str:
    """As in the manifest: the probabilities, then each day's loads and availability, any minima."""
    sample = files.read_arrays(path)
    digest = hashlib.sha256(sample["probability"].astype("<f8").tobytes())
    for day in zip(*(sample[k] for k in ("net_load", "availability") if k in sample), strict=True):
        digest.update(np.vstack(day).astype("<f8").tobytes())
    if "renewable_minimum" in sample:
        digest.update(sample["renewable_minimum"].astype("<f8").tobytes())
    return digest.hexdigest()
