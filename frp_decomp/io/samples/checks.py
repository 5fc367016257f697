"""What a sample must satisfy, wherever it comes from. `where` starts each message."""

import math
from collections.abc import Sequence

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case
from frp_decomp.errors import InputError
from frp_decomp.limits import check_sample_size

LARGEST_LOAD = 1e9  # MW
_MOST_ROUNDING = 0.0201  # in a sum of shares: six times 0.17 is within it


def check_layout(
    where: str, shape: tuple[int, ...], dtype: np.dtype, case: Case, per_hour: int
) -> None:
    if dtype.kind not in "fiu":
        raise InputError(f"{where}: must hold real numbers, not {dtype}")
    if len(shape) != 3 or shape[0] < 1:
        raise InputError(
            f"{where}: has the shape {shape}, not [day, bus, interval] with a day in it"
        )
    check_sample_size(where, shape)
    if shape[1] != len(case.bus_names):
        raise InputError(f"{where}: has {shape[1]} buses, but the case has {len(case.bus_names)}")
    if shape[2] != case.hours * per_hour:
        raise InputError(
            f"{where}: has {shape[2]} intervals, but the case's {case.hours} hours at "
            f"--intervals-per-hour {per_hour} make {case.hours * per_hour}"
        )


def check_finite(where: str, net_load: Floats, buses: Sequence[str], first_day: int = 0) -> None:
    bad = ~(np.abs(net_load) <= LARGEST_LOAD)
    if bad.any():
        day, bus, interval = map(int, np.unravel_index(bad.argmax(), bad.shape))
        raise InputError(
            f"{where}: day {first_day + day + 1}, bus {buses[bus]!r}, interval {interval + 1} is "
            f"{net_load[day, bus, interval]:g}".replace("is nan", "is NaN")
            + "; it must be finite and within ±1e9 MW"
        )


def is_one_but_for_rounding(shares: Floats) -> bool:
    """Whether rounding to the decimals that the `shares` have explains why their sum is not 1."""
    exact = (d for d in range(13) if np.allclose(shares.round(d), shares, rtol=1e-7, atol=0))
    rounding = len(shares) * 0.5 * 10.0 ** -next(exact, 16) * (1 - 1e-6)
    return abs(math.fsum(shares) - 1) <= max(1.000001e-6, min(rounding, _MOST_ROUNDING))


def checked_probability(where: str, values: np.ndarray, warnings: list[str]) -> Floats:
    """The `values`, scaled to a sum of 1. `warnings` hears of more than a millionth."""
    if values.dtype.kind not in "fiu":
        raise InputError(f"{where}: must hold real numbers, not {values.dtype}")
    probability = values.astype(float)
    for day in np.flatnonzero(~(probability > 0)):
        raise InputError(f"{where}: entry {day + 1} is {probability[day]:g}; it must be positive")
    total = math.fsum(probability)
    if not (probability.max() <= 2 and is_one_but_for_rounding(probability)):
        raise InputError(f"{where}: sums to {total:.9g}, not 1")
    if abs(total - 1) > 1e-6:
        warnings.append(f"{where}: sums to {total:.9g}, as rounding explains, and is scaled to 1")
    # Leave alone what is already normalized, so that a stored sample reads back to the bit.
    return probability if abs(total - 1) < 1e-13 else probability / total


def check_availability_layout(
    where: str, shape: tuple[int, ...], dtype: np.dtype, of_load: tuple[int, ...], case: Case
) -> None:
    if dtype.kind not in "fiu":
        raise InputError(f"{where}: must hold real numbers, not {dtype}")
    if shape != (wanted := (of_load[0], len(case.renewable_names), of_load[2])):
        raise InputError(f"{where}: has the shape {shape}, not [day, renewable, interval] {wanted}")
    check_sample_size(where, shape)


def check_availability(where: str, values: Floats, case: Case, first_day: int = 0) -> None:
    most = np.array([min(unit.capacity, LARGEST_LOAD) for unit in case.system.renewables])
    for day, unit, interval in np.argwhere(~((values >= 0) & (values <= most[:, None] + 1e-6))):
        raise InputError(
            f"{where}: day {first_day + day + 1}, renewable {case.renewable_names[unit]!r}, "
            f"interval {interval + 1} is {values[day, unit, interval]:g}; it must be between 0 "
            f"and {most[unit]:g} MW"
        )
