"""What follows a case's forecast when that is edited: its history, scenarios and bids."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.case.records import Case, CaseScenarios, History, Renewable
from frp_decomp.case.structure import AnyCase
from frp_decomp.io.tables.series import in_steps
from frp_decomp.uncertainty.profile import capacities, hourly_mean

_ROUNDING = 1e-9  # MW


def scaled(case: AnyCase, factors: Floats) -> AnyCase:
    """With all that is in MW of each series multiplied. `factors` are by bus, then renewable."""
    of_buses, of_plants = np.split(factors[:, None], [len(case.bus_names)])
    plants = tuple(map(_scaled_plant, case.system.renewables, of_plants[:, 0].tolist()))
    history, own = case.history, case._scenarios
    if history is not None:
        by = factors[list(history.series), None]
        history = replace(history, forecast=history.forecast * by, outcome=history.outcome * by)
    if own is not None:
        minimum = None if own.minimum is None else own.minimum * of_plants
        own = replace(own, values=own.values * factors[:, None], minimum=minimum)
    return replace(
        case,
        system=replace(case.system, renewables=plants),
        load=case.load * of_buses,
        availability=case.availability * of_plants,
        renewable_minimum=case.renewable_minimum * of_plants,
        bid=None if case.bid is None else case.bid * of_buses,
        history=history,
        _scenarios=own,
    )


def _scaled_plant(plant: Renewable, factor: float) -> Renewable:
    capacity = plant.capacity * factor if plant.capacity < math.inf else math.inf
    budgets = plant.energy_budgets and tuple(factor * energy for energy in plant.energy_budgets)
    return replace(plant, capacity=capacity, energy_budgets=budgets)


class Successor:
    """A case as it was `read` from the edited dictionary of an `old` one, with the same buses."""

    def __init__(self, old: Case, read: Case) -> None:
        self._old, self._read = old, read
        places = {place: index for index, place in enumerate(_places(old))}
        # By series of the new case: its index in the old one, and the change of its forecast.
        self._origins = [places.get(place) for place in _places(read)]
        self._changes = _forecast(read) - self._reordered(_forecast(old))

    def history(self) -> History | None:
        """The old history, of the series that are left."""
        history = self._old.history
        if history is None:
            return None
        kept = [column for column, series in enumerate(history.series) if series in self._origins]
        series = tuple(self._origins.index(history.series[column]) for column in kept)
        if len(kept) == len(history.series):
            return replace(history, series=series)
        forecast, outcome = history.forecast[:, kept], history.outcome[:, kept]
        return History(series=series, forecast=forecast, outcome=outcome) if kept else None

    def scenarios(self) -> CaseScenarios | None:
        """The case's own scenarios, each as far from the forecast as it was."""
        own = self._old._scenarios
        if own is None:
            return None
        values = self._reordered(own.values) + in_steps(self._changes, own.values.shape[2])
        available = values[:, len(self._read.bus_names) :]
        within = np.clip(available, 0, capacities(self._read)[:, None])
        np.copyto(available, within, where=np.abs(available - within) < _ROUNDING)
        return replace(own, values=values, minimum=self._minimum(own))

    def _minimum(self, own: CaseScenarios) -> Floats | None:
        """The scenarios' least output, but the case's own for a plant whose minimum was edited."""
        if own.minimum is None:
            return None
        old, read, steps = self._old, self._read, own.minimum.shape[2]
        minimum = np.repeat(in_steps(read.renewable_minimum, steps)[None], len(own.minimum), axis=0)
        for j, name in enumerate(read.renewable_names):
            was = old.renewable_names.index(name) if name in old.renewable_names else None
            if was is not None and (old.renewable_minimum[was] == read.renewable_minimum[j]).all():
                minimum[:, j] = own.minimum[:, was]
        return minimum

    def bid(self) -> Floats | None:
        """The bid-in demand, as far from the load as it was."""
        bid = self._old.bid
        return (
            None if bid is None else bid + hourly_mean(self._changes[: len(bid)], self._old.hours)
        )

    def remarks(self) -> Iterator[str]:
        """What the user did not say, and had to be assumed."""
        old, buses = self._old, len(self._old.bus_names)
        has_history = () if old.history is None else old.history.series
        was, now = capacities(old), capacities(self._read)
        for index, place in enumerate(_places(self._read)):
            origin, is_changed = self._origins[index], self._changes[index].any()
            if origin is None:
                if old.history is not None:
                    yield f"{place}: has no history, so its errors are always parametric"
                if old._scenarios is not None:
                    yield f"{place}: has its forecast in each of the case's own scenarios"
                continue
            is_resized = index >= buses and was[origin - buses] != now[index - buses]
            if origin in has_history and (is_changed or is_resized):
                yield f"{place}: keeps its history's errors in MW; scale() would change them too"
            if is_changed and old._scenarios is not None:
                yield f"{place}: each of the case's own scenarios moves by as many MW"
            if is_changed and index < buses and old.bid is not None:
                yield f"{place}: its bid-in demand moves by as many MW"

    def _reordered(self, values: Floats) -> Floats:
        """[..., old series, step] to [..., new series, step], with 0 for one that is added."""
        rows = [
            np.zeros_like(values[..., 0, :]) if origin is None else values[..., origin, :]
            for origin in self._origins
        ]
        return np.stack(rows, axis=-2)


def _places(case: Case) -> list[str]:
    """Of each series, as in messages. A bus and a renewable may share a name."""
    buses = [f"Buses > {bus}" for bus in case.bus_names]
    return buses + [f"Generators > {name}" for name in case.renewable_names]


def _forecast(case: Case) -> Floats:
    return np.vstack([case.load, case.availability])
