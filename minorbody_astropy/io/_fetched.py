"""Finding a name among the things that have been fetched. Nothing here opens a connection."""

import shlex
from typing import TypeVar

import numpy as np
from astropy.table import QTable

from .._errors import UnknownNameError, warn
from .._tables._strings import as_text
from ..orbits._lookup import NameIndex
from ..orbits._orbit import Orbit
from ._read_observations import read_observations
from ._read_orbits import read_orbits
from ._services._jpl import object_name
from ._services._mpc import CATALOGUES
from ._services._store import Copy, copies, copy_of

_Content = TypeVar("_Content")

# By then a new discovery has usually had a far better orbit, and a comet another brightness.
_STALE_DAYS = 30
_ALIASES = {"neas": "nea", "comet": "comets", "cometels": "comets"}


def catalogue_key(name: object) -> str | None:
    """The usual spelling of a catalogue's name, or None if it is not one."""
    word = str(name).strip().casefold()
    return word if word in CATALOGUES else _ALIASES.get(word)


def fetched() -> list[Copy]:
    """Everything that is kept, newest first."""
    return copies()


def stored_catalogue(key: str) -> tuple[Orbit, Copy]:
    """A catalogue, and the copy that it came from."""
    if (copy := copy_of("catalogue", key)) is None:
        raise _not_fetched(key, f"fetch_catalogue({key!r})")
    return read_orbits(copy.content(), CATALOGUES[key].format), copy


def stored_orbit(name: str) -> tuple[Orbit, Copy]:
    """One object, of shape (1,), and the copy that it came from.

    JPL's orbits come before the catalogues', since they have more digits and a covariance.
    """
    for copy in copies("orbit"):
        if _is_asked_as(copy, name) or _is_among(name, [object_name(copy.path.read_bytes())]):
            return read_orbits(copy.content(), "json"), copy
    for key in CATALOGUES:
        if copy_of("catalogue", key):
            orbits, copy = stored_catalogue(key)
            if name in orbits:
                return orbits[[name]], copy
    raise _not_fetched(name, f"fetch_orbits({name!r})")


def stored_observations(name: str, radar: bool = True) -> tuple[QTable, Copy]:
    """The observations that were fetched under this name, and the copy that they came from."""
    copy = next((copy for copy in copies("optical") if _is_asked_as(copy, name)), None)
    if copy is None:
        raise _not_fetched(name, f"fetch_observations({name!r})", "--observations ")
    table = read_observations(copy.content())
    echoes = copy_of("radar", str(table["name"][-1])) if radar else None
    return merged_observations(table, echoes and read_observations(echoes.content())), copy


def merged_observations(optical: QTable, radar: QTable | None) -> QTable:
    """The MPC's rows, with JPL's radar in place of the MPC's copy, which would count twice."""
    if radar is None:
        return optical
    radar["name"] = np.full(len(radar), optical["name"][-1])
    on_the_sky = optical[optical["kind"] != "radar"]
    return read_observations([on_the_sky, radar]) if len(on_the_sky) else radar


def warn_if_stale(content: _Content, copy: Copy) -> _Content:
    """The content, after a warning if its copy is old."""
    if copy.age > _STALE_DAYS:
        warn(f"{copy.name} was fetched {copy.when}: fetch it again for what is known today")
    return content


def _is_asked_as(copy: Copy, name: str) -> bool:
    """A name with a digit may be packed or temporary, and then its letter case matters."""
    is_cased = " " not in name and not name.isalpha()
    return copy.name == name if is_cased else copy.name.casefold() == name.casefold()


def _is_among(name: str, names: list[str]) -> bool:
    return bool(NameIndex(as_text(names)).find_all(name))


def _not_fetched(name: str, call: str, flag: str = "") -> UnknownNameError:
    return UnknownNameError(
        f"{name!r} has not been fetched: run minorbody fetch {flag}{shlex.quote(name)}, or {call}"
    )
