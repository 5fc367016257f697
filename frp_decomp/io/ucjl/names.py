"""The names by which one element of a case refers to another."""

from collections.abc import Collection
from unicodedata import normalize

from frp_decomp.io.json_fields import Fields


def bus_of(fields: Fields, buses: Collection[str], key: str = "Bus") -> str:
    return known_name(fields, key, fields.text(key), buses, "bus")


def listed(fields: Fields, key: str, names: Collection[str], kind: str) -> list[str]:
    """The `names` that an optional list holds, each once."""
    given = fields.get(key, [])
    if not isinstance(given, list) or not all(isinstance(name, str) for name in given):
        fields.fail(key, 'must be a list of names in quotes, such as ["a", "b"]')
    return [known_name(fields, key, name, names, kind) for name in dict.fromkeys(given)]


def known_name(fields: Fields, key: str, name: str, names: Collection[str], kind: str) -> str:
    if name in names:
        return name
    # An accent has two encodings, which look the same.
    alike = [other for other in names if normalize("NFC", other) == normalize("NFC", name)]
    if not alike:
        fields.fail(key, f"unknown {kind} {name!r}")
    return alike[0]
