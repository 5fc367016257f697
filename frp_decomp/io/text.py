"""Bytes on disk to text, for every reader."""

import codecs
import gzip
import re
import zlib
from collections.abc import Collection
from pathlib import Path

from frp_decomp.errors import InputError
from frp_decomp.limits import FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = {
    "cp1252": "Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp932": "Japanese",
    "cp936": "simplified Chinese",
    "cp949": "Korean",
    "cp950": "traditional Chinese",
    "cp874": "Thai",
}
PARQUET, WORKBOOK, ZIP = "a Parquet file", "an Excel workbook", "a zip archive"
MATLAB, PICKLE = "a MATLAB .mat file", "a Python pickle"
# By how a file starts. MATLAB's newer files are HDF5 inside, and a workbook is a zip archive.
_KINDS = {
    rb"PAR[1E][\x00-\x08\x0e-\x1f]": PARQUET,
    rb"MATLAB \d\.\d MAT-file": MATLAB,
    rb"\x89HDF\r\n": "an HDF5 or netCDF-4 file",
    rb"\x0e\x03\x13\x01": "an HDF4 file",
    rb"CDF[\x01\x02\x05]": "a netCDF file",
    rb"\xd0\xcf\x11\xe0": "an old Excel .xls workbook, or an Office file with a password",
    rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis": "an OpenDocument file",
    rb"PK\x03\x04.{26}[^\x00]{1,100}?\.npy": "a NumPy .npz archive",
    rb"PK\x03\x04.*word/document": "a Word document",
    rb"PK\x03\x04.{26}(\[Content_Types\]|docProps/|_rels/|xl/)": WORKBOOK,
    rb"PK(\x03\x04|\x05\x06)": ZIP,
    rb"\x93NUMPY": "a NumPy .npy array",
    rb"%PDF-\d": "a PDF document",
    rb"ARROW1\x00|FEA1\x00": "an Arrow or Feather file",
    rb"SQLite format 3\x00": "an SQLite database",
    rb"\x80[\x04\x05]\x95|\x80[\x02-\x05][]c}(]": PICKLE,
    rb"RD[XA][23]\n|X\n\x00\x00\x00[\x02\x03]": "an R data file",
    rb"GRIB.{3}[\x01\x02]": "a GRIB file",
    rb"BZh[1-9]1AY&SY": "a bzip2 archive",
    rb"\xfd7zXZ\x00": "an xz archive",
    rb"\x28\xb5\x2f\xfd": "a Zstandard archive",
    rb"7z\xbc\xaf\x27\x1c": "a 7-Zip archive",
    rb"Rar!\x1a\x07": "a RAR archive",
    rb".{256}\x00ustar[\x00 ]": "a tar archive",
    rb"\x89PNG\r\n|\xff\xd8\xff|GIF8[79]a": "an image",
    rb"\x00\x00\x00": "a binary file",
}
_START = 4096  # bytes that tell a file's kind
_FOREIGN_BYTES = re.compile(rb"[\x80-\xff][^\x00-\x1f\",;]{0,60}")
_CONTROL_BYTE = re.compile(rb"[\x00-\x08\x0e-\x19]")
# What other alphabets look like in the Western code page.
_NOT_WESTERN = re.compile(r"[À-ÿ]{3}|[^\W\d][£¥¯³¹¼½¾¿¡][^\W\d]|[£¥¯][a-zÀ-ÿ]|[ƒ‚„†‡ˆ‰]{2}|[ƒ‚]\w")


def read_text(
    path: Path,
    warnings: list[str] | None = None,
    *,
    names: Collection[str] = (),
    limit: int = FILE_BYTES,
    wanted: str = "the text file that is expected here",
) -> str:
    """The file's text, unzipped if it is gzip, with \\n line ends.

    A code page is guessed only for a caller that takes `warnings`, where the guess is added.
    `names` that the file is expected to hold guide the guess. `limit` is the most bytes at `path`,
    and `wanted` says what it should be, where it is a file of another kind.
    """
    if kind := binary_kind(start_of(path)):
        advice = "; unpack it first" * (kind.endswith("archive") and "NumPy" not in kind)
        raise InputError(f"{path}: is {kind}, not {wanted}{advice}")
    data, zipped = _read_bytes(path, limit + 1)
    if len(data) > limit:
        size = f"{limit // 2**20} MiB{' when unzipped' if zipped else ''}"
        raise InputError(f"{path}: larger than the limit of {size}")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if not encoding and 0 in data[:_START]:
            raise InputError(f"{path}: is a binary file, not {wanted}") from None
        line = data.count(b"\n", 0, error.start) + 1
        page = None if encoding or warnings is None else _guess_code_page(data, names)
        if page is None or warnings is None:
            raise InputError(
                f"{path}: line {line}: byte 0x{error.object[error.start]:02x} is not "
                f"{(encoding or 'utf-8').upper()} text; save the file as UTF-8"
            ) from None
        text = data.decode(page)
        example = re.search(r"\w{0,20}[^\x00-\x7f]+\w{0,20}", _around_first_foreign(text))
        warnings.append(
            f"{path}: line {line}: not UTF-8, so read as Windows-{page[2:]} ({_CODE_PAGES[page]}), "
            f"which gives {example[0] if example else ''!r}; if that is wrong, save it as UTF-8"
        )
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def start_of(path: Path) -> bytes:
    """Enough of the file at `path` to tell its kind, unzipped if it is gzip."""
    return _read_bytes(path, _START)[0]


def kind_of_file(path: Path) -> str | None:
    """What the file at `path` is, in words, if it is a known kind of binary file."""
    start, zipped = _read_bytes(path, _START)
    return None if zipped else binary_kind(start)


def binary_kind(start: bytes) -> str | None:
    """What a file with that `start` is, if it is binary and of a known kind."""
    return next((kind for mark, kind in _KINDS.items() if re.match(mark, start, re.DOTALL)), None)


def _read_bytes(path: Path, most: int) -> tuple[bytes, bool]:
    """(the first bytes, whether they were unzipped)."""
    try:
        with path.open("rb") as file:
            zipped = file.read(2) == b"\x1f\x8b"
        with gzip.open(path) if zipped else path.open("rb") as file:
            return file.read(most), zipped
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: a damaged gzip file ({error})") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def _around_first_foreign(text: str) -> str:
    found = re.search(r"[^\x00-\x7f]", text)
    return text[max(found.start() - 20, 0) : found.start() + 20] if found else ""


def _guess_code_page(data: bytes, names: Collection[str]) -> str | None:
    if _CONTROL_BYTE.search(data) or _is_damaged_utf8(data):
        return None
    # Only the words with such bytes: a page of numbers tells a detector nothing.
    words: dict[bytes, None] = {}
    end = 0
    for _ in range(5_000):
        if not (found := _FOREIGN_BYTES.search(data, end)):
            break
        before = re.split(rb"[^A-Za-z]", data[max(found.start() - 20, end) : found.start()])[-1]
        words[before + found[0]], end = None, found.end()
    sample = b" ".join(words)
    readings = {page: sample.decode(page, "replace") for page in _CODE_PAGES}
    foreign = {part for name in names for part in re.findall(r"[^\x00-\x7f]+", name.casefold())}
    folded = {page: reading.casefold() for page, reading in readings.items()}
    hits = {page: sum(part in folded[page] for part in foreign) for page in readings}
    pages = [page for page in readings if hits[page] == max(hits.values()) and _fits(data, page)]
    if len(pages) < 2 or (pages[0] == "cp1252" and not _NOT_WESTERN.search(readings["cp1252"])):
        return next(iter(pages), None)

    from charset_normalizer import from_bytes

    by_codec = {codecs.lookup(page).name: page for page in pages}
    best = from_bytes(sample, cp_isolation=list(by_codec), enable_fallback=False).best()
    tied = {codecs.lookup(name).name for name in best.could_be_from_charset} if best else set()
    return next((page for codec, page in by_codec.items() if codec in tied), pages[0])


def _is_damaged_utf8(data: bytes) -> bool:
    text = data.decode(errors="replace")
    foreign = len(text) - len(text.encode("ascii", "ignore"))
    return 2 * text.count("\ufffd") <= foreign


def _fits(data: bytes, page: str) -> bool:
    try:
        data.decode(page)
    except UnicodeDecodeError:
        return False
    return True
