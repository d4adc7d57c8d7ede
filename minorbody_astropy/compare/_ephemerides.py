"""One planetary ephemeris against another."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import astropy.units as u
import numpy as np
from astropy.coordinates import get_body_barycentric
from astropy.table import QTable
from astropy.time import Time

from .._errors import InputError
from .._time._scales import as_time, tdb_days, time_from_days
from .._units import KM_PER_AU, LIGHT_SPEED, Floats
from ..planets._bodies import MAJOR_BODIES, body_name
from ..planets._kernel import KernelName, open_kernel
from ._tables import distance, sky_differences, study_table

_Locator: TypeAlias = Callable[[str, Floats], Floats]  # a body's barycentric position at TDB days

_BUILTIN = "builtin"


def ephemerides(
    time: Time,
    *,
    body: str | Sequence[str] | None = None,
    kernel: KernelName = "de200",
    reference: KernelName = "de440",
) -> QTable:
    """How far two planetary ephemerides disagree, in space and as seen from the Earth.

    Parameters
    ----------
    time : `~astropy.time.Time`
        Times of any shape and scale.
    body : str or sequence of str, optional
        Names as in `minorbody_astropy.planets.state`, but not the Earth, whose place is compared
        in the rows of the Sun. The default is the Sun, the Moon, the planets and Pluto.
    kernel, reference : str or path-like
        "de200", "de440", the path of a planetary SPK file, or "builtin" for astropy's analytic
        theories, which lack Pluto.

    Returns
    -------
    `~astropy.table.QTable`
        A row for each ``body`` and ``time``. Signed columns are `kernel` minus `reference`.

        ``d_position``
            The distance between the two geometric positions, in km. They are heliocentric, but
            geocentric for the Sun and the Moon: each ephemeris has a barycentre of its own.
        ``d_delta``
            The difference in distance from the Earth, in km.
        ``d_ra``, ``d_dec``, ``separation``
            The differences of the geocentric astrometric places, in arcseconds. ``d_ra`` is
            multiplied by cos dec.

    Examples
    --------
    >>> from astropy.time import Time
    >>> from minorbody_astropy import compare
    >>> row = compare.ephemerides(Time("2020-10-13"), body="mars")[0]
    >>> print(f"{row['d_position']:.0f}, {row['separation']:.3f}")
    14 km, 0.024 arcsec
    """
    time = as_time(time).ravel()
    days = tdb_days(time)
    (name, ours), (reference_name, theirs) = _open(kernel), _open(reference)
    bodies = _bodies(body, has_pluto=_BUILTIN not in (name, reference_name))

    position, sight = np.stack([_observe(ours, body, days) for body in bodies], axis=1)
    position0, sight0 = np.stack([_observe(theirs, body, days) for body in bodies], axis=1)
    columns = {
        "body": np.repeat(bodies, time.size),
        "time": np.broadcast_to(time, (len(bodies), time.size), subok=True),
        "d_position": distance(position, position0),
        **sky_differences(sight, sight0),
    }
    return study_table("ephemerides", columns, kernel=name, reference=reference_name)


def _open(kernel: KernelName) -> tuple[str, _Locator]:
    if str(kernel).casefold() == _BUILTIN:
        return _BUILTIN, _builtin_position
    opened = open_kernel(kernel)
    to_iau_au = opened.constants["AU"] / KM_PER_AU
    return opened.name, lambda body, days: opened.state(body, days)[..., :3] * to_iau_au


def _builtin_position(body: str, days: Floats) -> Floats:
    position = get_body_barycentric(body, time_from_days(days), ephemeris=_BUILTIN)
    return position.get_xyz(xyz_axis=-1).to_value(u.au)


def _bodies(body: str | Sequence[str] | None, has_pluto: bool) -> list[str]:
    if body is None:
        return [name for name in MAJOR_BODIES if name != "earth" and (has_pluto or name != "pluto")]
    names = [body_name(name) for name in np.ravel(body).tolist()]
    if not names:
        raise InputError("body is empty: name at least one")
    if "earth" in names:
        raise InputError('the Earth is the observer: the rows of body="sun" compare its place')
    if "pluto" in names and not has_pluto:
        raise InputError("astropy's built-in ephemeris has no Pluto: compare two kernels")
    return names


def _observe(locate: _Locator, body: str, days: Floats) -> tuple[Floats, Floats]:
    """The body's geometric position about its primary, and its astrometric one from the Earth."""
    earth, position = locate("earth", days), locate(body, days)
    sight = position - earth
    for _ in range(3):  # each pass gains a factor c/v, about 10⁴
        sight = locate(body, days - np.linalg.norm(sight, axis=-1) / LIGHT_SPEED) - earth
    return position - (earth if body in ("sun", "moon") else locate("sun", days)), sight
