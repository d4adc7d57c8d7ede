"""Tells apart the kinds of JSON that hold observations."""

import re
from collections.abc import Iterator
from typing import Any

from ..._errors import FormatError
from ..._tables._encodings import clean_text
from ..._tables._json import listed, member, parse_json
from ..._tables._problems import Problems
from ..._tables._source import Source
from . import _radar, _tabular
from ._ades import _xml
from ._obs80 import _records as _obs80
from ._observation import Block, Observation

# The forms in which the MPC's service gives observations. ADES has the most to say.
_FORMS = ("XML", "ADES_DF", "OBS80", "OBS_DF")


def recognises(source: Source) -> bool:
    """Whether JSON has the marks of the MPC's observations, or of JPL's radar service."""
    marks = rf'"({"|".join(_FORMS)}|original_record)"\s*:|"fields"\s*:\s*\[[^\]]{{0,500}}"xmit"'
    return bool(re.search(marks, source.head))


def read(source: Source, problems: Problems) -> Iterator[Observation | Block]:
    """The observations in a reply of JPL's or the MPC's, or in a list of rows."""
    document = parse_json(source)
    if echoes := listed(document, "radar_obs"):
        name = {"des": member(document, "object", "fullname") or member(document, "object", "des")}
        records = (name | echo if isinstance(echo, dict) else {} for echo in echoes)
        yield from _radar.read_records(records, problems)
    elif member(document, "object", "des"):
        raise FormatError(
            f"{source.label} is JPL's reply on an object, with no radar echoes in it: request "
            "radar-obs=true, or take its orbit with read_orbits"
        )
    elif listed(document, "fields"):
        yield from _tabular.read_json(document, problems)
    else:
        replies = document if isinstance(document, list) else [document]
        yield from _read_list(replies, source, problems)


def _read_list(
    records: list[Any], source: Source, problems: Problems
) -> Iterator[Observation | Block]:
    """The MPC's replies, one for each object, or else rows."""
    if not any(isinstance(record, dict) and record.keys() & _FORMS for record in records):
        yield from _read_rows(records, source.label, problems)
        return
    for number, reply in enumerate(records, 1):
        form, content = next(((f, member(reply, f)) for f in _FORMS if member(reply, f)), ("", ""))
        if isinstance(content, list):
            yield from _read_rows(content, source.label, problems)
        elif isinstance(content, str) and content.strip():
            read = _xml.read if form == "XML" else _obs80.read
            text = clean_text(content.encode(errors="replace"), source.label)
            yield from read(Source(source.label, text), problems)
        else:
            problems.add(number, "the MPC's reply holds no observations", "record")


def _read_rows(rows: list[Any], label: str, problems: Problems) -> Iterator[Observation | Block]:
    if len(rows) == 1 and (excuse := member(rows[0], "message") or member(rows[0], "error")):
        raise FormatError(f"{label} holds no observations, but the message: {excuse!s:.300}")
    if not any(rows) or not all(isinstance(row, dict) for row in rows):
        raise FormatError(f"{label} is JSON, but not of a kind that holds observations")
    return _tabular.read_json(rows, problems)
