"""Numbers and designations as files of orbits and of observations spell them."""

import functools
import re
import unicodedata

from ..orbits._designations import packed_form, unpacked
from ..orbits._lookup import JPL_FRAGMENT, name_parts

# Narrower than what `unpack` takes, because a survey's temporary name such as A11Bc3Z would
# otherwise pass for a designation of the year 1011.
_PACKED_PROVISIONAL = re.compile(r"[IJK]\d\d[A-Z]\w\d[A-Z]|_\w{6}|(PL|T[123])S\d{4}|[ACDIPSX]\S{7}")
_NUMBER = re.compile(r"\d+([PDI](-[A-Z]{1,2})?)?", re.IGNORECASE)
_YEAR_WITHOUT_SPACE = re.compile(r"(?:[A-Z]/)?\d{4}(?=[A-Z]{2}\d*$|[A-Z]\d)")


@functools.lru_cache(maxsize=1024)
def unpacked_provisional(text: str) -> str:
    """Like `unpacked`, for a field that may hold an observer's own name for the object."""
    return unpacked(text) if _PACKED_PROVISIONAL.fullmatch(text) else ""


def respelt(name: str) -> str:
    """A designation in its official case and spacing: ``2024xa1`` is ``2024 XA1``."""
    name = " ".join(unicodedata.normalize("NFC", name).split())
    official = name.upper()
    if year := _YEAR_WITHOUT_SPACE.match(official):
        official = f"{year[0]} {official[year.end() :]}"
    return official if packed_form(official) else name


@functools.lru_cache(maxsize=1024)
def names_in(text: str) -> tuple[str, str, str]:
    """The number, designation and other name in ``101955 Bennu (1999 RQ36)`` or ``2015RN35``."""
    text = respelt(text.strip("' "))
    if fragment := JPL_FRAGMENT.fullmatch(text):
        return fragment[1] + fragment[2], "", ""
    number = designation = ""
    for part in name_parts(text):
        if _NUMBER.fullmatch(part):
            number = number or part.upper()
        elif packed_form(part := respelt(part)):
            designation = designation or part
    return number, designation, "" if number or designation else text
