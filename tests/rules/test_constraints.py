"""A user's constraints: worked by hand, against the oracle, and under the audit."""

import copy

import numpy as np
import pyomo.core as pyo
import pytest
from pytest import approx

import frp_decomp as frp
from tests import oracle
from tests.audit.conftest import SavedRun
from tests.elements import markets
from tests.elements.systems import full_case, random_requirement
from tests.program import Program
from tests.rules.studies import assert_audited, study, two_hours
from tests.systems import case_dict, random_case, renewable, unit, with_like_units

EXACT = {"market_gap": 0, "scenarios": 1, "realizations": 1, "intervals_per_hour": 1}


def market_under(constraints, case=None, out=None, **parts):
    mine = frp.Method("mine", constraints=lambda _, model: constraints(model), **parts)
    return study(mine, case=case or two_hours(), options=EXACT, out=out).day_ahead["mine"]


def energy(model, name="cheap"):
    return sum(model.output[name, :])


def added(model):
    model.limit = pyo.Param(initialize=100, mutable=True)
    model.inner = pyo.Block()
    model.inner.cap = pyo.Constraint(expr=energy(model) <= model.limit)
    model.dropped = pyo.Constraint(expr=energy(model) <= 0)
    model.dropped.deactivate()


def added_and_returned(model):
    model.cap = pyo.Constraint(expr=energy(model) <= 100)
    return model.cap


@pytest.mark.parametrize(
    "cap",
    [
        lambda model: energy(model) <= 100,
        lambda model: [120 - energy(model) >= 20, energy(model) <= np.inf],
        lambda model: (0, energy(model), 100),
        lambda model: (row for row in [pyo.inequality(0, energy(model), 100)]),
        lambda model: pyo.Constraint(expr=energy(model) == 100),
        lambda model: 1e-12 * energy(model) <= 1e-10,
        lambda model: 1e12 * energy(model) <= 1e14,
        lambda model: energy(model) <= 100 * model.commitment["peak", 1],
        added,
        added_and_returned,
    ],
)
def test_a_cap_on_energy_raises_the_price_of_every_hour(cap, tmp_path):
    # One more MW in hour 1 comes from cheap, which then leaves one in hour 2 to peak.
    market = market_under(cap, out=tmp_path)
    assert market.output == approx(np.array([[50, 50], [0, 30]]))
    assert market.cost == approx(100 * 10 + 30 * 30)
    assert market.lmp == approx(np.array([[30, 30]]))
    assert_audited(tmp_path)


def test_real_time_does_not_hold_the_cap_and_the_study_says_so():
    mine = frp.Method("mine", constraints=lambda _, model: energy(model) <= 100)
    result = study(mine, case=two_hours(), options=EXACT | {"sigma": 0})
    assert result.real_time["mine"].output[0, 0].sum() == approx(130)
    assert "constraints of mine hold day-ahead only" in result.summary["statistics"]["cautions"][-1]


@pytest.mark.parametrize(
    "limit",
    [
        lambda model: model.output["cheap", 1].fix(60),
        lambda model: model.output["cheap", 1].setub(60),
        lambda model: model.output["peak", 1].setlb(20),
    ],
)
def test_fixing_and_bounding_a_variable_count(limit):
    assert market_under(limit).output == approx(np.array([[50, 60], [0, 20]]))


def test_a_floor_on_energy_lowers_the_next_megawatt(tmp_path):
    # In hour 1 base is full. One more MW from dear costs 60, and lets base take over one of the
    # 30 MW that dear must make in hour 2, which saves 50 − 10. That beats the 30 of other.
    units = {
        "base": unit(power=[0, 50]),
        "other": unit(price=30),
        "dear": unit(power=[[0, 0], [100, 100]], cost=[[0, 0], [6000, 5000]], initial_power=0),
    }
    case = frp.load_case(case_dict([50, 60], units))
    market = market_under(lambda model: energy(model, "dear") >= 30, case, tmp_path)
    assert market.output == approx(np.array([[50, 30], [0, 0], [0, 30]]))
    assert market.lmp == approx(np.array([[60 - (50 - 10), 10]]))
    assert_audited(tmp_path)


def test_a_cap_on_a_renewable(tmp_path):
    case = frp.load_case(case_dict([50, 80], {"gas": unit(price=30), "wind": renewable([60, 60])}))
    market = market_under(lambda m: sum(m.renewable_output["wind", :]) <= 70, case, tmp_path)
    assert (market.renewable_output.sum(), market.cost) == approx((70, 60 * 30))
    assert market.lmp == approx(np.array([[30, 30]]))
    assert_audited(tmp_path)


@pytest.mark.parametrize("capped", ["g1", "g2", "g3"])
def test_a_row_on_one_of_identical_units(capped, tmp_path):
    units = [unit(power=[10, 40], cost=[200, 500], initial_status=-1)] * 3 + [unit(price=50)]
    case = frp.load_case(case_dict([75, 75], units))
    market = market_under(lambda model: energy(model, capped) <= 5, case, tmp_path)
    # The other two give all 75 MW, each hour for 2 · 200 + 55 · 10.
    assert market.cost == approx(2 * 950)
    assert not market.commitment[case.unit_names.index(capped)].any()
    assert_audited(tmp_path)


def test_rows_on_all_of_identical_units(tmp_path):
    units = [unit(power=[10, 40], cost=[200, 500], initial_status=-1)] * 3 + [unit(price=50)]
    case, like = frp.load_case(case_dict([100, 10, 100], units)), ["g1", "g2", "g3"]

    def limits(model):
        yield sum(model.startup[name, hour] for name in like for hour in model.hours) <= 3
        yield sum(model.shutdown[name, 1] for name in like) >= 1
        yield sum(model.output[name, 0] for name in like) <= 70

    # Two start, one of them stops, and one starts again: 70, 10 and 80 MW.
    market = market_under(limits, case, tmp_path)
    assert market.commitment[:3].sum(axis=0).tolist() == [2, 1, 2]
    assert (market.cost, market.gap) == approx((900 + 30 * 50 + 200 + 1000 + 20 * 50, 0), abs=1e-6)
    assert_audited(tmp_path)


def new_variable(model, **options):
    model.extra = pyo.Var(**options)
    return energy(model) <= 100 + model.extra


def foreign_variable(model):
    other = pyo.ConcreteModel()
    other.x = pyo.Var()
    model.cap = pyo.Constraint(expr=energy(model) <= other.x)
    return other.x >= 0


@pytest.mark.parametrize(
    ("constraints", "cause"),
    [
        (lambda m: energy(m) * m.commitment["peak", 1] <= 5, "number 1: is not linear"),
        (lambda m: [energy(m) <= 5, abs(energy(m)) <= 5], "number 2: is not linear"),
        (new_variable, "extra: the market takes no new variable"),
        (lambda m: new_variable(m, domain=pyo.Binary), "takes no new variable"),
        (foreign_variable, "cap: x is not of this model"),
        (lambda m: setattr(m, "o", pyo.Objective(expr=energy(m))), "takes no Objective"),
        (lambda m: setattr(m.output["cheap", 0], "domain", pyo.Integers), "domain cannot be"),
        (lambda m: m.output["cheap", 0].fix(), "is fixed without a value"),
        (lambda m: None, "returned None, and added no constraint"),
        (lambda m: energy(m), "must give comparisons"),
        (lambda m: m.output, "must give comparisons"),
        (lambda m: [3 <= 5], "must give comparisons.* not bool"),
        (lambda m: "output <= 5", "must give comparisons.* not str"),
        (lambda m: m.output["coal", 0] <= 5, r"KeyError.*coal.*\(test_constraints.py, line"),
        (lambda m: m.output["cheap", -1] <= 5, "KeyError"),
        (lambda m: energy(m) <= np.nan, "nan"),
        (lambda m: np.nan * energy(m) <= 5, "not finite"),
        (lambda m: energy(m) + 1e-10 * energy(m, "peak") <= 5, "too far apart"),
        (lambda m: energy(m) >= 1e30, "too large"),
        (lambda m: energy(m) - energy(m) >= 1, "can never hold"),
        (lambda m: energy(m) >= 201, "no day-ahead schedule keeps to its constraints"),
        (lambda m: 2 * m.commitment["cheap", 1] == 1, "no day-ahead schedule keeps to its const"),
    ],
)
def test_constraints_that_are_refused(constraints, cause):
    with pytest.raises(frp.InputError, match=f"^method 'mine': .*{cause}"):
        market_under(constraints)


def random_rows(free, rng):
    """(weights [unit, hour], lower, upper) on the output, most of which bind at `free`'s."""
    cap, floor, mixed = np.zeros((3, *free.shape))
    order = np.argsort(-free.sum(axis=1))
    cap[order[0]] = 1
    floor[order[-1]] = rng.uniform(0.5, 2, free.shape[1])
    mixed[order[:2], rng.integers(free.shape[1], size=2)] = 1, -1
    near = (mixed * free).sum() + rng.uniform(-1, 1)
    rows = [
        (cap, -np.inf, rng.uniform(0.85, 0.98) * (cap * free).sum()),
        (floor, (floor * free).sum() + rng.uniform(0, 8), np.inf),
        (mixed, near, near),
    ]
    return [rows[index] for index in rng.permutation(3)[: rng.integers(1, 4)]]


def as_constraints(rows):
    def constraints(model):
        for weights, lower, upper in rows:
            terms = zip(weights.ravel().tolist(), model.output.values(), strict=True)
            yield lower, sum(weight * output for weight, output in terms), upper

    return constraints


def oracle_cost(case, rows, required, is_on=None):
    program, day = markets.day_ahead(case, required, is_on)
    for weights, lower, upper in rows:
        program.row(list(zip(day.output.ravel(), weights.ravel(), strict=True)), lower, upper)
    return program.solve().fun


def compare_with_the_oracle(content, seed, required, folder):
    """Returns the market and its rows."""
    case, rng = frp.load_case(content), np.random.default_rng(seed)
    wanted = None if required is None else frp.Requirements(*required)
    free = frp.clear_day_ahead(case, frp.Settings(**EXACT), requirements=wanted)
    rows = random_rows(free.output, rng)
    parts = {} if wanted is None else {"requirements": lambda _: wanted}
    market = market_under(as_constraints(rows), case, folder, **parts)
    assert market.cost == approx(oracle_cost(content, rows, required), rel=1e-7)
    assert market.cost >= free.cost - 1e-6
    assert assert_audited(folder).checked["plan_constraint"] == 2 * len(rows)
    return market, rows


@pytest.mark.parametrize("seed", [1, 2, 4, 5])
def test_cost_and_prices_under_random_rows(seed, tmp_path):
    content, step = random_case(seed, hours=4, units=3), 1e-3
    market, rows = compare_with_the_oracle(content, seed, None, tmp_path)
    base = oracle_cost(content, rows, None, market.commitment)
    for hour, (n, bus) in zip(range(4), [*enumerate(content["Buses"])] * 2, strict=False):
        more = copy.deepcopy(content)
        more["Buses"][bus]["Load (MW)"][hour] += step
        cost = oracle_cost(more, rows, None, market.commitment)
        assert market.lmp[n, hour] == approx((cost - base) / step, abs=1e-2)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_random_rows_beside_frp_and_every_element(seed, tmp_path):
    content = full_case(seed)
    compare_with_the_oracle(content, seed, random_requirement(content, seed), tmp_path)


@pytest.mark.parametrize("seed", [1, 2, 4])
def test_random_rows_on_some_of_identical_units(seed, tmp_path):
    content = with_like_units(random_case(seed, hours=3, units=3), seed)
    compare_with_the_oracle(content, seed, None, tmp_path)


@pytest.mark.parametrize("seed", [1, 2, 4])
def test_a_limit_on_the_running_hours_of_identical_units(seed, tmp_path):
    content = with_like_units(random_case(seed, hours=3, units=3), seed)
    case = frp.load_case(content)
    free = frp.clear_day_ahead(case, frp.Settings(**EXACT))
    most = int(free.commitment.sum()) - 2
    market = market_under(lambda model: sum(model.commitment.values()) <= most, case, tmp_path)
    program = Program()
    is_on = oracle.add_commitment(program, oracle.schedules(content))
    oracle.add_day(program, content, is_on, markets.forecast(content), np.ones(3))
    program.row([(column, 1) for column in is_on.ravel()], upper=most)
    assert market.cost == approx(program.solve().fun, rel=1e-7)
    assert market.cost > free.cost
    assert_audited(tmp_path)


@pytest.fixture
def capped(tmp_path):
    """The run of the cap on energy, whose shadow price is 30 − 10 $/MWh."""
    wanted = frp.Requirements(up=np.zeros(2), down=np.zeros(2))
    market_under(lambda m: 2 * energy(m) <= 200, out=tmp_path, requirements=lambda _: wanted)
    with np.load(tmp_path / "day_ahead/mine.npz") as arrays:
        assert arrays["constraint_price"] == approx([-20 / 2])
    return SavedRun(tmp_path)


@pytest.mark.parametrize(
    ("lmp", "check", "amount"),
    [(10, "price_constraint", 20), (10, "price_next_mw", 20), (45, "price_constraint", 15)],
)
def test_the_audit_knows_the_price_where_only_a_capped_unit_sets_it(capped, lmp, check, amount):
    with capped.arrays("day_ahead/mine") as arrays:
        arrays["lmp"][0, 0] = lmp
    assert capped.caught(check, stage="day_ahead", hour=1) == [approx(amount, abs=1e-4)]


def test_the_audit_holds_the_market_to_its_plan(capped):
    with capped.arrays("plans/mine") as arrays:
        arrays["constraint_upper"][0] = 180
        arrays["frp_requirement"][1, 1] = 4
        arrays["must_run"][1, 0], arrays["may_run"][0, 1] = True, False
        arrays["uses_suc"] = np.array(True)
    assert capped.caught("plan_constraint", method="mine") == [approx(10)]
    assert capped.caught("requirement", direction="down", hour=2) == [4]
    assert capped.caught("plan_commitment", unit="peak", hour=1) == [1]
    assert capped.caught("plan_commitment", unit="cheap", hour=2) == [1]
    assert len(capped.caught("status")) == 1


def test_a_constraint_with_room_excuses_no_price(capped):
    with capped.arrays("plans/mine") as arrays:
        arrays["constraint_upper"][0] = 220
    assert capped.caught("price_constraint", hour=None) == [approx(20)]
    assert capped.caught("price_marginal", stage="day_ahead", unit="cheap") == approx([20, 20])


@pytest.mark.parametrize(("name", "value"), [("hour", 2), ("unit", -1), ("variable", "award")])
def test_a_damaged_plan_is_named(capped, name, value):
    with capped.arrays("plans/mine") as arrays:
        arrays[f"constraint_{name}"][0] = value
    with pytest.raises(frp.InputError, match=r"mine\.npz: a constraint has a term"):
        frp.audit_run(capped.path)
    with pytest.raises(frp.InputError, match=r"mine\.npz: damaged"):
        study("mine", case=two_hours(), options=EXACT, out=capped.path, resume=True)


def test_the_audit_knows_no_method_that_the_run_did_not_declare(capped):
    with capped.json("run.json") as manifest:
        del manifest["own_methods"]
    for read in (frp.audit_run, frp.load_run):
        with pytest.raises(frp.InputError, match=r"'mine' is (not known|none of)"):
            read(capped.path)
