"""A small case and its tables, for the tests of the table readers."""

from frp_decomp import Settings
from frp_decomp.io.loading import load_case
from frp_decomp.io.samples.making import read_sample
from tests.systems import case_dict, line, unit

SETTINGS = Settings(intervals_per_hour=1)
WIDE = """\
scenario,interval,Zürich,b2,probability
s2,1,10.5,20,0.25
s2,2,11,-21.25,0.25
s10,1,1200.5,40,0.75
s10,2,31,41,0.75
"""
NET_LOAD = [[[10.5, 11], [20, -21.25]], [[1200.5, 31], [40, 41]]]


def two_buses(first="Zürich", second="b2", **renewables):
    content = case_dict({first: [1, 2], second: [3, 4]}, [unit()], [line(first, second)])
    content["Generators"]["g1"] |= {"Bus": first, "Ramp up limit (MW)": 15.1}
    for name, forecast in renewables.items():
        content["Generators"][name] = {
            "Bus": first,
            "Type": "Profiled",
            "Cost ($/MW)": 0,
            "Minimum power (MW)": 2,
            "Maximum power (MW)": forecast,
            "Capacity (MW)": 50,
        }
    return load_case(content)


def flat_case(hours, loads=None, **capacities):
    """Buses with constant `loads`, and a renewable for each of the `capacities`."""
    loads = loads or {"A": 100}
    first, *others = loads
    series = {bus: [load] * hours for bus, load in loads.items()}
    lines = [line(first, bus) for bus in others]
    content = case_dict(series, [unit()], lines)
    content["Generators"]["g1"]["Bus"] = first
    for name, capacity in capacities.items():
        content["Generators"][name] = {
            "Bus": first,
            "Type": "Profiled",
            "Cost ($/MW)": 0,
            "Maximum power (MW)": 1,
            "Capacity (MW)": capacity,
        }
    return load_case(content)


def lines_of(header, rows):
    return "\n".join([header, *rows]) + "\n"


def forecast_of(folder, content, case, **options):
    return load_case(case, forecast_file=saved(folder, content), **options)


def warns(case, text):
    return any(text in warning for warning in case.warnings)


def saved(folder, content, name="days.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def sample_of(folder, content, case=None, settings=SETTINGS):
    return read_sample(saved(folder, content), case or two_buses(), settings)
