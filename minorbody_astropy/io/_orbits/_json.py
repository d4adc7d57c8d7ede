"""Tells apart the kinds of JSON that hold orbits."""

from collections.abc import Iterator
from typing import Any

from ..._errors import FormatError
from ..._tables._json import listed, member, parse_json
from ..._tables._problems import Problems
from ..._tables._read import json_batches
from ..._tables._source import Source
from ...orbits._fields import Fields
from ._batches import from_records, from_table
from ._jpl import _sbdb
from ._jpl._horizons import one_line, read_horizons
from ._mpc import _json as _mpc_json
from ._mpc._orb import find_mpc_orbs, mpc_orb_record


def read_json(source: Source, problems: Problems) -> Iterator[Fields]:
    """The orbits of a JSON document of JPL's or the MPC's, or of a list of rows."""
    document = parse_json(source, _mpc_json.shrink)
    records = document if isinstance(document, list) else [document]
    if isinstance(error := member(document, "error"), str):
        raise FormatError(f"{source.label} has no orbit, but the message: {one_line(error)}")
    if any(isinstance(record, _mpc_json.Entry) for record in records):
        yield from _mpc_json.read_catalogue(records, problems)
    elif orbits := find_mpc_orbs(records):
        yield from_records(enumerate(orbits, 1), mpc_orb_record, problems, "record")
    elif isinstance(text := member(document, "result"), str):
        yield from read_horizons(Source(source.label, text.encode(errors="replace")), problems)
    elif listed(document, "fields"):
        yield from _read_rows(document, problems)
    elif any(map(_sbdb.is_sbdb, records)):
        yield from_records(enumerate(records, 1), _sbdb.sbdb_record, problems, "record")
    elif any(isinstance(record, dict) and "mpc_orb" in record for record in records):
        raise FormatError(f"{source.label} is a reply of the MPC's with no orbit: check the name")
    elif all(isinstance(record, dict) for record in records):
        yield from _read_rows(records, problems)
    else:
        raise FormatError(f"{source.label} is JSON, but not of a kind that holds orbits")


def _read_rows(document: Any, problems: Problems) -> Iterator[Fields]:
    for table, numbers, place in json_batches(document, problems):
        yield from_table(table, numbers, problems, place)
