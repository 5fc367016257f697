"""Zones and quick starts, from each format and from edits."""

import pytest

import frp_decomp as frp
from frp_decomp.audit.reading.case_file import read_case
from frp_decomp.grid.like_units import UnitClasses
from frp_decomp.results.stored.conversion import write_case
from frp_decomp.results.stored.inputs import gather_inputs
from tests.io.case_samples import MATPOWER, write_rts
from tests.pypsa_networks.networks import folder
from tests.systems import case_dict, line, unit

ZONAL = frp.Settings(
    methods="z", method={"z": {"requirement": "band", "location": "zonal"}}, scenarios=2
)


def three_buses(*zones):
    load = {"b1": [10, 20], "b2": [30, 20], "b3": [0, 0]}
    content = case_dict(load, [unit(), unit()], [line("b1", "b2", 50), line("b2", "b3")])
    for bus, zone in zip(content["Buses"].values(), zones, strict=False):
        bus["Zone"] = zone
    return content


def test_both_are_converted_and_reach_the_audit(tmp_path):
    content = three_buses(" north ", 2, 2.0)
    content["Generators"]["g2"]["Quick start"] = False
    write_case(frp.load_case(content), tmp_path / "c.json", overwrite=False)
    case, audited = frp.load_case(tmp_path / "c.json"), read_case(tmp_path / "c.json")
    assert list(case.zones) == audited.bus_zones == ["north", "2", "2"]
    flags = [own.quick_start for own in audited.units.values()]
    assert list(case.units.quick_start) == flags == [None, False]
    assert not case.warnings
    assert UnitClasses(case.system).members == [[0, 1]]


def test_a_single_zone_is_none():
    assert (
        frp.load_case(three_buses(1, "1", "1.0")).to_dict()
        == frp.load_case(three_buses()).to_dict()
    )


@pytest.mark.parametrize("zone", [1.5, True, " ", ["a"], "a\nb", 10**400, float("nan"), None])
def test_zones_with_a_gap_are_left_out_with_a_warning(zone):
    case = frp.load_case(three_buses(1, 2, zone))
    assert case.zone_names == ()
    assert any("Buses: Zone: not used" in text and "'b3'" in text for text in case.warnings)


def test_a_flag_is_no_text():
    content = three_buses()
    for written, read in ((1, True), (0, False), ("no", None)):
        content["Generators"]["g1"]["Quick start"] = written
        case = frp.load_case(content)
        assert case.system.units[0].quick_start is read
        assert any("g1 > Quick start: not used" in w for w in case.warnings) == (read is None)


def test_the_areas_of_rts_gmlc(tmp_path):
    assert list(frp.load_case(write_rts(tmp_path / "g"), date="2020-03-02").zones) == [*"112"]


@pytest.mark.parametrize(("area", "zones"), [("1", ()), ("7", ("1", "7")), ("NaN", ())])
def test_the_areas_of_matpower(tmp_path, area, zones):
    (path := tmp_path / "three.m").write_text(MATPOWER.replace("100 0 0 0 1", f"100 0 0 0 {area}"))
    case = frp.load_case(path)
    assert case.zone_names == zones
    if area == "NaN":
        with pytest.raises(frp.InputError, match="BUS_AREA: has no zone for the bus '3', but the"):
            gather_inputs(case, ZONAL)


def test_egrets_areas_or_else_zones_and_fast_starts():
    plant = {"generator_type": "thermal", "bus": "a", "p_max": 50}
    flags = [{}, {"fast_start": False}, {"fast_start": 0, "quickstart_capable": True}]
    flags.append({"fast_start": "yes"})
    buses = {"a": {"area": "A", "zone": 11.0}, "b": {"area": "B", "zone": "12"}}
    elements = {
        "bus": buses,
        "generator": {f"g{n}": plant | own for n, own in enumerate(flags)},
        "branch": {"l": {"from_bus": "a", "to_bus": "b", "reactance": 0.1}},
    }
    model = {"system": {"time_keys": [1, 2]}, "elements": elements}
    case = frp.load_case(model)
    assert case.zone_names == ("A", "B")
    assert list(case.units.quick_start) == [None, False, True, None]
    assert any("('g3'): fast_start is neither true nor false" in w for w in case.warnings)
    buses["b"]["area"] = "A"
    assert frp.load_case(model).zone_names == ("11", "12")


def test_the_first_whole_column_of_pypsa(tmp_path):
    case = frp.load_case(folder(tmp_path, buses="name,zone,country\na,x,DE\nb,,FR\n"))
    assert case.zone_names == ("DE", "FR")
    assert any(w.endswith("unknown to PyPSA: 'zone'") for w in case.warnings)


def test_a_table_alone_replaces_the_zones(tmp_path):
    (table := tmp_path / "zones.csv").write_text("bus,zone\nb3,Sea\nb1,Land\nb2,land\n")
    for case in (three_buses(1, 2, 3), frp.load_case(three_buses())):
        zoned = frp.load_case(case, zones=table)  # though the sea has no load
        assert (list(zoned.zones), zoned.warnings) == (["Land", "Land", "Sea"], ())
    [warning] = frp.load_case(three_buses(), zones={"b1": 1, "b2": 1, "b3": {2: 1}}).warnings
    assert "the shares are not used" in warning


@pytest.mark.parametrize(
    ("zones", "fault"),
    [
        ({"b1": "n", "b2": "s"}, "has no zone for the bus 'b3'"),
        (
            {"b1": {"n": 0.5}, "b2": {"n": 0.5, "s": 1}, "b3": {"s": 0}},
            "has the bus 'b2' in both the zones 'n' and 's'",
        ),
    ],
)
def test_a_table_that_only_spreads_loads_serves_no_zonal_method(tmp_path, zones, fault):
    (forecast := tmp_path / "f.csv").write_text("hour,n,s\n1,8,4\n2,6,2\n")
    case = frp.load_case(three_buses(1, 2, 3), forecast_file=forecast, zones=zones)
    assert case.load.sum(axis=0).tolist() == [12, 8]
    with pytest.raises(frp.InputError, match=f"{fault}, but the method z is zonal"):
        gather_inputs(case.scale(load=2), ZONAL)
    with pytest.raises(frp.InputError, match=fault):
        frp.load_case(three_buses(), zones=zones)


def test_edits_keep_and_set_both():
    units = {"g": {"bus": "a", "max_power": 9, "cost": 1, "quick_start": True}}
    lines = {"l": {"source": "a", "target": "b"}}
    case = frp.make_case({"a": 1, "b": 2}, units, lines, zones={"a": 1, "b": "far"})
    edited = case.scale(load=2).change_unit("g", cost=2).change_zones({"a": "near"})
    assert edited.zones.to_dict() == {"a": "near", "b": "far"}
    assert edited.units.quick_start["g"]
    assert edited.change_zones(case.zones).zone_names == ("1", "far")
    plain = edited.change_zones(None).change_unit("g", quick_start=None)
    assert (plain.zone_names, plain.units.quick_start["g"]) == ((), None)
    with pytest.raises(frp.InputError, match="zones: no name or whole number for 'b'"):
        plain.change_zones({"a": 1})
    with pytest.raises(frp.InputError, match="has no bus 'c'"):
        case.change_zones({"c": 1})
