"""The requirement comes from the cheapest dispatch that has the gentlest steps."""

import numpy as np
import pytest

import frp_decomp as frp
from tests import oracle
from tests.elements.markets import forecast
from tests.elements.seeds import seeds
from tests.elements.systems import bid, storage
from tests.elements.worked import about, cheap
from tests.program import Program
from tests.systems import case_dict, renewable, unit
from tests.ties.systems import HOURS, round_case


def stochastic_pass(case, per_hour):
    case = frp.load_case(case)
    settings = frp.Settings(
        intervals_per_hour=per_hour, profile="step", sigma=0, scenarios=1, suc="ef"
    )
    suc = frp.solve_suc(case, frp.make_scenarios(case, settings), settings)
    return suc, frp.suc_requirements(case, suc)


def test_a_battery_that_may_charge_at_any_time_requires_no_ramp():
    case = case_dict([50, 50], [unit(price=50), renewable(100)])
    battery = storage(50, charge_cost=1, discharge_cost=1, charge_efficiency=0.8, final_min=20)
    suc, required = stochastic_pass(case | {"Storage units": {"battery": battery}}, 4)
    assert suc.served_net_load == about([[-12.5] * 8])
    assert [required.up, required.down] == about([[0, 0], [0, 0]])


def test_flexible_demand_that_is_indifferent_evens_out_a_rise():
    case = case_dict([20, 40, 60, 80], [cheap()]) | {"Price-sensitive loads": {"p": bid(30, 10)}}
    suc, required = stochastic_pass(case, 1)
    assert suc.served_net_load == about([[50, 60, 70, 80]])
    assert [required.up, required.down] == about([[10, 10, 10, 0], [-10, -10, -10, 0]])


def test_curtailment_that_costs_nothing_keeps_a_free_unit_level():
    case = case_dict([50, 50, 50], [cheap(price=0), renewable([50, 20, 50])])
    assert np.ptp(stochastic_pass(case, 2)[0].served_net_load) < 1e-5


def test_a_battery_spreads_what_it_saves_from_being_shed():
    case = case_dict([130, 130], [cheap()])
    battery = storage(30, initial=20, discharge_cost=1)
    suc, _ = stochastic_pass(case | {"Storage units": {"battery": battery}}, 2)
    assert suc.served_net_load == about([[110] * 4])


def test_load_is_shed_for_a_level_output_where_a_unit_costs_as_much():
    case = case_dict([100, 130, 100], [cheap(), cheap(price=1000)])
    assert stochastic_pass(case, 1)[0].served_net_load == about([[100] * 3])


@seeds(0, 1, 2, 5)
def test_no_optimum_of_the_oracle_has_gentler_steps(seed):
    case, per_hour = round_case(seed), 1 + seed % 2
    suc, _ = stochastic_pass(case, per_hour)
    program, series = Program(), forecast(case).repeat(per_hour, axis=1)
    is_on = oracle.add_commitment(program, oracle.only(suc.commitment))
    day = oracle.add_day(program, case, is_on, series, np.ones(HOURS * per_hour))
    least = program.solve().fun
    assert suc.upper_bound == pytest.approx(least)

    # The sum of squares is convex, so it is least where no optimum lies down its gradient.
    program.row([(j, column[0]) for j, column in enumerate(program.columns)], upper=least + 1e-7)
    served = suc.served_net_load[0]
    gradient = -np.diff(np.diff(served), prepend=0, append=0)
    for column in program.columns:
        column[0] = 0
    for columns, sign in ((day.output, 1), (day.discharge, 1), (day.charge, -1)):
        for (_, t), column in np.ndenumerate(columns):
            program.columns[column][0] = sign * gradient[t]
    assert program.solve().fun == pytest.approx(gradient @ served, abs=1e-3)
