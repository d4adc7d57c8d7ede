"""What the Minor Planet Center's text and JSON files share: TT, the calendar, comet magnitudes."""

from collections.abc import Mapping

import numpy as np

from ...._time._scales import tdb_minus_tt
from ...._units import J2000, SECONDS_PER_DAY, Floats

_GREGORIAN_REFORM = 2299160.5  # 1582 October 15


def tt_to_tdb(days: Floats) -> Floats:
    """TDB days from TT days. What is not a plausible date passes unchanged, to be refused later."""
    plausible = np.abs(days) < J2000
    return days + tdb_minus_tt(np.where(plausible, days, 0.0)) / SECONDS_PER_DAY


def comet_columns(printed: Mapping[str, Floats], rejected: dict[int, str]) -> dict[str, Floats]:
    """Comets' columns from their printed fields. Rows with a false date are added to `rejected`."""
    columns = {name: printed[name] for name in ("q", "e", "argp", "node", "inc")}
    for name, what in (("tp", "perihelion"), ("epoch", "epoch")):
        date = [printed[f"{what} {part}"] for part in ("year", "month", "day")]
        columns[name] = tt_to_tdb(_calendar_days(*date))
        given = ~np.isnan(date).all(axis=0) | (name == "tp")
        for row in np.flatnonzero(given & np.isnan(columns[name])).tolist():
            rejected.setdefault(row, f"the {what} date is missing or not in the calendar")
    # The MPC's law is g + 5 log Δ + 2.5 k log r.
    return columns | {"M1": printed["g"], "K1": 2.5 * printed["k"]}


def _calendar_days(year: Floats, month: Floats, day: Floats) -> Floats:
    """Days from J2000.0; NaN if there is no such date. Old catalogues have a day 0."""
    days = _from_calendar(year, month, day)
    in_month = (day >= 0) & (days < _from_calendar(year, month + 1, np.ones_like(day)))
    return np.where(in_month & (year % 1 == 0) & np.isin(month, range(1, 13)), days, np.nan)


def _from_calendar(year: Floats, month: Floats, day: Floats) -> Floats:
    """By the Julian calendar until the reform (Meeus, Astronomical Algorithms, chapter 7)."""
    y, m = np.where(month > 2, year, year - 1), np.where(month > 2, month, month + 12)
    eve = np.floor(365.25 * (y + 4716)) + np.floor(30.6001 * (m + 1)) - 1524.5
    eve += np.where(eve + day >= _GREGORIAN_REFORM + 10, 2 - y // 100 + y // 400, 0)
    return eve - J2000 + day
