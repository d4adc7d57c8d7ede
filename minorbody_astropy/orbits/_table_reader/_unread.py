"""A look at what a table holds that is not read, in case it changes the meaning of the rest.

A column of one's own is no fault, so these checks go by what the cells hold.
"""

import contextlib
import re
from collections.abc import Mapping
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from ..._errors import FormatError, InputError
from ..._tables._cells import BLANKS, Cells
from ..._tables._statements import key_of
from ..._tables._time_notes import SCALE_KEYS
from ..._time._dates import SCALES, parse_date
from ..._units import AU_PER_DAY2, J2000, J2000_MJD, Floats
from .._column_names import ANGLES, MOTION, is_vague_epoch, unknown
from .._lookup import is_comet
from .._states import NONGRAV_COLUMNS
from ._axes import Axes
from ._foreign import TableContent
from ._words import ACCEPTED, BODY, meaning

_SAMPLE = 50  # cells of a column that are looked at
_EPOCHS = (1721425.5 - J2000, 2816787.5 - J2000)  # the years 1 to 3000, as dates or JDs
_MJD_EPOCHS = (15020 - J2000_MJD, 88069 - J2000_MJD)  # 1900 to 2100: an MJD is like many a number
_WEAK_FORCE = 1e-6  # au/day²: outgassing is weaker, and little else in a table is so small
_SAME_TIME = 0.1  # days: JPL's calendar dates have one decimal
# Columns of JPL's and the MPC's that hold other dates, or numbers of the same size
_NO_EPOCH = re.compile(
    r"(first|last|n)_?obs.*|(soln|updated|created|discover|fitting|data_arc|arc_|num|period).*"
    r"|.*_id|spkid|p|pr|per|per_y"
)
_AN_ERROR = re.compile(r"(?i)sig|err|unc|cov|std|rms|var|moid|prob|mass|gm|chi|^(d|e_|s_)")
_PROSE = {
    "equatorial": ("plane", "equatorial", "ecliptic"),
    "barycent(ric|er|re)(?! dynamical| coordinate time)": ("origin", "barycenter", "helio|sun"),
    "(geo|topo|jovi|planeto)centric": ("origin", "elsewhere", "helio|sun"),
    "b1950|fk4": ("equinox", "B1950", "2000"),
    "(proper|mean) (orbital )?elements": ("kind", "other", "osculating"),
    "of.date": ("equinox", "elsewhere", "2000"),
}


def question_unread(
    cells: Cells, source: TableContent, axes: Axes, columns: Mapping[str, Any]
) -> None:
    """Refuse or question what may be a lost epoch, frame, centre, time scale or force term."""
    samples = {label: _sample(source.columns[label]) for label in unknown(source.columns)}
    samples = {label: texts for label, texts in samples.items() if texts}
    _question_dates(cells, samples)
    _question_twin_times(cells, source)
    for label, texts in samples.items():
        if _states_something(label, texts, axes):
            cells.note(
                f"column {label!r} is not read, though it holds {texts[0]!r:.40}: if that "
                "describes the orbits, call it frame, center, equinox, timesys or FORMAT"
            )
    _question_forces(cells, source, samples, columns)
    _question_prose(cells, axes)
    if "M" in cells and cells.headings["M"].stem == "m" and "H" in source.columns and samples:
        cells.note("column 'm' is read as the mean anomaly: call it M if it is, and mag if not")


def _sample(column: Any) -> list[str]:
    """Some of a column's cells as text, without the blank ones."""
    if isinstance(column, Time):
        return [f"JD {jd:.1f}" for jd in np.ravel(column.unmasked.jd)[:1]]
    if not isinstance(column, np.ndarray) or column.ndim != 1:
        return []
    values = np.asarray(getattr(column, "unmasked", column))
    absent = getattr(column, "mask", False) | (values == "" if values.dtype.kind in "UT" else False)
    rows = np.flatnonzero(~np.broadcast_to(absent, values.shape))[:_SAMPLE]
    texts = (x.decode(errors="replace") if isinstance(x, bytes) else str(x) for x in values[rows])
    return [text[:100].strip() for text in texts if text.strip().casefold() not in BLANKS]


def _numbers(texts: list[str]) -> Floats:
    try:
        return np.array(texts, dtype=float)
    except ValueError:
        return np.array([])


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
            first = cells.apart(_SAMPLE)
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
        holds = all(_is_taken(axes, *pair) for pair in flagged.items())
        if words <= {"true", "t", "1", "y", "yes", "false", "f", "0", "n", "no"}:
            return any((word in ("true", "t", "1", "y", "yes")) != holds for word in words)
    if words & {"proper", "mean"} and re.search("element|type|kind", key_of(label)):
        return True
    if _numbers(texts).size:
        words &= {"1950", "1950.0"} if len(words) == 1 else set()
    for subject in ACCEPTED if words else ():
        if all(said := [meaning(subject, word) for word in words]):
            pairs = {pair for found in said for pair in (found or {}).items() if pair[0] != "kind"}
            return any(not _is_taken(axes, *pair) for pair in pairs)
    is_centre = all(re.fullmatch(r"\d*@\w+", word) for word in words) or bool(
        re.search("primary|parent|cent|wrt|about|relative", key_of(label))
        and BODY.search(texts[0].lower())
    )
    return bool(words) and (is_centre or bool(re.search("frame|plane$|equinox", key_of(label))))


def _is_taken(axes: Axes, aspect: str, value: str) -> bool:
    if aspect == "system":
        return bool(np.all(axes["plane"] != ""))
    usual = {"plane": "ecliptic", "origin": "sun", "equinox": "J2000"}.get(aspect, "")
    return bool(np.any(np.where(axes[aspect] == "", usual, axes[aspect]) == value))


def _question_forces(
    cells: Cells, source: TableContent, samples: Mapping[str, list[str]], columns: Mapping[str, Any]
) -> None:
    terms, law = NONGRAV_COLUMNS[:3], NONGRAV_COLUMNS[3:]
    together = [law, NONGRAV_COLUMNS]
    if source.maker == "mpc_orbits":
        together.append(("yarkovsky", "srp", *NONGRAV_COLUMNS[:4]))
    lacks_one = any(sum(field not in cells for field in group) == 1 for group in together)
    lacks_term = not all(term in cells for term in terms)
    has_terms = any(np.nan_to_num(columns[term]).any() for term in terms if term in columns)
    for label, texts in samples.items():
        sizes = np.abs(_numbers(texts))
        unit = getattr(source.columns[label], "unit", None)
        is_force = isinstance(unit, u.UnitBase) and unit.is_equivalent(AU_PER_DAY2)
        is_force |= bool(re.search("nongrav|yarko", key_of(label)))
        is_force |= lacks_term and sizes.max(initial=0) < _WEAK_FORCE
        if sizes.any() and (is_force or lacks_one) and not _AN_ERROR.search(label):
            cells.note(
                f"a column that is not read may be a force term (such as {label!r}): if so, call "
                f"it one of {', '.join(NONGRAV_COLUMNS)}"
            )
        if has_terms and "r0" not in cells and any(map(is_comet, texts)):
            names = np.broadcast_to(columns["name"], len(source.columns[label]))
            if not any(map(is_comet, names.tolist())):
                cells.note(
                    f"only the name tells that a comet's force law applies: call {label!r} name"
                )


def _question_prose(cells: Cells, axes: Axes) -> None:
    """Titles, comments and the descriptions of columns are free text, so they are only heeded."""
    used = [cells.column(field) for field in MOTION if field in cells]
    described = [str(column.info.description or "") for column in used if hasattr(column, "info")]
    lines = [statement.value for statement in cells.statements if not statement.key]
    text = " ".join([*lines, *described]).casefold()
    doubts = [
        found[0]
        for pattern, (aspect, value, opposite) in _PROSE.items()
        if (found := re.search(pattern, text))
        and not re.search(opposite, text)
        and not (np.all(axes[aspect] != "") or _is_taken(axes, aspect, value))
    ]
    keys = {statement.key for statement in cells.statements}
    has_units = "units" in keys or any(cells.unit(field) for field in ANGLES if field in cells)
    doubts += [] if has_units else re.findall(r"\bradians\b", text)
    epoch = cells.headings.get("epoch")
    if epoch is None:
        doubts += re.findall(r"\bepoch\b(?! j?2000\b)", text)
    elif not (epoch.scale or keys & set(SCALE_KEYS) or isinstance(cells.column("epoch"), Time)):
        doubts += re.findall(r"(?<![\d] )\b(?:utc|tai)\b", " ".join(lines).casefold())
    if doubts:
        cells.note(
            f"the table's title or comments mention {doubts[0]!r}, and it is not read that way: "
            "state that in a heading or a column, or in a comment such as '# frame: equatorial'"
        )
