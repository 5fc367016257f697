"""Names in a message: the first few of many, and the one that a user may have meant."""

import difflib
from collections.abc import Iterable, Sequence


def some(names: Sequence[str], most: int = 3) -> str:
    """At `most` so many of the `names`, and how many more there are."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(repr, names[:most])) + more


def suggestion(name: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown `name`; empty if nothing `known` is like it."""
    similar = difflib.get_close_matches(str(name), list(known), n=1)
    return f"; did you mean {similar[0]!r}?" if similar else ""
