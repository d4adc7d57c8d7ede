"""The classical frames. `_transforms` attaches them to astropy's graph."""

import astropy.units as u
from astropy.coordinates import (
    BaseCoordinateFrame,
    BaseEclipticFrame,
    BaseRADecFrame,
    CartesianDifferential,
    CartesianRepresentation,
    QuantityAttribute,
    TimeAttribute,
)


class MeanOfDate(BaseRADecFrame):
    """The mean equator and equinox of date, by the IAU 1976 precession.

    The origin is the geocentre. The axes are those of `~astropy.coordinates.GCRS` turned by
    `precession_matrix`, with no frame bias. As in GCRS, a position that comes from ICRS includes
    annual aberration and light deflection.

    Parameters
    ----------
    *args, **kwargs
        ``ra``, ``dec``, ``distance`` and their rates, or a representation.
    obstime : `~astropy.time.Time`
        The date. It has no default.
    """

    obstime = TimeAttribute(default=None)


class TrueOfDate(BaseRADecFrame):
    """The true equator and equinox of date, by the IAU 1976 precession and 1980 nutation.

    The origin is the geocentre. The axes are those of `MeanOfDate` turned by `nutation_matrix`. A
    position that comes from ICRS includes annual aberration and light deflection, so it is the
    classical apparent place. The modern counterpart is `~astropy.coordinates.TETE`.

    Parameters
    ----------
    *args, **kwargs
        ``ra``, ``dec``, ``distance`` and their rates, or a representation.
    obstime : `~astropy.time.Time`
        The date. It has no default.

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> from minorbody_astropy.frames import TrueOfDate
    >>> vega = SkyCoord("18h36m56.34s +38d47m01.3s")
    >>> vega.transform_to(TrueOfDate(obstime="2025-07-01")).to_string("hmsdms", precision=1)
    '18h37m49.5s +38d48m16.8s'
    """

    obstime = TimeAttribute(default=None)


class EclipticOfDate(BaseEclipticFrame):
    """The ecliptic and mean equinox of date, by the IAU 1976 precession and obliquity.

    The origin is the geocentre. The axes are those of `MeanOfDate` turned about the equinox by
    `mean_obliquity`. A position that comes from ICRS includes annual aberration and light
    deflection, but no nutation.

    Parameters
    ----------
    *args, **kwargs
        ``lon``, ``lat``, ``distance`` and their rates, or a representation.
    obstime : `~astropy.time.Time`
        The date. It has no default.
    """

    obstime = TimeAttribute(default=None)


class PseudoEarthFixed(BaseCoordinateFrame):
    """The true equator of date and the Greenwich meridian: Earth-fixed but for polar motion.

    The origin is the geocentre. The axes are those of `TrueOfDate` turned about the pole by
    `gast`. Aberration is as in `TrueOfDate`. Velocities are relative to the turning axes, at the
    Earth's mean rate of rotation.

    Parameters
    ----------
    *args, **kwargs
        ``x``, ``y``, ``z`` and ``v_x``, ``v_y``, ``v_z``, or a representation.
    obstime : `~astropy.time.Time`
        The date. It has no default. UT1 comes from ``obstime.delta_ut1_utc`` if that has been set,
        and otherwise from the IERS table installed with astropy. Past the end of that table
        TT − UT1 keeps its last value; before 1962 it follows Espenak and Meeus (2006).
    """

    default_representation = CartesianRepresentation
    default_differential = CartesianDifferential

    obstime = TimeAttribute(default=None)


class EarthFixed(BaseCoordinateFrame):
    """Axes fixed in the Earth's crust, reached by the classical chain.

    The origin is the geocentre. The axes are those of `PseudoEarthFixed` turned by polar motion,
    R₂(−xp) R₁(−yp). Aberration is as in `TrueOfDate`. The modern counterpart is
    `~astropy.coordinates.ITRS`.

    Parameters
    ----------
    *args, **kwargs
        ``x``, ``y``, ``z`` and ``v_x``, ``v_y``, ``v_z``, or a representation.
    obstime : `~astropy.time.Time`
        The date. It has no default. UT1 is found as for `PseudoEarthFixed`.
    xp, yp : `~astropy.units.Quantity`, optional
        Coordinates of the pole, as angles. The default is the installed IERS table: zero before
        1962, and its last values past its end.
    """

    default_representation = CartesianRepresentation
    default_differential = CartesianDifferential

    obstime = TimeAttribute(default=None)
    xp = QuantityAttribute(default=None, unit=u.arcsec)
    yp = QuantityAttribute(default=None, unit=u.arcsec)
