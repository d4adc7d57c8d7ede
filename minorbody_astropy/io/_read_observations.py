"""Read a file of astrometry, whatever its format."""

from astropy.table import QTable

from .._errors import FormatError, unknown_name
from . import _ades_psv, _ades_xml, _obs80, _observation_csv
from ._observation_table import observation_table
from ._problems import Problems
from ._text import Readable, Source, load

# In the order in which they are tried: the last has no header to know it by.
_FORMATS = {"xml": _ades_xml, "psv": _ades_psv, "csv": _observation_csv, "obs80": _obs80}


def read_observations(
    source: Readable, format: str | None = None, *, strict: bool = False
) -> QTable:
    """Read astrometric observations of asteroids and comets."""
    if format is not None and format not in _FORMATS:
        raise unknown_name("format", format, _FORMATS)
    content = load(source)
    problems = Problems(content.label, strict)
    table = observation_table(_FORMATS[format or _format_of(content)].read(content, problems))
    problems.report(len(table), "observation")
    return table


def _format_of(source: Source) -> str:
    for name, reader in _FORMATS.items():
        if reader.recognises(source):
            return name
    raise FormatError(f"{source.label} holds no observations in a known format")
