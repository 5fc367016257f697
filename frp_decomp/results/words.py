"""Amounts and lists in a sentence."""

from collections.abc import Sequence


def amount(value: float, measure: str) -> str:
    """The `value` in $ if the name of its `measure` ends in usd, and otherwise in MWh."""
    size = abs(value)
    digits = f"{size:,.0f}" if size >= 100 else f"{size:.2f}" if size >= 0.1 else f"{size:.2g}"
    return "-" * bool(value < 0) + (f"${digits}" if measure.endswith("usd") else f"{digits} MWh")


def listed(words: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
