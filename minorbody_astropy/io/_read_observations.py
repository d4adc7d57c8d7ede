"""`read_observations`: recognise the format, and hand the file to its reader."""

from astropy.table import QTable

from .._errors import FormatError, unknown_name
from .._tables._ecsv import is_ecsv
from .._tables._problems import Problems
from .._tables._source import Readable, Source, load
from ._observations import _ades_psv, _ades_xml, _csv, _obs80
from ._observations._table import observation_table

# How to recognise and how to read each format, in the order of trial.
_FORMATS = {
    "ecsv": (is_ecsv, _csv.read_ecsv),
    "xml": (_ades_xml.recognises, _ades_xml.read),
    "psv": (_ades_psv.recognises, _ades_psv.read),
    "obs80": (_obs80.recognises, _obs80.read),
    "csv": (_csv.recognises, _csv.read),
}


def read_observations(
    source: Readable, format: str | None = None, *, strict: bool = False
) -> QTable:
    """Read astrometry in the Minor Planet Center's 80 columns, in ADES, or from a table.

    :doc:`/reference/observation-files` describes each format and every column.

    Parameters
    ----------
    source : path-like, bytes or file-like
        The file, gzipped or not, in any usual encoding. A URL is never fetched.
    format : {"obs80", "psv", "xml", "csv", "ecsv"}, optional
        By default it is recognised from the content.
    strict : bool, optional
        Raise at an unreadable record. By default such records are skipped, and one warning gives
        their line numbers and causes.

    Returns
    -------
    `~astropy.table.QTable`
        One row for each observation, in the order of the file: ``name``, ``time`` (UTC), ``ra``
        and ``dec`` (astrometric, J2000, in degrees), ``observer`` (the observatory code),
        ``kind``, ``mode`` and ``deprecated``. Uncertainties, magnitudes, the places of moving
        observers and radar echoes follow if the file has any. An absent value is masked.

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
    name = None if format is None else str(format).lower().removeprefix("ascii.")
    if name is not None and name not in _FORMATS:
        raise unknown_name("format", format, _FORMATS)
    content = load(source)
    problems = Problems(content.label, strict)
    _, read = _FORMATS[name or _recognise(content)]
    table = observation_table(read(content, problems))
    problems.report(len(table), "observation")
    return table


def _recognise(source: Source) -> str:
    for name, (recognises, _) in _FORMATS.items():
        if recognises(source):
            return name
    raise FormatError(
        f"{source.label} is not in a known format of observations: expected the MPC's 80-column "
        "records, ADES (PSV or XML), or CSV with a header such as provID,obsTime,ra,dec,stn"
    )
