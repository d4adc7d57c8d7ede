"""`read_observations`: recognise the format, and hand the file to its reader."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from astropy.table import QTable, Table

from .._errors import FormatError, unknown_name
from .._tables._as_table import as_table, is_table
from .._tables._ecsv import is_ecsv
from .._tables._json import is_json
from .._tables._problems import Problems
from .._tables._source import Source, load
from .._tables._xml import is_xml
from ._observations import _json, _radar, _rwo, _tabular
from ._observations._ades import _psv, _xml
from ._observations._obs80 import _records as _obs80
from ._observations._observation import Block, Observation, as_blocks
from ._observations._table import observation_table
from ._sources import several
from ._unsupported import what_it_is


class _Format(NamedTuple):
    recognise: Callable[[Source], bool]
    read: Callable[[Source, Problems], Iterator[Observation | Block]]


# In the order of trial: the formats that announce themselves come first.
_FORMATS = {
    "fits": _Format(lambda source: source.is_fits, _tabular.read_typed),
    "parquet": _Format(lambda source: source.is_parquet, _tabular.read_typed),
    "ecsv": _Format(is_ecsv, _tabular.read_typed),
    "json": _Format(is_json, _json.read),
    "votable": _Format(lambda s: is_xml(s) and "<VOTABLE" in s.head, _tabular.read_typed),
    "xml": _Format(_xml.recognises, _xml.read),
    "psv": _Format(
        lambda s: _psv.recognises(s) and not _tabular.states_more_than_ades(s), _psv.read
    ),
    "rwo": _Format(_rwo.recognises, _rwo.read),
    "obs80": _Format(
        lambda s: _obs80.recognises(s) and not _tabular.has_delimiters(s), _obs80.read
    ),
    "csv": _Format(_tabular.recognises, _tabular.read_text),
    "radar": _Format(_radar.recognises, _radar.read),
}


def read_observations(source: Any, format: str | None = None, *, strict: bool = False) -> QTable:
    """Read astrometry and radar echoes from files, or from a table with other column names.

    :doc:`/reference/observation-files` describes each format and every column.

    Parameters
    ----------
    source : path-like, bytes, file-like, table-like, or a list of them
        A file, gzipped or not, in any usual encoding; or an astropy, pandas, polars or Arrow
        table, such as astroquery's from the MPC. Several are joined in their order. A URL is never
        fetched.
    format : str, optional
        By default it is recognised from the content. The names are ``"obs80"`` (the Minor Planet
        Center's 80 columns), ``"psv"`` and ``"xml"`` (ADES), ``"rwo"``, ``"radar"`` (JPL's text),
        ``"json"``, ``"csv"``, ``"ecsv"``, ``"fits"``, ``"votable"`` and ``"parquet"``.
    strict : bool, optional
        Raise at an unreadable record. By default such records are skipped, and one warning gives
        their line numbers and causes.

    Returns
    -------
    `~astropy.table.QTable`
        One row for each observation, in the order of the file: ``name``, ``time`` (UTC), ``ra``
        and ``dec`` (astrometric, J2000, in degrees), ``observer`` (the observatory code),
        ``kind``, ``mode`` and ``deprecated``. Uncertainties, magnitudes, the places of moving
        observers and radar echoes follow if the file has any, and then the file's other
        columns. An absent value is masked.

    Raises
    ------
    MinorBodyError
        If the file cannot be opened, is past a limit, or has no readable observation.

    Examples
    --------
    >>> from minorbody_astropy import read_observations
    >>> record = b"     K24X01A* C2024 12 03.25000 04 30 15.00 +20 15 36.0          19.5 GV     G96"
    >>> print(read_observations(record)["name", "time", "ra", "dec", "observer"])
      name              time               ra    dec  observer
                                          deg    deg
    -------- -------------------------- ------- ----- --------
    2024 XA1 2024-12-03 06:00:00.000000 67.5625 20.26      G96
    """
    name = "" if format is None else str(format).lower().removeprefix("ascii.")
    name = "csv" if name == "xlsx" else name
    if format is not None and name not in _FORMATS:
        raise unknown_name("format", format, _FORMATS)
    sources = several(source)
    return observation_table([block for one in sources for block in _read(one, name, strict)])


def _read(source: Any, format: str, strict: bool) -> list[Block]:
    if isinstance(wrapped := getattr(source, "table", None), Table) and not is_table(source):
        source = wrapped  # as sbpy keeps its observations
    if is_table(source):
        problems = Problems("the table", strict)
        rows = _tabular.read_table(as_table(source), problems)
    else:
        content = load(source)
        problems = Problems(content.label, strict)
        rows = _FORMATS[format or _recognise(content)].read(content, problems)
    blocks = list(as_blocks(rows))
    problems.report(sum(map(len, blocks)), "observation")
    return blocks


def holds_observations(source: Source) -> bool:
    """Whether the content is in one of the formats of text that hold nothing else."""
    if is_json(source):
        return _json.recognises(source)
    texts = ["xml", "psv", "rwo", "obs80", "radar"]
    if not is_xml(source):  # which may all be one line, too long to be searched for a header
        texts.append("csv")
    return any(_FORMATS[name].recognise(source) for name in texts)


def _recognise(source: Source) -> str:
    for name, (recognises, _) in _FORMATS.items():
        if recognises(source):
            return name
    if what := what_it_is(source):
        raise FormatError(f"{source.label} is not in a known format of observations. It is {what}")
    raise FormatError(
        f"{source.label} is not in a known format of observations: expected the MPC's 80-column "
        "records, ADES (PSV or XML), .rwo, JPL's radar records, or a table with a header such as "
        "provID,obsTime,ra,dec,stn. For orbits, use read_orbits"
    )
