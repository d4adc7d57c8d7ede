"""The one way out for a file: written whole or not at all, and tables by their suffix."""

import contextlib
import gzip
import io
import json
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator
from itertools import takewhile
from pathlib import Path
from typing import IO, Any, TypeAlias, cast

import numpy as np
from astropy.table import Column, MaskedColumn, Table, represent_mixins_as_columns
from astropy.time import Time
from astropy.utils.data_info import serialize_context_as

from .._errors import ExistingFileError, FileError, InputError, InputTypeError
from .._limits import BATCH_ROWS
from .._time._scales import iso_text
from .._units import J2000
from ._as_table import stack
from ._astropy import ASTROPY_LOCK
from ._delimited import guarded
from ._formats._parquet import write_parquet

PathLike: TypeAlias = str | os.PathLike[str]

TABLE_SUFFIXES = {
    ".ecsv": "ecsv",
    ".csv": "csv",
    ".fits": "fits",
    ".fit": "fits",
    ".xml": "votable",
    ".vot": "votable",
    ".parquet": "parquet",
}
_NEEDS_QUOTES = {" ": re.compile(r'[\s"]|^#|^$'), ",": re.compile(r'[,;\t\n\r"]|^[#!]')}


def format_of(path: PathLike, suffixes: dict[str, str] = TABLE_SUFFIXES) -> str:
    """The format that a path's suffix asks for. A final ``.gz`` does not count."""
    suffix = Path(_as_path(path).name.lower().removesuffix(".gz")).suffix
    if suffix not in suffixes:
        raise InputError(f"cannot tell a format from {path}: end it in {', '.join(suffixes)}")
    return suffixes[suffix]


def check_target(path: PathLike, overwrite: bool) -> Path:
    """The file that a path leads to, if it may be written. Call it before any long work."""
    target = Path(os.path.realpath(_as_path(path)))
    if not target.parent.is_dir():
        raise FileError(f"cannot write {path}: there is no folder {target.parent}")
    if target.exists() and not target.is_file():
        raise FileError(f"cannot write {path}: it is not an ordinary file")
    if target.exists() and not overwrite:
        raise ExistingFileError(f"{path} exists: replace it with overwrite=True or --overwrite")
    return target


@contextlib.contextmanager
def atomic_write(path: PathLike, overwrite: bool = False) -> Iterator[IO[bytes]]:
    """A binary file that takes the place of `path` once it is complete; gzipped for ``.gz``."""
    try:
        target = check_target(path, overwrite)
        temporary = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.part")
        try:
            with temporary.open("wb") as file:
                if os.fspath(path).lower().endswith(".gz"):
                    with gzip.GzipFile("", "wb", 6, file, mtime=0) as compressed:
                        yield cast(IO[bytes], compressed)
                else:
                    yield file
                file.flush()
                os.fsync(file.fileno())
            if check_target(path, overwrite).exists():  # it may have appeared meanwhile
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except FileError:
        raise
    except OSError as error:
        raise FileError(f"cannot write {path}: {error.strerror or error}") from error


def write_table(
    table: Table | Iterable[Table],
    path: PathLike,
    overwrite: bool = False,
    format: str | None = None,
) -> int:
    """Write a table, or one after another its chunks, and return the number of rows.

    ECSV, CSV and Parquet are written as the chunks come. FITS and VOTable are gathered first.
    """
    format = format or format_of(path)
    chunks = [table] if isinstance(table, Table) else table
    with atomic_write(path, overwrite) as file:
        if format in ("ecsv", "csv"):
            return _write_text(chunks, file, format)
        parts = _with_rows(_plain(chunk, format) for chunk in chunks)
        if format == "parquet":
            return write_parquet(parts, file)
        from ._formats import _fits, _votable  # astropy's writers are slow to import

        whole = stack(list(parts))
        (_fits.write_fits if format == "fits" else _votable.write_votable)(whole, file)
        return len(whole)


def _with_rows(tables: Iterable[Table]) -> Iterator[Table]:
    """The tables that have rows, or else one that has none: it may not know its columns' types."""
    empty, found = None, False
    for table in tables:
        if len(table):
            found = True
            yield table
        else:
            empty = table
    if not found and empty is not None:
        yield empty


def _as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputTypeError(f"expected a path to write to, not {type(path).__name__}")
    return Path(path).expanduser()


def _write_text(chunks: Iterable[Table], file: IO[bytes], format: str) -> int:
    """Astropy's writers do the same a cell at a time, several times slower."""
    rows, delimiter, header = 0, " " if format == "ecsv" else ",", b""
    for chunk in chunks:
        if not rows:  # an empty chunk may not know the types of its columns
            header = _header(chunk, format).encode()
            file.write(header if len(chunk) else b"")
        for start in range(0, len(chunk), BATCH_ROWS):
            part = _plain(chunk[start : start + BATCH_ROWS], format)
            columns = [_cells(column, delimiter) for column in part.itercols()]
            lines = map(delimiter.join, zip(*columns, strict=True))
            file.write(("\n".join(lines) + "\n").encode())
        rows += len(chunk)
    file.write(b"" if rows else header)
    return rows


def _header(table: Table, format: str) -> str:
    if format == "csv":
        names = _plain(table[:1], format).colnames
        return ",".join(_quoted(guarded(name), ",") for name in names) + "\n"
    # A column declared as a Quantity would read the masked cells of a later chunk as zeros.
    text, sample = io.StringIO(), Table(table[:1])
    for column in sample.itercols():
        if isinstance(column, Time) and column.scale == "utc":  # a year that is not dubious
            column[...] = Time(J2000, format="jd", location=column.location)
    with ASTROPY_LOCK:
        sample.write(text, format="ascii.ecsv")
    lines = text.getvalue().replace("\r\n", "\n").split("\n")
    comments = list(takewhile(lambda line: line.startswith("#"), lines))
    return "\n".join(lines[: len(comments) + 1]) + "\n"


def _plain(table: Table, format: str) -> Table:
    """The table in ordinary columns, with times as text. Only ECSV's header can undo that."""
    columns = [
        _time_column(column, name) if _is_printed_time(column, format) else column
        for name, column in table.columns.items()
    ]
    names = [_heading(name, column, format) for name, column in table.columns.items()]
    with serialize_context_as("ecsv"):
        plain = represent_mixins_as_columns(Table(columns, names=names, copy=False))
    plain.meta = dict(table.meta)
    return plain


def _heading(name: str, column: Any, format: str) -> str:
    """A date in bare text is taken for UTC, so any other scale goes into the heading."""
    needs_scale = format != "ecsv" and isinstance(column, Time) and column.scale != "utc"
    return f"{name}_{column.scale}" if needs_scale else name


def _is_printed_time(column: Any, format: str) -> bool:
    """A time may ask ECSV to keep both parts of its Julian date instead."""
    return isinstance(column, Time) and not (
        format == "ecsv" and column.info.serialize_method["ecsv"] == "jd1_jd2"
    )


def _time_column(time: Time, name: str) -> Column:
    # An ephemeris repeats a few times for many orbits, and formatting a time is slow.
    bare = time.unmasked
    _, first, inverse = np.unique(bare.jd1 + 1j * bare.jd2, return_index=True, return_inverse=True)
    if time.format in ("iso", "isot") and time.out_subfmt == "*":
        values = iso_text(bare[first], time.precision, " " if time.format == "iso" else "T")[
            inverse
        ]
    else:
        values = bare[first].value[inverse]
    if values.dtype.kind == "O":
        values = values.astype(str)
    description = f"{time.scale.upper()}, as {time.format}"
    if time.masked:
        return MaskedColumn(values, name, mask=time.mask, description=description)
    return Column(values, name, description=description)


def _cells(column: Column, delimiter: str) -> list[str]:
    values = np.asarray(column)
    if column.ndim > 1:
        nested = np.ma.asarray(column).tolist()
        return [_quoted(json.dumps(cell, separators=(",", ":")), delimiter) for cell in nested]
    if values.dtype.kind in "fiub":
        cells = list(map(repr, values.tolist()))
    else:
        is_object = values.dtype.kind in "OT"  # of which one may be far longer than the others
        texts = list(map(str, values)) if is_object else values.astype(str).tolist()
        guard: Any = guarded if delimiter == "," else str
        spelling = {text: _quoted(guard(text), delimiter) for text in set(texts)}
        cells = [spelling[text] for text in texts]
    for row in np.flatnonzero(np.ma.getmask(column)).tolist():
        cells[row] = _quoted("", delimiter)
    return cells


def _quoted(text: str, delimiter: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES[delimiter].search(text) else text
