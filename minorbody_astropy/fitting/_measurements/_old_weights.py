"""How much each observation is to be trusted."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable

from ..._errors import InputError
from ..._units import Floats, Integers, strip

ARCSEC = u.arcsec.to(u.rad)

# The default uncertainty of a coordinate, in arcsec, for each method and era. Round figures
# above the usual scatter, chosen with the files that the manual compares with JPL in view.
_ERA_STARTS = (1890, 1950, 1995, 2017)
_ELECTRONIC = (1.5, 1.5, 1.5, 1.0, 0.7)
_PHOTOGRAPHIC = (10.0, 5.0, 2.5, 2.5, 2.5)
_VISUAL = (10.0, 3.0, 2.0, 1.0, 1.0)
_UNKNOWN = (10.0, 5.0, 2.5, 1.0, 0.7)
_MODES = {
    _ELECTRONIC: ("CCD", "CMO", "VID", "TDI"),
    _PHOTOGRAPHIC: ("PHO",),
    _VISUAL: ("MIC", "MER", "ENC", "PMT"),
}

# Stated uncertainties often count photon noise alone, and a few such would outweigh all the rest.
_SMALLEST_SIGMA = 0.05 * ARCSEC

_INDEPENDENT_PER_NIGHT = 4  # the length of a survey's usual tracklet
_STRAIGHT = 20.0  # days over which two places still give the rate
_DAYLIGHT = 1 / 3  # days: a pause this long ends a station's night


def optional(table: QTable, name: str, unit: u.UnitBase) -> Floats:
    """A column that need not exist, with NaN where it has no value."""
    if name not in table.colnames:
        return np.full(len(table), np.nan)
    column = table[name]
    return strip(column * u.one if unit == u.one else column, unit, f"column {name!r}")


def text(table: QTable, name: str, default: str) -> Any:
    """A column of strings that need not exist, with `default` where it has no value."""
    if name not in table.colnames:
        return np.full(len(table), default)
    return np.where(np.ma.getmaskarray(table[name]), default, np.asarray(table[name], dtype=str))


def position_covariance(table: QTable, days: Floats) -> Floats:
    """The covariance ``(m, 2, 2)`` of each place, east then north, in rad²."""
    default = default_sigma(text(table, "mode", "UNK"), days)
    sigmas = [_sigma(table, axis, u.rad, default) for axis in ("ra", "dec")]
    east, north = np.maximum(sigmas, _SMALLEST_SIGMA)
    correlation = np.nan_to_num(optional(table, "rms_corr", u.one))
    if np.any(np.abs(correlation) > 1):
        raise InputError("column 'rms_corr' must lie between -1 and 1")
    # A correlation that was rounded to 1 would make the matrix singular.
    cross = np.clip(correlation, -0.999, 0.999) * east * north
    return np.moveaxis(np.array([[east**2, cross], [cross, north**2]]), -1, 0)


def timing_covariance(table: QTable, station: Any, days: Floats, axes: Floats) -> Floats:
    """What an error in each time adds to `position_covariance`, along the track."""
    rate = axes[:, :2] @ _apparent_motion(station, days, axes[:, 2])[..., None]
    return rate @ rate.mT * _sigma(table, "time", u.day, np.zeros(len(days)))[:, None, None] ** 2


def _apparent_motion(station: Any, days: Floats, sight: Floats) -> Floats:
    """The rate of each line of sight, from the same station's nearest one; zero if it has none.

    Rates from the orbit would let a wild trial orbit excuse its own residuals.
    """
    order = np.lexsort((days, station))
    gap = np.diff(days[order])
    gap[(station[order][1:] != station[order][:-1]) | (gap == 0) | (gap > _STRAIGHT)] = np.inf
    slope = np.diff(sight[order], axis=0) / gap[:, None]
    nearer = np.arange(len(days)) - (np.r_[np.inf, gap] < np.r_[gap, np.inf])
    return slope[np.minimum(nearer, len(gap) - 1)][np.argsort(order)]


def default_sigma(mode: Any, days: Floats) -> Floats:
    """The uncertainty in radians of a coordinate for which the file gives none."""
    era = np.digitize(2000 + days / 365.25, _ERA_STARTS)
    sigma = np.take(_UNKNOWN, era)
    for by_era, modes in _MODES.items():
        sigma = np.where(np.isin(mode, modes), np.take(by_era, era), sigma)
    return sigma * ARCSEC


def _sigma(table: QTable, axis: str, unit: u.UnitBase, default: Floats) -> Floats:
    """The stated uncertainty, or else the default together with the error of rounding."""
    stated = optional(table, f"rms_{axis}", unit)
    if np.any((stated < 0) | np.isinf(stated)):
        raise InputError(f"column 'rms_{axis}' must be finite and not negative")
    rounding = np.nan_to_num(optional(table, f"precision_{axis}", unit)) / np.sqrt(12)
    return np.where(stated > 0, stated, np.hypot(default, rounding))


def nights(station: Any, days: Floats) -> Integers:
    """A label that the observations of one station in one night share."""
    order = np.lexsort((days, station))
    station, days = station[order], days[order]
    resumes = np.r_[True, (station[1:] != station[:-1]) | (np.diff(days) > _DAYLIGHT)]
    # A spacecraft never pauses, so its runs are cut into days.
    day_of_run = np.floor(days - days[resumes][np.cumsum(resumes) - 1])
    label = np.empty(len(days), dtype=int)
    label[order] = np.cumsum(resumes | np.r_[True, np.diff(day_of_run) != 0]) - 1
    return label


def crowding_weight(night: Integers) -> Floats:
    """A factor on each weight, so that a night counts as four observations at most.

    Frames of one night share their reference stars and their clock, and with them their errors.
    """
    return np.minimum(1.0, _INDEPENDENT_PER_NIGHT / np.bincount(night)[night])
