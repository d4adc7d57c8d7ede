"""`read_orbits`: recognise the format, and hand the file to its reader."""

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._errors import FormatError, UnknownNameError
from .._tables._ecsv import is_ecsv
from .._tables._json import is_json
from .._tables._problems import Problems
from .._tables._source import Readable, Source, load
from .._tables._xml import is_xml
from ..orbits._fields import Fields
from ..orbits._joining import concatenate
from ..orbits._orbit import Orbit
from ._orbits import _astorb, _ecsv, _tables, _xephem
from ._orbits._jpl import _element_lists, _horizons
from ._orbits._json import read_json
from ._orbits._mpc import _mpec
from ._orbits._mpc import _text as _mpc_text
from ._orbits._oef import _records as _oef
from ._read_observations import holds_observations
from ._sources import several
from ._unsupported import what_it_is

_Reader = Callable[[Source, Problems], Iterator[Fields]]


class _Format(NamedTuple):
    recognise: Callable[[Source], bool]
    read: _Reader


def _is_votable(source: Source) -> bool:
    """Any XML that is not known to be something else, so that its parser says what is wrong."""
    if not is_xml(source):
        return False
    return "<VOTABLE" in source.head or not (what_it_is(source) or holds_observations(source))


# In the order of trial: the formats that announce themselves come first.
_FORMATS = {
    "fits": _Format(lambda source: source.is_fits, _tables.read_fits),
    "parquet": _Format(lambda source: source.is_parquet, _tables.read_parquet),
    "json": _Format(lambda source: is_json(source) and not holds_observations(source), read_json),
    "ecsv": _Format(is_ecsv, _ecsv.read_ecsv),
    "horizons": _Format(_horizons.is_horizons, _horizons.read_horizons),
    "mpec": _Format(_mpec.is_mpec, _mpec.read_mpec),
    "votable": _Format(_is_votable, _tables.read_votable),
    "oef": _Format(_oef.is_oef, _oef.read_oef),
    "mpcorb": _Format(_mpc_text.is_mpcorb, _mpc_text.read_mpcorb),
    "cometels": _Format(_mpc_text.is_cometels, _mpc_text.read_cometels),
    "astorb": _Format(_astorb.is_astorb, _astorb.read_astorb),
    "elements": _Format(_element_lists.is_element_list, _element_lists.read_element_list),
    "xephem": _Format(_xephem.is_xephem, _xephem.read_xephem),
    "csv": _Format(_tables.is_csv, _tables.read_csv),
}


def read_orbits(
    source: Readable | Sequence[Readable], format: str | None = None, *, strict: bool = False
) -> Orbit:
    """Read orbits from the files of the Minor Planet Center, JPL, ESA and others, or your own.

    The MPC's epochs are read as TT and JPL's as TDB. In a table that does not say otherwise,
    elements are heliocentric, in au and degrees, on the ecliptic of J2000, and times are TDB.
    :doc:`/reference/orbit-files` describes each format, and the limits.

    Parameters
    ----------
    source : path-like, bytes, file-like, or a list of them
        The file, gzipped or not, in any usual encoding. Several files may each be in another
        format, and their orbits are joined. A URL is never fetched.
    format : str, optional
        By default it is recognised from the content. The names are ``"mpcorb"``, ``"cometels"``,
        ``"mpec"``, ``"horizons"``, ``"elements"`` (JPL's lists), ``"json"``, ``"oef"``,
        ``"astorb"``, ``"xephem"``, ``"csv"``, ``"ecsv"``, ``"fits"``, ``"votable"`` and
        ``"parquet"``. Astropy's other text formats go by their own, such as ``"ascii.ipac"``.
    strict : bool, optional
        Raise at an unreadable row. By default such rows are skipped, and one warning gives their
        line numbers and causes.

    Returns
    -------
    `~minorbody_astropy.Orbit`
        One-dimensional, in the order of the file.

    Raises
    ------
    MinorBodyError
        If the file cannot be opened, is past a limit, or has no readable orbit.

    Examples
    --------
    >>> from minorbody_astropy import read_orbits
    >>> orbits = read_orbits("example:1994GK.csv")
    >>> orbits["1994 GK"].a
    <Quantity 1.986611 AU>
    """
    read = None if format is None else _named_reader(str(format).lower())
    return Orbit._new(concatenate(_read(one, read, strict) for one in several(source)))


def _read(source: Readable, read: _Reader | None, strict: bool) -> Fields:
    content = load(source)
    problems = Problems(content.label, strict)
    with np.errstate(all="ignore"):  # an absurd number makes a bad row, which is reported
        fields = concatenate((read or _recognise(content))(content, problems))
    problems.report(len(fields.epoch), "orbit")
    return fields.broadcast()


def _named_reader(format: str) -> _Reader:
    name = {"des": "csv", "xlsx": "csv"}.get(format, format.removeprefix("ascii."))
    if name in _FORMATS:
        return _FORMATS[name].read
    if name != format:
        return functools.partial(_tables.read_ascii, format=format)
    raise UnknownNameError(f"unknown format {format!r}; choose from {', '.join(_FORMATS)}")


def _recognise(source: Source) -> _Reader:
    for recognise, read in _FORMATS.values():
        if recognise(source):
            return read
    if what := what_it_is(source):
        raise FormatError(f"{source.label} is {what}")
    if holds_observations(source):
        raise FormatError(
            f"{source.label} holds observations, not orbits: read it with read_observations, and "
            "find an orbit with fit_orbit or minorbody fit"
        )
    raise FormatError(
        f"{source.label} is not in a known format of orbits: expected MPCORB or CometEls rows, "
        "Horizons output, JPL's or the MPC's JSON, OEF, astorb.dat, JPL's ELEMENTS lists, XEphem, "
        "an MPEC, or a table with a header such as "
        "name,epoch,a,e,i,node,argp,M"
    )
