"""How far each place is to be trusted.

Its error has a part of its own, and a part that it shares with its station's night: the same
reference stars, the same air and the same clock. Either part is an error on the sky plus an error
of timing, which acts along the track.
"""

from typing import Any

import astropy.units as u
import erfa
import numpy as np

from ..._units import SECONDS_PER_DAY, Booleans, Floats, Integers
from .._arcs import OCCULTATION, OPTICAL, Rows, paired
from ._columns import Columns
from ._default_sigmas import default_sigma

# Stated uncertainties often count photon noise alone, and a few such would outweigh all the rest.
# An occultation has no such noise; its floor is a kilometre in the main belt.
_SMALLEST_SIGMA, _SMALLEST_OCCULTATION = 0.05 * erfa.DAS2R, 0.0005 * erfa.DAS2R

# From the residuals of 14 well-observed arcs, on 2,500 nights of three or more places. What a night
# shares is 0.38 of the default uncertainty before 2017, and less since. Stated uncertainties leave
# it out: for those it is 0.12″, or 0.8 of them, in the root mean square, but far less on a typical
# night. So less is assumed, and `learn_from_scatter` adds more where the residuals call for it.
_SHARED_FRACTION = 0.375
_SHARED_IF_STATED, _MOST_SHARED_IF_STATED = 0.5, 0.1 * erfa.DAS2R
# The defaults presume that the biases of old catalogues are removed. Where they are not, a night
# shares this much more: a round figure, with Apophis's orbit in view.
_BIAS = 0.3 * erfa.DAS2R
# On the 24 of those nights with the fastest motion, clocks were off by 0.7 s, and single frames by
# 0.4 s more, rounding included.
_CLOCK, _SHUTTER = 1.0 / SECONDS_PER_DAY, 0.3 / SECONDS_PER_DAY
_GEOCENTRE = "500"  # its places are computed or already reduced, and have no clock or night

INDEPENDENT_PER_NIGHT = 4  # the rule of Vereš et al.
DAYLIGHT = 1 / 3  # days: a pause this long ends a station's night

# Days between two places that give a rate: more than their noise needs, less than bends a track.
_APART, _STRAIGHT = 20 / SECONDS_PER_DAY, 20.0


def weigh_places(rows: Rows, columns: Columns, station: Any, biased: Booleans) -> None:
    """Fill in the errors of optical places and occultations."""
    days, mode, catalog = rows["day"], columns.text("mode", "UNK"), columns.text("catalog")
    occulted, final = rows["kind"] == OCCULTATION, columns.numbers("weighted", u.one) == 1
    position = columns.numbers("observer_position", u.au).reshape(len(days), -1)
    mode, in_space = np.where(occulted, "OCC", mode), np.isfinite(position[:, 0])
    default = default_sigma(station, mode, catalog, columns.text("program"), days, in_space)

    stated = np.column_stack([columns.uncertainty(f"rms_{x}", u.rad) for x in ("ra", "dec")])
    digit = np.column_stack([columns.numbers(f"precision_{x}", u.rad) for x in ("ra", "dec")])
    rows["stated"] = given = np.isfinite(stated[:, 0]) | np.isfinite(stated[:, 1])
    final &= given
    floor = np.where(final, 0.0, np.where(occulted, _SMALLEST_OCCULTATION, _SMALLEST_SIGMA))
    assumed = np.hypot(default[:, None], _rounding(digit))
    sigma = np.where(np.isnan(stated), assumed, np.maximum(stated, floor[:, None]))

    # A default is the whole error, and is split. What is stated is the row's own part alone.
    alone = final | occulted | (station == _GEOCENTRE)
    beyond = np.minimum(_SHARED_IF_STATED * sigma.min(axis=1), _MOST_SHARED_IF_STATED)
    offset = np.where(alone, 0.0, np.where(given, beyond, _SHARED_FRACTION * default))
    own = np.where(given[:, None], sigma, np.sqrt(np.abs(sigma**2 - offset[:, None] ** 2)))
    rows["scatter"] = _covariance(own, columns)
    rows["shared"][:, 0, 0] = rows["shared"][:, 1, 1] = np.hypot(offset, _BIAS * (biased & ~alone))

    site = _labels(columns.owner, station)
    rate = _apparent_motion(site, days, rows["axes"]) * ~final[:, None]
    timing = columns.uncertainty("rms_time", u.day)
    shutter = _SHUTTER * (np.isnan(timing) & ~alone)
    timing = np.where(np.isnan(timing), _rounding(columns.numbers("precision_time", u.day)), timing)
    clock = columns.uncertainty("unc_time", u.day)
    rows["timing"] = rate * np.hypot(timing, shutter)[:, None]
    rows["shared"][:, :, 2] = rate * np.where(np.isnan(clock), _CLOCK * ~alone, clock)[:, None]
    rows["sigma"] = np.hypot(sigma, rate * timing[:, None])

    rows["night"] = night = nights(site, days)
    frames = np.bincount(night)[night]
    rows["weight"] = np.where(final, 1.0, np.minimum(1.0, INDEPENDENT_PER_NIGHT / frames))
    # The defaults leave room for what a night shares. Lest that count twice, the own errors shrink
    # until the night's mean has the variance that Vereš et al. give it. They still exceed the
    # scatter within a night, which is 0.4 of the default on the nights named above.
    room = (np.minimum(frames, INDEPENDENT_PER_NIGHT) - 1) * offset**2
    rows["within"] = np.where(given, 1.0, 1 - room / own.min(axis=1) ** 2)
    peers = _labels(2 * site + given, catalog)
    rows["peers"] = np.where((rows["kind"] == OPTICAL) & ~final, peers, -1)
    whiten(rows)


def whiten(rows: Rows) -> None:
    """Derive both whitenings of places from the parts of their errors."""
    scatter, timing, shared = rows["scatter"], rows["timing"], rows["shared"]
    along = timing[:, :, None] * timing[:, None]
    common = np.sum(shared[:, :, None] * shared[:, None], -1)
    rows["own"] = _inverse_root(rows["within"][:, None, None] * scatter + along)
    rows["whitening"] = _inverse_root(scatter + along + common)


def nights(site: Integers, days: Floats) -> Integers:
    """A label that the observations of one site in one night share."""
    order = np.lexsort((days, site))
    site, days = site[order], days[order]
    resumes = np.append(True, (site[1:] != site[:-1]) | (np.diff(days) > DAYLIGHT))
    # A spacecraft never pauses, so its runs are cut into days.
    day_of_run = np.floor(days - days[resumes][np.cumsum(resumes) - 1])
    label = np.empty(len(days), dtype=int)
    label[order] = np.cumsum(resumes | np.append(True, np.diff(day_of_run) != 0)) - 1
    return label


def _labels(number: Integers, text: Any) -> Integers:
    """A small integer for each distinct pair."""
    distinct, index = np.unique(text, return_inverse=True)
    return np.unique(number * len(distinct) + index, return_inverse=True)[1]


def _rounding(last_digit: Floats) -> Floats:
    return np.where(np.isfinite(last_digit), last_digit, 0.0) / np.sqrt(12)


def _covariance(sigma: Floats, columns: Columns) -> Floats:
    correlation = columns.numbers("rms_corr", u.one)
    columns.refuse(np.abs(correlation) > 1, "column 'rms_corr' must lie between -1 and 1")
    covariance = sigma[:, :, None] * sigma[:, None]
    # A correlation that was rounded to 1 would make the matrix singular.
    covariance[:, 0, 1] *= np.where(np.isnan(correlation), 0.0, correlation.clip(-0.999, 0.999))
    covariance[:, 1, 0] = covariance[:, 0, 1]
    return covariance


def _inverse_root(covariance: Floats) -> Floats:
    """The inverse of the Cholesky factor of each 2 × 2 matrix."""
    a, b, c = covariance[:, 0, 0], covariance[:, 0, 1], covariance[:, 1, 1]
    root = np.zeros_like(covariance)
    root[:, 0, 0], root[:, 1, 1] = 1 / np.sqrt(a), 1 / np.sqrt(np.maximum(c - b * b / a, 1e-14 * c))
    root[:, 1, 0] = -b / a * root[:, 1, 1]
    return root


def _apparent_motion(site: Integers, days: Floats, axes: Floats) -> Floats:
    """The rates to the east and north, from the site's nearest other place; zero if it has none.

    Rates from the orbit would let a wild trial orbit excuse its own residuals.
    """
    order = np.lexsort((days, site))
    keys = paired(site[order], days[order])
    before = np.searchsorted(keys, paired(site, days - _APART)) - 1
    after = np.searchsorted(keys, paired(site, days + _APART))
    others = order[np.stack([before, after]).clip(0, len(days) - 1)]
    gap = days[others] - days
    gap[(site[others] != site) | (np.abs(gap) < _APART / 2) | (np.abs(gap) > _STRAIGHT)] = np.inf
    nearer = np.abs(gap).argmin(axis=0), np.arange(len(days))
    return erfa.rxp(axes, axes[others[nearer], 2])[:, :2] / gap[nearer][:, None]
