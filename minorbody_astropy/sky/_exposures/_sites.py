"""The observer of each exposure, from the columns of a table."""

import contextlib
import re
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import EarthLocation

from ..._errors import FormatError, InputError, UnknownNameError
from ..._tables import _measures
from ..._tables._cells import Cells
from ..._tables._positions import angles
from ..._tables._statements import Statement
from .._observer import as_observer
from .._observers._observatories import observatory_code

SPELLINGS = {
    "observer": "obscode stn mpc_code observatory_code site_code observer",
    # These may hold any name for a place: unless it is the MPC's, the caller's observer prevails.
    "site": "site observatory station location",
    "longitude": "site_lon site_long obs_lon obs_long longitude lon",
    "latitude": "site_lat obs_lat latitude lat",
    "height": "site_elev obs_alt height",
    "in_space": "obs_x observer_x sc_x obsgeo_x",
}
_SITE_KEYS = ("obscode", "mpccode", "stn", "site", "observatory", "observat", "observer")
_REMEDY = 'give the observer yourself ("500" is the geocentre)'


def observers(cells: Cells, given: Any) -> Any:
    """The ``observer`` for all rows. The geocentre only if neither table nor caller names one."""
    for field in ("observer", "site"):
        if field in cells and isinstance(column := cells.column(field), EarthLocation):
            return column
    if "observer" in cells and any(codes := _codes(cells, "observer")):
        return _filled(codes, given)
    if "site" in cells and any(codes := _codes(cells, "site")):
        with contextlib.suppress(UnknownNameError):
            for code in set(codes) - {""}:
                observatory_code(code)
            return _filled(codes, given)
    if given is not None:
        return given
    if "longitude" in cells and "latitude" in cells:
        return _locations(cells)
    unread = [
        cells.headings[key].label for key in ("site", "longitude", "in_space") if key in cells
    ]
    if unread:
        raise FormatError(f"cannot tell the observer from the column {unread[0]!r}: {_REMEDY}")
    return _stated(cells.statements)


def _codes(cells: Cells, field: str) -> list[str]:
    """A spreadsheet turns the code 033 into the number 33, or 33.0."""
    texts = (text.removesuffix(".0") for text in cells.text(field).tolist())
    return [text.zfill(3) if text.isdigit() else text for text in texts]


def _filled(codes: list[str], given: Any) -> Any:
    if not all(codes):
        default = as_observer("500" if given is None else given)
        if isinstance(default, EarthLocation) or np.asarray(default).dtype.kind != "U":
            raise InputError("beside a column of observers, the observer must be a code or a name")
        codes = np.where(np.array(codes) == "", default, codes).tolist()
    return codes[0] if len(set(codes)) == 1 else np.array(codes)


def _locations(cells: Cells) -> EarthLocation:
    lon = angles(cells, "longitude", lambda text: _measures.degrees(text, 1, "-70.8047"))
    lat = angles(cells, "latitude", _measures.latitude)
    height = cells.numbers("height", u.m, u.m) if "height" in cells else 0.0
    cells.reject("longitude", np.flatnonzero(~(abs(lon) <= 360)), "is no longitude")
    cells.reject("latitude", np.flatnonzero(~(abs(lat) <= 90)), "is not from -90 to 90 degrees")
    lon, lat, height = (np.nan_to_num(x, posinf=0, neginf=0) for x in (lon, lat, height))
    return EarthLocation.from_geodetic(lon, lat.clip(-90, 90), height)


def _stated(statements: list[Statement]) -> str:
    """The site in a table's metadata or comments, or the label that an ephemeris has there."""
    for key, value, text in statements:
        if key not in _SITE_KEYS:
            continue
        try:
            return observatory_code(value.partition(" (")[0].zfill(3))
        except UnknownNameError:
            is_person = key == "observer" and not re.match("lon |several |spacecraft", value)
            if not is_person:
                raise FormatError(f"it says {text!r}, which is no MPC code: {_REMEDY}") from None
    return "500"
