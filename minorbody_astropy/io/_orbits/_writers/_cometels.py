"""Orbits as rows of CometEls.txt."""

from collections.abc import Iterator
from typing import IO

import numpy as np

from ...._time._calendar import calendar_dates
from ....orbits._designations import pack, packed_form
from ....orbits._orbit import Orbit
from ..._names import names_in
from ._common import (
    at_perihelion,
    comet_magnitudes,
    fixed,
    off_midnight,
    plain_name,
    refuse,
)

_FIRST_DAY, _LAST_DAY = -1_095_000, 2_921_000  # within the years −999 and 9999
_NAME_WIDTH = 55  # Skyfield takes two spaces for the end of the name


def write_cometels(orbit: Orbit, file: IO[bytes]) -> int:
    """Write a 1-D orbit, and return the number of rows."""
    days = np.stack([orbit._fields.epoch, orbit._perihelion_days])
    in_range = ((days > _FIRST_DAY) & (days < _LAST_DAY)).all(axis=0)
    faults = {"the orbit is lost": orbit.status != "ok", "a year has over four digits": ~in_range}
    refuse(orbit, "CometEls", faults)
    file.write("".join(_rows(orbit)).encode())
    return len(orbit)


def loses_time_of_day(orbit: Orbit) -> bool:
    """Whether an epoch has to be rounded to 0h. The conic stays the same."""
    return bool((off_midnight(orbit) & ~at_perihelion(orbit)).any())


def _rows(orbit: Orbit) -> Iterator[str]:
    """Lines of 168 columns, blank where the MPC gives its reference."""
    q, e, inc, node, argp, *_ = orbit._elements
    numbers = np.column_stack([q, e, *np.degrees([argp, node, inc]), *comet_magnitudes(orbit)])
    perihelia = calendar_dates(orbit._perihelion_days, 4)
    epochs = [f"{y:4}{m:02}{d:02.0f}" for y, m, d in calendar_dates(orbit._fields.epoch, 0)]
    epochs = np.where(at_perihelion(orbit), "", epochs).tolist()
    rows = zip(orbit.name.tolist(), perihelia, epochs, numbers.tolist(), strict=True)
    for name, (year, month, day), epoch, (size, shape, *angles, g, k) in rows:
        yield (
            f"{_packed(name):14}{year:4} {month:02} {day:7.4f} {fixed(size, 9, 6)}  "
            f"{fixed(shape, 8, 6)}  {'  '.join(f'{angle:8.4f}' for angle in angles)}  {epoch:8}  "
            f"{fixed(g, 4, 1)} {fixed(k, 4, 1 if round(k, 1) == round(k, 2) else 2)}  "
            f"{plain_name(name)[:_NAME_WIDTH]:66}\n"
        )


def _packed(name: str) -> str:
    """Columns 1 to 12: a comet's number and type, or the type and a designation."""
    number, designation, _ = names_in(name)
    if packed_form(number) and not number.isdigit():
        return pack(number)
    return "    " + (pack(designation).rjust(8, "A") if designation else "A")
