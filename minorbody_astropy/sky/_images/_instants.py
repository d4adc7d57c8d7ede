"""The times that a header gives: on what clock, and of which part of the exposure."""

import re
from typing import NamedTuple

import erfa

from ..._errors import InputError
from ..._time._dates import Date, julian_dates, parse_date
from ..._time._scales import tdb_days, time_from_jd
from ..._units import SECONDS_PER_DAY
from ._cards import Cards
from ._surveys import survey_of

SAME_TIME = 1.5 / SECONDS_PER_DAY  # one keyword may be cut to seconds, and another to 1e-5 day

# The values of TIMESYS in the FITS standard 4.0, table 30, but for LOCAL.
_SCALES = {name: name.lower() for name in ("UTC", "UT1", "TAI", "TT", "TDB", "TCG", "TCB", "GPS")}
_SCALES |= {"UT": "utc", "GMT": "utc", "IAT": "tai", "TDT": "tt", "ET": "tt"}
_GPS_BEHIND_TAI = 19 / SECONDS_PER_DAY
_NAMED_SCALE = re.compile(r"\b(UTC|UT|GMT|TAI|TT|TDB)(?![A-Z1])")  # "GPS" is a source of UTC too
_CIVIL = re.compile(r"(?i:\blocal\b|\bcivil\b)|\b([ECMPHJK][SD]T|[CE]ES?T|BST|IST|AE[SD]T|SAST)\b")
_ZONED = re.compile(r"\b(UTC?|GMT) ?[-+] ?\d")
_AT_THE_SUN = re.compile(r"helio|barycent|\b[HB]M?JD", re.IGNORECASE)

# The first of these words in a comment tells the moment. SharpCap stamps a frame that it has
# "received" or "grabbed" just after its end. ZWO's devices call the start "Image created time".
_MOMENTS = re.compile(
    r"(?P<unclear>(start|end|beginning) of (the )?read|read ?-?out|download|\bsaved|written"
    r"|(?<!image )\bcreat)"
    r"|(?P<start>\bstart|\bbeg(in|\b)|\bopen)"
    r"|(?P<middle>\bmid(?!night)|\bcent(er|re|ral)|\baverage|\bmean\b|\bhalf)"
    r"|(?P<end>\bend(s|ed|ing)?\b|\bstop|\bfinish|\bclos|received|grabbed)",
    re.IGNORECASE,
)
_OLD_DATE = re.compile(r"(\d\d)/(\d\d)/([5-9]\d)")  # day, month and year, the standard until 1999
CLOCK = re.compile(r"\d\d?:\d\d(:\d\d(\.\d*)?)?")
_CLOCK_KEYS = {
    "DATE-OBS": "TIME-OBS UT-STR UTSTART UT-START UTC-OBS UTC UT TAIHMS",
    "DATE-END": "TIME-END UT-END UTSTOP UTEND",
    **{f"DATE-{suffix}": f"TIME-{suffix}" for suffix in ("BEG", "AVG", "MID")},
}


class Instant(NamedTuple):
    """A time in a header."""

    key: str
    day: float  # TDB
    moment: str  # by its comment: "start", "middle", "end", "unclear", or empty if that is silent


def read_instant(cards: Cards, key: str) -> Instant | None:
    """The time under a keyword, unless that is absent or gives no time of day."""
    text, comment = cards.text(key), cards.comment(key)
    if not text or CLOCK.fullmatch(text) or key in survey_of(cards).untrue:
        return None
    if old := _OLD_DATE.fullmatch(text):
        text = f"19{old[3]}-{old[2]}-{old[1]}"
    date = _parse(key, text)
    if clock := _clock_key(cards, key, date):
        time_of_day = _parse(clock, f"2000-01-01T{cards.text(clock)}")
        timed = time_of_day._replace(start=date.start, scale=date.scale)
        if not _is_midnight(date) and abs(timed.days - date.days) > SAME_TIME:
            raise InputError(f"{key} is {text!r}, but {clock} is {cards.text(clock)!r}")
        if _is_midnight(date):
            date, comment = timed, f"{cards.comment(clock)}; {comment}"
    # A whole MJD names the night, or is the midnight that astropy writes beside a bare date.
    if not date.has_clock or ("JD" in key and _is_midnight(date) and not _has_clock(cards)):
        return None
    return Instant(key, to_day(date, _scale(cards, key, date, comment)), moment_in(comment))


def to_day(date: Date, scale: str) -> float:
    """TDB days, from a date on any of the standard's clocks."""
    if scale == "gps":
        return to_day(date, "tai") + _GPS_BEHIND_TAI
    return tdb_days(time_from_jd(julian_dates([date], scale), scale)).item()


def moment_in(comment: str) -> str:
    """The part of the exposure that a comment speaks of, or an empty string."""
    match = _MOMENTS.search(comment)
    return (match and match.lastgroup) or ""


def is_elsewhere(comment: str) -> bool:
    """Whether a comment says that a time is a civil one, or is reduced to the Sun."""
    is_civil = _ZONED.search(comment) or (
        _CIVIL.search(comment) and not _NAMED_SCALE.search(comment)
    )
    return bool(is_civil or _AT_THE_SUN.search(comment.replace("Barycentric Dynamical", "")))


def _parse(key: str, text: str) -> Date:
    try:
        if "DATE" in key and re.fullmatch(r"\d{1,4}(\.\d*)?", text):
            raise InputError("is only a year")
        return parse_date(text)
    except InputError as error:
        raise InputError(f"{key} is {text!r}, which {error}") from None


def _is_midnight(date: Date) -> bool:
    return (date.start + date.fraction - erfa.DJM0) % 1 == 0 and not (date.minute or date.second)


def _has_clock(cards: Cards) -> bool:
    return cards.matches("DATE-OBS DATE-BEG DATE-AVG DATE-END TIME-OBS", ":")


def _clock_key(cards: Cards, key: str, date: Date) -> str | None:
    """The keyword that holds the time of day for a date, or else repeats it."""
    keys = _CLOCK_KEYS.get(key, "").split()
    mjd = key.replace("DATE", "MJD")
    if mjd not in survey_of(cards).untrue and cards.matches(mjd, r"\.\d*[1-9]"):
        keys = keys[:1]  # the MJD is surely of the same instant, as a bare UT need not be
    if date.has_clock:
        moments = {moment_in(cards.comment(one)) for one in (key, *keys[:1])}
        keys = keys[:1] if len(moments - {""}) < 2 else []
        keys = [one for one in keys if not is_elsewhere(cards.comment(one))]
    return next((one for one in keys if CLOCK.fullmatch(cards.text(one))), None)


def _scale(cards: Cards, key: str, date: Date, comment: str) -> str:
    """The scale that TIMESYS, the value and the comment agree on."""
    if is_elsewhere(comment):
        raise InputError(
            f"{key} is not universal time at the telescope: its comment is {comment!r}"
        )
    named = _NAMED_SCALE.search(comment)
    own = date.scale or (_SCALES[named[1]] if named else "")
    if not (system := cards.text("TIMESYS")):
        return own or _SCALES[survey_of(cards).scale]
    name = re.split(r"[\s(]", system.upper())[0]  # as in "UTC approximate" and "TT(TAI)"
    if name not in _SCALES or _ZONED.search(system):
        raise InputError(f"TIMESYS is {system!r}, not one of {', '.join(_SCALES)}")
    if own and own != _SCALES[name] and {own, _SCALES[name]} != {"utc", "ut1"}:
        raise InputError(f"{key} says that it is in {own.upper()}, but TIMESYS is {system!r}")
    return _SCALES[name]
