"""Warnings go to the logger "frp_decomp", which Python shows on standard error by default."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from frp_decomp.launcher import is_first_task

_LOGGER = logging.getLogger("frp_decomp")


def log_warnings(warnings: Iterable[str]) -> None:
    """All ranks make the same calls, so the first speaks for them."""
    if is_first_task():
        for warning in warnings:
            _LOGGER.warning("%s", warning)


@contextmanager
def not_logged() -> Iterator[None]:
    """For a caller that prints the warnings itself."""
    was_disabled, _LOGGER.disabled = _LOGGER.disabled, True
    try:
        yield
    finally:
        _LOGGER.disabled = was_disabled
