"""Stars and their motions, from astropy coordinates or from a catalogue such as Gaia's."""

import os
import re
from typing import Any, NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, SkyCoord
from astropy.table import Table
from astropy.time import Time
from numpy.typing import ArrayLike, NDArray

from .._errors import FormatError, InputError, InputTypeError
from .._tables._as_table import as_table, is_table
from .._tables._cells import BLANKS, Cells
from .._tables._headings import Heading, Vocabulary
from .._tables._measures import number_and_word
from .._tables._positions import sky_positions
from .._tables._problems import Problems
from .._tables._read import read_table
from .._tables._source import load
from .._tables._strings import fixed_width
from .._time._scales import as_time, tdb_days
from .._units import KM_PER_S, Floats, strip
from ._exposures._centers import ICRF_NAMES

_MAS_PER_YEAR = u.mas / u.yr
_RAD_PER_YEAR = u.rad / u.yr

# The names of the Gaia archive, and then those of VizieR.
_COLUMNS = Vocabulary(
    {
        "ra": "ra RA_ICRS RAdeg RAJ2000",
        "dec": "dec de DE_ICRS DEdeg DEJ2000 DecJ2000",
        "pm_ra": "pmra pm_ra_cosdec pmra_mas_yr",
        "pm_dec": "pmdec pmDE pmdec_mas_yr",
        "parallax": "parallax Plx",
        "rv": "radial_velocity RV rv_km_s",
        "epoch": "ref_epoch epoch",
        "mag": "phot_g_mean_mag mag magnitude Gmag Vmag G V",
        "id": "source_id Source designation id name",
    }
)
_GAIA_EPOCHS = {"Gaia DR2": 2015.5, "Gaia EDR3": 2016.0, "Gaia DR3": 2016.0}
_FRAME_KEYS = ("radesys", "radecsys", "equinox", "frame", "referenceframe", "coosys")
_PROPER_MOTION = re.compile(r"(pm|mu|proper[ _]?motion)[ _]?(ra|dec?|alpha|delta)(?!.*err)", re.I)
EPOCH_YEARS = (1800, 2200)  # outside these a number is a Julian date, or a mistake


class Stars(NamedTuple):
    """n stars in the ICRS. A motion or a parallax that is not known is zero."""

    ra: Floats
    dec: Floats
    pm_ra: Floats  # times cos dec, in radians per Julian year
    pm_dec: Floats
    parallax: Floats  # radians
    rv: Floats  # km/s
    epoch: Floats  # TDB days
    mag: Floats | None = None  # NaN where it is not known
    id: NDArray[np.str_] | None = None

    def take(self, index: Any) -> "Stars":
        """The stars that a slice, a mask or an array of indices selects."""
        fields: list[Any] = [None if field is None else field[index] for field in self]
        return Stars(*fields)

    def direction(self, days: ArrayLike, observer: ArrayLike = (0.0, 0.0, 0.0)) -> Floats:
        """Astrometric unit vectors (n, 3), for an observer at a barycentric position."""
        motion = self.pm_ra / np.cos(self.dec), self.pm_dec, self.parallax * erfa.DR2AS, self.rv
        years = (np.asarray(days) - self.epoch) / erfa.DJY
        return erfa.pmpx(self.ra, self.dec, *motion, years, observer)


def as_stars(stars: Any, epoch: float | None = None) -> Stars:
    """The argument `stars`: coordinates, a table, or a table's file.

    `epoch`, a Julian year, stands in where stars that move do not say when their places held.
    """
    if isinstance(stars, Stars):
        return stars
    if isinstance(stars, SkyCoord | BaseCoordinateFrame):
        found = _from_coordinates(stars)
        remedy = 'give the SkyCoord an obstime, such as Time("J2016") for Gaia DR3'
    else:
        found = _from_table(stars)
        remedy = "add a column ref_epoch (or give --epoch), which is 2016.0 for Gaia DR3"
    unknown = np.isnan(found.epoch)
    if epoch is None and np.any(unknown & ((found.pm_ra != 0) | (found.pm_dec != 0))):
        raise InputError(f"the stars have proper motions, but no epoch for their places: {remedy}")
    return found._replace(epoch=np.where(unknown, _days(epoch or 2000.0), found.epoch))


def _days(year: ArrayLike) -> Floats:
    return (np.asarray(year) - 2000.0) * erfa.DJY


def _from_coordinates(given: Any) -> Stars:
    frame = getattr(given, "frame", given)
    if not frame.has_data:
        raise InputError("stars is a frame that holds no coordinates")
    icrs = (frame if frame.name == "icrs" else SkyCoord(given).icrs.frame).ravel()
    ra, dec = (strip(angle, u.rad, "stars") for angle in (icrs.spherical.lon, icrs.spherical.lat))
    if not np.isfinite(ra + dec).all():
        raise InputError("the places of the stars must be finite, and not masked")
    pm_ra = pm_dec = parallax = rv = np.zeros(icrs.shape)
    if (distance := icrs.spherical.distance).unit.is_equivalent(u.au):
        with np.errstate(divide="ignore"):
            parallax = 1 / strip(distance, u.au, "stars")
    if rates := icrs.data.differentials.get("s"):
        # Read as they were given if they can be, since one NaN would spoil all in a conversion.
        if hasattr(rates, "d_x") or hasattr(rates, "d_lon"):
            rates = icrs.sphericalcoslat.differentials["s"]
        if hasattr(rates, "d_lat"):
            pm_ra = strip(rates.d_lon_coslat, _RAD_PER_YEAR, "pm_ra_cosdec")
            pm_dec = strip(rates.d_lat, _RAD_PER_YEAR, "pm_dec")
        if hasattr(rates, "d_distance") and rates.d_distance.unit.is_equivalent(KM_PER_S):
            rv = strip(rates.d_distance, KM_PER_S, "radial_velocity")
    obstime = getattr(given, "obstime", None)
    epoch = np.nan if obstime is None else tdb_days(as_time(obstime, "obstime"))
    motions = np.nan_to_num([pm_ra, pm_dec, parallax, rv], posinf=0.0)
    return Stars._make([ra, dec, *motions, np.broadcast_to(epoch, frame.shape).ravel(), None, None])


def _from_table(given: Any) -> Stars:
    """A row that cannot be read raises, since to skip it would shift the index of the others."""
    if isinstance(given, str | os.PathLike):
        source = load(given)
        problems = Problems(source.label, strict=True)
        table, numbers, place = read_table(source, _is_header, problems)
    elif is_table(given):
        table, problems = as_table(given), Problems("the table of stars", strict=True)
        numbers, place = range(1, len(table) + 1), "row"
    else:
        raise InputTypeError(
            f"stars must be a SkyCoord, a table or a table's file, not {type(given).__name__}"
        )
    headings = _COLUMNS.identify(table.colnames)
    cells = Cells(table.columns, headings, table.meta)
    coordinates = [column for column in table.itercols() if isinstance(column, SkyCoord)]
    if {"ra", "dec"} <= set(headings):
        _check_frame(cells, table[headings["ra"].label].info.description or "")
        if "pm_ra" not in cells and (unread := list(filter(_PROPER_MOTION.match, table.colnames))):
            raise FormatError(
                f"column {unread[0]!r} may be a proper motion: head the two pmra and pmdec, the "
                "first of them times cos dec"
            )
        stars = _from_cells(cells, _epochs(table, headings, cells))
    elif len(coordinates) == 1:
        stars = _from_coordinates(coordinates[0])
    else:
        raise FormatError(f"{problems.label} needs rows below the headings ra and dec")
    mag = cells.numbers("mag", u.mag, u.one) if "mag" in cells else None
    problems.add_rows(dict(sorted(cells.rejected.items())), numbers, place)
    return stars._replace(mag=mag, id=fixed_width(cells.text("id")) if "id" in cells else None)


def _is_header(labels: list[str]) -> bool:
    return {"ra", "dec"} <= _COLUMNS.fields(labels)


def _check_frame(cells: Cells, description: str) -> None:
    said = [one.value for one in cells.statements if one.key in _FRAME_KEYS]
    said += re.findall(r"\b(?:B19\d\d|FK4)\b", description)
    if other := [text for text in said if not ICRF_NAMES.fullmatch(text)]:
        raise FormatError(
            f"the stars are given in the frame or equinox {other[0]!r}, and ra and dec must be "
            "ICRS (J2000): convert them, or give them as a SkyCoord in that frame"
        )


def _from_cells(cells: Cells, epoch: Floats) -> Stars:
    def known(field: str, usual: u.UnitBase, unit: u.UnitBase) -> Floats:
        if field not in cells:
            return np.zeros(len(epoch))
        values = cells.numbers(field, usual, unit)
        cells.reject(field, np.flatnonzero(np.isinf(values)), "is not finite")
        return np.nan_to_num(values)

    if ("pm_ra" in cells) != ("pm_dec" in cells):
        raise FormatError("the stars have half of a proper motion: give both pmra and pmdec")
    ra, dec = np.radians(sky_positions(cells))
    pm_ra, pm_dec = (known(field, _MAS_PER_YEAR, _RAD_PER_YEAR) for field in ("pm_ra", "pm_dec"))
    parallax = np.maximum(known("parallax", u.mas, u.rad), 0.0)  # a negative one is noise
    return Stars(ra, dec, pm_ra, pm_dec, parallax, known("rv", KM_PER_S, KM_PER_S), epoch)


def _epochs(table: Table, headings: dict[str, Heading], cells: Cells) -> Floats:
    """VizieR's description of a place comes first, as its tables give places at two epochs."""
    description = table[headings["ra"].label].info.description or ""
    if stated := re.search(r"\bEp(?:och)? ?= ?J?(\d{4}(?:\.\d+)?)(?!\d)", description):
        return np.full(len(table), _days(float(stated[1])))
    if "epoch" in cells and isinstance(table[headings["epoch"].label], Time):
        return cells.days("epoch", "tdb")
    years = np.full(len(table), np.nan)
    if "epoch" in cells:
        texts, row = np.unique(cells.text("epoch"), return_inverse=True)
        years = np.array([_year(text) for text in texts.tolist()])[row]
        cells.reject("epoch", np.flatnonzero(np.isinf(years)), "is not a year, such as 2016.0")
    elif said := [_year(one.value) for one in cells.statements if one.key in ("refepoch", "epoch")]:
        years[:] = said[0] if np.isfinite(said[0]) else np.nan
    elif label := next((name for name in table.colnames if name.lower() == "designation"), None):
        for release, year in _GAIA_EPOCHS.items():
            years[np.strings.startswith(np.asarray(table[label]).astype(str), release)] = year
    return _days(years)


def _year(text: str) -> float:
    """NaN for a blank, and infinity for what is no Julian year."""
    if text.casefold() in BLANKS:
        return np.nan
    year, rest = number_and_word(text.lstrip("Jj"))
    return year if EPOCH_YEARS[0] <= year <= EPOCH_YEARS[1] and not rest else np.inf
