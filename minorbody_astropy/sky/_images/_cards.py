"""The cards of a FITS header, read one at a time, so that a damaged one matters only if needed."""

import math
import re
from collections.abc import Iterator
from typing import Any

from ..._errors import InputError

_BLANKS = ("", "n/a", "na", "none", "null", "nan", "unknown", "undefined", "indef", "unspecified")


class Cards:
    """An extension's header, and then the primary one, whose keywords it inherits."""

    def __init__(self, *headers: Any) -> None:
        self._headers = headers

    def __contains__(self, key: str) -> bool:
        return bool(self.text(key))

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys(key for header in self._headers for key in header))

    def value(self, key: str) -> Any:
        """The value as astropy reads it, or None."""
        return self._read(key, "value")

    def text(self, key: str) -> str:
        """The value as text; empty if it is absent, or only says that it is not known."""
        value = self.value(key)
        text = str(value).strip() if isinstance(value, str | int | float) else ""
        return "" if text.casefold() in _BLANKS else text

    def comment(self, key: str) -> str:
        """What follows the slash."""
        return self._read(key, "comment") or ""

    def number(self, key: str) -> float | None:
        """The value of a number, which some programs put in quotes or write with a comma."""
        if not (text := self.text(key)):
            return None
        try:
            number = float(text.upper().replace("D", "E").replace(",", "."))
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise InputError(f"{key} is {text!r}, not a number")
        return number

    def matches(self, keys: str, pattern: str) -> bool:
        """Whether the value of one of the keys holds a regular expression, in any letter case."""
        return any(re.search(pattern, self.text(key), re.IGNORECASE) for key in keys.split())

    def first(self, keys: str) -> str | None:
        """The first of the keys that has a value."""
        return next((key for key in keys.split() if key in self), None)

    def _read(self, key: str, part: str) -> Any:
        from astropy.io.fits import VerifyError

        for header in self._headers:
            if key in header:
                try:
                    return getattr(header.cards[key], part)
                except VerifyError:
                    raise InputError(f"its card {key} is damaged") from None
        return None
