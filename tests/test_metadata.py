"""What a release says of itself."""

import json
import re
import tomllib
from pathlib import Path

import frp_decomp as frp

ROOT = Path(__file__).parents[1]


def test_the_citation_has_the_packages_version():
    citation = (ROOT / "CITATION.cff").read_text()
    assert re.findall(r'^version: "?([^"\s]+)', citation, re.MULTILINE) == [frp.__version__]


def test_the_licence_that_is_shipped_credits_every_built_in_case():
    (name,) = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["license-files"]
    licence, cases = (ROOT / name).read_text(), list(ROOT.glob("frp_decomp/io/built_in/*.json"))
    assert cases
    for case in cases:
        (release,) = re.findall(r"PGLib-OPF v[\d.]+\d", json.loads(case.read_text())["SOURCE"])
        assert case.name in licence
        assert release in licence
