"""Tables in FITS files (FITS standard 4.0; section 9 is on time)."""

import io
import re
from collections.abc import Callable
from typing import IO, Any

import astropy.units as u
import erfa
import numpy as np
from astropy.io import fits
from astropy.table import Column, Table

from ..._errors import LimitError
from ..._time._dates import SCALES, parse_date
from ..._time._scales import time_from_jd
from ..._units import J2000
from .._astropy import ASTROPY_LOCK, parsing
from .._source import MAX_BYTES, Source
from .._strings import TEXT, escaped, map_text, unescaped
from .._time_notes import scale_name

_MAX_FIELDS = 999
_NOT_PRINTABLE_ASCII = re.compile(r"[^ -~]")
_ORIGINS = {"MJDREF": erfa.DJM0, "JDREF": 0.0, "BJDREF": 0.0}


def read_fits(source: Source, is_header: Callable[[list[str]], bool]) -> tuple[Table, int]:
    """The first table that `is_header` knows, or else the first; and how many it knows."""
    with parsing(source.label, "fits"), fits.open(io.BytesIO(source.data)) as hdus:
        tables = [hdu for hdu in hdus if isinstance(hdu, fits.BinTableHDU | fits.TableHDU)]
        if not tables:
            raise ValueError("it holds no table")
        known = [hdu for hdu in tables if is_header(hdu.columns.names)]
        hdu = (known or tables)[0]
        table = Table.read(hdu, format="fits", unit_parse_strict="silent")
        for key, value in hdus[0].header.items():
            table.meta.setdefault("comments" if key == "COMMENT" else key, value)
        if "TIMESYS" in hdu.header and hdu.header.comments["TIMESYS"] == "Default time scale":
            del table.meta["TIMESYS"]  # astropy writes it whatever the times are in
        for number, field in enumerate(hdu.columns, 1):
            if field.name in table.colnames and isinstance(table[field.name], Column):
                column = map_text(table[field.name], unescaped)
                column.description = column.description or hdu.header.get(f"TCOMM{number}")
                table.replace_column(field.name, _as_time(column, field, table.meta), copy=False)
        return table, len(known)


def write_fits(table: Table, file: IO[bytes]) -> None:
    """FITS has ASCII text only, so other characters become escapes, and keywords of 8 letters."""
    if len(table.columns) > _MAX_FIELDS:
        raise LimitError(f"FITS holds at most {_MAX_FIELDS} columns: write ECSV or Parquet")
    columns = [_fixed_width(map_text(column, _in_ascii)) for column in table.itercols()]
    meta = {
        key if len(key) <= 8 else f"HIERARCH {key}": value
        for key, value in table.meta.items()
        if isinstance(value, int | float | str) and not _NOT_PRINTABLE_ASCII.search(f"{key}{value}")
    }
    names = [re.sub(r"^(?=\W)", "_", _in_ascii(name)) for name in table.colnames]  # as FITS asks
    content = io.BytesIO()
    with ASTROPY_LOCK:
        Table(columns, names=names, meta=meta, copy=False).write(content, format="fits")
    file.write(content.getbuffer())


def _as_time(column: Column, field: fits.Column, meta: dict[str, Any]) -> Any:
    """A column that is marked as a time, with its scale. It is a `Time` if its zero is given."""
    kind = str(field.coord_type or field.name).upper()
    if kind == "TIME":
        kind = str(meta.get("TIMESYS", "UTC"))
    elif not field.coord_type or not (kind.lower() in SCALES or kind in ("GPS", "LOCAL", "ET")):
        return column
    if field.time_ref_pos:
        column.meta["trefpos"] = field.time_ref_pos
    unit = u.Unit(field.coord_unit or column.unit or meta.get("TIMEUNIT", "s"))
    origin = _origin(meta)
    # Elapsed seconds do not count the days of UTC, which has leap seconds.
    if origin is None or column.dtype.kind not in "iuf" or (kind == "UTC" and unit != u.day):
        column.meta["timesys"] = kind
        if origin is not None and column.dtype.kind in "iuf":
            column.unit = unit
        return column
    parts = np.ma.filled(column.astype(float), np.nan).reshape(len(column), -1)
    days = unit.to(u.day, np.asarray(parts))
    offset = unit.to(u.day, meta.get("TIMEOFFS", meta.get("TIMEZERO", 0.0)))
    whole, rest = (days[:, 0], days[:, 1]) if days.shape[1] == 2 else (0.0, days[:, 0])
    time = time_from_jd((origin + np.nan_to_num(whole), rest + offset), scale_name(kind))
    time.info.meta = column.meta
    return time


def _origin(meta: dict[str, Any]) -> float | None:
    """The Julian date from which times are counted."""
    for key, zero in _ORIGINS.items():
        if f"{key}I" in meta:
            return zero + meta[f"{key}I"] + meta.get(f"{key}F", 0.0)
        if key in meta:
            return zero + meta[key]
    return J2000 + parse_date(meta["DATEREF"]).days if "DATEREF" in meta else None


def _in_ascii(text: str) -> str:
    return escaped(text, _NOT_PRINTABLE_ASCII)


def _fixed_width(column: Column) -> Column:
    if column.dtype.kind != "O":
        return column
    width = np.strings.str_len(np.asarray(column).astype(TEXT)).max(initial=1)
    if width * len(column) > MAX_BYTES // 8:  # astropy makes several copies
        raise LimitError(
            f"FITS pads every cell of {column.name!r} to the {width:,} characters of the longest, "
            "which is too much: shorten it, or write ECSV or Parquet"
        )
    return column.astype(f"S{width}")
