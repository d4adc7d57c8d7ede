"""What a table says about itself outside its cells: in keywords, metadata and comment lines.

Every reader leaves these in the table's ``meta``, and comment lines under ``"comments"``.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

_MAX_DEPTH = 3  # IPAC's is the deepest: keywords, the keyword, its value
_MAX_LENGTH = 500  # of a line that is looked into
_PROSE_KEYS = ("comments", "comment", "history", "description", "title", "note", "notes")
_NEXT_PAIR = re.compile(r"[,;]\s*(?=[A-Za-z][\w ]{0,30}[:=])|(?<![=:])\s+(?=\w+=)")
_PAIR = re.compile(r"\W*([A-Za-z][\w .-]{0,30}?)\s*[:=]\s*(.*[^\s,;])[\s,;]*")


class Statement(NamedTuple):
    """``Reference frame : ICRF`` has the key "referenceframe". Free text has no key."""

    key: str
    value: str
    text: str  # for a message


def statements(meta: Any) -> list[Statement]:
    """All that the metadata of a table or of a column says."""
    return list(_flatten(meta, "", _MAX_DEPTH)) if isinstance(meta, Mapping) else []


def key_of(label: Any) -> str:
    """A keyword or a column's label, without its case and its separators."""
    return re.sub(r"[\W_]", "", str(label).casefold())


def _flatten(value: Any, name: str, depth: int) -> Iterator[Statement]:
    if isinstance(value, Mapping):
        for key, item in value.items() if depth else ():
            if not str(key).startswith("__"):
                yield from _flatten(item, name if key == "value" else str(key), depth - 1)
    elif isinstance(value, list | tuple):
        for item in value if depth >= 0 else ():
            yield from _flatten(item, name, depth - 1)
    elif name.casefold() in _PROSE_KEYS:
        yield from _in_prose(str(value))
    elif value is not None and (text := _text(value)[:_MAX_LENGTH].strip()):
        yield Statement(key_of(name.rpartition(".")[2]), text, f"{name} = {text}")


def _text(value: Any) -> str:
    """A frame of astropy's has a name, and a `Time` a scale."""
    if hasattr(value, "jd1") and not value.format.endswith("year_str"):  # which is as J2000.0
        return f"JD {value.jd} {value.scale}"
    return str(getattr(value, "name", value))


def _in_prose(text: str) -> Iterator[Statement]:
    for line in text.splitlines():
        line = " ".join(line[:_MAX_LENGTH].split())
        yield Statement("", line, line)
        for part in _NEXT_PAIR.split(line):
            if pair := _PAIR.fullmatch(part):
                yield Statement(key_of(pair[1]), pair[2].strip("'\""), part.lstrip("#! "))
