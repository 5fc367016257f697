"""Random meshed systems against the oracle, whose prices are finite differences."""

import copy
import itertools
import math

import numpy as np
import pytest

import frp_decomp as frp
from tests import oracle
from tests.elements.markets import forecast
from tests.elements.seeds import seeds
from tests.pricing.studies import random_study, study
from tests.pricing.written_out import Market, convex_hull_cost, gain_at_prices
from tests.program import balance_penalty, of_type
from tests.systems import random_case

STEP, GROWTH = 1e-4, 1e-3  # MW, and a share of the load


def options_of(seed):
    rng = np.random.default_rng([seed, 22])
    return {"kink": ("high", "low")[rng.integers(2)], "price_cap": (None, 25, 55)[rng.integers(3)]}


def modes_of(case, market):
    """Storage with a minimum rate keeps its modes. The oracle chooses all others."""
    if "lumpy" not in case.get("Storage units", {}):
        return None
    modes = np.array([market.storage_charge, market.storage_discharge]) > 1e-6
    modes[:, list(case["Storage units"]).index("plain")] = True
    return modes


def written_out(case, market, cap=None):
    terms, modes = market._frp_terms, modes_of(case, market)
    return Market(case, market.frp_requirement, terms, market.commitment, modes, cap or math.inf)


def check_prices(case, market, kink, price_cap, hours):
    sign, model = 1 if kink == "high" else -1, written_out(case, market, price_cap)
    base = model.cost()
    for hour in hours:
        slopes = [model.slope(column, sign * STEP, base) for column in model.load[:, hour]]
        highest = min(balance_penalty(case, hour), price_cap or math.inf)
        assert market.lmp[:, hour] == pytest.approx(np.minimum(slopes, highest), abs=0.01)
    grown = copy.deepcopy(case)
    for bus in grown["Buses"].values():
        bus["Load (MW)"] = [mw + sign * GROWTH * max(mw, 0) for mw in bus["Load (MW)"]]
    model = written_out(grown, market, price_cap)
    base = model.cost()
    for direction, hour in itertools.product(range(2), hours):
        columns = model.asked[direction, hour], *model.gift[direction, :, hour]
        prices = market.frp_price[direction, hour], *-market.bus_frp_price[direction, :, hour]
        for column, price in zip(columns, prices, strict=True):
            # The two slopes are one, except at a kink.
            below, above = (model.slope(column, step, base) for step in (-STEP, STEP))
            assert below - 0.01 <= price <= above + 0.01


@seeds(0, 1, 2, 4)
def test_the_cost_and_the_prices_are_the_oracles(seed):
    (case, methods), options = random_study(seed), options_of(seed)
    del methods["system"]
    for market in study(case, methods, **options).values():
        is_on = market.commitment
        starts = oracle.first_stage_cost(case, is_on) - oracle.cost_at_minimum(case, is_on)
        cost, cap = market.cost, None
        if "most_slack" in market._frp_terms:  # the oracle may shed for FRP, like the pricing run
            cost, cap = market._pricing_run["cost"], options["price_cap"]
        assert cost == pytest.approx(written_out(case, market, cap).cost() + starts, rel=1e-7)
        check_prices(case, market, **options, hours=[seed // 3 % 3])


@pytest.mark.parametrize("seed", [1, 87])
def test_the_prices_together_leave_no_unit_a_gain_at_its_commitment(seed):
    """In the second system a limit binds in both deployments, so either may have its price."""
    case, methods = random_study(seed)
    market = study(case, {"nodal": methods["nodal"]}, **options_of(seed))["nodal"]
    assert gain_at_prices(case, market, modes_of(case, market)) == pytest.approx(0, abs=1e-3)


@seeds(3, 7)
def test_no_commitment_is_cheaper_with_every_deployment_written_out(seed):
    case, methods = random_study(seed)
    market = study(case, {"nodal": methods["nodal"]})["nodal"]
    best = Market(case, market.frp_requirement, market._frp_terms).cost()
    assert market.cost == pytest.approx(best, rel=1e-6)


@seeds(0, 1, 2, 4, 6, 7)
def test_the_audit_passes_under_every_rule(seed, tmp_path):
    """It deploys the nodal awards on every line and outage, by a power flow of its own."""
    case, methods = random_study(seed, ("firm", "paper")[seed % 2])
    methods["none"] = {"requirement": "none"}
    pricing = ("lmp", "elmp", "achp")[(seed + seed // 3) % 3]
    study(case, methods, tmp_path / "run", pricing=pricing, **options_of(seed))
    report = frp.audit_run(tmp_path / "run")
    assert report.violations == ()
    assert report.checked["frp_deployment"]


@seeds(0, 1, 3)
@pytest.mark.parametrize("pricing", ["elmp", "achp"])
def test_without_ramps_a_relaxed_price_is_that_of_the_convex_hull(seed, pricing):
    case = random_case(seed, hours=4)
    for fields in of_type(case, "Thermal"):
        for limit in ("Ramp up", "Ramp down", "Startup", "Shutdown"):
            fields.pop(f"{limit} limit (MW)", None)
    market = frp.clear_day_ahead(frp.load_case(case), frp.Settings(pricing=pricing, market_gap=0))
    load, within = forecast(case), market.commitment if pricing == "elmp" else None
    base, slopes = convex_hull_cost(case, load, within), np.zeros(load.shape)
    for at in np.ndindex(load.shape):
        more = load.copy()
        more[at] += STEP
        slopes[at] = (convex_hull_cost(case, more, within) - base) / STEP
    assert market.lmp == pytest.approx(slopes, abs=0.01)
