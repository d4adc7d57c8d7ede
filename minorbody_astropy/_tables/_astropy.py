"""Calls into astropy's readers and writers.

Their warnings cannot be silenced, since the filters belong to every thread. So each call is made in
a way that gives no cause for one.
"""

import contextlib
import os
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np
from astropy.table import Table, serialize

from .._errors import FormatError, MinorBodyError
from .._time._scales import as_time

SERIALIZED = "__serialized_columns__"

# Astropy itself saves and restores the warning filters here and there. Two of our threads that
# overlapped in that would each restore the other's, for good.
ASTROPY_LOCK = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=ASTROPY_LOCK.acquire,
        after_in_parent=ASTROPY_LOCK.release,
        after_in_child=ASTROPY_LOCK.release,
    )


@contextlib.contextmanager
def parsing(label: str, format: str) -> Iterator[None]:
    """Let a library parse a file. For a damaged one it may raise an error of any kind."""
    try:
        with ASTROPY_LOCK:
            yield
    except MinorBodyError:
        raise
    except Exception as error:
        cause = str(error).strip().partition("\n")[0][:200] or type(error).__name__
        raise FormatError(f"{label} cannot be read as {format}: {cause}") from error


def parse_table(lines: list[str], format: str, label: str, **options: Any) -> Table:
    """Astropy's reading of text. It is never given one string, which it might take for a URL."""
    with parsing(label, format):
        return Table.read(lines, format=format, **options)


def restore_columns(table: Table, described: dict[str, Any]) -> Table:
    """The times, quantities and masks that astropy stored in plain columns, as it `described` them.

    Dates in UTC are read here, since astropy calls many years dubious.
    """
    others = dict(described)
    for name, parts in described.items():
        is_utc = parts.get("scale") == "utc" and parts.get("format") in ("iso", "isot")
        if is_utc and name in table.colnames and "location" not in parts and len(table):
            absent = np.ma.getmaskarray(table[name])
            time = as_time(np.where(absent, "2000-01-01", np.asarray(table[name])), name)
            time.format, time.precision = parts["format"], parts.get("precision", 3)
            if absent.any():
                time[absent] = np.ma.masked
            table.replace_column(name, time, copy=False)
            del others[name]
    table.meta[SERIALIZED] = others
    return serialize._construct_mixins_from_columns(table)
