"""The whole audit, stage by stage."""

import os
from pathlib import Path

import numpy as np

from frp_decomp.audit.ledger import Ledger
from frp_decomp.audit.markets.day_ahead import audit_market
from frp_decomp.audit.markets.flows import audit_flows, has_flows
from frp_decomp.audit.markets.real_time import audit_real_time
from frp_decomp.audit.reading.inputs import check_inputs, read_inputs
from frp_decomp.audit.report import AuditReport
from frp_decomp.audit.results.statistics import check_statistics
from frp_decomp.audit.results.summary import check_summaries
from frp_decomp.audit.results.tables import Tables
from frp_decomp.audit.stochastic.suc import audit_suc


@np.errstate(all="ignore")  # damaged numbers are reported as violations
def audit_run(folder: str | os.PathLike[str]) -> AuditReport:
    """Re-check a finished run from its files alone, with code that the models do not share.

    Raises `InputError` if the run is not finished or one of its files cannot be read.

    Args:
        folder: The run folder, as given to `run_study` as `out`.

    Returns:
        A report, whose `passed` says whether every check holds, and whose `violations` say where
        one does not.
    """
    inputs = read_inputs(Path(folder))
    case, methods = inputs.case, inputs.methods
    names = {
        "bus": case.buses,
        "unit": list(case.units),
        "renewable": list(case.renewables),
        "generator": [*case.units, *case.renewables, *case.storage],
        "storage": list(case.storage),
        "load": list(case.loads),
        "reserve": list(case.reserves),
        "line": list(case.lines),
        "dc_line": list(case.dc_lines),
        "interface": list(case.interfaces),
        "element": [*case.lines, *case.interfaces],
    }
    ledger = Ledger(names | {"method": methods, "direction": ["up", "down"]})
    check_inputs(inputs, ledger)

    is_read = any(choices.reads_pass for choices in inputs.choices.values())
    has_suc = is_read or (inputs.folder / "suc.json").exists()
    suc = audit_suc(inputs, ledger) if has_suc else None
    markets = {method: audit_market(inputs, method, suc, ledger) for method in methods}
    outcomes = {m: audit_real_time(inputs, m, market, ledger) for m, market in markets.items()}

    check_summaries(inputs, suc, markets, outcomes, ledger)
    check_statistics(inputs, {m: outcome.settlement for m, outcome in outcomes.items()}, ledger)
    tables = Tables(inputs, ledger)
    if suc:
        tables.check_suc(suc)
    tables.check_markets(list(markets.values()))
    tables.check_elements(list(markets.values()))
    if has_flows(inputs):
        tables.check_flows([audit_flows(inputs, m, own, ledger) for m, own in markets.items()])
    tables.check_outcomes(list(markets.values()), list(outcomes.values()))
    if case.may_overload:
        tables.check_overloads(list(markets.values()), list(outcomes.values()))
    return ledger.report()
