"""Networks that PyPSA builds and solves, and folders that are written without it."""

import functools
import logging
import warnings
from contextlib import contextmanager

import numpy as np
import pandas as pd

from frp_decomp import Settings, clear_day_ahead, load_case


@contextmanager
def quietly():
    """PyPSA warns of its own future. What is warned of outside this still fails a test."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


@functools.cache
def pypsa():
    with quietly():
        import netCDF4  # noqa: F401 (it warns as it is imported)
        import pypsa
    pypsa.options.general.allow_network_requests = False
    pypsa.options.api.legacy_string_dtype = False
    for name in ("pypsa", "linopy"):
        logging.getLogger(name).setLevel(logging.ERROR)
    return pypsa


def empty(steps, step="h", buses="a"):
    network = pypsa().Network()
    network.set_snapshots(pd.date_range("2024-03-01", periods=steps, freq=step))
    network.add("Bus", list(buses), v_nom=220)
    return network


def optimum(network, **options):
    """The cost. The network then holds PyPSA's results."""
    with quietly():
        solver = {"solver_name": "highs", "io_api": "direct", "log_to_console": False}
        status = network.optimize(
            **solver, consistency_check=False, solver_options={"mip_rel_gap": 1e-9}, **options
        )
    assert status == ("ok", "optimal")
    return network.objective


def market(case, **options):
    cleared = clear_day_ahead(load_case(case, **options), Settings(market_gap=1e-8))
    assert cleared.shed.sum() + cleared.surplus.sum() < 1e-6  # PyPSA has neither
    return cleared


def random_network(seed, *, committable=True, storage=True, links=False, hours=6):
    """A ring of four buses with a chord. Each has a dear unit, so that it is always feasible."""
    draw = np.random.default_rng(seed).uniform
    n = empty(hours, buses="abcd")
    n.buses.loc["d", "v_nom"] = 110
    n.add("Line", "ab", bus0="a", bus1="b", x=draw(10, 40), s_nom=draw(30, 80))
    n.add("Line", "ac", bus0="a", bus1="c", x=draw(10, 40), s_nom=90, v_ang_max=draw(1, 2))
    typed = {"type": "Al/St 240/40 2-bundle 220.0", "length": draw(50, 200), "num_parallel": 2}
    n.add("Line", "bc", bus0="b", bus1="c", s_nom=80, s_max_pu=draw(0.5, 1, hours), **typed)
    tapped = {"x": draw(0.05, 0.1), "s_nom": 70, "tap_ratio": draw(0.9, 1.1)}
    n.add("Transformer", "cd", bus0="c", bus1="d", phase_shift=draw(-2, 2) * links, **tapped)
    n.add("Transformer", "ad", bus0="a", bus1="d", type="100 MVA 220/110 kV", tap_position=3)
    for bus in "abcd":
        n.add("Load", bus, bus=bus, p_set=draw(40, 120, hours))
        n.add("Generator", f"dear {bus}", bus=bus, p_nom=200, marginal_cost=draw(80, 120))
    n.add("Load", "rooftop", bus="b", p_set=draw(0, 10), sign=1)
    n.add("Load", "gone", bus="c", p_set=500, active=False)
    wind = {"p_max_pu": draw(0, 1, hours), "marginal_cost": draw(0, 2), "carrier": "onwind"}
    n.add("Generator", "wind", bus="b", p_nom=90, **wind)
    ramps = {"ramp_limit_up": draw(0.1, 0.3), "ramp_limit_down": draw(0.1, 0.3), "p_init": 20}
    n.add("Generator", "slow", bus="a", p_nom=100, marginal_cost=draw(10, 60, hours), **ramps)
    n.add("Generator", "kW", bus="c", p_nom=3e4, sign=1e-3, marginal_cost=draw(0.02, 0.05))
    n.add("Generator", "bid", bus="d", p_nom=20, sign=-1, marginal_cost=-draw(30, 90))
    for bus in "acd" * committable:
        least, is_on = draw(0.2, 0.3), draw() < 0.5
        ramp = draw(0.3, 0.5)
        n.add(
            "Generator",
            f"unit {bus}",
            bus=bus,
            committable=True,
            p_nom=(size := draw(80, 200)),
            p_min_pu=least,
            marginal_cost=draw(15, 110, hours),
            stand_by_cost=draw(0, 900),
            start_up_cost=draw(0, 900),
            shut_down_cost=draw(0, 900) * links,
            min_up_time=int(draw(0, 4)),
            min_down_time=int(draw(0, 4)),
            up_time_before=int(draw(1, 3)) * is_on,
            down_time_before=int(draw(0, 3)) * (not is_on),
            p_init=size * least * draw(1, 1.3),
            ramp_limit_up=ramp,
            ramp_limit_down=ramp,
            ramp_limit_start_up=least + draw(0, ramp),
            ramp_limit_shut_down=least + draw(0, ramp),
        )
    if storage:
        n.add(
            "StorageUnit",
            "battery",
            bus="c",
            p_nom=draw(20, 50),
            p_min_pu=-draw(0.5, 1),
            max_hours=draw(1, 3),
            state_of_charge_initial=draw(0, 20),
            efficiency_store=draw(0.85, 1),
            efficiency_dispatch=draw(0.85, 1),
            standing_loss=draw(0, 0.05),
            marginal_cost=draw(0, 3),
        )
    if links:
        n.add("Bus", "isle")
        n.add("Generator", "isle", bus="isle", p_nom=80, marginal_cost=draw(5, 60))
        n.add("Load", "isle", bus="isle", p_set=draw(5, 20, hours))
        lossy = {"efficiency": draw(0.8, 1), "marginal_cost": draw(0, 5)}
        n.add("Link", "ab", bus0="isle", bus1="b", p_nom=30, p_min_pu=draw(0, 0.3), **lossy)
        n.add("Link", "both", bus0="d", bus1="isle", p_nom=25, p_min_pu=-draw(0.3, 1))
        budget = {"e_sum_max": draw(30, 150), "marginal_cost": 1}
        n.add("Generator", "hydro", bus="d", p_nom=50, **budget)
    return n


TABLES = {
    "snapshots": ",snapshot\n0,2024-03-01 00:00:00\n1,2024-03-01 01:00:00\n",
    "buses": "name,v_nom\na,220\nb,220\n",
    "lines": "name,bus0,bus1,x,s_nom\nab,a,b,12.1,60\n",
    "generators": "name,bus,p_nom,marginal_cost\ncheap,a,100,10\ndear,b,100,30.5\n",
    "loads": "name,bus\ntown,b\n",
    "loads-p_set": ",town\n0,50\n1,80\n",
}
COST = 50 * 10 + 60 * 10 + 20 * 30.5  # the line is full in the second hour


def folder(parent, **changes):
    """TABLES as files. In a keyword, two underscores stand for a dash; None leaves a file out."""
    path = parent / "net"
    path.mkdir()
    for name, text in (TABLES | {k.replace("__", "-"): v for k, v in changes.items()}).items():
        if text is not None:
            (path / f"{name}.csv").write_text(text, encoding="utf-8")
    return path


def generators(columns, cheap, dear=None):
    """TABLES' generators with more columns, which are blank for the dear one by default."""
    dear = "," * columns.count(",") if dear is None else dear
    return (
        f"name,bus,p_nom,marginal_cost,{columns}\ncheap,a,100,10,{cheap}\ndear,b,100,30.5,{dear}\n"
    )


def snapshots(count, step="h"):
    times = pd.date_range("2024-03-01", periods=count, freq=step)
    return {
        "snapshots": ",snapshot\n" + "".join(f"{i},{time}\n" for i, time in enumerate(times)),
        "loads__p_set": ",town\n" + "".join(f"{i},{i % 100}\n" for i in range(count)),
    }
