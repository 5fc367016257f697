"""The answers of the commands that work on one case or run. docs/commands.md lists their keys."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from frp_decomp.cli import display, stopping
from frp_decomp.cli.answering import Answer
from frp_decomp.errors import InputError

if TYPE_CHECKING:
    from frp_decomp.audit.report import AuditReport
    from frp_decomp.case.records import Case
    from frp_decomp.results.stored.inputs import Inputs


def of_run(summary: dict[str, Any], folder: Path | None) -> Answer:
    """A run's `summary` after any stage, and where in `folder` it is saved."""
    is_finished = bool(summary.get("statistics"))
    report = _report_in(folder) if folder and is_finished and stopping.answers() else None
    return Answer(
        summary | {"folder": folder, "report": report},
        lambda: display.results(summary, folder, report),
    )


def of_check(inputs: "Inputs") -> Answer:
    """The size of the case in `inputs`, and the settings that a run would have."""
    case = inputs.case
    document = {
        "case": case.name,
        "size": display.size(case),
        "peak_load_mw": display.peak_load(case),
        "thermal_capacity_mw": display.thermal_capacity(case),
        "settings": inputs.settings.model_dump(mode="json") | {"ignore": case.ignored},
        "warnings": inputs.warnings,
    }
    return Answer(document, lambda: display.inputs(inputs))


def of_audit(report: "AuditReport") -> Answer:
    """What an audit's `report` found. A violation makes the exit status 1."""
    document = {
        "passed": report.passed,
        "checked": report.checked,
        "failed": report.failed,
        "violations": [asdict(violation) for violation in report.violations],
    }
    return Answer(document, lambda: print(report), status=0 if report.passed else 1)


def of_cases(cases: Sequence[tuple["Case", str]]) -> Answer:
    """The built-in `cases`, each with its description."""
    listed = [
        {"name": case.name, "description": about, "size": display.size(case)}
        for case, about in cases
    ]
    return Answer({"cases": listed}, lambda: display.built_in_cases(cases))


def _report_in(folder: Path) -> Path | None:
    """None if writing it failed, or a user's file has its name."""
    from frp_decomp.results.stored.folder import REPORT
    from frp_decomp.results.stored.seal import is_own

    with suppress(InputError):  # an unreadable report must not fail a finished run
        return folder / REPORT if is_own(folder / REPORT) else None
    return None
