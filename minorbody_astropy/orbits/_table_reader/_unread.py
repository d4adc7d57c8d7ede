"""A look at what a table holds that is not read, in case it changes the meaning of the rest.

A column of one's own is no fault, so these checks go by what the cells hold.
"""

import contextlib
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._errors import FormatError, InputError
from ..._tables._cells import SAMPLE, Cells, sample
from ..._tables._numbers import all_numbers
from ..._tables._statements import key_of
from ..._tables._time_notes import SCALE_KEYS
from ..._time._dates import SCALES, parse_date
from ..._units import J2000, J2000_MJD
from ...planets._bodies import BARYCENTER
from .._column_names import ANGLES, is_vague_epoch, unknown
from ._axes import Axes
from ._foreign import TableContent
from ._unread_forces import question_forces
from ._words import ACCEPTED, BODY, meaning

_EPOCHS = (1721425.5 - J2000, 2816787.5 - J2000)  # the years 1 to 3000, as dates or JDs
_MJD_EPOCHS = (15020 - J2000_MJD, 88069 - J2000_MJD)  # 1900 to 2100: an MJD is like many a number
_SAME_TIME = 0.1  # days: JPL's calendar dates have one decimal
# Columns of JPL's and the MPC's that hold other dates, or numbers of the same size
_NO_EPOCH = re.compile(
    r"(first|last|n)_?obs.*|(soln|updated|created|discover|fitting|data_arc|arc_|num|period).*"
    r"|.*_id|spkid|p|pr|per|per_y"
)
_A_CENTRE_CODE = re.compile(
    r"(naif|orbit)?(cent(er|re|ralbody)|origin(?=.))(body)?(naif)?(id|code)?"
)
_NOT_OSCULATING = re.compile(r"^(synthetic |analytic(al)? )?(proper|mean) elements$")
_A_UNIT_COLUMN = re.compile(r"(\w+?)(?:(?<=le)s)?units?")
_USUAL_UNIT = re.compile(r"au|deg(rees?)?|°|au[/ _]?(per_?)?d(ay)?(-1)?")
_MEASURED = {
    **dict.fromkeys(("angle", "angular"), ANGLES),
    **dict.fromkeys(("length", "distance", "position", "pos"), ("a", "q", "x")),
    **dict.fromkeys(("velocity", "vel", "speed"), ("vx",)),
}


def question_unread(
    cells: Cells, source: TableContent, axes: Axes, columns: Mapping[str, Any]
) -> None:
    """Refuse or question what may be a lost epoch, frame, centre, time scale or force term."""
    samples = {label: sample(source.columns[label]) for label in unknown(source.columns)}
    samples = {label: texts for label, texts in samples.items() if texts}
    _question_dates(cells, samples)
    _question_twin_times(cells, source)
    for label, texts in samples.items():
        if _states_something(label, texts, axes):
            cells.note(
                f"column {label!r} is not read, though it holds {texts[0]!r:.40}: if that "
                "describes the orbits, call it frame, center, equinox, timesys or FORMAT"
            )
        elif _states_a_unit(label, texts, cells):
            cells.note(
                f"column {label!r} is not read, though it holds {texts[0]!r:.40}: put each unit in "
                "the heading of its column, as in a [km]"
            )
    question_forces(cells, source, samples, columns)
    if "M" in cells and cells.headings["M"].stem == "m" and "H" in source.columns and samples:
        cells.note("column 'm' is read as the mean anomaly: call it M if it is, and mag if not")


def _is_date(text: str) -> bool:
    with contextlib.suppress(ValueError):
        text = f"{float(text.lower().replace('d', 'e')):.1f}"  # as Fortran writes 0.54466E+05
    try:
        date = parse_date(text)
    except InputError:
        return False
    first, last = _MJD_EPOCHS if date.form == "number" else _EPOCHS
    return first < date.days < last


def _question_dates(cells: Cells, samples: Mapping[str, list[str]]) -> None:
    if "epoch" in cells and not is_vague_epoch(cells.headings["epoch"]):
        return
    for label, texts in samples.items():
        are_dates = sum(map(_is_date, texts)) > len(texts) / 2
        if "epoch" in key_of(label) or (are_dates and not _NO_EPOCH.fullmatch(label.casefold())):
            doubt = f"column {label!r} may be the epoch: call it epoch if it is, or else remove it"
            if "epoch" not in cells:
                raise FormatError(f"the table has no column for: epoch, and {doubt}")
            cells.note(
                f"column {cells.headings['epoch'].label!r} is read as the epoch, but {doubt}"
            )


def _question_twin_times(cells: Cells, source: TableContent) -> None:
    """Of two columns for one time, only the first is read."""
    for field, heading in cells.headings.items():
        if (main := field.partition(" ")[0]) in ("epoch", "tp") and field != main:
            first = cells.apart(SAMPLE)
            try:
                times = [first.days(f, source.scale, source.day_count, True) for f in (main, field)]
            except InputError:
                continue
            if np.any(np.abs(times[0] - times[1]) > _SAME_TIME) and not is_vague_epoch(heading):
                cells.note(
                    f"column {cells.headings[main].label!r} is read, and {heading.label!r} "
                    "differs from it: remove the one that is not meant"
                )


def _states_something(label: str, texts: list[str], axes: Axes) -> bool:
    """Whether a column names a frame, a centre or a scale, other than that which is taken."""
    words = {text.casefold() for text in texts}
    if words <= SCALES.keys():
        return key_of(label) not in (*SCALE_KEYS, "scale") and not words <= {"tt", "tdt", "tdb"}
    if flagged := meaning("frame", label):  # as in a column "barycentric" of True and False
        holds = all(axes.is_taken(*pair) for pair in flagged.items())
        if words <= {"true", "t", "1", "y", "yes", "false", "f", "0", "n", "no"}:
            return any((word in ("true", "t", "1", "y", "yes")) != holds for word in words)
    if words & {"proper", "mean"} and re.search("element|type|kind", key_of(label)):
        return True
    if any(_NOT_OSCULATING.search(word) for word in words):
        return True
    if (numbers := all_numbers(texts)).size:
        if _A_CENTRE_CODE.fullmatch(key_of(label)):  # as NAIF numbers the bodies
            taken = 0 if axes.is_taken("origin", BARYCENTER) else 10
            return bool(np.all(numbers % 1 == 0) and np.any(numbers != taken))
        words &= {"1950", "1950.0"} if len(words) == 1 else set()
    words = {re.sub(r"osculating|elements", "", word) for word in words}
    for subject in ACCEPTED if words else ():
        if all(said := [meaning(subject, word) for word in words]):
            pairs = {pair for found in said for pair in (found or {}).items() if pair[0] != "kind"}
            return any(not axes.is_taken(*pair) for pair in pairs)
    is_centre = all(re.fullmatch(r"\d*@\w+", word) for word in words) or bool(
        re.search("primary|parent|cent|wrt|about|relative", key_of(label))
        and BODY.search(texts[0].lower())
    )
    return bool(words) and (is_centre or bool(re.search("frame|plane$|equinox", key_of(label))))


def _states_a_unit(label: str, texts: list[str], cells: Cells) -> bool:
    """Whether a column such as ``angle_unit`` names a unit that a column of the motion lacks."""
    if not (found := _A_UNIT_COLUMN.fullmatch(key_of(label))):
        return False
    fields = [field for field in _MEASURED.get(found[1], [found[1]]) if field in cells]
    is_usual = all(_USUAL_UNIT.fullmatch(text.casefold()) for text in texts)
    return not is_usual and any(cells.unit(field) is None for field in fields)
