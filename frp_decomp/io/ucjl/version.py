"""Which version of UnitCommitment.jl's format a case has."""

import re
from collections.abc import Mapping
from typing import Any

OLD_LINES, BRANCHES = "Transmission lines", "Branches"


def is_0_5(content: Any) -> bool:
    """By its version, or else by the name that it gives its lines."""
    if not isinstance(content, Mapping):
        return False
    has_branches = bool(content.get(BRANCHES)) and not content.get(OLD_LINES)
    return has_branches or bool(re.match(r"v?0\.5(\.|$)", _stated(content)))


def unknown_version(content: Any, source: str) -> str | None:
    """What is said of a version that is not known: as a warning, or ahead of an error."""
    version = _stated(content)
    if re.match(r"v?0\.[2-5](\.|$)", version):
        return None
    return (
        f"{source}: Parameters > Version: {version[:20]!r} is not a known version (0.2 to 0.5), "
        f"and is read as {0.5 if is_0_5(content) else 0.4}"
    )


def _stated(content: Any) -> str:
    parameters = content.get("Parameters") if isinstance(content, Mapping) else None
    version = parameters.get("Version") if isinstance(parameters, Mapping) else None
    return "0.4" if version is None else str(version).strip()
