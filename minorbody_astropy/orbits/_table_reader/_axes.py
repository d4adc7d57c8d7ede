"""The frame, the centre and the units of a table, from wherever it states them."""

import re
from typing import Any

import astropy.units as u
import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError
from ..._tables._cells import Cells
from ..._tables._statements import Statement, key_of, statements
from ..._units import AU_PER_DAY
from .._column_names import ANGLES, MOTION, VECTORS, spellings
from .._frames import frame_name, origin_name
from ._words import ACCEPTED, BODY, FILE_FORMATS, INSTITUTES, Meaning, meaning, units

_SUBJECTS = {key_of(name): subject for subject in ACCEPTED for name in spellings(subject)}
_MOST_WORDS = 100  # distinct ones in a column: no table has so many frames, and each costs a pass


class Axes:
    """What is stated of each row's "plane", "system", "origin", "equinox" and "kind".

    A row about which nothing is stated has an empty string. A row is rejected if what is stated of
    it is not understood or is contradictory. The arguments of the call overrule the table.
    """

    def __init__(
        self, cells: Cells, columns: dict[str, Any], frame: str | None, origin: str | None
    ) -> None:
        rows = len(next(iter(columns.values())))
        aspects = ("plane", "system", "origin", "equinox", "kind")
        self._cells, self._said = cells, {aspect: np.full(rows, "", "U10") for aspect in aspects}
        self._names_no_plane = False  # as "J2000", which SPICE takes for equatorial
        self._given = {
            **({} if frame is None else {"plane": frame_name(frame)}),
            **({} if origin is None else {"origin": origin_name(origin)}),
        }
        used = [field for field in MOTION if field in cells]
        own = [said for field in used for said in statements(_meta(cells.column(field)))]
        for statement in (*cells.statements, *own):
            self._hear(statement)
        for field in cells.headings:
            if (subject := field.partition(" ")[0]) in ACCEPTED:
                self._read_column(field, subject)
        if any(cells.headings[field].frame == "icrf" for field in used):
            self._said["system"][:] = "icrf"
        self._overrule()
        if self._names_no_plane and "x" not in cells and np.any(self["plane"] == ""):
            cells.note("the frame names no plane, and is read as ecliptic: write which it is")

    def __getitem__(self, aspect: str) -> NDArray[np.str_]:
        said = self._said[aspect]
        if aspect == "plane":
            return np.where((said == "") & (self._said["system"] != ""), "equatorial", said)
        return said

    def assume(self, aspect: str, value: str) -> None:
        """Fill in the rows about which nothing is stated."""
        self._said[aspect][self[aspect] == ""] = value

    def is_taken(self, aspect: str, value: str) -> bool:
        """Whether some row is read as having this value, as stated or by default."""
        if aspect == "system":
            return bool(np.all(self["plane"] != ""))
        usual = {"plane": "ecliptic", "origin": "sun", "equinox": "J2000"}.get(aspect, "")
        return bool(np.any(np.where(self[aspect] == "", usual, self[aspect]) == value))

    def _hear(self, statement: Statement) -> None:
        """A keyword or a comment. One called origin or format is more often about the file."""
        key, value, text = statement
        if key == "outputtype" and re.search("astrometric|apparent|lt", value.casefold()):
            raise FormatError(f"the table holds no geometric states ({text}): request those")
        if (subject := _SUBJECTS.get(key)) is None:
            return
        if (found := meaning(subject, value)) is not None:
            if self._set(subject, found, np.True_).any():
                raise FormatError(f"{text!r:.80} contradicts what else the table states")
        elif key == "format" or (key == "origin" and not BODY.search(value.casefold())):
            return
        elif not self._is_given(subject) and not _is_provenance(subject, value):
            raise FormatError(f"the table states {text!r:.80}, which {ACCEPTED[subject]}")

    def _read_column(self, field: str, subject: str) -> None:
        texts, label = self._cells.text(field), self._cells.headings[field].label
        for text in sorted(set(texts.tolist()) - {""})[:_MOST_WORDS]:
            rows = texts == text
            texts[rows] = ""
            if (found := meaning(subject, text)) is not None:
                clash = np.flatnonzero(self._set(subject, found, rows))
                self._cells.reject(field, clash, "contradicts what else the table states")
            elif self._is_given(subject) or _is_provenance(subject, text):
                continue
            elif key_of(label) == "origin" and not BODY.search(text.casefold()):
                self._cells.note(
                    f"column {label!r} names no centre that is known (such as {text!r:.40}), "
                    "so the Sun is taken: rename the column if it means something else"
                )
            else:
                self._cells.reject(field, np.flatnonzero(rows), ACCEPTED[subject])
        if key_of(label) != "origin":
            self._cells.reject(field, np.flatnonzero(texts != ""), ACCEPTED[subject])

    def _is_given(self, subject: str) -> bool:
        return {"frame": "plane"}.get(subject, subject) in self._given

    def _set(self, subject: str, found: Meaning, rows: Any) -> Any:
        """Record a meaning, and return the rows of which something else has been stated."""
        self._names_no_plane |= subject == "frame" and found.keys() == {"equinox"}
        clash = np.False_
        for aspect, value in found.items():
            said = self._said[aspect]
            clash = clash | (rows & (said != "") & (said != value))
            said[rows] = value
        return clash

    def _overrule(self) -> None:
        for aspect, value in self._given.items():
            if others := set(np.unique(self[aspect]).tolist()) - {"", value}:
                self._cells.note(f"the table says {others.pop()}, and is read as {value}, as asked")
            self._said[aspect][:] = value


def stated_units(cells: Cells) -> dict[str, u.UnitBase]:
    """The units that the table states for all its columns, by field."""
    texts = {s.value for s in cells.statements if s.key in map(key_of, spellings("units"))}
    if "units" in cells:
        texts |= set(cells.text("units").tolist()) - {""}
    said: dict[str, u.UnitBase] = {}
    for text in sorted(texts):
        found = units(text)
        if found is None or any(said.setdefault(k, unit) != unit for k, unit in found.items()):
            raise FormatError(
                f"the units {text!r:.60} are unclear, or unlike others that the table states: "
                "give each column's unit in its heading, as in x [km]"
            )
    length, angle = said.get("length"), said.get("angle")
    speed = said.get("speed", AU_PER_DAY if length == u.au else None)
    time = u.s if speed is not None and u.s in speed.bases else None  # Horizons' n is then in deg/s
    by_field = {
        **dict.fromkeys(("a", "q", *VECTORS[:3]), length),
        **dict.fromkeys(VECTORS[3:], speed),
        **dict.fromkeys(ANGLES, angle),
        "n": (angle or u.deg) / (time or u.day) if angle or time else None,
    }
    return {field: unit for field, unit in by_field.items() if unit is not None}


def _is_provenance(subject: str, text: str) -> bool:
    """Whether a "format" or an "origin" says where an orbit came from."""
    return key_of(text) in {"format": FILE_FORMATS, "origin": INSTITUTES}.get(subject, ())


def _meta(column: Any) -> Any:
    return column.info.meta if hasattr(column, "info") else None
