"""The tests of `scripts/test --quick`, which should take about a minute on two cores.

An entry is a pattern of files under tests/, and may end in `::` and a pattern of test functions.
tests/test_quick.py fails if one matches nothing, or if a package has none.
"""

from fnmatch import fnmatchcase
from pathlib import Path

TESTS = Path(__file__).resolve().parent
# By the package that they test. "." is the modules at the top, and the repository itself.
QUICK = {
    ".": [
        "test_settings.py",
        "test_docstrings.py",
        "test_metadata.py",
        "test_quick.py::test_every_*",
    ],
    "audit": ["audit/test_dispatch.py"],
    "case": ["grid/test_checks.py", "io/test_bad_cases.py"],
    "cli": ["cli/test_help.py"],
    "dispatch": ["dispatch/test_lp.py"],
    "formulation": ["formulation/test_blocks.py"],
    "grid": ["grid/test_fleet.py", "networks/test_examples.py", "units/test_worked.py"],
    "io": ["io/test_case.py", "io/test_exported_tables.py", "editing/test_elements.py"],
    "markets": ["markets/test_real_time.py", "designs/test_needs.py"],
    "mip": ["mip/test_counts.py::test_a_market_costs_*"],
    "report": ["report/test_charts.py"],
    "results": ["results/test_totals.py"],
    "suc": ["suc/test_cuts.py"],
    "ties": ["ties/test_prices.py"],
    "uncertainty": ["uncertainty/test_error_model.py"],
    "workflow": ["stored/test_formats.py::test_it_[op]*", "rules/test_plans.py"],
}
ENTRIES = [entry for entries in QUICK.values() for entry in entries]


def matches(entry, path, function):
    files, _, functions = entry.partition("::")
    is_in_files = fnmatchcase(path.resolve().as_posix().removeprefix(f"{TESTS.as_posix()}/"), files)
    return is_in_files and fnmatchcase(function, functions or "*")


def is_quick(path, function):
    return any(matches(entry, path, function) for entry in ENTRIES)
