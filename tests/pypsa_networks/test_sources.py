"""A network in memory, in a netCDF file and in a folder."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

from frp_decomp import InputError, load_case
from frp_decomp.io.ucjl.writer import to_ucjl
from tests.command import frp_decomp, saved
from tests.pypsa_networks.networks import TABLES, empty, folder, pypsa, quietly, random_network


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    network, path = random_network(0), tmp_path_factory.mktemp("pypsa")
    network.add("LineType", "own", x_per_length=0.3, r_per_length=0.1, f_nom=50, c_per_length=1)
    network.add("Line", "bd", bus0="b", bus1="d", type="own", length=40, s_nom=np.inf)
    network.add("Link", "cd", bus0="c", bus1="d", p_nom=10, p_min_pu=-1)
    network.add("Generator", "steps", bus="a", p_nom=80, marginal_cost={0: 0, 0.5: 20, 1: 60})
    with quietly():
        network.export_to_netcdf(path / "n.nc", compression={"zlib": True})
        network.export_to_csv_folder(path / "n")
    return network, path


def test_all_three_give_one_case_which_reads_back(exported, tmp_path):
    network, path = exported
    case = load_case(network)
    assert case.system.units[-1].curves[0].cost == (0, 800, 3200)
    for given in (path / "n.nc", path / "n", saved(to_ucjl(case), tmp_path / "case.json")):
        assert to_ucjl(load_case(given)) == to_ucjl(case)
    assert len(load_case(path / "n.nc").warnings) == len(case.warnings)
    assert len(load_case(path / "n").warnings) == len(case.warnings)


def test_the_network_is_not_changed(exported):
    network = exported[0]

    def tables():
        return [
            table.to_csv()
            for component in network.components.values()
            for table in (component.static, *component.dynamic.values())
        ]

    before = tables()
    load_case(network, date="2024-03-01")
    assert tables() == before


def test_files_are_read_without_importing_pypsa(exported):
    """So it sets up no logger, and asks no server for updates."""
    script = (
        "import logging, sys, frp_decomp\n"
        "for case in sys.argv[1:]: frp_decomp.load_case(case)\n"
        "assert 'pypsa' not in sys.modules and not logging.getLogger().handlers"
    )
    cases = ["ieee14", exported[1] / "n.nc", exported[1] / "n"]
    subprocess.run([sys.executable, "-c", script, *cases], check=True, capture_output=True)


@pytest.mark.parametrize(("missing", "name"), [("pypsa", "n"), ("netCDF4", "n.nc")])
def test_the_extra_is_named_where_it_is_missing(exported, monkeypatch, missing, name):
    monkeypatch.setitem(sys.modules, missing, None)
    with pytest.raises(InputError, match=r"pip install 'frp-decomp\[pypsa\]'"):
        load_case(exported[1] / name)


def test_convert_replaces_no_table_of_the_folder(tmp_path):
    path = folder(tmp_path)
    (path / "meta.json").write_text("{}")
    assert {file.name for file in load_case(path)._input_files} == {
        "meta.json",
        *(f"{name}.csv" for name in TABLES),
    }
    frp_decomp("convert", path, path / "meta.json", "--overwrite", status=2)
    frp_decomp("convert", path, path / "case.json", "--date", "2024-03-01")
    assert to_ucjl(load_case(path / "case.json")) == to_ucjl(load_case(path))


def test_periods_and_scenarios_are_refused():
    network = empty(2)
    network.investment_periods = [2030, 2040]
    with pytest.raises(InputError, match="network: has investment periods"):
        load_case(network)
    network = empty(2)
    network.set_scenarios(["low", "high"])
    with pytest.raises(InputError, match=r"stochastic network.*get_scenario"):
        load_case(network)


def netcdf(path, **lengths):
    """A file with those indexes, of which nothing is written: it is small at any length."""
    pypsa()
    dataset = sys.modules["netCDF4"].Dataset(path, "w")
    for name, length in lengths.items():
        dataset.createDimension(name, length)
        dataset.createVariable(name, "i8", name, zlib=True)
    return dataset


def assert_refused_in_little_memory(path, message):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            load_case(path)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("index", ["buses_i", "generators_i", "snapshots"])
def test_a_compressed_index_is_counted_before_it_is_unpacked(tmp_path, index):
    netcdf(tmp_path / "n.nc", **{"buses_i": 1} | {index: 10**9}).close()
    assert_refused_in_little_memory(tmp_path / "n.nc", r"1,000,000,000 \w+ are more than the limit")


def test_so_are_a_wide_column_and_a_large_chunk(tmp_path):
    with netcdf(tmp_path / "wide.nc", buses_i=1, letters=10**9) as dataset:
        dataset.createVariable("buses_carrier", "S1", ("buses_i", "letters"), zlib=True)
    assert_refused_in_little_memory(tmp_path / "wide.nc", "buses_carrier: 1,000,000,001 values")
    with netcdf(tmp_path / "chunk.nc") as dataset:
        dataset.createDimension("buses_i", None)
        dataset.createVariable("buses_i", "i8", "buses_i", zlib=True, chunksizes=[10**8])
    assert_refused_in_little_memory(tmp_path / "chunk.nc", "800,000,000 bytes in a chunk")


def test_other_and_damaged_netcdf_files(exported, tmp_path):
    netcdf(tmp_path / "weather.nc", latitude=3).close()
    with pytest.raises(InputError, match="a netCDF or HDF5 file that is no PyPSA network"):
        load_case(tmp_path / "weather.nc")
    with netcdf(tmp_path / "n.h5") as dataset:
        dataset.createGroup("buses")
    with pytest.raises(InputError, match=r"in HDF5.*export_to_netcdf"):
        load_case(tmp_path / "n.h5")
    (tmp_path / "cut.nc").write_bytes((exported[1] / "n.nc").read_bytes()[:3000])
    with pytest.raises(InputError, match=r"cut\.nc: a damaged netCDF"):
        load_case(tmp_path / "cut.nc")
