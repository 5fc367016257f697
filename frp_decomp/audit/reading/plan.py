"""The stored plan of a user's method. The audit holds the market to it; the rule is not rerun."""

from dataclasses import dataclass

import numpy as np

from frp_decomp.audit.reading.inputs import Inputs
from frp_decomp.errors import InputError

STATUSES = ("commitment", "startup", "shutdown")
OUTPUT, RENEWABLE_OUTPUT = "output", "renewable_output"


@dataclass(frozen=True, eq=False)
class Rows:
    """A user's constraints: lower ≤ Σ coefficient · variable[unit, hour] ≤ upper."""

    lower: np.ndarray  # [row]
    upper: np.ndarray  # [row]
    row: np.ndarray  # [term], as are the rest
    variable: np.ndarray
    unit: np.ndarray  # among the thermal units, or the renewables
    hour: np.ndarray
    coefficient: np.ndarray


@dataclass(frozen=True, eq=False)
class Plan:
    """What a user's method asked of its day-ahead market."""

    uses_suc: bool
    buys_frp: bool
    requirement: np.ndarray  # [direction, hour], MW
    must_run: np.ndarray  # [unit, hour]
    may_run: np.ndarray  # [unit, hour]
    rows: Rows


def read_plan(inputs: Inputs, method: str) -> Plan:
    """That of `method`, which is one of the own methods of `inputs`."""
    case, archive = inputs.case, inputs.archive(f"plans/{method}")
    lower = archive.array("constraint_lower", "f", None)
    row = archive.array("constraint_row", "i", None)
    rows = Rows(
        lower=lower,
        upper=archive.numbers("constraint_upper", len(lower)),
        row=row,
        variable=archive.array("constraint_variable", "U", len(row)),
        unit=archive.array("constraint_unit", "i", len(row)),
        hour=archive.array("constraint_hour", "i", len(row)),
        coefficient=archive.numbers("constraint_coefficient", len(row)),
    )
    units = np.where(rows.variable == RENEWABLE_OUTPUT, len(case.renewables), len(case.units))
    is_known = np.isin(rows.variable, [*STATUSES, OUTPUT, RENEWABLE_OUTPUT])
    for index, size in ((rows.row, len(lower)), (rows.unit, units), (rows.hour, case.hours)):
        is_known &= (index >= 0) & (index < size)
    if not is_known.all():
        raise InputError(f"{archive.path}: a constraint has a term that is not of the case")
    return Plan(
        uses_suc=bool(archive.array("uses_suc", "b")),
        buys_frp=bool(archive.array("buys_frp", "b")),
        requirement=archive.numbers("frp_requirement", 2, case.hours),
        must_run=archive.array("must_run", "b", len(case.units), case.hours),
        may_run=archive.array("may_run", "b", len(case.units), case.hours),
        rows=rows,
    )
