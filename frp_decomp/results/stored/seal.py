"""Telling this program's reports and figures from a user's, wherever they are saved.

Each carries a seal: the SHA-256 of the file with zeros in the hash's own place. So a figure that
was retouched no longer counts as the program's, and is not replaced.
"""

import hashlib
import re
import zlib
from pathlib import Path

from frp_decomp.results.stored import files

_DIGITS = 64
BLANK = f"frp-decomp sha256:{'0' * _DIGITS}"  # goes into a comment or the metadata
_SEAL = re.compile(rb"frp-decomp sha256:([0-9a-f]{64})")
_PNG_CHUNK = b"tEXtSoftware\0"  # what a PNG's checksum covers before the seal
# The first release did not seal. Its pages have a footer; its figures are Matplotlib's,
# 7.2 inches wide and undated.
_UNSEALED = (
    rb"\s*<!doctype html>.*Written by frp-decomp [^;]*; drawn by plotly\.js\..*</html>",
    rb'<\?xml [^>]*>\s*<!DOCTYPE svg [^>]*>\s*<svg [^>]*"518\.4pt"(?!.*<dc:date>).*Matplotlib v.*',
    rb"%PDF(?!.*/CreationDate)(?=.*/MediaBox \[ 0 0 518\.4 ).*/Producer \(Matplotlib pdf .*",
    rb"\x89PNG.{8}IHDR\0\0\x05\xa0.{17}tEXtSoftware\0Matplotlib .*IEND.{4}",
)


def sealed(data: bytes) -> bytes:
    """`data`, which holds `BLANK` or an earlier seal, with its own hash in that place."""
    blank = _with_digest(data, b"0" * _DIGITS)
    return _with_digest(blank, hashlib.sha256(blank).hexdigest().encode())


def is_own(path: Path) -> bool:
    """Whether this is a report or figure as the program wrote it."""
    if not files.is_plain_file(path):
        return False
    with files.understanding(path):
        data = path.read_bytes()
    if _SEAL.search(data):
        return sealed(data) == data
    return any(re.fullmatch(pattern, data, re.DOTALL) for pattern in _UNSEALED)


def require_replaceable(path: Path) -> None:
    """Refuse if a file of the user's is at `path`, or stands in place of its folder."""
    if files.is_taken(path) and not is_own(path):
        raise files.not_own(path)
    files.require_parents(path)


def write(path: Path, data: bytes) -> None:
    """Seal `data`, and write it to `path` whole or not at all."""
    with files.replacing(path) as file:
        file.write(sealed(data))


def _with_digest(data: bytes, digest: bytes) -> bytes:
    *_, seal = _SEAL.finditer(data)
    head, tail = data[: seal.start(1)] + digest, data[seal.end() :]
    if data.startswith(b"\x89PNG"):
        chunk = _PNG_CHUNK + head[seal.start() :]
        tail = zlib.crc32(chunk).to_bytes(4, "big") + tail[4:]
    return head + tail
