"""What a resumed job may change, and what it keeps. docs/cluster.md has the table.

Finished work is never redone to a looser rule. It also keeps the stored options that it was solved
under, so that the folder's settings go on describing its results.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from frp_decomp.errors import InputError
from frp_decomp.named_shares import shares_text
from frp_decomp.results.stored import files, past_errors
from frp_decomp.results.stored.folder import MANIFEST, MAY_DIFFER, SAMPLES, RunFolder
from frp_decomp.results.stored.stopping_rules import OF_MARKETS, OF_PASS, Rules, in_force, stricter
from frp_decomp.settings import Settings


@dataclass(frozen=True)
class Resumption:
    """How a job goes on with the run in a folder."""

    settings: Settings  # to work under, and to store
    redo_from: str | None  # the first stage whose results no longer hold
    notices: list[str]  # of options that come too late to have an effect


def plan_resumption(run: RunFolder, settings: Settings, hashes: dict[str, str]) -> Resumption:
    """`hashes` are of the case and samples now given. Refuses what would make it another study."""
    summary, given = run.earlier_summary(), settings.model_dump()
    with files.understanding(run.path / MANIFEST):
        earlier = _earlier_settings(run, summary)
        was, asked = in_force(earlier), in_force(given)
        pass_goes_on = _pass_goes_on(summary, settings, was, asked)
    cleared = [] if pass_goes_on else [run.has_market(method) for method in settings.methods]
    too_strict = [option for option in stricter(asked, was) if option in OF_MARKETS]
    _refuse_changes(
        run, settings, hashes, {o: (was[o], asked[o]) for o in too_strict if any(cleared)}
    )
    if pass_goes_on:
        return Resumption(settings, "suc", [])

    finished: dict[str, str] = {}  # by option, the work that it was for
    if summary and settings.replications == run.replication_count():
        work = "the stochastic pass" if summary["suc"] else "the day-ahead stage"
        finished |= dict.fromkeys(OF_PASS, work)
    if all(cleared):
        finished |= dict.fromkeys(OF_MARKETS, "the day-ahead stage")
    used = given | {option: earlier[option] for option in finished}
    # The markets' default gap follows --gap. If only one of the two is kept, they part here.
    market_gap = (was if all(cleared) else asked)["market_gap"]
    if in_force(used)["market_gap"] != market_gap:
        used["market_gap"] = market_gap
    notices = [
        f"{_flag(option)} {given[option]:g} has no effect on {finished[option]}, which is finished"
        for option in stricter(was, asked)
        if option in finished and given[option] is not None
    ]
    return Resumption(settings.model_copy(update=used), None, notices)


def _earlier_settings(run: RunFolder, summary: dict[str, Any]) -> dict[str, Any]:
    """A finished stage's rules come from the summary: run.json may be a later, stopped job's."""
    settings = run.settings().model_dump()
    settled = [*OF_PASS, *OF_MARKETS * run.has_finished("day_ahead")] if summary else []
    return settings | {option: summary["settings"][option] for option in settled}


def _pass_goes_on(summary: dict[str, Any], settings: Settings, was: Rules, asked: Rules) -> bool:
    """Whether the job asks for a better commitment than the folder has."""
    more, suc = stricter(asked, was), summary.get("suc")
    if suc is None:
        return "gap" in more or settings.replications > 0
    reached = math.inf if suc["gap"] is None else suc["gap"]
    cut_short = suc["status"] == "time_limit" and reached > settings.gap
    return "gap" in more or ("time_limit" in more and cut_short)


def _refuse_changes(
    run: RunFolder, settings: Settings, hashes: dict[str, str], too_strict: dict[str, Any]
) -> None:
    """`too_strict` has the (old, new) values of rules that the cleared markets may not meet."""
    old, new = (each.model_dump(mode="json") for each in (run.settings(), settings))
    changed = [option for option in new if option not in MAY_DIFFER and new[option] != old[option]]
    # A job that was stopped among its replications may go on with fewer.
    changed += ["replications"] * (settings.replications < run.replication_count())
    changed += [o for o in SAMPLES.values() if (old[o] is None) != (new[o] is None)]
    values = {option: (old[option], new[option]) for option in changed} | too_strict
    causes = [describe_change(option, *pair) for option, pair in values.items()]
    stored = run.manifest()["sha256"]
    differing = [name for name, sha in hashes.items() if stored.get(name) != sha]
    causes += describe_changed_data(differing, values)
    if not causes:
        return
    advice = (
        "Markets that are cleared are solved further only by frp-decomp clear --overwrite"
        if too_strict
        else "Only the gaps, the time limits and more --replications may differ"
    )
    raise InputError(
        f"{run.path}: cannot resume: {'; '.join(causes)}. {advice}; {run.path / 'study.toml'} has "
        "the run's options"
    )


def describe_changed_data(hashes: list[str], options: Collection[str]) -> list[str]:
    """Phrases on the `hashes` that differ, as far as the changed `options` do not explain that."""
    if "case" in hashes and "frp_penalty" not in options:
        return ["the case has changed"]
    names = [] if options else hashes
    return [
        "the history has changed" if name == past_errors.HASH else f"the {name} have changed"
        for name in names
    ]


def describe_change(option: str, old: Any, new: Any) -> str:
    """A phrase on the `option`, whose value was `old` and is `new`."""
    if option == "method":
        return "; ".join(_changes_of_tables(old or {}, new or {}))
    return f"{_flag(option)} was {_show(old)} and is {_show(new)}"


def _changes_of_tables(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[str]:
    for name in {**old, **new}:
        if name not in old or name not in new:
            yield f"[method.{name}] is {'new' if name in new else 'gone'}"
            continue
        for key in old[name] | new[name]:
            was, now = (table[name].get(key, "not given") for table in (old, new))
            if was != now:
                yield f"the {key} of [method.{name}] was {was} and is {now}"


def _flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def _show(value: Any) -> str:
    if isinstance(value, dict):
        return shares_text(value)
    if isinstance(value, list):
        return ",".join(map(str, value))
    return "not given" if value is None else str(value)
