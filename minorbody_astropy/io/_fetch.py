"""Orbits and observations by name: downloaded on request, and kept for use offline."""

import contextlib
from collections.abc import Iterable, Iterator
from numbers import Integral
from typing import Any

import numpy as np
from astropy.table import QTable

from .._config import conf
from .._errors import (
    FormatError,
    InputError,
    InputTypeError,
    LimitError,
    ServiceError,
    UnknownNameError,
    first_few,
    unknown_name,
    warn,
)
from .._tasks import ProgressBar
from ..orbits._orbit import Orbit
from ._fetched import (
    catalogue_key,
    merged_observations,
    stored_catalogue,
    stored_observations,
    stored_orbit,
    warn_if_stale,
)
from ._read_observations import read_observations
from ._read_orbits import read_orbits
from ._services import _jpl, _mpc
from ._services._store import copy_of, keep, labelled

MAX_NAMES = 1000  # at a request each; beyond that, a catalogue is the polite way
_LONGEST_NAME = 100  # characters; the longest real one has about 50


def fetch_orbits(names: Any, *, offline: bool = False, progress: bool | None = None) -> Orbit:
    """Download the current orbits of some objects from JPL's Small-Body Database.

    They come at full precision, with their covariances, force terms and magnitudes, and a copy of
    each is kept. :doc:`/howto/get-orbits` says more.

    Parameters
    ----------
    names : str or sequence of str
        Names, numbers or designations, such as ``"Ceres"``, ``"433"``, ``"2024 YR4"`` or ``"67P"``.
        At most 1,000.
    offline : bool, optional
        Open no connection, and look the names up in what has been fetched before, catalogues
        included. A copy that is over 30 days old brings a warning.
    progress : bool, optional
        Whether to show a progress bar; by default only for a long download on a terminal.

    Returns
    -------
    Orbit
        One-dimensional, in the order of `names`, each at the epoch (TDB) of its covariance.

    Raises
    ------
    MinorBodyError
        If JPL cannot be reached, or if no name is that of exactly one object. When only some of
        the names fail, a warning lists those, and the others are returned.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> mb.fetch_orbits(["Eros", "Apophis"]).name.tolist()
    ['433 Eros (A898 PA)', '99942 Apophis (2004 MN4)']
    """
    names = [_checked(name) for name in (names if _is_several(names) else [names])]
    if not names:
        raise InputError("names is empty")
    if len(names) > MAX_NAMES:
        raise LimitError(f"{len(names):,} names are over {MAX_NAMES:,}: use fetch_catalogue")
    orbits, unknown = [], []
    with ProgressBar(len(names), progress) as bar:
        for name in names:
            try:
                orbits.append(warn_if_stale(*stored_orbit(name)) if offline else _orbit(name))
            except UnknownNameError as error:
                unknown.append(error)
            bar.advance()
    if not orbits:
        raise UnknownNameError(first_few(unknown))
    if unknown:
        warn(f"{len(unknown):,} of {len(names):,} names are left out: {first_few(unknown)}")
    return Orbit.concatenate(orbits)


def fetch_catalogue(name: str, *, offline: bool = False, progress: bool | None = None) -> Orbit:
    """Download one of the Minor Planet Center's catalogues of orbits, and keep a copy.

    Parameters
    ----------
    name : {"mpcorb", "nea", "comets", "distant"}
        All asteroids (1.5 million, in 90 MB), the near-Earth asteroids, the comets, or the
        objects beyond Jupiter.
    offline, progress : optional
        As for `fetch_orbits`.

    Returns
    -------
    Orbit
        One-dimensional, as from `read_orbits`. These orbits have no covariances.

    Raises
    ------
    MinorBodyError
        If the download fails, is cut short or is no catalogue. An earlier copy then stays as it is.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> "Apophis" in mb.fetch_catalogue("nea")
    True
    """
    if not (key := catalogue_key(name)):
        raise unknown_name("catalogue", name, _mpc.CATALOGUES)
    if offline:
        return warn_if_stale(*stored_catalogue(key))
    content, earlier = _mpc.catalogue(key, progress), copy_of("catalogue", key)
    # The list of comets varies most, and it shrank by only a seventh between 2024 and 2026.
    if earlier and len(content) < earlier.path.stat().st_size / 2:
        raise ServiceError(
            f"the MPC sent under half of the {key} that was fetched {earlier.when}, so that copy "
            f"is kept: try again later, or delete {earlier.path.parent}"
        )
    with _blaming("the MPC"):
        orbits = read_orbits(labelled(content, f"its {key}"), _mpc.CATALOGUES[key].format)
    keep("catalogue", key, conf.mpc_url, content)
    return orbits


def fetch_observations(
    name: str, *, radar: bool = True, offline: bool = False, progress: bool | None = None
) -> QTable:
    """Download the observations of one object, and keep a copy.

    Positions on the sky come from the Minor Planet Center, and radar measurements from JPL.

    Parameters
    ----------
    name : str
        A name, number or designation, or the temporary name of a candidate on the MPC's
        confirmation page for near-Earth objects.
    radar : bool, optional
        Whether to ask JPL too. Its measurements take the place of any that the MPC has. If JPL
        cannot be reached, a warning says so, and the MPC's observations are returned.
    offline, progress : optional
        As for `fetch_orbits`.

    Returns
    -------
    `~astropy.table.QTable`
        As from `read_observations`, with times in UTC.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> observations = mb.fetch_observations("Eros")
    >>> observations.colnames[:5]
    ['name', 'time', 'ra', 'dec', 'observer']
    """
    name = _checked(name)
    if offline:
        return warn_if_stale(*stored_observations(name, radar))
    content, is_candidate = _mpc.observations(name, progress)
    with _blaming("the MPC"):
        table = read_observations(labelled(content, f"its reply for {name}"))
    keep("optical", name, conf.mpc_url, content)
    if is_candidate or not radar:
        return table
    try:
        return merged_observations(table, _radar(str(table["name"][-1]), progress))
    except ServiceError as error:
        warn(f"JPL's radar measurements are left out: {error}")
        return table


def _orbit(name: str) -> Orbit:
    content = _jpl.orbit(name)
    with _blaming("JPL"):
        orbit = read_orbits(labelled(content, f"its reply for {name}"), "json")
    keep("orbit", name, conf.jpl_url, content)
    return orbit


def _radar(designation: str, progress: bool | None) -> QTable | None:
    if (content := _jpl.radar(designation, progress)) is None:
        return None
    with _blaming("JPL"):
        table = read_observations(labelled(content, f"its reply for {designation}"))
    keep("radar", designation, conf.jpl_url, content)
    return table


@contextlib.contextmanager
def _blaming(service: str) -> Iterator[None]:
    try:
        yield
    except FormatError as error:
        raise ServiceError(f"what {service} sent is of no use, and is not kept: {error}") from None


def _is_several(names: Any) -> bool:
    return isinstance(names, Iterable) and not isinstance(names, str | bytes)


def _checked(name: Any) -> str:
    if isinstance(name, bool | np.bool_) or not isinstance(name, str | Integral):
        raise InputTypeError(f"a name must be text or a whole number, not {name!r:.60}")
    text = " ".join(str(name).split())
    if not 0 < len(text) <= _LONGEST_NAME or not text.isprintable():
        raise InputError(f"{name!r:.60} is not the name of an object")
    return text
