"""Orbits as rows of MPCORB.DAT."""

from collections.abc import Iterator
from typing import IO

import numpy as np

from ...._time._packed import pack_date
from ...._units import J2000
from ....orbits._designations import packed_form
from ....orbits._elements import mean_motion
from ....orbits._lookup import name_parts
from ....orbits._orbit import Orbit
from ._common import fixed, off_midnight, refuse

_LARGEST_E = 1 - 5e-8  # any more is printed as 1
_READABLE_WIDTH = 28


def write_mpcorb(orbit: Orbit, file: IO[bytes]) -> int:
    """Write a 1-D orbit, and return the number of rows."""
    _check(orbit)
    file.write("".join(_rows(orbit)).encode())
    return len(orbit)


def _check(orbit: Orbit) -> None:
    """Raise if the format cannot hold every one of these orbits."""
    is_off = off_midnight(orbit)
    faults = {
        "the orbit is not an ellipse, or is lost": ~(orbit.e < _LARGEST_E),
        "the epoch is not at 0h TT; propagate to a date in that scale, such as "
        'Time("2030-01-01", scale="tt"), or "2030-01-01 TT" on the command line': is_off,
    }
    refuse(orbit, "MPCORB", faults)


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
            f"{packed:7} {fixed(H, 5, 2)} {fixed(G, 5, 2)} {epochs[date]} "
            + "  ".join(f"{angle:9.5f}" for angle in angles)
            + f"  {eccentricity:9.7f} {fixed(n, 11, 8)} {fixed(size, 11, 7)}"
        )
        yield f"{line:166}{readable:36}\n"


def _designations(name: str) -> tuple[str, str]:
    """The packed and the readable designation. A name with no packed form is cut to fit."""
    name = " ".join(name.split())
    first, *others = name_parts(name) or [name]
    packed = packed_form(first) or first.replace(" ", "")
    if first.isdigit():
        name = f"{f'({first})':>8} {others[0] if others else ''}"
    else:
        name = name if others else first  # JPL puts a lone designation in brackets
        name = name.rjust(min(len(name) + 9, _READABLE_WIDTH))
    return packed[:7], name[:_READABLE_WIDTH]
