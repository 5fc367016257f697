"""One price-sensitive load of a UnitCommitment.jl case."""

from frp_decomp.case.records import PriceSensitiveLoad
from frp_decomp.io.json_fields import Fields
from frp_decomp.io.ucjl.horizon import Horizon

DEMAND, REVENUE = "Demand (MW)", "Revenue ($/MW)"


def read_price_sensitive_load(
    fields: Fields, name: str, bus: str, horizon: Horizon, balance_penalties: tuple[float, ...]
) -> PriceSensitiveLoad:
    demands, values = horizon.series(fields, DEMAND, least=0), horizon.series(fields, REVENUE)
    if any(value > penalty for value, penalty in zip(values, balance_penalties, strict=True)):
        horizon.warnings.append(
            f"{fields.where(REVENUE)}: is above the power balance penalty, so fixed load may be "
            "shed to serve this one"
        )
    return PriceSensitiveLoad(name=name, bus=bus, demands=demands, values=values)
