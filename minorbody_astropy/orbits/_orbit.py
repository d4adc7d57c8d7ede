"""The `Orbit` class."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn, Self

import astropy.units as u
import numpy as np
from astropy.time import Time

from .._errors import InputError, InputTypeError
from .._shapes import compact, convert
from .._tables._as_table import as_column
from .._tables._strings import fixed_width
from .._time._scales import tdb_days, time_from_days
from .._units import AU_PER_DAY, Booleans, Floats
from ..planets._kernel import KernelName
from . import _arguments, _joining, _samples
from ._covariance import Covariance
from ._elements import Elements, period, to_elements
from ._fields import Fields
from ._lookup import NameIndex
from ._nongrav import NO_TERMS, NonGrav
from ._states import Photometry, States, Status

if TYPE_CHECKING:
    from astropy.coordinates import SkyCoord
    from astropy.table import QTable


class Orbit:
    """The heliocentric orbit of one body, or an array of them, each at its own epoch.

    Build one with `from_elements`, `from_vectors`, `from_table` or
    `~minorbody_astropy.read_orbits`. It is immutable, and takes integers, slices and masks as an
    array does. A string index looks up a number, a name or a designation, packed or not, in any
    letter case; a list of strings looks up several, and ``"Eros" in orbits`` tests for one.

    Vectors have ICRF axes. Elements are osculating, refer to the ecliptic and equinox of J2000
    (obliquity 84381.448″), and take the Sun's GM as k², the square of the Gaussian constant.
    The constructors and `elements` convert from and to other axes, and the barycentre.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.time import Time
    >>> from minorbody_astropy import Orbit
    >>> orbits = Orbit.from_elements(
    ...     epoch=Time("2025-01-01", scale="tdb"), name=["2025 AA", "C/2025 A1"],
    ...     q=[0.9, 1.5] * u.au, e=[0.4, 1.0], tp=Time("2025-03-01", scale="tdb"),
    ...     inc=10 * u.deg, node=80 * u.deg, argp=30 * u.deg,
    ... )
    >>> orbits.position.shape
    (2, 3)
    >>> orbits["K25A00A"].a
    <Quantity 1.5 AU>
    """

    _fields: Fields

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        raise InputTypeError("build an Orbit with Orbit.from_elements, from_vectors or from_table")

    @classmethod
    def from_elements(
        cls,
        *,
        epoch: Any = None,
        e: Any,
        inc: u.Quantity,
        node: u.Quantity,
        argp: u.Quantity,
        a: u.Quantity | None = None,
        q: u.Quantity | None = None,
        M: u.Quantity | None = None,
        tp: Any = None,
        n: u.Quantity | None = None,
        frame: str = "ecliptic",
        equinox: str = "J2000",
        origin: str = "sun",
        kernel: KernelName | None = None,
        name: Any = None,
        H: Any = None,
        G: Any = None,
        M1: Any = None,
        K1: Any = None,
        M2: Any = None,
        K2: Any = None,
        PC: Any = None,
        nongrav: NonGrav | None = None,
        covariance: Any = None,
        covariance_terms: Any = None,
    ) -> Self:
        """An orbit from the elements of any conic. All arguments broadcast.

        Parameters
        ----------
        epoch : `~astropy.time.Time`
            When the elements osculate. It may be left out with `tp`, and is then `tp`. Mind the
            scale: the MPC's epochs are TT and JPL's are TDB, but a bare string is read as UTC.
        e : float or array-like
            Eccentricity.
        inc, node, argp : `~astropy.units.Quantity`
            Inclination, longitude of the ascending node, and argument of perihelion.
        a, q : `~astropy.units.Quantity`
            Semi-major axis (negative for a hyperbola) or perihelion distance: give one.
        M : `~astropy.units.Quantity`
            Mean anomaly at the epoch. Give this or `tp`. A parabola needs `q` and `tp`.
        tp : `~astropy.time.Time`
            Time of perihelion.
        n : `~astropy.units.Quantity`, optional
            Mean motion, as an angle per time. Without `a` or `q`, it sets the size by Kepler's
            third law. With one of them, it is the rate of the mean anomaly under
            ``model="twobody"``, as in old catalogues that print more digits of n than of a. It
            then changes no vector at the epoch, and the other models ignore it.
        frame : {"ecliptic", "equatorial"}, optional
            The plane from which the angles are measured: the ecliptic, or the equator of the ICRF.
        equinox : {"J2000", "B1950"}, optional
            The ecliptic and equinox of the angles. B1950 is that of the FK4 system.
        origin : {"sun", "barycenter"}, optional
            The focus of the conic. About the barycentre of the solar system, GM is that of the
            whole system, 1.00134184 k², as in JPL's Horizons.
        kernel : str or path-like, optional
            The planetary ephemeris whose barycentre is meant: "de440" for Horizons, "de200", or an
            SPK file. By default it is that of ``conf.model``, with a warning if this is DE200,
            since the two barycentres lie about 860 km apart.
        name : str or array-like, optional
            Number, name or designation.
        H, G : float or array-like, optional
            Absolute magnitude and slope parameter.
        M1, K1, M2, K2, PC : float or array-like, optional
            A comet's magnitude parameters, as JPL defines them: see `M1` and `M2`.
        nongrav : `NonGrav`, optional
            Non-gravitational terms.
        covariance : array-like, optional
            Of shape ``(..., 6 + k, 6 + k)``, for k force terms. Unless `covariance_terms` names
            elements, it is that of the position and velocity in ICRF axes, as `Orbit.covariance`.
        covariance_terms : list of str, optional
            The force terms in the last rows of `covariance`, such as ``["A2"]``. For a covariance
            of the elements, in au, days and degrees, name all its rows. JPL's are
            ``["e", "q", "tp", "node", "argp", "inc"]``; "a" and "M" may stand for "q" and "tp".
        """
        fields = _arguments.from_elements(
            {"e": e, "inc": inc, "node": node, "argp": argp, "a": a, "q": q, "M": M, "n": n},
            {"epoch": epoch, "tp": tp},
            frame=frame,
            equinox=equinox,
            origin=origin,
            kernel=kernel,
            covariance=covariance,
            covariance_terms=covariance_terms,
        )
        magnitudes = Photometry(H, G, M1, K1, M2, K2, PC)._asdict()
        return cls._new(_arguments.describe(fields, name=name, nongrav=nongrav, **magnitudes))

    @classmethod
    def from_vectors(
        cls,
        position: u.Quantity,
        velocity: u.Quantity,
        epoch: Any,
        *,
        frame: str = "equatorial",
        origin: str = "sun",
        kernel: KernelName | None = None,
        name: Any = None,
        H: Any = None,
        G: Any = None,
        M1: Any = None,
        K1: Any = None,
        M2: Any = None,
        K2: Any = None,
        PC: Any = None,
        nongrav: NonGrav | None = None,
        covariance: Any = None,
        covariance_terms: Any = None,
    ) -> Self:
        """An orbit from a position and a velocity. All arguments broadcast.

        Parameters
        ----------
        position, velocity : `~astropy.units.Quantity`
            Geometric vectors of shape ``(..., 3)``.
        epoch : `~astropy.time.Time`
            The time of the vectors. A bare string is read as UTC.
        frame : {"equatorial", "ecliptic"}, optional
            Their axes: those of the ICRF, or of the ecliptic and equinox of J2000.
        origin : {"sun", "barycenter"}, optional
            The point from which they are measured.
        kernel, name, H, G, M1, K1, M2, K2, PC, nongrav : optional
            As in `from_elements`.
        covariance : array-like, optional
            Of the position (au) and the velocity (au/day) in the axes of `frame`, and then of k
            force terms: its shape is ``(..., 6 + k, 6 + k)``.
        covariance_terms : list of str, optional
            The names of those force terms, such as ``["A2"]``.
        """
        fields = _arguments.from_vectors(
            position,
            velocity,
            epoch,
            frame=frame,
            origin=origin,
            kernel=kernel,
            covariance=covariance,
            covariance_terms=covariance_terms,
        )
        magnitudes = Photometry(H, G, M1, K1, M2, K2, PC)._asdict()
        return cls._new(_arguments.describe(fields, name=name, nongrav=nongrav, **magnitudes))

    @classmethod
    def from_table(
        cls,
        table: Any,
        *,
        frame: str | None = None,
        origin: str | None = None,
        kernel: KernelName | None = None,
    ) -> Self:
        """A 1-D orbit from a table of elements or of state vectors.

        :doc:`/reference/orbit-tables` lists the column names. Where the table does not say
        otherwise, lengths are au, angles degrees and times TDB, the centre is the Sun, and elements
        are on the ecliptic of J2000. A row that describes no orbit raises;
        `~minorbody_astropy.read_orbits` skips such rows instead.

        Parameters
        ----------
        table : table-like
            An astropy, pandas, polars or Arrow table, a dictionary of columns, a list of
            dictionaries, an sbpy ``Orbit``, or a result of astroquery's Horizons, MPC or SBDB.
        frame : {"equatorial", "ecliptic"}, optional
            The axes of the vectors or elements. Vectors need it, unless the table states it or
            comes from Horizons or sbpy, whose vectors are ecliptic by default.
        origin : {"sun", "barycenter"}, optional
            The centre, if the table does not state it.
        kernel : str or path-like, optional
            The planetary ephemeris whose barycentre is meant: by default the one that the table
            names, or else "de440", as at Horizons.

        Examples
        --------
        >>> from minorbody_astropy import Orbit
        >>> row = {"epoch": "2025-05-05", "a": 2.5, "e": 0.1, "i": 10, "node": 80, "w": 30, "M": 45}
        >>> Orbit.from_table(row).q
        <Quantity [2.25] AU>
        """
        from ._from_table import from_table

        return cls._new(from_table(table, frame, origin, kernel))

    @classmethod
    def concatenate(cls, orbits: Iterable["Orbit"]) -> Self:
        """Several orbits, or arrays of them, joined along the first axis.

        Each keeps its epoch, its force terms and their law, and its uncertainty. If the covariances
        cover different force terms, the result covers them all, with no variance for a term that
        an orbit's fit held fixed. An orbit with fewer `samples` than another repeats its own.

        Parameters
        ----------
        orbits : iterable of `Orbit`
            A single orbit counts as an array of one. Any further axes must agree.

        Examples
        --------
        >>> from minorbody_astropy import Orbit, read_orbits
        >>> orbits = read_orbits("example:orbits.ecsv")
        >>> Orbit.concatenate([orbits["Apophis"], orbits[:2]]).shape
        (3,)
        """
        if not isinstance(orbits, Iterable):
            raise InputTypeError(f"concatenate takes a list of orbits, not {type(orbits).__name__}")
        parts = _arguments.to_concatenate(as_orbit(orbit)._fields for orbit in orbits)
        return cls._new(_joining.concatenate(parts))

    def replace(self, **changes: Any) -> Self:
        """A copy with the same position and velocity, and with other things changed.

        Parameters
        ----------
        **changes
            Any of ``name``, ``H``, ``G``, ``M1``, ``K1``, ``M2``, ``K2``, ``PC``, ``nongrav``,
            ``covariance`` and ``covariance_terms``, as `from_vectors` takes them in ICRF axes. They
            broadcast against the orbit, and `None` removes one. A covariance of the same size as
            the old one keeps its terms. ``nongrav=None`` also removes their rows from it.
            ``samples`` is an `Orbit` of shape ``shape + (n,)`` at the same epochs, such as
            `~minorbody_astropy.sample_orbits` gives. A new covariance replaces old samples.

        Examples
        --------
        >>> from minorbody_astropy import read_orbits
        >>> apophis = read_orbits("example:orbits.ecsv")["Apophis"]
        >>> bare = apophis.replace(name="no Yarkovsky", nongrav=None)
        >>> apophis.covariance_terms, bare.covariance_terms
        (('A1', 'A2'), ())
        """
        if changes.get("samples") is not None:
            changes["samples"] = as_orbit(changes["samples"])._fields
        return self._new(_arguments.replace(self._fields, changes))

    def elements(
        self, frame: str = "ecliptic", origin: str = "sun", *, kernel: KernelName | None = None
    ) -> "QTable":
        """The osculating elements as a flat table, in either frame and about either origin.

        Parameters
        ----------
        frame, origin, kernel : optional
            As in `from_elements`.

        Returns
        -------
        `~astropy.table.QTable`
            ``name``, ``index`` and ``epoch``; ``a``, ``q``, ``e``, ``inc``, ``node``, ``argp``,
            ``M``, ``tp`` and ``period``, as the attributes of those names; the ``aphelion``
            distance, the ``true_anomaly`` and the mean motion ``n``; and the words ``frame`` and
            ``origin``. Times are TDB. About the barycentre, ``meta["kernel"]`` says whose it is.

        Examples
        --------
        >>> from minorbody_astropy import read_orbits
        >>> orbit = read_orbits("example:1994GK.csv")
        >>> for frame in ("ecliptic", "equatorial"):
        ...     print(orbit.elements(frame)["inc"].round(1))
        [5.7] deg
        [29.0] deg
        """
        from ._element_table import element_table

        return element_table(self.ravel(), frame, origin, kernel)

    def to_table(self) -> "QTable":
        """The orbits as a flat table, from which `from_table` restores them exactly.

        It holds the elements, the state vectors, and whatever else the orbits have; absent values
        are masked. ``argp`` and ``tp`` are called ``w`` and ``Tp``, as sbpy expects.
        """
        from ._to_table import to_table

        return to_table(self.ravel())

    def to_skycoord(self) -> "SkyCoord":
        """The geometric position and velocity in `~astropy.coordinates.HCRS`, at the epoch.

        This is where the body is, not where it is seen: for that, use
        `~minorbody_astropy.ephemeris`.
        """
        from astropy.coordinates import HCRS, SkyCoord

        (x, y, z), (v_x, v_y, v_z) = (np.moveaxis(v, -1, 0) for v in (self.position, self.velocity))
        cartesian = {"representation_type": "cartesian", "differential_type": "cartesian"}
        return SkyCoord(HCRS(x, y, z, v_x, v_y, v_z, obstime=self.epoch, **cartesian))

    @property
    def name(self) -> Any:
        """The name, or an array of names. Empty where there is none."""
        names = self._fields.name
        return names.item() if self.isscalar else convert(names, fixed_width)

    @property
    def epoch(self) -> Time:
        """The time of the vectors and the elements, in TDB."""
        return time_from_days(self._fields.epoch)

    @property
    def position(self) -> u.Quantity:
        """Heliocentric position in ICRF axes, in au, of shape ``shape + (3,)``."""
        return self._fields.state[..., :3] << u.au

    @property
    def velocity(self) -> u.Quantity:
        """Heliocentric velocity in ICRF axes, in au/day, of shape ``shape + (3,)``."""
        return self._fields.state[..., 3:] << AU_PER_DAY

    @property
    def a(self) -> u.Quantity:
        """Semi-major axis, in au: negative for a hyperbola and infinite for a parabola."""
        return self._elements.a * u.au

    @property
    def q(self) -> u.Quantity:
        """Perihelion distance, in au."""
        return self._elements.q * u.au

    @property
    def e(self) -> Any:
        """Eccentricity."""
        return self._elements.e.copy()[()]

    @property
    def inc(self) -> u.Quantity:
        """Inclination to the ecliptic, in degrees."""
        return np.degrees(self._elements.inc) << u.deg

    @property
    def node(self) -> u.Quantity:
        """Longitude of the ascending node, in degrees. Zero for an orbit in the ecliptic."""
        return np.degrees(self._elements.node) << u.deg

    @property
    def argp(self) -> u.Quantity:
        """Argument of perihelion, in degrees. Zero for a circle."""
        return np.degrees(self._elements.argp) << u.deg

    @property
    def M(self) -> u.Quantity:
        """Mean anomaly, in degrees: 0 to 360 on an ellipse, signed on a hyperbola, else NaN."""
        return np.degrees(self._elements.M) << u.deg

    @property
    def tp(self) -> Time:
        """The time of the perihelion nearest to the epoch, in TDB."""
        return time_from_days(self._perihelion_days)

    @property
    def period(self) -> u.Quantity:
        """The time of one revolution, in days. Infinite for a parabola or a hyperbola."""
        ratio = 1.0 if self._fields.n_ratio is None else self._fields.n_ratio
        return period(self._elements.a) / ratio * u.day

    @property
    def H(self) -> u.Quantity:
        """Absolute magnitude, in mag. NaN where it is not known."""
        return self._photometry.H << u.mag

    @property
    def G(self) -> Any:
        """Slope parameter. NaN where it is not known; magnitudes then take 0.15."""
        return self._photometry.G[()]

    @property
    def M1(self) -> u.Quantity:
        """A comet's total magnitude is M1 + 5 log Δ + K1 log r. In mag; NaN where not known."""
        return self._photometry.M1 << u.mag

    @property
    def K1(self) -> Any:
        """The slope in the law of `M1`, which is 2.5 times the MPC's. NaN where not known."""
        return self._photometry.K1[()]

    @property
    def M2(self) -> u.Quantity:
        """A nucleus's magnitude is M2 + 5 log Δ + K2 log r + PC × phase angle. In mag, or NaN."""
        return self._photometry.M2 << u.mag

    @property
    def K2(self) -> Any:
        """The slope in the law of `M2`. NaN where it is not known."""
        return self._photometry.K2[()]

    @property
    def PC(self) -> u.Quantity:
        """The phase coefficient in the law of `M2`, in mag/deg. NaN where it is not known."""
        return self._photometry.PC << u.mag / u.deg

    @property
    def nongrav(self) -> NonGrav | None:
        """The non-gravitational terms, or `None` if no orbit has any."""
        terms = self._fields.nongrav
        return None if terms is None or not terms[..., :3].any() else NonGrav._from_array(terms)

    @property
    def covariance(self) -> Floats | None:
        """Covariance of position (au), velocity (au/day) and fitted force terms, or `None`.

        Its shape is ``shape + (6, 6)``, or larger by those of A1, A2, A3 (au/day²) and dt (days)
        that were fitted. In an array, it is NaN for the orbits that have none.
        """
        return self._covariance and self._covariance.matrix

    @property
    def covariance_terms(self) -> tuple[str, ...]:
        """The force terms in the rows of `covariance` after the sixth, such as ``("A2",)``."""
        return self._covariance.terms if self._covariance else ()

    @property
    def samples(self) -> Self | None:
        """Equally likely orbits, of shape ``shape + (n,)``, or `None`.

        They state an uncertainty that a covariance cannot, such as that of an orbit from
        `~minorbody_astropy.range_orbits`, and are used in its place. In an array, they are NaN for
        the orbits that have none.
        """
        if self._fields.samples is None or not self._sampled.any():
            return None
        return self._new(_samples.as_fields(self._fields))

    @property
    def status(self) -> Any:
        """``"ok"``, or why it is NaN: ``"impact"``, ``"out_of_range"``, ``"not_converged"``."""
        words = convert(self._fields.status, np.array([s.name.lower() for s in Status]).take)
        return words.item() if self.isscalar else words

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the array of orbits."""
        return self._fields.epoch.shape

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return len(self.shape)

    @property
    def size(self) -> int:
        """The number of orbits."""
        return self._fields.epoch.size

    @property
    def isscalar(self) -> bool:
        """Whether this is a single orbit, of shape ``()``."""
        return not self.shape

    def reshape(self, *shape: Any) -> Self:
        """The same orbits in another shape."""
        return self._wrap(self._fields.reshape(*shape))

    def ravel(self) -> Self:
        """The same orbits in one dimension."""
        return self if self.ndim == 1 else self.reshape(-1)

    def __len__(self) -> int:
        if self.isscalar:
            raise InputTypeError("a single Orbit has no length")
        return self.shape[0]

    def __bool__(self) -> bool:
        return self.size > 0

    def __iter__(self) -> Iterator[Self]:
        return map(self.__getitem__, range(len(self)))

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and bool(self._index.find_all(name))

    def __getitem__(self, key: Any) -> Self:
        if isinstance(key, str) and self.isscalar:
            return self.ravel()[key]
        if isinstance(key, tuple):
            key = (self._rows(key[0]), *key[1:]) if key else key
        else:
            key = self._rows(key)
        return self._wrap(self._fields.take(key))

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError(f"an Orbit is immutable: build a new one to change {name}")

    def __reduce__(self) -> tuple[Any, ...]:
        stored = self._fields.map(lambda array, extra: array if extra else compact(array))
        return self._new, (stored, self.shape)

    def __repr__(self) -> str:
        from ._display import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from ._display import as_html

        return as_html(self)

    @classmethod
    def _new(cls, fields: Fields, shape: tuple[int, ...] | None = None) -> Self:
        """An orbit that views these arrays. Nothing is checked or copied."""
        if fields.nongrav is None and fields.covariance and fields.covariance.terms:
            # A term that is uncertain is stored even if it is zero, so that clones can vary it.
            fields = fields._replace(nongrav=np.array(list(NO_TERMS.values())))
        return cls._wrap(fields.broadcast(shape))

    @classmethod
    def _wrap(cls, fields: Fields) -> Self:
        orbit = object.__new__(cls)
        orbit.__dict__["_fields"] = fields
        return orbit

    def _replace(self, **fields: Any) -> Self:
        """A copy with other `Fields`, broadcast against the rest."""
        return self._new(self._fields._replace(**fields))

    def _states(self) -> States:
        fields, size, axes = self._fields, self.size, self.ndim
        arrays = fields.epoch, fields.state, fields.nongrav, fields.status, fields.n_ratio
        return States._make(x if x is None else x.reshape(size, *x.shape[axes:]) for x in arrays)

    def _at(self, time: Time, state: Floats, status: Any, covariance: Floats | None = None) -> Self:
        """These n bodies at m times, from states (n, m, 6), statuses and covariances."""
        shape = self.shape + time.shape
        carried = self._fields.map(
            lambda array, _: array[(slice(None),) * self.ndim + (None,) * time.ndim + (...,)]
        )
        moved = None
        if covariance is not None:
            matrix = covariance.reshape(shape + covariance.shape[-2:])
            moved = Covariance(matrix, self.covariance_terms)
        state, status = state.reshape((*shape, 6)), status.reshape(shape)
        fields = carried._replace(
            epoch=tdb_days(time), state=state, status=status, covariance=moved, samples=None
        )
        return self._new(fields, shape)

    def _names(self, index: Any) -> list[str]:
        """What to call the orbits at these flat indices (or this mask) in a message."""
        rows = np.arange(self.size)[index].ravel()
        names = self._fields.name.reshape(-1)[rows].tolist()
        return [name or f"orbit {row}" for name, row in zip(names, rows, strict=True)]

    def _rows(self, key: Any) -> Any:
        """The index along the first axis that a name or names stand for. Other keys pass."""
        if isinstance(key, str):
            return self._index.find(key)
        if hasattr(key, "to_numpy") or getattr(key, "dtype", None) == np.dtype(object):
            key = np.asarray(as_column(key if hasattr(key, "to_numpy") else list(key)))
        if isinstance(key, list | np.ndarray) and np.asarray(key).dtype.kind in "UT":
            return np.vectorize(self._index.find, otypes=[int])(key)
        return key

    @cached_property
    def _index(self) -> NameIndex:
        names = np.atleast_1d(self._fields.name)
        first = names[(slice(None), *[slice(1)] * (names.ndim - 1))]
        if names.ndim > 1 and (not first.size or np.any(compact(names) != compact(first))):
            raise InputError("names vary along several axes: call ravel() before looking one up")
        aliases = self._fields.aliases
        others = None if aliases is None else aliases.reshape(len(first), -1)[:, 0]
        return NameIndex(first.reshape(-1), others)

    @cached_property
    def _elements(self) -> Elements:
        return to_elements(self._fields.state)

    @property
    def _perihelion_days(self) -> Floats:
        ratio = 1.0 if self._fields.n_ratio is None else self._fields.n_ratio
        return self._fields.epoch - self._elements.since_perihelion / ratio

    @property
    def _sampled(self) -> Booleans:
        return _samples.sampled(self._fields)

    @property
    def _photometry(self) -> Photometry:
        return self._fields.photometry

    @property
    def _covariance(self) -> Covariance | None:
        return self._fields.covariance


def as_orbit(value: Any) -> Orbit:
    """The argument `orbit`, after a check that it is one."""
    if not isinstance(value, Orbit):
        remedy = (
            "give its attribute .orbit"
            if hasattr(type(value), "orbit") or "orbit" in getattr(value, "__dict__", ())
            else "use read_orbits for a file, or Orbit.from_table for a table"
        )
        raise InputTypeError(f"orbit must be an Orbit, not {type(value).__name__}: {remedy}")
    return value
