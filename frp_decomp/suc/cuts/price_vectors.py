"""Price vectors for the price book: first guesses, and those that dispatches show."""

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.grid.arrays import Grid
from frp_decomp.suc.cuts.price_cuts import Prices
from frp_decomp.suc.policy import PRICE_BOOK


def first_guesses(grid: Grid, hour: int) -> Floats:
    """One price at all buses: points of the merit order, then each penalty.

    With the penalties, the book sees from the start what the sample's peaks cost.
    """
    fleet, reserves, penalty = grid.fleet, grid.reserves, grid.balance_penalty[hour]
    offered = fleet.width[:, hour] > 0
    offers = np.append(fleet.slope[:, hour][offered], 0.0)
    widths = np.append(fleet.width[:, hour][offered], 1e-9)
    levels = np.linspace(0, 1, PRICE_BOOK.first_guesses)
    points = np.quantile(offers, levels, weights=widths, method="inverted_cdf")
    typical, none = float(np.median(points)), np.zeros(reserves.size)
    energy = np.unique([*np.clip(points, -penalty, penalty), 0.0, penalty, -penalty])
    guesses = [(price, none) for price in energy]
    up = reserves.direction == 0
    for short in [*np.eye(reserves.size, dtype=bool), *([up] if up.sum() > 1 else [])]:
        sign, reserve_price = 1 if up[short].all() else -1, reserves.penalty * short
        for price in (typical, typical + sign * reserve_price.max(), sign * penalty):
            guesses.append((np.clip(price, -penalty, penalty), reserve_price))
    of_the_network = [0.0] * (len(grid.weighed_injectors) + 1)
    return np.array(
        [[*[price] * grid.buses, *reserve, *of_the_network] for price, reserve in guesses]
    )


def vectors_of(prices: Prices) -> Floats:
    """[hour, vector, price]: one for each scenario and interval."""
    parts = [prices.price, prices.reserve_price, prices.dc_price, prices.rent[:, None]]
    vectors = np.concatenate(parts, axis=1)
    return vectors.transpose(2, 0, 1).reshape(prices.grid.hours, -1, vectors.shape[1])


def is_scarce(grid: Grid, vectors: Floats) -> np.ndarray:
    """Where a penalty has set a price."""
    return np.abs(vectors[..., :-1]).max(axis=-1) > grid.dearest_ordinary_price


def distinct(vectors: Floats) -> Floats:
    """Of the `vectors` [vector, price] that nearly agree, the first."""
    prices = vectors[:, :-1]
    size = np.abs(prices).max(axis=1, keepdims=True, initial=1e-9)
    step = 2 ** np.floor(np.log2(size) - PRICE_BOOK.digits * np.log2(10))
    first: dict[bytes, int] = {}
    for index, key in enumerate(np.rint(prices / step) * step + 0.0):
        first.setdefault(key.tobytes(), index)
    return vectors[list(first.values())]


def with_scarcity_shared(grid: Grid, by_hour: list[Floats]) -> list[Floats]:
    """What ran short in one hour may in another, under another commitment.

    A vector holds only in hours with the same limits and offsets, and the same penalties on
    surplus and on overloads.
    """
    scarce: dict[bytes, list[Floats]] = {}
    varying = [v for v in grid.network.in_hours(np.arange(grid.hours)) if v.shape[1] > 1]
    by_row = np.vstack([*varying, grid.balance_penalty, grid.network.penalty])
    limits = [hour.tobytes() for hour in by_row.T]
    for key, vectors in zip(limits, by_hour, strict=True):
        scarce.setdefault(key, []).append(vectors[is_scarce(grid, vectors)])
    shared = {key: distinct(np.vstack(vectors)) for key, vectors in scarce.items()}
    shared = {key: v[:: len(v) // PRICE_BOOK.most_scarce + 1] for key, v in shared.items()}
    return [np.vstack([own, shared[key]]) for key, own in zip(limits, by_hour, strict=True)]
