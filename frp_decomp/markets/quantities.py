"""What a solved day-ahead model schedules and buys, by the names of a `DayAheadResult`."""

from typing import Any

import numpy as np

from frp_decomp._arrays import Bools, Floats
from frp_decomp.formulation.dispatch_block import DispatchBlock
from frp_decomp.formulation.frp.products import Bought, RampingProducts

_ROUNDING = 1e-9  # MW
_SLACKS = ("unmoved", "overload", "paid_overload")  # among the terms of nodal FRP


def quantities(
    scenario: DispatchBlock, products: RampingProducts | None, is_on: Bools
) -> dict[str, Any]:
    """Of the solution that the model holds, in which only the units that are `is_on` run."""
    balance, grid = scenario.balance, scenario.balance.grid
    slack, injection, injectors = balance.slack(), balance.injection(), grid.injectors
    slack[np.abs(slack) < _ROUNDING] = 0
    reserve = scenario.reserves.awards() * is_on
    required, shortfall = np.zeros((2, 2, grid.hours))
    awards = np.zeros((2, grid.fleet.size + grid.stores.size, grid.hours))
    bought = Bought(awards, shortfall, np.zeros((2, grid.hours)), None, None, {})
    if products:
        required, bought = products.required, products.bought()
    return {
        "output": balance.output() * is_on,
        "renewable_output": injection[: injectors.renewables],
        "dc_flow": injection[injectors.dc_lines],
        "frp_requirement": required,
        "frp_award": bought.awards[:, : grid.fleet.size].copy(),  # in the order of a saved one
        "frp_shortfall": bought.shortfall,
        "shed": np.maximum(slack, 0),
        "surplus": np.maximum(-slack, 0),
        "overload": balance.overload(),
        "reserve_award": reserve,
        "reserve_shortfall": grid.reserves.shortfall(reserve),
        "storage_charge": injection[injectors.stores[0]],
        "storage_discharge": injection[injectors.stores[1]],
        "storage_level": scenario.storage.levels(),
        "storage_frp_award": bought.awards[:, grid.fleet.size :].copy(),
        "price_sensitive_load": injection[injectors.loads],
        "frp_undeliverable": bought.undeliverable,
        "zone_frp_requirement": bought.zone_requirement,
        "zone_frp_shortfall": bought.zone_shortfall,
        "_frp_terms": bought.terms or None,
    }


def of_pricing_run(found: dict[str, Any], cost: float, status: Floats) -> dict[str, Any]:
    """What `quantities` has `found`, by the names in a stored market, without its terms."""
    terms = found["_frp_terms"] or {}
    stored = {name: own for name, own in found.items() if isinstance(own, np.ndarray)}
    del stored["frp_requirement"], stored["frp_undeliverable"]
    stored |= {f"frp_terms.{name}": terms[name] for name in _SLACKS if name in terms}
    return stored | {"cost": np.array(cost), "status": status, "commitment": status > 0}
