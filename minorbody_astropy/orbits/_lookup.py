"""Finding an object by any of the parts of its name.

``(433) Eros``, ``433 Eros (A898 PA)`` and ``73P-B/Schwassmann-Wachmann`` are split into a number,
a designation and a proper name. A query matches a name that has all of the query's parts.
"""

import functools
import itertools
import re
from collections.abc import Iterator

from numpy.typing import NDArray

from .._errors import InputError, UnknownNameError, first_few, unknown_name
from ._designations import packed_form, unpacked

_MARKS = "'`ʻ‘’"  # 'Oumuamua is spelt with any of them, or with none
_PART = re.compile(
    r"""
      [a-z]/-?\w+\ ?[a-z]+\d*(?:-[a-z]+)?    # C/2020 P4-B
    | \d+[pdi](?:-[a-z]+)?(?=/|\ |$)         # 73P-BT
    | (?:a\d{3}|\d{4})\ (?:[a-z]{2}\d*|[a-z]\d+(?:-[a-z])?|p-l|t-[123])(?=\)|\ \(|$)
    | \d+(?=[ )]|$)                          # 433
    | [^\ ()/][^()]*                         # Eros
    """,
    re.VERBOSE | re.IGNORECASE,
)
JPL_FRAGMENT = re.compile(r"(\d+[PD])/.*(-[A-Z]{1,2})")  # 101P/Chernykh-B is 101P-B
_MOST_TRIED = 2000  # names per piece of a misspelt query: difflib compares 8,000 within a second


class NameIndex:
    """A list of names as one text, which a regular expression scans at memory speed.

    `aliases` are each row's other names, as in ``(2001 PT13) (1995 MM6)``. They count only where
    no name matches.
    """

    def __init__(self, names: NDArray, aliases: NDArray | None = None) -> None:
        self._names, self._aliases = names, aliases
        self._text = _fold("\0".join(names.tolist()))

    def find(self, query: str) -> int:
        """The one row that goes by this number, name or designation."""
        if not (rows := self.find_all(query)):
            raise self._not_found(query)
        if len(rows) > 1:
            listed = first_few([f"{self._names[row]!r} at index {row}" for row in rows])
            raise InputError(
                f"{query!r} matches {len(rows)} orbits: {listed}; "
                "select one by a fuller name or by its index"
            )
        return rows[0]

    def find_all(self, query: str) -> list[int]:
        """The rows that match the first spelling of the query that any row matches."""
        for spellings in _spellings(query.strip()):
            if rows := sorted({row for spelling in spellings for row in self._matches(spelling)}):
                return rows
        return [] if self._aliases is None else self._with_aliases.find_all(query)

    @functools.cached_property
    def _with_aliases(self) -> "NameIndex":
        return NameIndex(self._names + " " + self._aliases)

    def _matches(self, query: str) -> list[int]:
        wanted = {_key(part) for part in name_parts(query)}
        if not any(wanted):
            return []
        longest = sorted(wanted, key=len)[-1]
        first, *rest = [re.escape(letter) for letter in longest.partition("-")[0] or longest]
        # A pattern that begins with a literal is scanned many times faster.
        pattern = rf"{first}(?<!\w{first}){''.join(r'[ )(_]*' + c for c in rest)}(?!\w)"
        rows = [row for row in self._rows(pattern) if _answers_to(self._names[row], wanted)]
        if unpacked(query):
            rows = [row for row in rows if not _differs_in_case(self._names[row], query)]
        exact = [row for row in rows if _key(self._names[row]) == _key(query)]
        return (
            exact or [row for row in rows if not JPL_FRAGMENT.fullmatch(self._names[row])] or rows
        )

    def _rows(self, pattern: str) -> Iterator[int]:
        """The rows in which `pattern` occurs."""
        row = start = 0
        for match in re.finditer(pattern + "[^\0]*", self._text):
            row += self._text.count("\0", start, match.start())
            start = match.start()
            if row < len(self._names):
                yield row

    def _not_found(self, query: str) -> UnknownNameError:
        """Near matches are sought among the names that share a half, or an end, with the query."""
        if len(self._names) <= 12:
            return unknown_name("object", query, filter(None, self._names.tolist()))
        text = _fold(query.strip())[:100]
        half = len(text) // 2
        pieces = filter(None, (text[:half], text[half:], text[:2], text[-2:]))
        found = (itertools.islice(self._rows(re.escape(p)), _MOST_TRIED) for p in pieces)
        names = [self._names[row] for row in itertools.chain(*found)]
        names += self._names[:100].tolist()  # a short list would be shown as if it were all
        return unknown_name("object", query, [p for n in names for p in name_parts(n)])


def is_comet(name: str) -> bool:
    """Whether a name holds the designation of a comet: ``2P/Encke``, ``Borisov (C/2019 Q4)``."""
    return re.search(r"(^|\()\s*(\d+[PDI]\b|[CPDX]/)", name) is not None


def _spellings(query: str) -> Iterator[list[str]]:
    """The query, then what it may be the packed or the unpacked form of.

    Case matters in the packed forms: ``S5571`` is 285571 and ``s5571`` is 545571. So a valid one is
    exact, and one that is not may stand for several, which are tried together.
    """
    yield [query]
    upper, lower = query.upper(), query.lower()
    cases = (query, upper, upper[:-1] + lower[-1:], upper[:4] + lower[4:5] + upper[5:], lower)
    variants = [query] if unpacked(query) else list(dict.fromkeys(cases))
    for translate in (unpacked, packed_form):
        yield list(filter(None, map(translate, variants)))


def _differs_in_case(name: str, packed: str) -> bool:
    """Whether a name holds another packed designation, which only its case tells from this one."""
    twins = [part for part in name_parts(name) if part.casefold() == packed.casefold()]
    return any(twin != packed and unpacked(twin) for twin in twins)


def _answers_to(name: str, wanted: set[str]) -> bool:
    keys = {_key(part) for part in name_parts(name)} | {_key(name)}
    if fragment := JPL_FRAGMENT.fullmatch(name):
        keys.add(_key("".join(fragment.groups())))
    return wanted <= keys | {key[2:] for key in keys if key[1:2] == "/"}


def name_parts(name: str) -> list[str]:
    """The number, the proper name and the designation, as far as present, in their order."""
    return [part.strip() for part in _PART.findall(name.strip())]


def _fold(text: str) -> str:
    for mark in _MARKS:
        text = text.replace(mark, "")
    return text.casefold()


def _key(text: str) -> str:
    """DES has no room for a space in a name, and writes ``2010_TU149``."""
    return re.sub(r"[\s()]|(?<=\w)_", "", _fold(text))
