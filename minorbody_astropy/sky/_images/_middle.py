"""When an image was taken, from its header (FITS standard 4.0, section 9, and common practice).

Nothing is guessed: a minute moves a near-Earth object by many pixels.
"""

import re
from typing import NamedTuple

import astropy.units as u
import erfa

from ..._errors import InputError
from ..._time._dates import Date
from ..._units import SECONDS_PER_DAY
from ._cards import Cards
from ._instants import SAME_TIME, Instant, is_elsewhere, read_instant, to_day
from ._surveys import survey_of

# Each string holds keywords that must agree with each other. The first that a header has counts.
_NAMED = {
    "middle": (
        "DATE-AVG MJD-AVG JD-AVG",
        "DATE-MID MJD-MID JD-MID MJDMID TIME-MID",
        *("MIDPOINT", "EXPMID"),
    ),
    "start": ("DATE-BEG MJD-BEG JD-BEG", "SHUTOPEN", "MJD-STR MJDSTART JD-START", "EXPSTART"),
    "end": ("DATE-END MJD-END JD-END", "SHUTCLSD", "MJDEND", "EXPEND"),
}
# These are of the start unless their comments, or the survey, say otherwise.
_USUAL = ("DATE-OBS MJD-OBS", "DATE_OBS MJD_OBS", "UTC-OBS OBSMJD OBSJD", "JD-OBS", "MJDATE")
# These count only if their comments tell the moment, but they must not contradict the others.
_LOOSE = ("JD", "MJD", "JD_UTC", "OBSJD", "OBSMJD", "JD-OBS")
_LOOSELY_SAME = 120 / SECONDS_PER_DAY  # a readout, or a JD cut to three decimals, is shorter

_DURATIONS = "TELAPSE XPOSURE AEXPTIME EXPTIME EXPOSURE EXP_TIME INTTIME"
_UNITS = {
    r"[uµ]s(ecs?)?|micro-?sec\w*": u.us,
    r"ms(ecs?)?|milli-?sec\w*": u.ms,
    r"ks(ecs?)?": u.ks,
    r"secs?|seconds?|(?<=[\[(])s(?=[\])])|in s": u.s,
    r"mins?|minutes?": u.min,
    r"hrs?|hours?|(?<=[\[(])h(?=[\])])": u.hour,
    r"days?|(?<=[\[(])d(?=[\])])": u.day,
}
_SCALED = re.compile(r"1/10|0\.0*1 ?m?s|tenths|hundredths|thousandths|centisec|\bticks", re.I)
_TIME_AXES = "^(TIME|UTC|TAI|TT|TDB|MJD|JD)"
_STACK_SIZES = "STACKCNT NCOMBINE NSTACK"
_LONGEST = 1.0  # days; what lasts longer is no single night's exposure


class Middle(NamedTuple):
    """The middle of an exposure."""

    day: float  # TDB
    doubt: str = ""  # why it may not be the time at which a body left its image


def mid_exposure(cards: Cards) -> Middle:
    """The middle of the exposure, or an error that says what is missing or unclear."""
    _check_reference(cards)
    if survey_of(cards).code == "645" and (key := cards.first("TAI TAIHMS")):
        return Middle(_drift_scan(cards, key))
    if middle := _first(cards, _NAMED["middle"]):
        return Middle(middle.day, _contradiction(cards, middle))
    return _from_its_ends(cards)


def _contradiction(cards: Cards, middle: Instant) -> str:
    """Say so if a stated middle is outside the exposure that the other cards describe."""
    try:
        other, duration = _from_its_ends(cards), _duration(cards) or 0.0
    except InputError:  # those cards are not needed, and so need not be readable
        return ""
    if other.doubt or (apart := abs(other.day - middle.day)) <= duration / 2 + _LOOSELY_SAME:
        return ""
    seconds = apart * SECONDS_PER_DAY
    return (
        f"{middle.key} is used, but is {seconds:,.0f} s from the middle that its other cards give"
    )


def _from_its_ends(cards: Cards) -> Middle:
    instants = {moment: _first(cards, _NAMED[moment]) for moment in ("start", "end")}
    if not instants["start"] and (usual := _usual(cards)):
        instants[usual.moment] = instants.get(usual.moment) or usual
    start, middle, end = (instants.get(moment) for moment in ("start", "middle", "end"))
    if not (known := middle or start or end):
        raise InputError("its header has no date with a time of day, such as DATE-OBS or MJD-OBS")
    is_bracketed = bool(middle or (start and end))
    try:
        duration = _duration(cards)
    except InputError:
        if not is_bracketed:
            raise
        duration = None  # it would only have been a check
    if middle:
        day, duration = middle.day, duration or 0.0
    elif start and end:
        day, duration = (start.day + end.day) / 2, _span(start, end, duration)
    elif duration is None:
        given, missing = ("a start", "an end") if start else ("an end", "a start")
        raise InputError(f"its header gives {given}, but neither EXPTIME nor {missing}")
    else:
        day = known.day + (duration if start else -duration) / 2
    _check_loose(cards, known, day, duration)
    return Middle(day, _doubt(cards, duration, is_bracketed))


def _check_reference(cards: Cards) -> None:
    """Refuse times that are not those of a clock at the telescope, or not of one image."""
    for key in ("TREFPOS", "TIMEREF"):
        if key in cards and not cards.matches(key, "^(TOP|GEO|LOCAL)"):
            raise InputError(f"its times are not the telescope's: {key} is {cards.text(key)!r}")
    if offset := cards.number("TIMEOFFS"):
        raise InputError(f"its times have an offset, TIMEOFFS = {offset:g}")
    for axis in "34":
        if cards.matches(f"CTYPE{axis}", _TIME_AXES) and cards.number(f"NAXIS{axis}") != 1:
            raise InputError("it is a series of images, with time along an axis")
    if cards.first("STK_TYPE STK_ID"):
        raise InputError("it is a Pan-STARRS stack of many nights, not a warp")


def _first(cards: Cards, families: tuple[str, ...]) -> Instant | None:
    """The time of the first family of keywords that has one, with the moment of any comment."""
    for keys in families:
        if instants := [one for key in keys.split() if (one := read_instant(cards, key))]:
            first, *others = instants
            moment = next((one.moment for one in instants if one.moment), "")
            for other in others:
                if abs(other.day - first.day) <= SAME_TIME:
                    continue
                if first.moment and other.moment not in ("", first.moment):
                    continue  # each says what it is, and they are not the same thing
                seconds = abs(other.day - first.day) * SECONDS_PER_DAY
                raise InputError(f"{first.key} and {other.key} differ by {seconds:,.1f} s")
            return first._replace(moment=moment)
    return None


def _usual(cards: Cards) -> Instant | None:
    instant = _first(cards, _USUAL) or next((one for one in _loose(cards) if one.moment), None)
    if instant is None and survey_of(cards).code == "T09":
        return (instant := read_instant(cards, "MJD")) and instant._replace(moment="start")
    if instant and instant.moment == "unclear":
        comment = cards.comment(instant.key)
        raise InputError(f"{instant.key} may not be the start: its comment is {comment!r}")
    return instant and instant._replace(moment=instant.moment or survey_of(cards).moment)


def _loose(cards: Cards) -> list[Instant]:
    """The Julian dates that have a time of day, and are not reduced to the Sun."""
    keys = [
        key
        for key in _LOOSE
        if re.fullmatch(r"(\d{5}|24\d{5})\.\d{3,}", cards.text(key))
        and not is_elsewhere(cards.comment(key))
    ]
    return [instant for key in keys if (instant := read_instant(cards, key))]


def _check_loose(cards: Cards, known: Instant, middle: float, duration: float) -> None:
    """A date in local time that claims to be UTC shows beside a Julian date."""
    for other in _loose(cards):
        if other.moment != "unclear" and abs(other.day - middle) > duration / 2 + _LOOSELY_SAME:
            seconds = abs(other.day - known.day) * SECONDS_PER_DAY
            raise InputError(f"{known.key} and {other.key} differ by {seconds:,.0f} s")


def _span(start: Instant, end: Instant, duration: float | None) -> float:
    span = end.day - start.day
    if span < 0:
        raise InputError("its exposure ends before it starts")
    # The shutter takes a second or two, but half of the exposure is missing only by mistake.
    if duration and span < duration / 2 - SAME_TIME:
        raise InputError(
            f"{start.key} and {end.key} are {span * SECONDS_PER_DAY:,.1f} s apart, in an exposure "
            f"of {duration * SECONDS_PER_DAY:,.1f} s"
        )
    return span


def _duration(cards: Cards) -> float | None:
    """The length of the exposure in days, in the unit of its comment."""
    if (key := cards.first(_DURATIONS)) is None:
        return None
    comment = re.sub(r"(?<=[\[(]) +| +(?=[\])])", "", cards.comment(key))
    value = cards.number(key) or 0.0
    if value < 0:
        raise InputError("its exposure ends before it starts")
    named = [unit for words, unit in _UNITS.items() if re.search(rf"\b({words})\b", comment, re.I)]
    if len(named) > 1 or _SCALED.search(comment) or (comment.startswith("[") and not named):
        raise InputError(f"the unit of {key} is not clear: its comment is {comment!r}")
    usual = cards.text("TIMEUNIT") if key in ("TELAPSE", "XPOSURE") else ""
    unit = named[0] if named else u.Unit(usual or "s", parse_strict="silent")
    if not unit.is_equivalent(u.day):
        raise InputError(f"TIMEUNIT is {usual!r}, not a unit of time")
    return unit.to(u.day, value)


def _drift_scan(cards: Cards, key: str) -> float:
    """For the middle row of an SDSS frame, which is dated when its first row was read out.

    A row is exposed until it is read, and one is read every C_OBS microseconds.
    """
    if key == "TAI":
        days, seconds = divmod(cards.number(key) or 0.0, SECONDS_PER_DAY)  # from MJD 0
        first_row = to_day(Date(erfa.DJM0 + days, seconds / SECONDS_PER_DAY), "tai")
    elif instant := read_instant(cards, "DATE-OBS"):
        first_row = instant.day
    else:
        raise InputError("its header has TAIHMS, but no DATE-OBS")
    per_row = (cards.number("C_OBS") or 26322) * 1e-6 / SECONDS_PER_DAY
    duration = _duration(cards) or 2048 * per_row
    return first_row + per_row * (cards.number("NAXIS2") or 0) / 2 - duration / 2


def _doubt(cards: Cards, duration: float, is_bracketed: bool) -> str:
    if duration > _LONGEST:
        return f"it spans {duration:,.1f} days, and only the middle of those is searched"
    key = cards.first(_STACK_SIZES)
    if key and not is_bracketed and (frames := cards.number(key) or 0) > 1:
        return f"it is a stack of {frames:g} frames ({key}), but its header dates only one of them"
    return ""
