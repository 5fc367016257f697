"""The report as HTML. Jinja escapes all text; the page's policy forbids any request."""

from importlib.resources import files
from typing import Any

import jinja2

from frp_decomp._version import __version__
from frp_decomp.report import browser
from frp_decomp.report.chart import Chart, Finding, Line, Table, counted
from frp_decomp.report.colours import method_colour
from frp_decomp.report.contents import sections
from frp_decomp.results.study_result import StudyResult


def page(result: StudyResult) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("frp_decomp.report", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {"figure": browser.figure, "counted": counted}
    environment.tests |= {
        "chart": lambda part: isinstance(part, Chart),
        "table": lambda part: isinstance(part, Table),
        "finding": lambda part: isinstance(part, Finding),
        "line": lambda mark: isinstance(mark, Line),
    }
    return environment.get_template("page.html").render(
        name=result.case.name,
        facts=_facts(result),
        warnings=result.summary["warnings"],
        sections=sections(result),
        colours={method: method_colour(method) for method in result.day_ahead},
        version=__version__,
        plotly=(files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8"),
    )


def _facts(result: StudyResult) -> list[str]:
    system = result.case.system
    counts: list[tuple[Any, ...]] = [
        (len(system.buses), "bus", "buses"),
        (len(system.lines), "line"),
        (len(system.interfaces), "interface"),
        (len(system.contingencies), "line outage"),
        (len(system.units), "thermal unit"),
        (len(system.renewables), "renewable"),
        (len(system.storage), "storage unit"),
        (system.hours, "hour"),
        (result.settings.scenarios if result.suc else 0, "scenario"),
        (result.settings.realizations, "realization"),
    ]
    return [counted(*count) for count in counts if count[0]]
