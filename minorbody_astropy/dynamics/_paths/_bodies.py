"""Whose the records are: names, NAIF codes and magnitudes, and how an SPK file tells of them.

The format has a place for nothing but the code. The rest stands in the comments, and is read there
as Horizons, NIMA and NAIF's mkspk put it, and written as Horizons does.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._units import Floats, Integers
from ...orbits._lookup import is_comet, name_parts
from ...orbits._states import Photometry
from ._records import KERNEL_CENTERS

NO_CODE = 0  # that of the barycentre, which is no body

# JPL adds an asteroid's number to the first of these. It used the second up to a million.
_NUMBERED, _NUMBERED_OF_OLD, _UNNUMBERED = 20_000_000, 2_000_000, 50_000_000
_FIRST_SPARE = 99_000_001  # near the top of JPL's range for unnumbered asteroids
_LONGEST_NAME = 200  # characters, in a comment

_HORIZONS_NAME = re.compile(r"^Target body *:(.*)", re.MULTILINE)
_CODE = re.compile(r"(?:Target SPK ID *:|ASTEROID_SPK_ID *=|OBJECT_ID *=) *(-?\d{1,10})")
_OTHER_NAME = re.compile(r"(?:ASTEROID|OBJECT)_NAME *= *'?([^'\n]*)")
_KEYWORDS = Photometry("H", "G", "M1", "k1", "M2", "k2", "PHCOF")
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


class Bodies(NamedTuple):
    """n bodies."""

    row: Integers  # the index of each in the `Records`
    name: NDArray[np.str_]
    code: Integers  # NAIF's, or `NO_CODE`
    photometry: Floats  # (n, 7), in the order of `Photometry`
    start: Floats  # the days that each covers; NaN for none
    stop: Floats
    fate: NDArray[np.uint8]  # the `Status` that cut it short, if any did

    def take(self, index: Any) -> "Bodies":
        """The bodies that a slice or an array of indices selects."""
        return Bodies._make(field[index] for field in self)


def asteroid_codes(number: int) -> tuple[int, int]:
    """The codes that JPL gives, and used to give, to a numbered asteroid."""
    return _NUMBERED + number, _NUMBERED_OF_OLD + number


def described(comments: str, codes: list[int]) -> tuple[list[str], Floats]:
    """The name and the magnitude parameters (n, 7) of each code, as far as the comments tell."""
    names = {code: _plain_name(code) for code in codes}
    photometry = {code: [np.nan] * len(_KEYWORDS) for code in codes}
    for code, name, text in _descriptions(comments):
        if code in names:
            number = _number(code)
            unnumbered = number and str(number) not in name_parts(name)
            names[code] = f"({number}) {name}".strip() if unnumbered else name or names[code]
            found = (re.search(rf"(?<!\w){key}= *({_NUMBER})", text) for key in _KEYWORDS)
            photometry[code] = [float(match[1]) if match else np.nan for match in found]
    return [names[code] for code in codes], np.array([photometry[code] for code in codes])


def _descriptions(comments: str) -> Iterator[tuple[int, str, str]]:
    _, *parts = _HORIZONS_NAME.split(comments)
    for name, text in zip(parts[::2], parts[1::2], strict=True):
        if code := _CODE.search(text):
            name = _unescaped(name.partition("{source")[0].strip())
            yield int(code[1]), name[:_LONGEST_NAME], text
    codes = set(_CODE.findall(comments))
    if not parts and len(codes) == 1 and (other := _OTHER_NAME.search(comments)):
        yield int(codes.pop()), other[1].strip()[:_LONGEST_NAME], comments


def _unescaped(name: str) -> str:
    def character(match: re.Match[str]) -> str:
        return chr(min(int(match[0][2:], 16), 0x10FFFF))

    return re.sub(r"\\(?:x[0-9a-f]{2}|u[0-9a-f]{4}|U[0-9a-f]{8})", character, name)


def _number(code: int) -> int | None:
    if _NUMBERED < code < _UNNUMBERED:
        return code - _NUMBERED
    return code - _NUMBERED_OF_OLD if 0 < code - _NUMBERED_OF_OLD < 1_000_000 else None


def _plain_name(code: int) -> str:
    if number := _number(code):
        return f"({number})"
    is_twin = code in (199, 299, 499)  # of a barycentre, which has the planet's name
    return KERNEL_CENTERS[code] if code in KERNEL_CENTERS and not is_twin else f"NAIF {code}"


def codes_to_write(bodies: Bodies) -> list[int]:
    """A different code for each body: its own, or JPL's for its number, or else a spare one."""
    wanted = [
        code or _code_of(name)
        for code, name in zip(bodies.code.tolist(), bodies.name.tolist(), strict=True)
    ]
    reserved = set(wanted)
    spare = (code for code in range(_FIRST_SPARE, 2**31) if code not in reserved)
    codes: dict[int, None] = {}
    for code in wanted:
        codes[next(spare) if code == NO_CODE or code in codes else code] = None
    return list(codes)


def _code_of(name: str) -> int:
    numbers = [part for part in name_parts(name)[:1] if re.fullmatch(r"[1-9][0-9]{0,6}", part)]
    return asteroid_codes(int(numbers[0]))[0] if numbers and not is_comet(name) else NO_CODE


def description(name: str, code: int, photometry: Floats) -> str:
    """The lines of comment that `described` reads."""
    escaped = "".join(
        letter if " " <= letter <= "~" and letter not in "\\{" else f"\\U{ord(letter):08x}"
        for letter in name[:_LONGEST_NAME]
    ).replace("\\U0000", "\\u")
    pairs = zip(_KEYWORDS, photometry.tolist(), strict=True)
    known = "  ".join(f"{key}= {value!r}" for key, value in pairs if np.isfinite(value))
    return f"Target body     : {escaped}\nTarget SPK ID   : {code}\n" + (known and f"  {known}\n")
