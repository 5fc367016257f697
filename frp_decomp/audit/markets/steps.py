"""What a shortfall costs on a demand curve, and what that means for the price."""

from dataclasses import dataclass

import numpy as np

from frp_decomp.audit.ledger import CLEARANCE, POWER, PRICE, Ledger
from frp_decomp.audit.reading.files import Archive


@dataclass(frozen=True, eq=False)
class Steps:
    """A demand curve. A shortfall takes the last step first, and the first has no limit."""

    width: np.ndarray  # [..., hour, step], MW
    price: np.ndarray  # [..., hour, step], $/MWh

    def capped(self, cap: float) -> "Steps":
        return Steps(self.width, np.minimum(self.price, cap))

    def cost(self, shortfall: np.ndarray) -> float:
        """$, of a `shortfall` [..., hour] in MW."""
        return float((self.price * self._missing(shortfall)).sum())

    def price_at(self, shortfall: np.ndarray) -> np.ndarray:
        """[..., hour], $/MWh: that of the dearest step which such a `shortfall` reaches."""
        return np.where(self._missing(shortfall) > 0, self.price, 0).max(axis=-1)

    def _missing(self, shortfall: np.ndarray) -> np.ndarray:
        """[..., hour, step], MW."""
        after = np.cumsum(self.width[..., ::-1], axis=-1)[..., ::-1] - self.width
        most = np.where(np.arange(self.width.shape[-1]) == 0, np.inf, self.width)
        return np.minimum(np.maximum(shortfall[..., None] - after, 0), most)


@dataclass(frozen=True, eq=False)
class Demand:
    """A requirement with what was bought of it. The arrays have the `axes`, and are in MW."""

    axes: str
    requirement: np.ndarray  # −inf where there is none
    awarded: np.ndarray
    shortfall: np.ndarray
    curve: Steps

    @property
    def spare(self) -> np.ndarray:
        return self.awarded + self.shortfall - self.requirement

    def check_cover(self, check: str, ledger: Ledger) -> None:
        cause = "awards and shortfall miss the requirement"
        ledger.at_least(check, cause, self.axes, self.spare, 0, POWER)
        ledger.at_least(check, "the shortfall is negative", self.axes, self.shortfall, 0, POWER)

    def check_price(self, check: str, price: np.ndarray, ledger: Ledger) -> None:
        """The requirement's own `price` lies between the steps on either side of the shortfall."""
        axes, short = self.axes, np.maximum(self.shortfall, 0)
        least, most = (self.curve.price_at(short + step) for step in (-CLEARANCE, CLEARANCE))
        ledger.at_least(check, "the price is negative", axes, price, 0, PRICE)
        ledger.at_most(check, "the price exceeds the penalty", axes, price, most, PRICE)
        cause = "with a shortfall, the price is below the penalty"
        ledger.at_least(check, cause, axes, price, least, PRICE, short > CLEARANCE)
        cause = "with more than the requirement, the price differs from 0"
        ledger.equal(check, cause, axes, price, 0, PRICE, self.spare > CLEARANCE)


def read_steps(archive: Archive, prefix: str, *shape: int) -> Steps:
    """Those in the `archive` whose names start with `prefix`; `shape` is without the step."""
    width = archive.array(f"{prefix}step_width", "f", *shape, None)
    return Steps(width, archive.numbers(f"{prefix}step_price", *shape, max(width.shape[-1], 1)))
