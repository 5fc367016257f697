"""The tables that come with the installed PyPSA.

They are read without importing it: that takes seconds on every rank, a new network sets up the
root logger, and PyPSA's own file readers ask a server for the latest release.
"""

import csv
import importlib.util
from pathlib import Path

from frp_decomp.errors import InputError

INSTALL = "install it with: pip install 'frp-decomp[pypsa]'"


class Package:
    """The installed PyPSA's attributes and standard types."""

    def __init__(self, source: str) -> None:
        spec = importlib.util.find_spec("pypsa")
        if spec is None or spec.origin is None:
            raise InputError(f"{source}: reading a PyPSA network needs PyPSA; {INSTALL}")
        self._source, self._folder = source, Path(spec.origin).parent / "data"

    def attributes(self, component: str) -> dict[str, str | None]:
        """The default of each input, as text, and None for each result."""
        return {
            row["attribute"]: row["default"] if row["status"].startswith("Input") else None
            for row in self._rows(f"component_attrs/{component}.csv")
        }

    def standard_types(self, component: str) -> dict[str, dict[str, str]]:
        return {row["name"]: row for row in self._rows(f"standard_types/{component}.csv")}

    def _rows(self, name: str) -> list[dict[str, str]]:
        try:
            with (self._folder / name).open(encoding="utf-8-sig", newline="") as file:
                return list(csv.DictReader(file))
        except OSError:
            raise InputError(
                f"{self._source}: the installed PyPSA has no {name}; version 1 is needed: {INSTALL}"
            ) from None
