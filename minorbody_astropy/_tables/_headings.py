"""The one reader of headings: what a column holds, in what unit, and on what time scale.

``Epoch (TT)``, ``x_km``, ``incl [deg]`` and ``epochMJD_TDB`` are each a name followed by notes.
Each kind of table brings a `Vocabulary` of names. The notes are the same for all.
"""

import functools
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import astropy.units as u

from .._errors import FormatError
from .._time._dates import SCALES
from ._astropy import ASTROPY_LOCK

_COUNTS = ("jd", "mjd")
_FRAMES = {"j2000": "j2000", "j2000.0": "j2000", "2000.0": "j2000", "icrf": "icrf", "icrs": "icrf"}
_UNIT_SPELLINGS = {
    "kms": "km/s", "aud": "au/d", "°": "deg", "degrees": "deg", "radians": "rad", "days": "d",
    "sec": "s",
}  # fmt: skip
# Without brackets, only these count as units: the s of `t_s` or the mag of `e_mag` need not be one.
_BARE_UNITS = "au km deg degrees rad radians arcmin arcsec mas kms km/s aud au/d"
_BRACKETS = re.compile(r"([^(\[]+)([(\[].*[)\]])")
_BREAK = r"[ _.-]+|(?<=[a-z])(?=[A-Z])|(?i:(?<=jd)(?=[tu]))"  # the last is for JDTDB
_LAST_NOTE = re.compile(
    rf"(.+?)(?:{_BREAK})((?i:{'|'.join([*_BARE_UNITS.split(), *SCALES, *_COUNTS, 'icrf'])}))"
)
_LONGEST = 200  # characters: what is longer is a sentence, and would keep the patterns busy


class Heading(NamedTuple):
    """A column's label, taken apart. What the label does not say is an empty string."""

    label: str
    stem: str  # the name, in the case in which it was written
    unit: str  # as written, with any other note that is none of the three below
    scale: str  # of time, as astropy names it
    count: str  # type: ignore[assignment]  # of days: "jd" or "mjd"
    frame: str  # "j2000" or "icrf"
    field: str  # what the vocabulary takes the name to mean
    rank: int  # the place of this spelling among those of the field


class Vocabulary:
    """The names of the columns in one kind of table.

    `spellings` gives those of each field, parted by spaces, the best first. Neither letter case nor
    the separators between words matter.
    """

    def __init__(self, spellings: Mapping[str, str]) -> None:
        self.read = functools.lru_cache(maxsize=2048)(self._read)  # labels are asked about often
        self._meanings: dict[str, tuple[str, int]] = {}
        for field, names in spellings.items():
            for rank, name in enumerate(names.split()):
                self._meanings.setdefault(_key(name), (field, rank))

    def _read(self, label: str) -> Heading | None:
        """The heading that a label is, if its name is known."""
        text = " ".join(str(label).lstrip("#!").split())
        if len(text) > _LONGEST:
            return None
        for stem, notes in _readings(text):
            if meaning := self._meanings.get(_key(stem)):
                return Heading(label, stem, *_notes(stem, notes), *meaning)
        return None

    def fields(self, labels: Iterable[str]) -> set[str]:
        """The fields for which there is a column."""
        return set(self.candidates(labels))

    def candidates(self, labels: Iterable[str]) -> dict[str, list[Heading]]:
        """The headings that may mean each field: the best spelling first, and then the barest."""
        headings = filter(None, map(self.read, labels))
        found: dict[str, list[Heading]] = {}
        for heading in sorted(headings, key=lambda h: (h.rank, bool(h.unit or h.scale))):
            found.setdefault(heading.field, []).append(heading)
        return found

    def identify(self, labels: Iterable[str]) -> dict[str, Heading]:
        """The best heading for each field that the table has."""
        found = self.candidates(labels)
        for best, *others in found.values():
            if twins := [other for other in others if other[2:] == best[2:]]:
                raise FormatError(f"the column {twins[0].label.strip()!r} stands twice: keep one")
        return {field: headings[0] for field, headings in found.items()}


def is_note(text: str) -> bool:
    """Whether a cell is blank or holds what a line of units may: a unit, a time scale, JD, MJD."""
    words = [word for word in re.split(r"[\s,_]+", text.casefold()) if word]
    if all(word in SCALES or word in _COUNTS for word in words):
        return True
    is_word = len(text) < 30 and re.fullmatch(r"(1e-?\d+ )?[A-Za-z°][\w°/ *^.-]*", text)
    return bool(is_word) and not isinstance(parse_unit(text), u.UnrecognizedUnit)


@functools.lru_cache(maxsize=256)
def parse_unit(text: str) -> u.UnitBase | None:
    """The unit in a heading, which may be an unrecognised one. None if the text gives none."""
    text = text.strip("-. ")  # astroquery marks a pure number with "---"
    if not text:
        return None
    # Case tells MHz from mHz, and people write DEG and Km.
    spelling = re.sub(r"[a-z°]+", lambda m: _UNIT_SPELLINGS.get(m[0], m[0]), text.casefold())
    with ASTROPY_LOCK:
        as_written, lower = (u.Unit(form, parse_strict="silent") for form in (text, spelling))
    return lower if isinstance(as_written, u.UnrecognizedUnit) or text.isupper() else as_written


def _key(name: str) -> str:
    """``a_1`` stays apart from ``A1``: it is what a reader makes of a second column ``a``."""
    words = re.sub(r"[\s_.-]+", "_", name.casefold()).strip("_")
    return words if re.fullmatch(r"\w_\d", words) else words.replace("_", "")


def _readings(text: str) -> Iterator[tuple[str, list[str]]]:
    """Ways to part a label into a name and notes, from the longest name to the shortest."""
    notes: list[str] = []
    yield text.strip(" ."), notes
    if match := _BRACKETS.fullmatch(text):
        text, notes = match[1].strip(" ._"), re.split(r"[)\]][ _]*[(\[]", match[2][1:-1])
        yield text, notes
    while match := _LAST_NOTE.fullmatch(text):
        text, notes = match[1], [match[2], *notes]
        yield text, notes


def _notes(stem: str, notes: list[str]) -> tuple[str, str, str, str]:
    """The unit, the time scale, the count of days and the frame. A name may itself hold some."""
    words = [word for note in notes for word in re.split(r"[\s,;]+|(?i:(?<=jd)_?)", note) if word]
    known = SCALES.keys() | _COUNTS | _FRAMES.keys()
    unit = [word for word in words if word.casefold() not in known]
    words = [word.casefold() for word in (*re.split(_BREAK, stem), *words)]
    said = [
        sorted({meanings[word] for word in words if word in meanings})
        for meanings in (SCALES, {count: count for count in _COUNTS})
    ]
    # Two scales, or JD with MJD, are no more to be understood than an unknown unit is.
    unit += [word for kind in said if len(kind) > 1 for word in kind]
    scale, count = (kind[0] if kind else "" for kind in said)
    frame = min((_FRAMES[word] for word in words if word in _FRAMES), default="")
    return " ".join(unit), scale, count, frame
