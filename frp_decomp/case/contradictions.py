"""Contradictions in a system, found before any solve. Fields have their case-file names."""

from collections.abc import Iterator

from frp_decomp.case.records import Storage, ThermalUnit
from frp_decomp.grid.storage import level_conflict


def convex_hull(power: list[float], cost: list[float]) -> tuple[list[float], list[float]]:
    """The points of a cost curve that lie on its lower convex hull."""
    hull: list[tuple[float, float]] = []
    for x, y in zip(power, cost, strict=True):
        while len(hull) >= 2:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) / (x1 - x0) <= (y - y1) / (x - x1):
                break
            hull.pop()
        hull.append((x, y))
    return [x for x, _ in hull], [y for _, y in hull]


def unit_conflicts(unit: ThermalUnit) -> Iterator[tuple[str, str]]:
    """(field, cause) of each way in which the unit contradicts itself."""
    if unit.initial_status < 0 and unit.initial_power != 0:
        yield (
            "Initial power (MW)",
            f"is {unit.initial_power:g}, but 'Initial status (h)' says that the unit is off",
        )
    if unit.initial_power < 0:
        yield "Initial power (MW)", f"must be at least 0, not {unit.initial_power:g}"
    yield from _status_conflicts(unit)


def _status_conflicts(unit: ThermalUnit) -> Iterator[tuple[str, str]]:
    """Follow the earliest hour at which the unit could next switch, from on and from off."""
    hold = {True: unit.min_uptime, False: unit.min_downtime}
    on = unit.initial_status > 0
    descent = unit.hours_to_reach_shutdown_limit()
    free_from = {on: max(hold[on] - abs(unit.initial_status), descent)}
    for hour, fixed in enumerate(unit.fixed_status):
        for state, free in list(free_from.items()):
            if free <= hour:
                free_from.setdefault(not state, hour + hold[not state])
        if fixed is None:
            continue
        if fixed not in free_from:
            if fixed:
                reason = f"its minimum downtime of {unit.min_downtime} h keeps it off"
            elif hour < descent:
                reason = (
                    f"it cannot ramp from its initial {unit.initial_power:g} MW to its "
                    f"shutdown limit of {unit.shutdown_limit:g} MW by then"
                )
            else:
                reason = f"its minimum uptime of {unit.min_uptime} h keeps it on"
            yield (
                "Must run? / Commitment status",
                f"the unit must be {'on' if fixed else 'off'} in hour {hour + 1}, but {reason}",
            )
            return
        free_from = {fixed: free_from[fixed]}


def storage_conflicts(unit: Storage) -> Iterator[tuple[str, str]]:
    """(field, cause) of each way in which the unit contradicts itself."""
    for field, lows, highs in (
        ("Minimum level (MWh)", unit.min_levels, unit.max_levels),
        ("Minimum charge rate (MW)", unit.min_charge_rates, unit.max_charge_rates),
        ("Minimum discharge rate (MW)", unit.min_discharge_rates, unit.max_discharge_rates),
    ):
        for hour, (low, high) in enumerate(zip(lows, highs, strict=True), start=1):
            if low > high:
                yield field, f"is {low:g} in hour {hour}, above the maximum of {high:g}"
    if unit.initial_level > (high := max(unit.max_levels)):
        yield "Initial level (MWh)", f"is {unit.initial_level:g}, above the maximum of {high:g}"
    if unit.final_max_level < (low := unit.min_levels[-1]):
        yield (
            "Last period maximum level (MWh)",
            f"is {unit.final_max_level:g}, below the last hour's minimum of {low:g}",
        )
    if unit.final_min_level > (high := min(unit.final_max_level, unit.max_levels[-1])):
        yield (
            "Last period minimum level (MWh)",
            f"is {unit.final_min_level:g}, above the last hour's maximum of {high:g}",
        )
    if conflict := level_conflict(unit):
        yield "Initial level (MWh)", f"is {unit.initial_level:g}, and {conflict}"


def unreachable_minimum(unit: Storage) -> str | None:
    """Why the unit must fall short of a minimum level, which is soft, if so."""
    level = unit.initial_level
    minima = (*unit.min_levels[:-1], max(unit.min_levels[-1], unit.final_min_level))
    for hour, minimum in enumerate(minima):
        gain = unit.charge_efficiencies[hour] * unit.max_charge_rates[hour]
        level = min((1 - unit.losses[hour]) * level + gain, unit.max_levels[hour])
        if level < minimum - 1e-6:
            return (
                f"can hold at most {level:g} MWh after hour {hour + 1}, below its minimum of "
                f"{minimum:g}; what it lacks costs the power balance penalty"
            )
    return None
