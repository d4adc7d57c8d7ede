"""The classical chain against the IAU's models of 2000 and 2006, link by link."""

from collections.abc import Callable
from typing import Any, NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from .._errors import unknown_name
from .._time._scales import as_time, tt_jd
from .._units import J2000, Floats, dress
from ..frames import (
    celestial_to_terrestrial_matrix,
    gast,
    mean_obliquity,
    nutation_matrix,
    precession_matrix,
)
from ..frames._orientation import time_orientation
from ..frames._rotations import rotate
from ..orbits._elements import ECLIPTIC_TO_ICRF
from ._tables import study_table


class _Standard(NamedTuple):
    """ERFA's routines for one of the modern models."""

    links: Callable[..., Any]  # of TT
    gast: Callable[..., Any]  # of UT1 and TT
    terrestrial: Callable[..., Any]  # of TT, UT1 and the pole; by way of the CIO


STANDARDS = {
    "2000A": _Standard(erfa.pn00a, erfa.gst00a, erfa.c2t00a),
    "2000B": _Standard(erfa.pn00b, lambda ut1, ut2, *_: erfa.gst00b(ut1, ut2), erfa.c2t00b),
    "2006/2000A": _Standard(erfa.pn06a, erfa.gst06a, erfa.c2t06a),
}


def iau_models(time: Time, *, standard: str = "2006/2000A") -> QTable:
    """How far the classical chain is from a modern IAU model, and which link is the cause.

    Both sides use the same UT1 and polar motion. The modern side is ERFA's.

    Parameters
    ----------
    time : `~astropy.time.Time`
        Times of any shape and scale.
    standard : {"2006/2000A", "2000A", "2000B"}
        The modern model. Astropy's frames use the first.

    Returns
    -------
    `~astropy.table.QTable`
        A row for each ``time``, with angles in mas. Signed ones are modern minus classical.

        ``bias``, ``precession``, ``nutation``
            The rotation between the two versions of that link. The classical bias is zero.
        ``precession_longitude``
            The signed difference of ψ, the mean pole's motion along the ecliptic of J2000.
        ``obliquity``, ``sidereal_time``
            The signed differences of the mean obliquity and of apparent sidereal time.
        ``total``, ``total_earth_fixed``
            The rotation between the two true equators and equinoxes, and between the two sets of
            Earth-fixed axes. No direction is displaced by more.
        ``residual``, ``residual_earth_fixed``
            What is left of each total once the differences of the links are taken out.

    Examples
    --------
    >>> from astropy.time import Time
    >>> from minorbody_astropy import compare
    >>> row = compare.iau_models(Time("2025-01-01"))[0]
    >>> print(f"{row['bias']:.1f}, {row['total']:.1f}")
    23.1 mas, 69.3 mas
    """
    key = str(standard).upper()
    if key not in STANDARDS:
        raise unknown_name("standard", standard, STANDARDS)
    modern, time = STANDARDS[key], as_time(time).ravel()
    tt, (ut1, xp, yp) = tt_jd(time), time_orientation(time)

    P, N, M = precession_matrix(time), nutation_matrix(time), celestial_to_terrestrial_matrix(time)
    _, _, eps, B, modern_P, _, modern_N, modern_NPB = modern.links(*tt)
    modern_M = modern.terrestrial(*tt, J2000, ut1, xp, yp)

    bias = _rotation(np.eye(3), B)
    precession = _rotation(P, modern_P)
    nutation = _rotation(N, modern_N)
    sidereal_time = erfa.anpm(modern.gast(J2000, ut1, *tt) - gast(time).rad)
    total = _rotation(N @ P, modern_NPB)
    total_earth_fixed = _rotation(M, modern_M)

    # Small rotations add as vectors, once the later links have brought them into the same axes.
    explained = nutation + rotate(N, precession + rotate(P, bias))
    spin = sidereal_time[:, None] * [0, 0, 1]
    explained_earth_fixed = rotate(M @ (N @ P).mT, explained + spin)

    angles = {
        "bias": erfa.pm(bias),
        "precession": erfa.pm(precession),
        "precession_longitude": erfa.anpm(_psi(modern_P) - _psi(P)),
        "nutation": erfa.pm(nutation),
        "obliquity": eps - mean_obliquity(time).rad,
        "sidereal_time": sidereal_time,
        "total": erfa.pm(total),
        "total_earth_fixed": erfa.pm(total_earth_fixed),
        "residual": erfa.pm(total - explained),
        "residual_earth_fixed": erfa.pm(total_earth_fixed - explained_earth_fixed),
    }
    columns = {name: dress(angle, u.mas) for name, angle in angles.items()}
    return study_table("iau_models", {"time": time, **columns}, standard=key)


def _rotation(classical: Floats, modern: Floats) -> Floats:
    """The rotation vector that leads from one set of axes to the other."""
    return erfa.rm2v(modern @ classical.mT)


def _psi(precession: Floats) -> Floats:
    """How far the mean pole has moved in longitude on the ecliptic of J2000."""
    x, y, _ = rotate(ECLIPTIC_TO_ICRF.T, precession[:, 2]).T
    return np.arctan2(x, y)
