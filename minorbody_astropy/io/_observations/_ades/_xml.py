"""ADES as XML, with or without observation blocks."""

import re
from collections.abc import Iterator
from xml.parsers import expat

from ...._tables._problems import Problems
from ...._tables._source import Source
from ...._tables._xml import check_xml, is_xml
from .._observation import KINDS, Block
from ._records import Record, observations

_BLOCK = 2**20


def recognises(source: Source) -> bool:
    """Whether the content is XML with the elements of ADES."""
    return is_xml(source) and bool(re.search(r"<(\w+:)?(ades|obsTime)\b", source.head, re.I))


def read(source: Source, problems: Problems) -> Iterator[Block]:
    """The observations, wherever in the document they stand."""
    check_xml(source)
    return observations(_Records().parse(source.data), problems)


class _Records:
    """Gathers the children of each observation element as the parser passes them."""

    def __init__(self) -> None:
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler = self._enter
        self._parser.EndElementHandler = self._leave
        self._parser.CharacterDataHandler = self._characters
        self._depth = 0  # 1 in an observation, 2 in one of its fields
        self._line = 0
        self._fields: Record = {}
        self._text: list[str] = []
        self._finished: list[tuple[int, Record]] = []

    def parse(self, document: bytes) -> Iterator[tuple[int, Record]]:
        body = document.lstrip()  # XML allows nothing before its declaration
        blank_lines = document.count(b"\n", 0, len(document) - len(body))
        for start in range(0, len(body), _BLOCK):
            self._parser.Parse(body[start : start + _BLOCK], start + _BLOCK >= len(body))
            yield from ((blank_lines + line, fields) for line, fields in self._finished)
            self._finished.clear()

    def _enter(self, tag: str, attributes: dict[str, str]) -> None:
        if self._depth:
            self._depth += 1
        elif _name(tag) in KINDS:
            self._depth, self._line = 1, self._parser.CurrentLineNumber
            self._fields = {"kind": _name(tag)}

    def _characters(self, text: str) -> None:
        if self._depth == 2:
            self._text.append(text)

    def _leave(self, tag: str) -> None:
        if self._depth == 2:
            if value := "".join(self._text).strip():
                self._fields[tag.rpartition(":")[2]] = value
            self._text.clear()
        elif self._depth == 1:
            self._finished.append((self._line, self._fields))
        self._depth = max(self._depth - 1, 0)


def _name(tag: str) -> str:
    return tag.rpartition(":")[2].lower()
