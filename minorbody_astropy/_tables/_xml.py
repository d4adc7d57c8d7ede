"""What every XML document must pass before a parser builds anything from it."""

import re
from typing import Any
from xml.parsers import expat

from .._errors import FormatError, LimitError
from ._json import MAX_DEPTH
from ._source import Source


def is_xml(source: Source) -> bool:
    """Whether the content opens as XML does."""
    return bool(re.match(r"<[?!A-Za-z]", source.head))


def check_xml(source: Source) -> None:
    """Refuse a document that is malformed, too deep, or wants entities or other files read."""
    depth = 0

    def enter(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > MAX_DEPTH:
            raise LimitError(f"{source.label} is nested over {MAX_DEPTH} levels deep, the limit")
        if tag.endswith("STREAM") and any(name.endswith("href") for name in attributes):
            raise FormatError(
                f"{source.label} keeps its data at another address, which is never fetched: "
                "save the table with the data inside"
            )

    def leave(tag: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse(*declaration: Any) -> None:
        raise FormatError(
            f"{source.label} declares XML entities or defaults, which are never expanded: "
            "remove its DOCTYPE"
        )

    parser = expat.ParserCreate("utf-8")
    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse
    try:
        parser.Parse(source.data.lstrip(), True)
    except expat.ExpatError as error:
        raise FormatError(f"{source.label} is truncated or invalid XML: {error}") from None
