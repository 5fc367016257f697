"""What the worked examples of networks share: a cheap unit at b1, and a dear one at b2."""

import frp_decomp as frp
from tests.elements.worked import about, cheap, dear
from tests.systems import case_dict

METHOD = "suc"


def two_buses(load, lines=(), *, at_b1=None, units=None, dc_lines=(), **interfaces):
    """`load` is b2's by hour. The units cost 10 and 30 $/MWh, and shed or surplus 1,000."""
    by_bus = {"b1": at_b1 or [0] * len(load), "b2": load}
    case = case_dict(by_bus, units or [cheap(), dear(bus="b2")], lines, dc_lines=dc_lines)
    return case | ({"Interfaces": interfaces} if interfaces else {})


def study(case, folder=None, per_hour=1):
    """Of a day that is as forecast, in the pass and in both markets."""
    settings = frp.Settings(
        **{"sigma": 0, "scenarios": 1, "realizations": 1, "profile": "step", "gap": 1e-9},
        **{"intervals_per_hour": per_hour, "methods": METHOD, "suc": "cuts"},
    )
    return frp.run_study(frp.load_case(case), settings, out=folder)


def every_stage_gives(case, folder, *, output, lmp, cost):
    """Returns the study, which has passed its audit."""
    result = study(case, folder)
    market, days = result.day_ahead[METHOD], result.real_time[METHOD]
    for found in (market.output, days.output[0]):
        assert found == about(output)
    for found in (market.lmp, days.lmp[0]):
        assert found == about(lmp)
    total = result.summary["methods"][METHOD]["total_cost"]
    assert [result.suc.lower_bound, result.suc.upper_bound, market.cost, total] == about([cost] * 4)
    report = frp.audit_run(folder)
    assert report.passed, str(report)
    return result


def values(result, table):
    """A day-ahead table's numbers, after its method, hour and name."""
    return result.tables[table].iloc[:, 3:].to_numpy(dtype=float)


def told(result, text):
    """The warnings of a study that have that `text`."""
    return [warning for warning in result.summary["warnings"] if text in warning]
