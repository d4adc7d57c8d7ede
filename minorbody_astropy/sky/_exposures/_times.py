"""The middle of each exposure, from the columns of a table."""

import contextlib
import re
from collections.abc import Iterator
from typing import TypeAlias

import astropy.units as u
import numpy as np
from astropy.table import Column, Table
from astropy.time import Time

from ..._errors import FormatError, InputError, warn
from ..._tables._cells import Cells
from ..._tables._headings import Heading
from ..._tables._statements import statements
from ..._time._scales import tdb_days, time_from_days
from ..._units import SECONDS_PER_DAY, Floats
from .._images._instants import CLOCK, SAME_TIME, moment_in

Candidates: TypeAlias = dict[str, list[Heading]]  # the headings that may mean each field

# The names from FITS headers, ObsCore, ZTF's archive and Rubin's simulations keep their meanings.
SPELLINGS = {
    "time": "time jd mjd mid_time time_mid t_mid mid midpoint mid_exposure mjd_mid jd_mid date_mid "
    "date_avg mjd_avg exp_midpt_mjd exp_midpt obs_time datetime utc ut",
    "start": "start start_time time_start t_start exp_start mjd_start jd_start date_beg mjd_beg "
    "observation_start obs_start t_min ut_start time_obs mjd_obs obs_jd obs_mjd date_obs obs_date",
    "end": "end end_time time_end t_end t_stop stop exp_end mjd_end jd_end date_end obs_end t_max",
    "duration": "visit_time exptime exposure_time t_exptime t_exp duration exposure",
    "date": "date",
}
_FIELDS = {"middle": "time", "start": "start", "end": "end"}
_OF_THE_START = re.compile(r"\b(times?|m?jds?|dates?) (is|are|at|of)\b.*\b(start|begin|open)", re.I)


def by_moment(table: Table, candidates: Candidates) -> Candidates:
    """The headings, with each time under the moment that the table says it is of."""
    moved: Candidates = {}
    is_dated_by_start = "start" in candidates and "date" not in candidates
    for heading in (heading for headings in candidates.values() for heading in headings):
        if heading.field in _FIELDS.values():
            if field := _FIELDS.get(moment_in(heading.unit)):
                heading = heading._replace(field=field, unit="")
            elif field := _FIELDS.get(moment_in(table[heading.label].info.description or "")):
                heading = heading._replace(field=field)
            elif heading.field == "time" and is_dated_by_start and _is_clock(table, heading):
                moved.setdefault("start", []).insert(0, heading._replace(field="start"))
                continue  # as in a FITS header, where UT goes with DATE-OBS
        moved.setdefault(heading.field, []).append(heading)
    return moved


def middles(table: Table, candidates: Candidates, rejected: dict[int, str]) -> Time:
    """The times, masked where a row is added to `rejected`."""
    ways = list(_ways(candidates))
    middle = _middle(table, ways[0], candidates, rejected)
    used = " and ".join(repr(heading.label) for heading in ways[0])
    said = [one.text for one in statements(table.meta) if _OF_THE_START.search(one.text)]
    if said and ways[0][0].field == "time":
        warn(
            f"{used} is taken as mid-exposure, but the table says {said[0]!r}: if it is the start, "
            "call it so and add a column exptime"
        )
    for way in ways[1:]:
        with contextlib.suppress(InputError):  # a column that is not needed need not be readable
            apart = np.abs(_days(_middle(table, way, candidates, {})) - _days(middle))
            if (apart > SAME_TIME).any():
                warn(
                    f"mid-exposure is taken from {used}, and by {way[0].label!r} it would differ "
                    f"by up to {np.nanmax(apart) * SECONDS_PER_DAY:,.0f} s"
                )
    return middle


def _ways(candidates: Candidates) -> Iterator[list[Heading]]:
    """The sets of columns that each give the middle, the best first."""
    yield from ([heading] for heading in candidates.get("time", []))
    if ends := [candidates[field][0] for field in ("start", "end") if field in candidates]:
        yield ends
    elif "time" not in candidates:
        yield candidates["date"][:1]


def _middle(
    table: Table, way: list[Heading], candidates: Candidates, rejected: dict[int, str]
) -> Time:
    known, times = way[0], [_column(table, heading, candidates, rejected) for heading in way]
    if known.field in ("time", "date"):
        return times[0]
    if len(way) == 2:
        first, last = map(_days, times)
        for row in np.flatnonzero(last < first).tolist():
            rejected.setdefault(row, f"{way[1].label} is before {known.label}")
        return time_from_days((first + last) / 2, "utc")
    if "duration" not in candidates:
        raise FormatError(
            f"the column {known.label!r} gives the {known.field} of each exposure: add a column "
            "exptime, in seconds, or call it time if it is the middle"
        )
    cells = Cells(table.columns, {"duration": candidates["duration"][0]})
    duration = cells.numbers("duration", u.s, u.day)
    cells.reject("duration", np.flatnonzero(~(duration >= 0)), "is not a length of time")
    rejected |= cells.rejected
    return time_from_days(_days(times[0]) + duration / (2 if known.field == "start" else -2), "utc")


def _column(
    table: Table, heading: Heading, candidates: Candidates, rejected: dict[int, str]
) -> Time:
    """A column that holds only the time of day takes its dates from another."""
    columns, others = table.columns, [*candidates.get("date", []), *candidates.get("start", [])]
    if _is_clock(table, heading) and (dates := [one for one in others if _is_date(table, one)]):
        joined = _text(table, dates[0]) + " " + _text(table, heading)
        columns = {**columns, heading.label: Column(joined.tolist())}
        heading = heading._replace(unit="")
    elif heading.field != "time" and _is_date(table, heading):
        raise FormatError(f"the column {heading.label!r} has no time of day: add a column time")
    cells = Cells(columns, {"time": heading}, table.meta)
    time = cells.times("time", "utc")
    cells.reject("time", np.flatnonzero(time.mask), "is blank")
    rejected |= cells.rejected
    return time


def _is_clock(table: Table, heading: Heading) -> bool:
    return any(map(CLOCK.fullmatch, _text(table[:1], heading).tolist()))


def _is_date(table: Table, heading: Heading) -> bool:
    """Whether a column holds calendar dates and nothing more."""
    bare = r"\d{8}|\w{1,9}([-/. ])\w{1,9}\1\w{1,4}"
    return any(re.fullmatch(bare, text) for text in _text(table[:1], heading).tolist())


def _text(table: Table, heading: Heading) -> np.ndarray:
    if isinstance(table[heading.label], Time):
        return np.array([], str)
    return Cells(table.columns, {"text": heading}).text("text")


def _days(time: Time) -> Floats:
    return np.where(time.mask, np.nan, tdb_days(time.unmasked))
