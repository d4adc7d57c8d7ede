"""Non-gravitational acceleration in the form of Marsden, Sekanina and Yeomans (1973)."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import astropy.units as u
import numpy as np

from .._errors import InputError
from .._shapes import common_shape, shapes_of
from .._units import AU_PER_DAY2, Floats, strip
from ._states import NONGRAV_COLUMNS

INVERSE_SQUARE = {"aln": 1.0, "nk": 0.0, "nm": 2.0, "nn": 5.093, "r0": 1.0}
WATER_ICE = {"aln": 0.1112620426, "nk": 4.6142, "nm": 2.15, "nn": 5.093, "r0": 2.808}
NO_TERMS = dict.fromkeys(NONGRAV_COLUMNS, 0.0) | INVERSE_SQUARE

NONGRAV_UNITS = {"A1": AU_PER_DAY2, "A2": AU_PER_DAY2, "A3": AU_PER_DAY2, "dt": u.day, "r0": u.au}


def _default(name: str) -> Callable[[], Any]:
    return lambda: _with_unit(name, NO_TERMS[name])


def _with_unit(name: str, value: Any) -> Any:
    return value << NONGRAV_UNITS[name] if name in NONGRAV_UNITS else value


@dataclass(frozen=True, eq=False, repr=False)
class NonGrav:
    """The non-gravitational terms of an orbit, as JPL lists them.

    The acceleration is (A1, A2, A3) g(r), with g(r) = aln (r/r0)^−nm (1 + (r/r0)^nn)^−nk. The
    default law is (1 au / r)², which suits radiation pressure and the Yarkovsky effect; `comet`
    gives the law of water ice. All parameters broadcast against each other and the orbit.

    Parameters
    ----------
    A1, A2, A3 : `~astropy.units.Quantity`, optional
        Accelerations away from the Sun, across the radius in the direction of motion, and along
        the orbit's pole. Zero by default.
    dt : `~astropy.units.Quantity`, optional
        The delay of the activity: g takes the distance that the body had `dt` earlier.
    aln, nk, nm, nn : float or array-like, optional
        The scale and the exponents of g.
    r0 : `~astropy.units.Quantity`, optional
        The distance that scales g.

    Examples
    --------
    >>> import astropy.units as u
    >>> from minorbody_astropy import NonGrav
    >>> NonGrav(A2=-2.9e-14 * u.au / u.day**2)
    NonGrav(A1=0.0 AU / d2, A2=-2.9e-14 AU / d2, A3=0.0 AU / d2, dt=0.0 d,
            aln=1.0, nk=0.0, nm=2.0, nn=5.093, r0=1.0 AU)
    """

    A1: u.Quantity = field(default_factory=_default("A1"))
    A2: u.Quantity = field(default_factory=_default("A2"))
    A3: u.Quantity = field(default_factory=_default("A3"))
    _: KW_ONLY
    dt: u.Quantity = field(default_factory=_default("dt"))
    aln: Any = field(default_factory=_default("aln"))
    nk: Any = field(default_factory=_default("nk"))
    nm: Any = field(default_factory=_default("nm"))
    nn: Any = field(default_factory=_default("nn"))
    r0: u.Quantity = field(default_factory=_default("r0"))

    def __post_init__(self) -> None:
        values = {
            name: strip(getattr(self, name), NONGRAV_UNITS.get(name, u.one), name).copy()
            for name in NONGRAV_COLUMNS
        }
        common_shape(shapes_of(values))
        for name, value in values.items():
            if not np.isfinite(value).all():
                raise InputError(f"{name} must be finite")
            value.flags.writeable = False
            object.__setattr__(self, name, _with_unit(name, value[()]))
        if np.any(values["r0"] <= 0):
            raise InputError("r0 must be positive")

    @classmethod
    def comet(cls, *args: Any, **kwargs: Any) -> "NonGrav":
        """Terms that follow the sublimation of water ice. Takes the arguments of `NonGrav`.

        The constants are aln = 0.1112620426, nk = 4.6142, nm = 2.15, nn = 5.093, r0 = 2.808 au.
        """
        law = {name: _with_unit(name, value) for name, value in WATER_ICE.items()}
        return cls(*args, **(law | kwargs))

    @classmethod
    def _from_array(cls, terms: Floats) -> "NonGrav":
        return cls(**{name: _with_unit(name, terms[..., k]) for k, name in enumerate(NO_TERMS)})

    def _to_array(self) -> Floats:
        """The terms as (..., 9), in the order of NONGRAV_COLUMNS."""
        values = (np.asarray(getattr(self, name)) for name in NONGRAV_COLUMNS)
        return np.stack(np.broadcast_arrays(*values), axis=-1)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, NonGrav) and np.array_equal(self._to_array(), other._to_array())

    def __repr__(self) -> str:
        return f"NonGrav({', '.join(f'{name}={getattr(self, name)}' for name in NONGRAV_COLUMNS)})"
