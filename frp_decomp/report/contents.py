"""The report's sections, in order."""

from typing import Any

from frp_decomp.report.chart import Chart, Section, Table, number
from frp_decomp.report.sections import (
    comparison,
    day_ahead,
    elements,
    lines,
    prices,
    real_time,
    stochastic,
    units,
)
from frp_decomp.results.study_result import StudyResult
from frp_decomp.settings import Settings


def sections(result: StudyResult) -> list[Section]:
    builders = (
        comparison.section,
        stochastic.section,
        day_ahead.section,
        real_time.section,
        prices.section,
        lines.section,
        elements.reserves,
        elements.storage,
        elements.price_sensitive_loads,
        units.section,
        _settings,
    )
    return [section for build in builders if (section := build(result))]


def charts(result: StudyResult) -> list[Chart]:
    return [part for each in sections(result) for part in each.parts if isinstance(part, Chart)]


def _settings(result: StudyResult) -> Section:
    summary, fields = result.summary, Settings.model_fields
    options = [
        [
            name.replace("_", "-"),
            _shown(value),
            fields[name].description or "" if name in fields else "",
        ]
        for name, value in summary["settings"].items()
    ]
    seconds = [
        [stage.replace("_", " "), number(taken, 1)] for stage, taken in summary["seconds"].items()
    ]
    warnings = [[warning] for warning in summary["warnings"]]
    return Section(
        "Settings and warnings",
        [
            Table(title="Warnings", header=[], rows=warnings) if warnings else "No warnings.",
            Table(
                title="Settings",
                header=["Option", "Value", "Meaning"],
                rows=options,
                text_columns=3,
            ),
            Table(
                title="Time taken",
                header=["Stage", "Time (s)"],
                rows=seconds,
                folded=True,
                note=f"Ranks: {summary['ranks']}.",
            ),
        ],
    )


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        if any(isinstance(own, dict) for own in value.values()):  # the methods' choices
            return "; ".join(f"{name} ({_shown(own)})" for name, own in value.items())
        value = [f"{name}={own}" for name, own in value.items() if name != "description"]
    if isinstance(value, list):
        return ", ".join(value) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "not set" if value is None else str(value)
