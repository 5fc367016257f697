"""A market whose LP is nearly exact goes to the MIP solver before any branching on counts."""

import json

import pytest

import frp_decomp as frp
from frp_decomp.mip.tree import Tree


def test_every_outage_of_118_buses_is_proved_without_counts(shared, monkeypatch):
    case = json.loads((shared / "cases/congested118.json").read_text())
    lines = case["Transmission lines"]
    for line in lines.values():
        line["Emergency flow limit (MW)"] = 1.3 * line["Normal flow limit (MW)"]
    case["Contingencies"] = {line: {"Affected lines": [line]} for line in lines}
    # Thousands of nodes on counts do not close this gap.
    monkeypatch.setattr(Tree, "explore", lambda *_: pytest.fail("it branched on counts"))
    assert frp.clear_day_ahead(frp.load_case(case), frp.Settings()).gap <= 1e-4
