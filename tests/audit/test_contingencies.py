"""Flows after an outage."""

import json

import numpy as np
import pytest
from pytest import approx

import frp_decomp as frp
from frp_decomp.audit.ledger import Ledger
from frp_decomp.audit.reading.case_file import read_case
from frp_decomp.audit.schedules.contingencies import check_outages
from frp_decomp.io.ucjl.writer import to_ucjl
from tests.audit.market import BASE, MARKET, every_stage, put
from tests.elements.systems import with_outages
from tests.systems import case_dict, line, unit


@every_stage
def test_a_flow_that_is_safe_until_a_line_is_lost(market, file):
    put(market, file, "output", BASE, 4, 63)
    with market.arrays(file) as arrays:  # the dear unit makes room
        output = arrays["output"]
        output[(2, 3) if file == MARKET else (0, 2, 6)] -= 3
    place = {"contingency": "no l3", "line": "l2", "hour": 4}
    assert market.caught("outage_flow") == market.caught("outage_flow", **place) == [approx(3)]
    assert market.caught("line_flow") == market.caught("balance") == []
    assert "contingency no l3, line l2, hour 4" in str(market.report)


def test_only_an_emergency_limit_lets_the_prices_part(market):
    with market.json("case.json") as case:
        case["Transmission lines"]["l2"]["Emergency flow limit (MW)"] = [60, 61, 60, 60]
    assert market.caught("price_spread", stage="day_ahead", method="suc") == [approx(20)]


def test_an_outage_that_leaves_an_island(market):
    with market.json("case.json") as case:
        del case["Transmission lines"]["l1"], case["Contingencies"]["no l1"]
    with pytest.raises(frp.InputError, match="do not join all buses without 'l3'"):
        frp.audit_run(market.path)


@pytest.mark.parametrize("seed", range(5))
def test_the_bound_hides_no_overload(tmp_path, seed):
    """Against every flow, by least squares on the angles of the network that is left."""
    rng, buses = np.random.default_rng(seed), 12
    ends = [(n, (n + step) % buses) for step in (1, 3) for n in range(buses)]
    susceptance = rng.uniform(2, 30, len(ends))
    injection = rng.normal(0, 30, (1, buses, 6)) + rng.normal(0, 4, (5, buses, 6))
    injection -= injection.mean(axis=1, keepdims=True)
    incidence = np.array([np.eye(buses)[a] - np.eye(buses)[b] for a, b in ends])
    flows = []
    for lost in range(len(ends)):
        left = (susceptance * (np.arange(len(ends)) != lost))[:, None] * incidence
        flows.append(abs(left @ np.linalg.pinv(incidence.T @ left) @ injection))
    limit = np.reshape(flows, (-1, len(ends), 3, 2)).max(axis=(0, 3))
    limit *= rng.uniform(0.9, 1.5, limit.shape)
    excess = np.array(flows) - limit.repeat(2, axis=1)

    lines = [line(f"b{a}", f"b{b}", None, s) for (a, b), s in zip(ends, susceptance, strict=True)]
    case = case_dict({f"b{n}": [1] * 3 for n in range(buses)}, [unit()], lines)
    names = list(case["Transmission lines"])
    case = with_outages(case, names, **dict(zip(names, limit.tolist(), strict=True)))
    (tmp_path / "case.json").write_text(json.dumps(to_ucjl(frp.load_case(case))))
    ledger = Ledger({}, per_hour=2)
    is_soft, room = np.zeros((24, 6), dtype=bool), np.zeros((5, 24, 6))
    check_outages(read_case(tmp_path / "case.json"), injection, is_soft, room, ledger)
    report = ledger.report()
    assert report.checked["outage_flow"] == 24 * 23 * 5 * 6
    assert sorted(v.amount for v in report.violations) == approx(sorted(excess[excess > 1e-4]))
    assert report.violations
