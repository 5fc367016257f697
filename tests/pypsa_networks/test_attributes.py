"""What is read, warned of and refused, on two buses whose folder is written here."""

import math

import pytest

from frp_decomp import InputError, load_case
from tests.pypsa_networks.networks import COST, TABLES, folder, generators, market, snapshots

STORE = "name,bus,p_nom,{}\nbattery,b,10,{}\n"
LINK = "name,bus0,bus1,p_nom,{}\ncable,a,b,10,{}\n"
GAS = "name,v_nom,carrier\na,220,AC\nb,220,AC\npipe,1,gas\n"


def test_the_worked_example(tmp_path):
    path = folder(tmp_path)
    case, cleared = load_case(path), market(path)
    assert case.warnings == ()
    assert case.system.lines[0].susceptance == pytest.approx(220**2 / 100 / 12.1)
    assert cleared.cost == pytest.approx(COST)
    assert cleared.lmp.tolist() == [[10, 10], [10, 30.5]]


def test_tables_from_a_spreadsheet(tmp_path):
    tables = {
        name: "\ufeff" + text.replace(",", ";").replace(".", ",").replace("\n", "\r\n") + ";;\r\n"
        for name, text in TABLES.items()
    }
    assert market(folder(tmp_path, **tables)).cost == pytest.approx(COST)


def test_names_that_look_like_numbers_or_gaps(tmp_path):
    changes = {
        "buses": "name\n01\nNA\n",
        "lines": "name,bus0,bus1,x,s_nom\n1,01,NA,1,60\n",
        "generators": "name,bus,p_nom,marginal_cost\n0,01,100,10\n1,NA,100,30.5\n",
        "loads": "name,bus\n1,NA\n",
        "loads__p_set": ",1\n0,50\n1,80\n",
    }
    assert market(folder(tmp_path, **changes)).cost == pytest.approx(COST)


def test_an_accent_in_either_encoding(tmp_path):
    changes = {"loads": "name,bus\nS\u00fcd,b\n", "loads__p_set": ",Su\u0308d\n0,50\n1,80\n"}
    assert load_case(folder(tmp_path, **changes)).load[1].tolist() == [50, 80]


def test_a_day_of_a_long_network(tmp_path):
    path = folder(tmp_path, **snapshots(800))
    case = load_case(path, date="2024-03-03")
    assert (case.name, case.load[1].tolist()) == ("net-2024-03-03", list(range(48, 72)))
    with pytest.raises(InputError, match=r"800 hours .* choose a day with --date"):
        load_case(path)
    with pytest.raises(InputError, match="run from 2024-03-01 to 2024-04-03"):
        load_case(path, date="2025-01-01")


def test_a_day_gets_its_share_of_a_budget(tmp_path):
    path = folder(tmp_path, **snapshots(96), generators=generators("e_sum_max", 400))
    assert load_case(path, date="2024-03-02").system.renewables[0].energy_budgets == (100,)


def test_limits_are_by_snapshot(tmp_path):
    columns = "committable,ramp_limit_up,min_up_time,min_down_time,up_time_before,p_init"
    changes = {
        "generators": generators(columns, "True,0.1,12,8,4,30"),
        "storage_units": STORE.format("standing_loss", 0.19),
    }
    system = load_case(folder(tmp_path, **snapshots(8, "30min"), **changes)).system
    unit = system.units[0]
    assert (unit.ramp_up, unit.min_uptime, unit.min_downtime, unit.initial_status) == (20, 6, 4, 2)
    assert system.storage[0].losses == pytest.approx((0.1, 0.19, 0.19, 0.19))


def test_an_ordinary_generator_is_always_on_and_a_variable_one_is_a_renewable(tmp_path):
    listed = generators("carrier", "gas") + "farm,a,40,0,offwind\nriver,a,8,0,\n"
    shares = ",cheap,farm,river\n0,1,0.5,1\n1,0.5,0.25,0.5\n"
    case = load_case(folder(tmp_path, generators=listed, generators__p_max_pu=shares))
    assert [unit.fixed_status for unit in case.system.units] == [(True, True)] * 2
    assert [curve.power for curve in case.system.units[0].curves] == [(0, 100), (0, 50)]
    assert [(r.kind, r.capacity) for r in case.system.renewables] == [("wind", 40), (None, 8)]
    assert case.availability.tolist() == [[20, 10], [8, 4]]


def test_load_shedding_is_the_penalty_and_no_unit(tmp_path):
    listed = generators("carrier,sign", ",") + "shed,b,1e9,4,load,0.001\n"
    case = load_case(folder(tmp_path, generators=listed))
    assert (case.unit_names, case.system.balance_penalties) == (("cheap", "dear"), (4000, 4000))


def test_a_minimum_that_is_0_but_for_rounding(tmp_path):
    assert load_case(folder(tmp_path, generators=generators("p_min_pu", -1e-12))).warnings == ()


def test_elastic_demand(tmp_path):
    """Its value of 70 − 2·p meets the price of 30.5 at 19.75 MW."""
    listed = generators("sign,marginal_cost_quadratic", ",") + "bid,b,35,-70,-1,1\n"
    path = folder(tmp_path, generators=listed, loads__p_set=",town\n0,80\n1,80\n")
    assert market(path).cost == pytest.approx(2 * (1210 - 19.75**2), abs=2 * 0.001 * 1800)


def test_an_extendable_unit_has_the_capacity_that_was_built(tmp_path):
    listed = generators("p_nom_extendable,p_nom_opt", "True,70", "False,100")
    assert load_case(folder(tmp_path, generators=listed)).system.units[0].curves[0].power == (0, 70)


def test_a_link_with_losses_both_ways_is_two_lines(tmp_path):
    path = folder(tmp_path, links=LINK.format("p_min_pu,efficiency", "-0.5,0.9"))
    lines = [(d.source, d.limits[0], d.efficiency) for d in load_case(path).system.dc_lines]
    assert lines == [("a", 10, 0.9), ("b", 5, 0.9)]


def test_a_dc_network_divides_by_resistance_and_a_type_shifts_the_phase(tmp_path):
    buses = "name,v_nom,carrier\na,220,DC\nb,220,DC\n"
    changes = {
        "lines": "name,bus0,bus1,r,s_nom\nab,a,b,4.84,inf\n",
        "transformers": "name,bus0,bus1,type\nab,a,b,40 MVA 110/20 kV\n",
    }
    line, transformer = load_case(folder(tmp_path, buses=buses, **changes)).system.lines
    assert (line.susceptance, line.limits[0]) == (pytest.approx(100), math.inf)
    assert (transformer.name, transformer.limits[0]) == ("ab (transformer)", 40)
    assert transformer.phase_shift == pytest.approx(math.radians(150))


WARNED = [
    ({"stores": "name,bus\ntank,a\n"}, "stores.csv ('tank'): left out"),
    ({"global_constraints": "name,constant\nco2,5\n"}, "('co2'): left out"),
    ({"shunt_impedances": "name,bus,g\ns,a,0.1\n"}, "conductance g is left out"),
    ({"buses": GAS, "links": "name,bus0,bus1\nl,a,pipe\n"}, "('l'): on a bus that is not electric"),
    (
        {
            "buses": GAS,
            "generators": generators("carrier", "") + "shed,pipe,9,99,load\n",
            "links": "name,bus0,bus1\ncell,pipe,a\n",
        },
        "('cell'): on a bus that is not electric",
    ),
    ({"generators": generators("carrier,committable", "wind,1")}, "without forecast errors"),
    ({"loads": "name,bus\ntown,b\nmill,a\n"}, "('mill'): has no p_set"),
    ({"notes": "x\n1\n"}, "'notes.csv': not read"),
    ({"generators": generators("p_nom_extendable", True)}, "the capacity is p_nom"),
    ({"generators": generators("maintainable", True)}, "('cheap'): maintainable is not used"),
    ({"generators": generators("e_sum_min", 5)}, "('cheap'): e_sum_min is not used"),
    ({"generators": generators("start_up_cost", 5)}, "('cheap'): start_up_cost is not used"),
    ({"generators": generators("committable,e_sum_max", "True,5")}, "e_sum_max is not used"),
    ({"generators": generators("carrier,ramp_limit_up", "solar,0.1")}, "ramp_limit_up is not used"),
    ({"generators": generators("ramp_limit_up", 0.1)}, "ramps from a derived output"),
    ({"generators": generators("committable,ramp_limit_up", "1,0.1")}, "which is up to 90 MW"),
    ({"generators": generators("p_set", 20)}, "p_set fixes the power"),
    ({"generators": generators("pmax", 5)}, "unknown to PyPSA: 'pmax'"),
    ({"generators__p_max": ",cheap\n0,1\n1,1\n"}, "unknown to PyPSA: 'p_max'"),
    ({"loads__p_set": ",town,twon\n0,1,1\n1,1,1\n"}, "('twon'): not used"),
    ({"storage_units": STORE.format("inflow", 3)}, "inflow, of up to 6 MWh"),
    ({"storage_units": STORE.format("cyclic_state_of_charge", True)}, "starts and ends half full"),
    ({"storage_units": STORE.format("p_set", 1)}, "p_set is not used"),
    ({"links": LINK.format("bus2,efficiency2", "a,0.3")}, "further buses is left out"),
    ({"links": LINK.format("committable", True)}, "('cable'): committable is not used"),
    (
        {"links": LINK.format("length", 1), "links__efficiency": ",cable\n0,0.8\n1,1\n"},
        "efficiency varies; its mean is used, which is up to 0.1 off",
    ),
    ({"snapshots": ",objective\n0,365\n1,365\n"}, "1 h in costs and stored energy, not for 365"),
]


@pytest.mark.parametrize(("changes", "words"), WARNED, ids=[words for _, words in WARNED])
def test_nothing_is_left_out_in_silence(tmp_path, changes, words):
    assert words in "\n".join(load_case(folder(tmp_path, **changes)).warnings)


REFUSED = [
    ({"buses": None}, "a PyPSA network needs buses.csv"),
    ({"buses": "name\na\nb\na\n"}, "buses.csv: 'a' appears twice"),
    ({"buses": "name\n" + "".join(f"{n}\n" for n in range(2001))}, "than the limit of 2,000"),
    ({"loads": "name,bus\ntown,c\n"}, "loads.csv: 'town': bus: unknown bus 'c'"),
    ({"generators": None}, "generators.csv: none is committable or dispatchable"),
    ({"generators": generators("committable", "no")}, "'cheap': committable: must be True or"),
    ({"generators": generators("p_min_pu", "half")}, "'cheap': p_min_pu: 'half' is not a number"),
    ({"generators": generators("p_min_pu", 2)}, "p_min_pu: is above p_max_pu at 2024-03-01 00"),
    ({"generators": generators("p_set", 120)}, "p_set: is 120 at"),
    ({"generators": generators("committable,sign", "True,-1")}, "that can consume power"),
    ({"generators": generators("p_nom", 1)}, "the column 'p_nom' appears twice"),
    ({"loads__p_set": ",town\n0,50\n1,\n"}, "'town' at 2024-03-01 01:00:00: is missing"),
    ({"loads__p_set": ",town\n0,50\n1,x\n"}, "p_set.csv: row 3, 'town': 'x' is not a number"),
    ({"loads__p_set": ",town\n1,80\n0,50\n"}, "row 2: is for '1', but that snapshot is"),
    ({"loads__p_set": ",town\n0,50\n"}, "has 1 rows, but snapshots.csv has 2"),
    ({"lines": "name,bus0,bus1,type\nab,a,b,rope\n"}, "'ab': type: unknown type 'rope'"),
    ({"lines": "name,bus0,bus1,x,s_nom_extendable\nab,a,b,1,True\n"}, "is 0 and extendable"),
    ({"links": LINK.format("efficiency", 3)}, "'cable': efficiency: must be above 0 and at most 1"),
    ({"storage_units": STORE.format("efficiency_store", 2)}, "'battery': efficiency_store: must"),
    (snapshots(4, "3h"), "are 180 minutes long"),
    (snapshots(3, "30min"), "must cover whole hours"),
    ({"snapshots": ",snapshot\n0,1/3/2024 0:00\n1,1/3/2024 1:00\n"}, "is not a time in the form"),
    ({"snapshots": ",period,timestep\n0,2030,0\n1,2040,0\n"}, "has investment periods"),
    (
        {
            "buses": GAS,
            "generators": TABLES["generators"] + "well,pipe,100,5\n",
            "links": "name,bus0,bus1\nturbine,pipe,a\n",
        },
        "'turbine': bus0: is not electric",
    ),
]


@pytest.mark.parametrize(("changes", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_bad_input_is_named(tmp_path, changes, words):
    with pytest.raises(InputError) as caught:
        load_case(folder(tmp_path, **changes))
    assert words in str(caught.value)
