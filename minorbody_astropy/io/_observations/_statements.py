"""What a table of observations says about its places and times, outside those columns.

A keyword or a column that is known is honoured or refused. Free text and unknown columns may be
about something else, so they are only questioned.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from astropy.time import Time

from ..._errors import FormatError
from ..._tables._cells import SAMPLE, Cells, sample
from ..._tables._statements import key_of, statements
from ..._tables._time_notes import SCALE_KEYS
from ._column_names import STATEMENTS, field_of

# Gaia's catalogues are the ICRS in visible light.
_J2000 = re.compile(
    r"(\W*(icr[sf]\d?|(eq_)?fk5|j?2000(\.0*)?|astrometric|equatorial|gaia\W*(e?dr|crf)?\d?)){1,3}\W*",
    re.IGNORECASE,
)
# A column "frame" more often numbers the images, so only these words count in it.
_OTHER_FRAME = re.compile(
    r"fk4.*|b?1950(\.0*)?|.*ecliptic.*|galactic|apparent|.*of.?date|tete|cirs|gcrs", re.IGNORECASE
)
_OTHER_PLACES = r"\bapparent(?!\W+(\w\W+)?(mag|bright|motion|rate|size|diam))|b1950|fk4|of.date"
_OTHER_TIMES = (
    r"\b[hb]m?jd\b|(helio|bary)centric (m?jd|julian|time)|local time|times? (are|is|in) local"
)
_OTHER_SCALES = r"(?:times?|dates?|m?jds?)\b[\w ]{0,12}\W{1,2}\b(?:tai|tt|tdb|gps)\b"
_OTHER_UNITS = r"\bradians\b|\bra\b[\w ]{0,12} hours\b|\bunits?\W+(rad|hours?)\b"
_OTHER_WORD = re.compile(r"apparent|b1950(\.0*)?|fk4|of.?date|[hb]m?jd(.?(tdb|utc))?|radians?|rad")
_EXPOSURE_TIMES = {"exptime", "exposuretime", "exposure", "texptime"}
# Arcseconds. Gaia's best is three times this, and a ground-based sigma in degrees is below it.
_FINEST = 1e-4


def check_frame(field: str, text: str) -> None:
    """Refuse what one of `STATEMENTS` says, unless it is that places are astrometric and J2000."""
    is_other = _OTHER_FRAME.fullmatch(text) if field == "frame" else not _J2000.fullmatch(text)
    if field in STATEMENTS and is_other:
        raise FormatError(f"{field} is {text!r}: places must be astrometric, in ICRS or J2000")


def check_statements(cells: Cells) -> None:
    """The same for the table's keywords, and for those of its right ascensions."""
    for key, value, _ in cells.statements:
        check_frame(field_of(key), value)
    for key, value, _ in statements(cells.column("ra").info.meta) if "ra" in cells else ():
        check_frame("radesys" if key == "frame" else field_of(key), value)


def question(cells: Cells, unread: Mapping[str, Any]) -> None:
    """Warn of any sign that the places, times or uncertainties are not what they are read as."""
    _question_prose(cells)
    for label, column in unread.items():
        words = {text.casefold() for text in sample(column)}
        in_hours = key_of(label).startswith("raunit") and any(word[0] == "h" for word in words)
        is_zone = key_of(label) in ("utcoffset", "tzoffset") and not words <= {"0", "0.0"}
        if in_hours or is_zone or (words and all(map(_OTHER_WORD.fullmatch, words))):
            cells.note(
                f"column {label!r} is not read (such as {min(words)!r:.40}): places are taken to "
                "be astrometric and J2000, and the headings give their unit and the time scale"
            )
    time = cells.headings["obstime"]
    if key_of(time.stem) == "dateobs" and not _EXPOSURE_TIMES.isdisjoint(map(key_of, unread)):
        cells.note(
            f"column {time.label!r} is read as the middle of the exposure, though it is usually "
            "the start: add half of the exposure if need be, and call it obsTime"
        )
    if "rmsra" in cells and cells.unit("rmsra") is None:
        sigmas = cells.apart(SAMPLE).floats("rmsra")[0]
        if (sigmas := sigmas[sigmas > 0]).size and np.all(sigmas < _FINEST):
            cells.note(
                "the uncertainties are read as arcseconds, but look like degrees: write [deg] or "
                "[arcsec] in their headings"
            )


def _question_prose(cells: Cells) -> None:
    patterns = [_OTHER_PLACES, _OTHER_TIMES]
    if "ra" in cells and cells.unit("ra") is None and cells.apart(1).floats("ra")[1] == []:
        patterns.append(_OTHER_UNITS)
    keys = {*(statement.key for statement in cells.statements), *map(key_of, cells.labels)}
    has_scale = cells.headings["obstime"].scale or isinstance(cells.column("obstime"), Time)
    if not has_scale and keys.isdisjoint(SCALE_KEYS):
        patterns.append(_OTHER_SCALES)
    lines = [text for key, _, text in cells.statements if key in ("", "units")]
    if "ra" in cells:
        lines.append(str(cells.column("ra").info.description or ""))
    for line in map(str.casefold, lines):
        if (found := re.search("|".join(patterns), line)) and not re.search(r"\bnot\b", line):
            cells.note(
                f"the table's title or comments mention {found[0]!r}, and it is not read that way: "
                "give astrometric J2000 places, and put units and the time scale in the headings"
            )
            return
