"""Orbits as lines of an XEphem database."""

import re
from collections.abc import Iterator
from typing import IO

import numpy as np

from ...._time._calendar import calendar_dates
from ...._units import Booleans
from ....orbits._elements import mean_motion
from ....orbits._orbit import Orbit
from .._xephem import FIELDS
from ._common import at_perihelion, comet_magnitudes, plain_name, refuse

_FIRST_DAY, _LAST_DAY = -730_000, 2_921_000  # within the years 1 and 9999
_DAY_DECIMALS = 7  # 9 ms, in which the difference between TDB and TT is lost

# XEphem holds elements in single precision, and finds q as a (1 − e). Near e = 1 the rounding of e
# would move the perihelion, so there e is written as XEphem will hold it, and a is made to keep q.
_LONG = 0.9
# PyEphem 4.2 misplaces an object of the kind "p", a parabola, by tens of arcseconds. The next
# number after 1 in single precision makes it a hyperbola, and moves it by some kilometres.
_BARELY_OPEN = 1.00000012


def write_xephem(orbit: Orbit, file: IO[bytes]) -> int:
    """Write a 1-D orbit, and return the number of lines."""
    days = np.where(_is_closed(orbit), orbit._fields.epoch, orbit._perihelion_days)
    outside = ~((days > _FIRST_DAY) & (days < _LAST_DAY))
    faults = {"the orbit is lost": orbit.status != "ok", "a year is not 1 to 9999": outside}
    refuse(orbit, "XEphem", faults)
    file.write("".join(_lines(orbit, calendar_dates(days, _DAY_DECIMALS))).encode())
    return len(orbit)


def loses_epoch(orbit: Orbit) -> bool:
    """Whether there is an open orbit that osculates away from perihelion. The conic stays."""
    return bool((~_is_closed(orbit) & ~at_perihelion(orbit)).any())


def _is_closed(orbit: Orbit) -> Booleans:
    return orbit._elements.e.astype(np.float32) < 1


def _lines(orbit: Orbit, dates: list[tuple[int, int, float]]) -> Iterator[str]:
    q, e, inc, node, argp, days, *_ = orbit._elements
    kinds = np.where(_is_closed(orbit), "e", "h")
    e = np.select([kinds == "h", e > _LONG], [np.maximum(e, _BARELY_OPEN), np.float32(e)], e)
    a = q / np.where(kinds == "e", 1 - e, np.nan)
    n = np.degrees(mean_motion(a))
    M = np.where(e > _LONG, n * days, n * days % 360)  # 359.999 would lose what −0.001 keeps
    numbers = {"q": q, "e": e, "a": a, "n": n, "M": M}
    numbers |= dict(zip(("inc", "node", "argp"), np.degrees([inc, node, argp]), strict=True))
    rows = zip(
        orbit.name.tolist(),
        kinds.tolist(),
        dates,
        np.column_stack(list(numbers.values())).tolist(),
        _magnitudes(orbit, kinds),
        strict=True,
    )
    for name, kind, (year, month, day), values, magnitudes in rows:
        date = f"{month:02}/{day:010.7f}".rstrip("0").removesuffix(".") + f"/{year:04}"
        texts = {key: _decimal(value) for key, value in zip(numbers, values, strict=True)}
        texts |= {"epoch": date, "tp": date, "equinox": "2000"}
        label = plain_name(re.sub(r"[,|]|^[\s#*!]+", " ", plain_name(name)))
        yield ",".join([label, kind, *(texts[key] for key in FIELDS[kind]), magnitudes]) + "\n"


def _magnitudes(orbit: Orbit, kinds: np.ndarray) -> Iterator[str]:
    """Only an ellipse can have H and G, and only there does a letter say which law is meant."""
    H, G, M1, *_ = orbit._photometry
    for kind, h, slope, m1, g, k in zip(kinds, H, G, M1, *comet_magnitudes(orbit), strict=True):
        if np.isnan(g):
            yield ","
        elif kind == "e" and np.isnan(m1):
            yield f"H{h:g},{0.15 if np.isnan(slope) else slope:g}"
        else:
            yield f"{'g' * (kind == 'e')}{g:g},{_decimal(k)}"


def _decimal(value: float) -> str:
    return "" if np.isnan(value) else np.format_float_positional(value, 12, True, False, "-")
