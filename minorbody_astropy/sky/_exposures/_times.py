"""The middle of each exposure, from the columns of a table."""

import re
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Column
from astropy.time import Time

from ..._errors import FormatError, warn
from ..._tables._cells import Cells
from ..._tables._headings import Heading
from ..._tables._statements import statements
from ..._time._scales import tdb_days, time_from_days
from ..._units import SECONDS_PER_DAY
from .._images._instants import SAME_TIME, moment_in

# The names from FITS headers, ObsCore, ZTF's archive and Rubin's simulations keep their meanings.
SPELLINGS = {
    "time": "time jd mjd mid_time time_mid t_mid mid midpoint mid_exposure mjd_mid jd_mid date_mid "
    "date_avg mjd_avg exp_midpt_mjd exp_midpt obs_time datetime utc",
    "start": "start start_time time_start t_start exp_start mjd_start jd_start date_beg mjd_beg "
    "observation_start obs_start t_min date_obs mjd_obs obs_jd obs_mjd obs_date",
    "end": "end end_time time_end t_end t_stop stop exp_end mjd_end jd_end date_end obs_end t_max",
    "duration": "visit_time exptime exposure_time t_exptime t_exp duration exposure",
    "date": "date",
}
_FIELDS = {"middle": "time", "start": "start", "end": "end"}
_OF_THE_START = re.compile(
    r"\b(times?|m?jds?|dates?) (is|are|at|of|=)\b.*\b(start|begin|open)", re.I
)
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d*)?)?")


def by_moment(table: Any, candidates: dict[str, list[Heading]]) -> dict[str, list[Heading]]:
    """The headings, with each time under the moment that its note or its description names."""
    moved: dict[str, list[Heading]] = {}
    for heading in (heading for headings in candidates.values() for heading in headings):
        if heading.field in _FIELDS.values():
            if field := _FIELDS.get(moment_in(heading.unit)):
                heading = heading._replace(field=field, unit="")
            elif field := _FIELDS.get(moment_in(table[heading.label].info.description or "")):
                heading = heading._replace(field=field)
        moved.setdefault(heading.field, []).append(heading)
    return moved


def middles(table: Any, candidates: dict[str, list[Heading]], rejected: dict[int, str]) -> Time:
    """The times, masked where a row is added to `rejected`."""

    def read(heading: Heading) -> Time:
        return _column(table, heading, candidates, rejected)

    time, start, end, date = (
        candidates.get(key, [None])[0] for key in ("time", "start", "end", "date")
    )
    if time := time or (None if start or end else date):
        middle = read(time)
        if said := [one.text for one in statements(table.meta) if _OF_THE_START.search(one.text)]:
            warn(
                f"{time.label!r} is taken as mid-exposure, but the table says {said[0]!r}: if it "
                "is the start, call it so and add a column exptime"
            )
        _compare(table, middle, time, candidates)
        return middle
    if start and end:
        first, last = _days(read(start)), _days(read(end))
        for row in np.flatnonzero(last < first).tolist():
            rejected.setdefault(row, f"{end.label} is before {start.label}")
        return time_from_days((first + last) / 2, "utc")
    known = start or end
    assert known is not None
    if "duration" not in candidates:
        raise FormatError(
            f"the column {known.label!r} gives the {known.field} of each exposure: add a column "
            "exptime, in seconds, or call it time if it is the middle"
        )
    cells = Cells(table.columns, {"duration": candidates["duration"][0]})
    duration = cells.numbers("duration", u.s, u.day)
    cells.reject("duration", np.flatnonzero(~(duration >= 0)), "is not a length of time")
    rejected |= cells.rejected
    return time_from_days(_days(read(known)) + (duration if start else -duration) / 2, "utc")


def _column(
    table: Any, heading: Heading, candidates: dict[str, list[Heading]], rejected: dict[int, str]
) -> Time:
    cells = Cells(table.columns, {"time": heading}, table.meta)
    if not isinstance(table[heading.label], Time) and table[heading.label].dtype.kind in "SUTO":
        cells = _with_dates(table, cells, heading, candidates)
    time = cells.times("time", "utc")
    cells.reject("time", np.flatnonzero(time.mask), "is blank")
    rejected |= cells.rejected
    return time


def _with_dates(
    table: Any, cells: Cells, heading: Heading, candidates: dict[str, list[Heading]]
) -> Cells:
    """A column that holds only the time of day takes its dates from another."""
    clocks = cells.text("time")
    dates = [one for key in ("date", "start") for one in candidates.get(key, []) if one != heading]
    if not (dates and len(clocks) and _CLOCK.fullmatch(clocks[0])):
        return cells
    days = Cells(table.columns, {"date": dates[0]}).text("date")
    joined = {**table.columns, heading.label: Column((days + " " + clocks).tolist())}
    return Cells(joined, {"time": heading._replace(unit="")}, table.meta)


def _compare(table: Any, middle: Time, used: Heading, candidates: dict[str, list[Heading]]) -> None:
    """Warn of another column of mid-exposure times that tells a different story."""
    for other in candidates.get("time", [])[1:]:
        try:
            days = _days(_column(table, other, candidates, {}))
        except FormatError:
            continue
        apart = np.abs(days - _days(middle))
        if (apart > SAME_TIME).any():
            warn(
                f"the columns {used.label!r} and {other.label!r} differ by up to "
                f"{np.nanmax(apart) * SECONDS_PER_DAY:,.0f} s; the first is taken as mid-exposure"
            )


def _days(time: Time) -> Any:
    return np.where(time.mask, np.nan, tdb_days(time.unmasked))
