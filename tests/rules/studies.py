"""Small studies with a user's method."""

import numpy as np

import frp_decomp as frp
from tests.systems import case_dict, random_case, unit

OPTIONS = {"scenarios": 3, "realizations": 2, "suc": "cuts", "sigma": 0.1, "intervals_per_hour": 2}
HOURS = 4


def small_case():
    return frp.load_case(random_case(4, hours=HOURS, units=3))


def two_hours():
    """50 and 80 MW of load. `cheap` costs 10 $/MWh, and `peak`, which runs in hour 2 only, 30."""
    units = {"cheap": unit(), "peak": unit(price=30, status=[False, True], initial_status=-1)}
    return frp.load_case(case_dict([50, 80], units))


def study(*methods, case=None, options=None, **arguments):
    settings = frp.Settings(**OPTIONS | (options or {}))
    return frp.run_study(case or small_case(), settings, methods=methods, **arguments)


def flat(megawatts, hours=HOURS):
    return frp.Requirements(up=np.full(hours, megawatts), down=np.full(hours, megawatts))


def buying(megawatts, name="mine"):
    return frp.Method(name, requirements=lambda context: flat(megawatts, context.case.hours))


def like_damc(name="mine"):
    return frp.Method(
        name,
        requirements=lambda context: frp.suc_requirements(context.case, context.suc),
        must_run=lambda context: context.suc.commitment,
    )


def assert_audited(folder):
    report = frp.audit_run(folder)
    assert report.passed, str(report)
    return report


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
