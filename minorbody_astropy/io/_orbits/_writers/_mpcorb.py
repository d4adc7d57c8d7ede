"""Orbits as rows of MPCORB.DAT."""

import contextlib
from collections.abc import Iterator
from typing import IO

import numpy as np

from ...._errors import InputError, first_few
from ...._time._packed import pack_date
from ...._units import J2000, SECONDS_PER_DAY
from ....orbits._designations import pack
from ....orbits._elements import mean_motion
from ....orbits._lookup import name_parts
from ....orbits._orbit import Orbit

_MIDNIGHT_TOLERANCE = 0.01 / SECONDS_PER_DAY  # so that 0h TDB passes for 0h TT
_LARGEST_E = 1 - 5e-8  # any more is printed as 1
_READABLE_WIDTH = 28


def write_mpcorb(orbit: Orbit, file: IO[bytes]) -> int:
    """Write a 1-D orbit, and return the number of rows."""
    _check(orbit)
    file.write("".join(_rows(orbit)).encode())
    return len(orbit)


def _check(orbit: Orbit) -> None:
    """Raise if the format cannot hold every one of these orbits."""
    off_midnight = np.abs(orbit._fields.epoch % 1 - 0.5) > _MIDNIGHT_TOLERANCE
    faults = {
        "the orbit is not an ellipse, or is lost": ~(orbit.e < _LARGEST_E),
        "the epoch is not at 0h TT; propagate to a date in that scale, such as "
        'Time("2030-01-01", scale="tt"), or "2030-01-01 TT" on the command line': off_midnight,
    }
    for cause, rows in faults.items():
        if rows.any():
            names = first_few(orbit._names(rows))
            raise InputError(f"cannot write {names} as MPCORB: {cause}. ECSV holds any orbit")


def _rows(orbit: Orbit) -> Iterator[str]:
    """Lines of 202 columns, blank where the MPC describes the observations and the fit."""
    _, e, inc, node, argp, _, a, M = orbit._elements
    numbers = np.column_stack(
        [*orbit._photometry[:2], *np.degrees([M, argp, node, inc, mean_motion(a)]), e, a]
    )
    dates = np.floor(orbit._fields.epoch) + 0.5 + J2000
    epochs = {date: pack_date(date) for date in set(dates.tolist())}
    for name, date, row in zip(orbit.name.tolist(), dates.tolist(), numbers.tolist(), strict=True):
        H, G, *angles, n, eccentricity, size = row
        packed, readable = _designations(name)
        line = (
            f"{packed:7} {_fixed(H, 5, 2)} {_fixed(G, 5, 2)} {epochs[date]} "
            + "  ".join(f"{angle:9.5f}" for angle in angles)
            + f"  {eccentricity:9.7f} {_fixed(n, 11, 8)} {_fixed(size, 11, 7)}"
        )
        yield f"{line:166}{readable:36}\n"


def _fixed(value: float, width: int, decimals: int) -> str:
    """A number that gives up decimals rather than leave its columns. Blank for NaN."""
    if np.isnan(value):
        return " " * width
    for shown in range(decimals, -1, -1):
        if len(text := f"{value:{width}.{shown}f}") == width:
            return text
    raise InputError(f"{value} does not fit in {width} columns of MPCORB. ECSV holds any orbit")


def _designations(name: str) -> tuple[str, str]:
    """The packed and the readable designation. A name with no packed form is cut to fit."""
    name = " ".join(name.split())
    first, *others = name_parts(name) or [name]
    packed = first.replace(" ", "")
    with contextlib.suppress(InputError):
        packed = pack(first)
    if first.isdigit():
        name = f"{f'({first})':>8} {others[0] if others else ''}"
    else:
        name = name if others else first  # JPL puts a lone designation in brackets
        name = name.rjust(min(len(name) + 9, _READABLE_WIDTH))
    return packed[:7], name[:_READABLE_WIDTH]
