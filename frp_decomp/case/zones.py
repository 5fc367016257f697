"""The zones of a case's buses, in each of which zonal FRP has a requirement."""

from collections.abc import Iterable


def zones_of(labels: Iterable[str]) -> tuple[str, ...] | None:
    """`System.bus_zones`, of each bus's label. A single zone is the system, and so no zone."""
    zones = tuple(labels)
    return zones if len(set(zones)) > 1 else None
