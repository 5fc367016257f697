"""The tables that pyarrow reads: Parquet files, and the body of a large CSV file."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import compute, csv, parquet

from frp_decomp.errors import InputError
from frp_decomp.io.tables.table import Column, Table
from frp_decomp.io.tables.workbook import cell_text
from frp_decomp.limits import TABLE_COLUMNS, TableLimits, check_limit

_BATCH_ROWS = 256


def csv_columns(body: bytes, delimiter: str, width: int) -> list[Column] | None:
    """The columns of `body`, if each of its lines is one row of `width` cells. Else None."""
    if b' "' in body or not delimiter.isascii() or delimiter in ' "':
        return None  # pyarrow would keep a quote that follows a space
    names = [str(column) for column in range(width)]
    try:
        read = csv.read_csv(
            pa.py_buffer(body),
            csv.ReadOptions(column_names=names, use_threads=False),
            csv.ParseOptions(
                delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False
            ),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowException:
        return None
    if read.num_rows != body.count(b"\n") + (not body.endswith(b"\n")):
        return None
    return [_column(values) for values in read.columns]


def read_parquet(path: Path, limits: TableLimits) -> Table:
    """The table in the file at `path`, whose size is held against `limits` before it is read."""
    warnings: list[str] = []
    with _failures(path), path.open("rb") as source:
        described = parquet.ParquetFile(source)
        about, schema = described.metadata, described.schema_arrow
        chunks = _checked_chunks(path, about, limits)
        names = [field.name for field in schema if _is_plain(field.type)]
        for field in schema:
            if not _is_plain(field.type):
                warnings.append(f"{path}: the column {field.name!r} of {field.type} is not used")
            elif names.count(field.name) > 1:
                raise InputError(f"{path}: two columns are named {field.name!r}; keep one")
        if not about.num_rows or not names:
            raise InputError(f"{path}: is empty")
        # A text that fills many rows stays one text, where the file's encoding allows that.
        packed = {c.path_in_schema for c in chunks if "DELTA" in " ".join(c.encodings)}
        file = parquet.ParquetFile(source, read_dictionary=set(names) - packed)
        _check_unpacked(path, file, [name for name in names if name in packed], limits)
        read = file.read(names, use_threads=False)
        columns = {name: _column(read[name]) for name in names}
        columns = _index_of_pandas(schema, columns, read.num_rows) | columns
    header = ["" if name.startswith("__index_level_") else name.strip() for name in columns]
    numbers = np.arange(1, read.num_rows + 1)
    return Table(str(path), header, 0, list(columns.values()), numbers, warnings, True)


def _checked_chunks(path: Path, about: Any, limits: TableLimits) -> list[Any]:
    check_limit(str(path), about.num_columns, TABLE_COLUMNS, "columns")
    groups = [about.row_group(group) for group in range(about.num_row_groups)]
    rows = max(about.num_rows, sum(group.num_rows for group in groups))
    check_limit(str(path), rows, limits.rows, "rows")
    check_limit(str(path), rows * about.num_columns, limits.cells, "cells")
    chunks = [group.column(column) for group in groups for column in range(about.num_columns)]
    size = sum(chunk.total_uncompressed_size for chunk in chunks)
    check_limit(str(path), size, limits.bytes, "bytes when unpacked")
    return chunks


def _check_unpacked(path: Path, file: Any, packed: list[str], limits: TableLimits) -> None:
    """The file does not state how large these columns become, so they are measured in parts."""
    size = 0
    for name in packed:
        for batch in file.iter_batches(_BATCH_ROWS, columns=[name], use_threads=False):
            size += batch.nbytes
            check_limit(str(path), size, limits.bytes, "bytes when unpacked")


def _is_plain(kind: Any) -> bool:
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    is_bytes = "binary" in str(kind) or isinstance(kind, pa.BaseExtensionType)
    return not (is_bytes or pa.types.is_nested(kind))


def _index_of_pandas(schema: Any, columns: dict[str, Column], rows: int) -> dict[str, Column]:
    """pandas stores its index last, and a range of numbers only as a note."""
    index = {}
    for level in (schema.pandas_metadata or {}).get("index_columns", []):
        if isinstance(level, str) and level in columns:
            index[level] = columns[level]
        elif isinstance(level, dict) and level.get("name"):
            numbers = range(level["start"], level["stop"], level["step"])
            if len(numbers) == rows:
                index[str(level["name"])] = Column(list(map(str, numbers)), np.arange(rows))
    return index


def _column(values: Any) -> Column:
    if pa.types.is_dictionary(values.type):
        coded = values.unify_dictionaries().combine_chunks()
    else:
        values = values.cast(pa.string()) if pa.types.is_null(values.type) else values
        coded = values.combine_chunks().dictionary_encode()
    # Texts that differed only in the spaces around them, and nulls, fall together here.
    texts = pa.concat_arrays([_texts(coded.dictionary), pa.array([""])]).dictionary_encode()
    indices = coded.indices.cast(pa.int32()).fill_null(len(coded.dictionary)).to_numpy()
    distinct = texts.dictionary.to_numpy(zero_copy_only=False).tolist()
    return Column(distinct, texts.indices.to_numpy()[indices]).take(slice(None))


def _texts(values: Any) -> Any:
    if pa.types.is_timestamp(values.type):
        times = values.cast(pa.timestamp("us", values.type.tz), safe=False).to_pylist()
        return pa.array([time.isoformat(" ") for time in times], pa.string())
    if pa.types.is_duration(values.type):
        seconds = values.cast(pa.duration("s")).cast(pa.int64()).to_pylist()
        return pa.array([cell_text(timedelta(seconds=each)) for each in seconds], pa.string())
    return compute.utf8_trim_whitespace(values.cast(pa.string())).fill_null("")


@contextmanager
def _failures(path: Path) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError, OverflowError) as error:
        cause = " ".join(str(error).split())[:200]
        raise InputError(f"{path}: not a sound Parquet file ({cause})") from None
