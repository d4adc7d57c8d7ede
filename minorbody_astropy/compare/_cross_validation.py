"""The propagator and the classical frames against scipy and astropy, end to end."""

import dataclasses
from concurrent.futures import Executor

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import GCRS, CartesianRepresentation
from astropy.table import QTable
from astropy.time import Time

from .._errors import InputError
from .._tasks import Run
from .._time._scales import as_time, tdb_days, time_from_days, tt_jd
from .._units import J2000, Floats, dress
from ..dynamics._failures import warn_failures
from ..dynamics._model import Model
from ..dynamics._sampling import sample
from ..frames import EarthFixed, TrueOfDate
from ..frames._orientation import time_orientation
from ..orbits._orbit import Orbit, as_orbit
from ..orbits._states import Status
from ..planets._kernel import KernelName, open_kernel
from ._dop853 import astropy_state, integrate
from ._tables import distance, study_table


def cross_validation(
    orbit: Orbit,
    time: Time,
    *,
    kernel: KernelName = "de200",
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> QTable:
    """One orbit computed twice: by this package, and by scipy and astropy.

    The first route is Everhart's method and the classical frames. The second is scipy's DOP853,
    with planets that astropy reads from the same kernel, and then the IAU 2006/2000A rotations of
    astropy's frames. Both have the forces of the "classical" model, and the same UT1 and polar
    motion. Directions are geometric and geocentric.

    Parameters
    ----------
    orbit : `~minorbody_astropy.Orbit`
        One orbit.
    time : `~astropy.time.Time`
        Times of any shape and scale.
    kernel : str or path-like
        "de200", "de440", or the path of a planetary SPK file.
    workers, executor, progress
        As for `~minorbody_astropy.propagate`.

    Returns
    -------
    `~astropy.table.QTable`
        A row for each ``time``. Where the orbit is lost, the cells are masked, with a warning.

        ``d_position``, ``separation``
            The two integrations alone: how far apart they are in km, and in mas from the Earth.
        ``true_of_date``
            The angle between the first route in `~minorbody_astropy.frames.TrueOfDate` and the
            second in `~astropy.coordinates.TETE`, in mas.
        ``earth_fixed``
            The same for `~minorbody_astropy.frames.EarthFixed` and `~astropy.coordinates.ITRS`.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> orbit = mb.read_orbits("example:1994GK.csv")
    >>> row = mb.compare.cross_validation(orbit, "2010-01-01")[0]
    >>> print(f"{row['d_position']:.2f}, {row['true_of_date']:.0f}")
    0.00 km, 21 mas
    """
    orbit = as_orbit(orbit)
    if orbit.size != 1:
        raise InputError(f"cross_validation takes one orbit, not {orbit.size:,}: pick one")
    time, states = as_time(time).ravel(), orbit._states()
    days, epoch = tdb_days(time), states.epoch.item()
    model = dataclasses.replace(Model.named("classical"), kernel=kernel)
    samples = sample(states, days, model, Run(workers, executor, progress))
    warn_failures(orbit, samples.status)

    ours, theirs = samples.heliocentric[0, :, :3], np.full((time.size, 3), np.nan)
    angles = np.full((3, time.size), np.nan)
    if (ok := samples.status[0] == Status.OK).any():
        theirs[ok] = integrate(states.state[0], epoch, days[ok] - epoch, kernel)
        angles[:, ok] = _angles(ours[ok], theirs[ok], days[ok], kernel)
    columns = {"time": time, "d_position": distance(ours, theirs)}
    columns |= zip(("separation", "true_of_date", "earth_fixed"), dress(angles, u.mas), strict=True)
    name = orbit._names([0])[0]
    return study_table("cross_validation", columns, name=name, kernel=open_kernel(kernel).name)


def _angles(ours: Floats, theirs: Floats, days: Floats, kernel: KernelName) -> list[Floats]:
    """The angles between two heliocentric tracks, seen from the Earth in three pairs of frames."""
    planets = open_kernel(kernel)
    ours = ours + (planets.state("sun", days) - planets.state("earth", days))[:, :3]
    sun, earth = (astropy_state(body, 0.0, days, kernel)[:, :3] for body in ("sun", "earth"))
    theirs = theirs + (sun - earth)

    time = time_from_days(days)
    celestial = GCRS(CartesianRepresentation(ours * u.au, xyz_axis=-1), obstime=time)
    classical = (
        celestial.transform_to(frame(obstime=time)).cartesian.xyz.to_value(u.au).T
        for frame in (TrueOfDate, EarthFixed)
    )
    # The matrices of astropy's TETE and ITRS. The frames themselves would take UT1 and the pole
    # from a global table, which may be too old or too short, and which other threads share.
    tt, (ut1, xp, yp) = tt_jd(time), time_orientation(time)
    modern = erfa.pnm06a(*tt), erfa.c2t06a(*tt, J2000, ut1, xp, yp)
    turned = (erfa.rxp(matrix, theirs) for matrix in modern)
    return [erfa.sepp(ours, theirs), *map(erfa.sepp, classical, turned)]
