"""The list of quick tests keeps up with the repository."""

import re
import subprocess
import sys

from tests.quick import ENTRIES, QUICK, TESTS, matches


def test_every_package_has_quick_tests():
    packages = {path.parent.name for path in TESTS.parent.glob("frp_decomp/*/__init__.py")}
    assert {package for package, entries in QUICK.items() if entries} == {".", *packages}


def test_every_entry_matches_a_test():
    tests = [
        (path, function)
        for path in TESTS.rglob("test_*.py")
        for function in re.findall(r"^def (test_\w+)", path.read_text(), re.MULTILINE)
    ]
    assert [entry for entry in ENTRIES if not any(matches(entry, *test) for test in tests)] == []


def test_the_mark_selects_the_listed_tests():
    command = [sys.executable, "-m", "pytest", "--collect-only", "-q", "-m", "quick", __file__]
    listed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert re.findall(r"::(\w+)", listed) == [
        "test_every_package_has_quick_tests",
        "test_every_entry_matches_a_test",
    ]
