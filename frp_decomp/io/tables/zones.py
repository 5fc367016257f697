"""A table of zones: those of the case, and the shares in which a zone's load is spread."""

import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from frp_decomp.case.records import Case
from frp_decomp.case.zones import with_zones, without_zones
from frp_decomp.errors import InputError
from frp_decomp.io.samples.checks import is_one_but_for_rounding
from frp_decomp.io.tables.cells import read_table
from frp_decomp.io.tables.names import Names, Shares
from frp_decomp.io.tables.options import Zones
from frp_decomp.io.tables.table import joined_key, some
from frp_decomp.io.tables.unused import warn_of_unused
from frp_decomp.settings import OptionError

_BUS = ("bus", "bus name", "bus id", "node", "name")
_ZONE = ("zone", "zone name", "load zone", "area", "region")
_SHARE = ("share", "load share", "factor", "participation factor", "weight")


class _Member(NamedTuple):
    """A bus in a zone, and where the user says so."""

    place: str
    bus: str
    zone: str
    share: float | None


def read_zones(option: str, given: Any, case: Case, warnings: list[str]) -> Zones:
    """The zones of the `case` that are `given` for `option`: a table's path, or a mapping by bus.

    `warnings` takes those of the table.
    """
    with _members(option, given, case, warnings) as by_zone:
        return {name: _shares(zone, case) for name, zone in by_zone.items()}


def with_zone_table(case: Case, given: Any, warnings: list[str], *, spreads_load: bool) -> Case:
    """The `case` with the zones that are `given` in place of its own. `warnings` takes any.

    A table that `spreads_load` need not put each bus in one zone, unless a method is zonal.
    """
    where = os.fspath(given) if isinstance(given, str | os.PathLike) else "zones"
    with _members("zones", given, case, warnings) as by_zone:
        members = [(n, name, m) for name, zone in by_zone.items() for n, m in zone.items()]
    labels, zoned = dict[str, str](), None
    for n, name, member in members:
        if (other := labels.setdefault(case.bus_names[n], name)) != name:
            fault = f"{where}: has the bus {member.bus!r} in both the zones {other!r} and {name!r}"
            zoned = zoned or without_zones(case, fault)
    zoned = zoned or with_zones(case, where, labels)
    if spreads_load:
        return zoned
    if zoned._zone_fault:
        raise InputError(f"{zoned._zone_fault}; for zonal FRP, each bus needs one zone")
    if not zoned.zone_names:
        warnings.append(f"{where}: has a single zone, so the case has none")
    if any(member.share is not None for _, _, member in members):
        warnings.append(f"{where}: the shares are not used, as no table has loads to spread")
    return zoned


@contextmanager
def _members(
    option: str, given: Any, case: Case, warnings: list[str]
) -> Iterator[dict[str, dict[int, _Member]]]:
    """By zone and bus. Where no file is at fault, an error in them or their use is the option's."""
    if isinstance(given, str | os.PathLike):
        yield _by_zone(list(_of_table(Path(given), case, warnings)), case)
        return
    if not hasattr(given, "items") or not len(given):
        raise OptionError(option, "must be a table's path, or give a zone for each bus")
    try:
        yield _by_zone(list(_of_mapping(given)), case)
    except InputError as error:
        raise OptionError(option, str(error)) from None


def own_shares(case: Case, buses: list[int]) -> Shares | None:
    """The part of those `buses` in their energy over the hours of the `case`, if they have any."""
    energy = case.load[buses].sum(axis=1) if len(buses) > 1 else np.ones(1)
    if not energy.sum() > 1e-9 * np.abs(energy).sum():
        return None
    return list(zip(buses, (energy / energy.sum()).tolist(), strict=True))


def _of_table(path: Path, case: Case, warnings: list[str]) -> Iterator[_Member]:
    table = read_table(path, (*_BUS, *_ZONE, *_SHARE), names=case.bus_names)
    bus, zone, share = table.column(*_BUS), table.column(*_ZONE), table.find(*_SHARE)
    stated: dict[int, float] = {}
    if share is not None:
        rows = [row for row, cell in enumerate(table.cells(share)) if cell]
        stated = dict(zip(rows, table.shares(share, rows).tolist(), strict=True))
    warn_of_unused(table, [bus, zone, share], optional=["share"] * (share is None))
    warnings += table.warnings
    for row, cells in enumerate(table.rows):
        yield _Member(table.where(row), cells[bus], cells[zone], stated.get(row))


def _of_mapping(given: Mapping[Any, Any]) -> Iterator[_Member]:
    for bus, zones in given.items():
        place = repr(str(bus))
        if not isinstance(zones, Mapping):
            zones = {zones: None} if isinstance(zones, str | int | np.integer) else {}
        if not zones:
            raise InputError(f"{place}: needs a zone's name, or a share for each of its zones")
        for zone, share in zones.items():
            is_number = isinstance(share, int | float | np.number) and not isinstance(share, bool)
            if share is not None and not is_number:
                raise InputError(f"{place}: its share must be a number, not {share!r:.40}")
            yield _Member(place, str(bus), str(zone).strip(), share)


def _by_zone(members: list[_Member], case: Case) -> dict[str, dict[int, _Member]]:
    names = Names(case, False, {})
    by_zone: dict[str, dict[int, _Member]] = {}
    earlier: dict[int, _Member] = {}
    for member in members:
        found = names.matches(member.bus)
        if len(found) != 1:
            raise InputError(f"{member.place}: {names.is_unknown(member.bus)}")
        if not member.zone:
            raise InputError(f"{member.place}: the zone is empty")
        if member.share is not None and not 0 <= member.share <= 1:
            raise InputError(f"{member.place}: a share is from 0 to 1, not {member.share:g}")
        zone, other = by_zone.setdefault(joined_key(member.zone), {}), earlier.get(found[0])
        if other and (found[0] in zone or None in (member.share, other.share)):
            raise InputError(
                f"{member.place}: the bus {member.bus!r} is in the zone {other.zone!r} already; "
                "a bus may be in several zones only with its share of each"
            )
        zone[found[0]] = earlier[found[0]] = member
    return {next(iter(zone.values())).zone: zone for zone in by_zone.values()}


def _shares(zone: dict[int, _Member], case: Case) -> Shares:
    first = next(iter(zone.values()))
    where = f"{first.place}: the zone {first.zone!r}"
    stated = [member.share for member in zone.values() if member.share is not None]
    if not stated:
        if (shares := own_shares(case, list(zone))) is None:
            raise InputError(f"{where} has no load in the case to spread by; give the shares")
        return shares
    if lacking := [member.bus for member in zone.values() if member.share is None]:
        raise InputError(f"{where} has shares, but none for {some(lacking)}")
    total = math.fsum(stated)
    if not is_one_but_for_rounding(np.array(stated, dtype=float)):
        raise InputError(f"{where} has shares that sum to {total:.9g}, not 1")
    return [(bus, share / total) for bus, share in zip(zone, stated, strict=True)]
