"""A method's colour and dashes. They depend on its name alone, so they match between studies."""

import colorsys
import hashlib
import math

import numpy as np

from frp_decomp.method_names import band_level

GREY = "#7a828a"
# Okabe and Ito's palette, which readers with colour blindness can tell apart.
_COLOURS = {
    "damc": "#0072b2",
    "damc-nf": "#56b4e9",
    "damc-wo": "#d55e00",
    "damc-capped": "#009e73",
    "damc-given": "#cc79a7",
    "suc": "#222222",
    # Those of the designs have hues that the above and damc-95 leave free.
    "damc-floor": "#8a9a00",
    "damc-value": "#6f2dbd",
    "damc-nodal": "#ee3377",
    "imbalance": "#8c4a2f",
}
# By confidence level. Other levels are blended, by their number of nines.
_BANDS = {0: "#c5c596", 80: "#999933", 90: "#7f5a23", 95: "#e69f00", 99: "#7b3294", 99.9: "#882255"}
# Methods often agree, and a solid line would hide those under it.
_DASHES = {
    "damc": (),
    "damc-nf": (5, 2),
    "damc-wo": (2, 2),
    "damc-capped": (8, 3),
    "damc-given": (5, 2, 1, 2, 1, 2),
    "suc": (1, 2),
    "damc-floor": (4, 4),
    "damc-value": (12, 3),
    "damc-nodal": (3, 2),
    "imbalance": (8, 2, 2, 2),
}
_BAND_DASHES = (6, 2, 1, 2)
# For users' own methods: none of the above.
_OWN_DASHES = ((3, 1), (10, 2), (3, 4), (10, 2, 3, 2), (3, 2, 1, 2), (6, 2, 6, 5), (1, 1, 1, 4))


def method_colour(method: str) -> str:
    """As `#rrggbb`."""
    if method in _COLOURS:
        return _COLOURS[method]
    level = band_level(method)
    if level is None:
        hue, lightness, _ = _shares(method)
        rgb = colorsys.hls_to_rgb(hue, 0.3 + 0.2 * lightness, 0.7)  # dark enough for white paper
        return "#" + bytes(round(255 * channel) for channel in rgb).hex()
    known = [_nines(known_level) for known_level in _BANDS]
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in _BANDS.values()]).T
    return "#" + bytes(round(np.interp(_nines(level), known, c)) for c in channels).hex()


def method_dashes(method: str) -> tuple[int, ...]:
    """Lengths on and off, in line widths. Empty for a solid line."""
    if method in _DASHES:
        return _DASHES[method]
    if band_level(method) is not None:
        return _BAND_DASHES
    return _OWN_DASHES[int(_shares(method)[2] * len(_OWN_DASHES))]


def _shares(method: str) -> list[float]:
    """Three numbers from 0 to under 1, which even names that are alike do not share."""
    digest = hashlib.sha256(method.encode(errors="backslashreplace")).digest()
    return [byte / 256 for byte in digest[:3]]


def _nines(level: float) -> float:
    return -math.log10(1 - level / 100)
