"""A congested triangle worked by hand, and flows by voltage angles from a case's dictionary."""

import numpy as np

import frp_decomp as frp
from tests.elements.worked import cheap, dear
from tests.systems import case_dict, line

METHOD = "damc-wo"


def triangle(load=(60, 120), **more):
    """Equal lines, all load at b3. Of what b1 sends there, 2/3 takes l3, and of b2's, 1/3.

    l3 is written from b3 to b1, and carries 60 MW at most. At a load of 120 MW, b1 (10 $/MWh) and
    b2 (30 $/MWh) give 60 MW each. One more MW takes 2 from b2 and 1 less from b1, so the LMP at b3
    is 50. One more MW of limit moves 3 MW from b2 to b1, and saves 60 $.
    """
    lines = [line("b1", "b2"), line("b2", "b3", 500), line("b3", "b1", 60)]
    none = [0] * len(load)
    return case_dict({"b1": none, "b2": none, "b3": load}, [cheap(), dear(bus="b2")], lines, **more)


def study(content, out=None, **options):
    usual = {"methods": METHOD, "realizations": 1, "scenarios": 1, "sigma": 0, "profile": "step"}
    settings = frp.Settings(**usual | {"intervals_per_hour": 2} | options)
    return frp.run_study(frp.load_case(content), settings, out=out)


def by_angles(content, injection):
    """[AC line, step] of {bus: MW by step}, which must balance."""
    buses, lines = list(content["Buses"]), content["Transmission lines"].values()
    ends = [[buses.index(own[f"{end} bus"]) for end in ("Source", "Target")] for own in lines]
    admittance = np.zeros((len(buses),) * 2)
    for own, pair in zip(lines, ends, strict=True):
        admittance[np.ix_(pair, pair)] += own["Susceptance (S)"] * np.array([[1, -1], [-1, 1]])
    power = np.array([injection[bus] for bus in buses])
    assert abs(power.sum(axis=0)).max() < 1e-5
    angle = np.linalg.lstsq(admittance, power, rcond=1e-10)[0]
    pairs = zip(lines, ends, strict=True)
    return np.array([own["Susceptance (S)"] * (angle[a] - angle[b]) for own, (a, b) in pairs])
