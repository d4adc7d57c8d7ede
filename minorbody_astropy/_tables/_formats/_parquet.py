"""Parquet, through pyarrow. Units and metadata are kept where astropy keeps them."""

from collections.abc import Iterable, Iterator
from typing import IO, Any

import numpy as np
from astropy.table import Table, meta

from ..._errors import LimitError, import_extra
from ..._limits import BATCH_ROWS
from .._as_table import as_table
from .._astropy import ASTROPY_LOCK, SERIALIZED, parsing, restore_columns
from .._source import MAX_BYTES, MAX_LINES, Source

_HEADER = "table_meta_yaml"
# Parquet stores a repeated value once, so that a small file can hold a great deal. A batch has at
# most this many values and bytes of text, which stay within 1 GB as Python objects.
_BATCH_VALUES, _BATCH_TEXT = 500_000, 2**28


def read_parquet(source: Source) -> Iterator[Table]:
    """The rows, some thousands at a time. A nested column becomes several, as in ``time.days``."""
    arrow, parquet = (import_extra(name, "parquet") for name in ("pyarrow", "pyarrow.parquet"))
    with parsing(source.label, "parquet"):
        layout = parquet.read_metadata(arrow.BufferReader(source.data))
        rows = min(max(_BATCH_VALUES // _values_in_a_row(layout, source.label), 1), BATCH_ROWS)
        texts = [part.path for part in layout.schema if part.physical_type == "BYTE_ARRAY"]
        file = parquet.ParquetFile(arrow.BufferReader(source.data), read_dictionary=texts)
        batches = file.iter_batches(rows, use_threads=False)
    while True:
        with parsing(source.label, "parquet"):  # which holds a lock, and so must not span a yield
            if (batch := next(batches, None)) is None:
                return
            table = _as_astropy(arrow.Table.from_batches([batch]), layout.metadata, source.label)
        yield table


def write_parquet(tables: Iterable[Table], file: IO[bytes]) -> int:
    """Write tables of plain columns as they come, with nulls for masked cells."""
    arrow, parquet = (import_extra(name, "parquet") for name in ("pyarrow", "pyarrow.parquet"))
    writer, rows = None, 0
    widths: dict[str, int] = {}
    try:
        for table in tables:
            arrays = [_as_arrow(arrow, column) for column in table.itercols()]
            part = arrow.table(arrays, names=table.colnames)
            if writer is None:
                writer = parquet.ParquetWriter(file, part.schema, store_schema=False)
                with ASTROPY_LOCK:
                    header = "\n".join(meta.get_yaml_from_table(table))
            writer.write_table(part.cast(writer.schema))
            rows += len(table)
            for name, array in zip(table.colnames, arrays, strict=True):
                if array.type == arrow.string():  # astropy wants to know the longest
                    longest = max(map(len, array.drop_null().unique().to_pylist()), default=1)
                    widths[name] = max(widths.get(name, 1), longest)
        if writer is not None:
            lengths = {f"table::len::{name}": str(width) for name, width in widths.items()}
            writer.add_key_value_metadata({_HEADER: header, **lengths})
    finally:
        if writer is not None:
            writer.close()
    return rows


def _values_in_a_row(layout: Any, label: str) -> int:
    """The mean number, after a check of the sizes that the file declares."""
    groups = [layout.row_group(k) for k in range(layout.num_row_groups)]
    parts = [group.column(k) for group in groups for k in range(group.num_columns)]
    values = sum(part.num_values for part in parts)
    in_a_row = max(values // max(layout.num_rows, 1), 1)
    if layout.num_rows > MAX_LINES:
        raise LimitError(f"{label} has over {MAX_LINES:,} rows, the limit: split it")
    if max(8 * values, sum(part.total_uncompressed_size for part in parts)) > MAX_BYTES:
        raise LimitError(f"{label} unpacks to over {MAX_BYTES:,} bytes, the limit: split it")
    if in_a_row > 10 * _BATCH_VALUES:
        raise LimitError(f"{label} has over {10 * _BATCH_VALUES:,} values in a row, the limit")
    return in_a_row


def _as_astropy(part: Any, keywords: dict[bytes, bytes] | None, label: str) -> Table:
    compute = import_extra("pyarrow.compute", "parquet")
    while (flat := part.flatten()).column_names != part.column_names:
        part = flat
    chunks = [chunk for column in part.columns for chunk in column.chunks]
    lengths = [
        compute.sum(compute.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0
        for chunk in chunks
        if hasattr(chunk, "dictionary")
    ]
    if sum(lengths) > _BATCH_TEXT:
        raise LimitError(
            f"{label} has over {_BATCH_TEXT:,} bytes of text in {len(part):,} rows, the limit: "
            "leave out its longest column"
        )
    table = as_table(part.replace_schema_metadata(keywords))
    if _HEADER not in table.meta:
        return table
    header = meta.get_header_from_yaml(table.meta[_HEADER].splitlines())
    table.meta = dict(header.get("meta", {}))
    for entry in header["datatype"]:
        if (column := table.columns.get(entry["name"])) is not None:
            column.unit, column.description = entry.get("unit"), entry.get("description")
            column.meta = entry.get("meta", {})
    return restore_columns(table, table.meta.pop(SERIALIZED, {}))


def _as_arrow(arrow: Any, column: Any) -> Any:
    values = np.asarray(column)
    flat: Any
    if values.dtype.kind in "SUTO":
        texts = np.strings.decode(values, errors="replace") if values.dtype.kind == "S" else values
        flat, kind = list(map(str, texts.ravel().tolist())), arrow.string()
    else:
        flat, kind = values.astype(values.dtype.newbyteorder("=")).ravel(), None
    array = arrow.array(flat, kind, mask=np.ma.getmaskarray(column).ravel())
    for size in reversed(values.shape[1:]):
        array = arrow.FixedSizeListArray.from_arrays(array, size)
    return array
