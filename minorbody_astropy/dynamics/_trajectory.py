"""The `Trajectory` class."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any, Self

import astropy.units as u
import numpy as np
from astropy.time import Time
from numpy.typing import NDArray

from .._errors import InputError, InputTypeError, OutOfRangeError, first_few, warn
from .._limits import check_rows
from .._tables._output import atomic_write, check_target
from .._tables._source import resolve_path
from .._tables._strings import as_text
from .._tasks import Run
from .._time._scales import as_time, interval, iso_date, tdb_days, time_from_days
from .._units import AU_PER_DAY, J2000, Floats, Integers
from ..orbits._display import printable
from ..orbits._fields import Fields
from ..orbits._lookup import NameIndex
from ..orbits._orbit import Orbit, as_orbit
from ..orbits._states import Photometry, Status
from ..planets._kernel import Kernel, open_kernel
from ..planets._spk import SpkFile
from ._failures import warn_failures
from ._lookalikes import warn_self_attraction
from ._model import Model, portable, resolve_model
from ._paths._bodies import Bodies
from ._paths._files import file_content, read_file, small_bodies
from ._paths._integration import integrate
from ._paths._records import SLACK, Records
from ._sampling import Samples


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory:
    """The path of a body over a span of time, which can be asked again without integrating again.

    Make one with `from_orbit`, or `read` one from an SPK file, the format in which JPL and the
    space agencies publish the paths of small bodies and spacecraft. `ephemeris`,
    `close_approaches`, `find_events` and `occultations` take it in place of an orbit, and as the
    observer. Unless they are given a ``model``, they use the trajectory's own.

    It is immutable. Like an `Orbit` it may hold many bodies, and is then indexed by position or by
    name.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> apophis = mb.read_orbits("example:orbits.ecsv")["Apophis"]
    >>> path = mb.Trajectory.from_orbit(apophis, "2029-01-01", "2030-01-01")
    >>> position, velocity = path.state("2029-04-13 21:45")
    >>> print(position.round(4))
    [-0.9175 -0.3717 -0.1611] AU
    >>> path.write("apophis.bsp")
    >>> mb.Trajectory.read("apophis.bsp")
    <Trajectory 99942 Apophis (2004 MN4), 2029-01-01 to 2030-01-01>
    """

    _records: Records
    _bodies: Bodies
    shape: tuple[int, ...]  #: The shape of the array of bodies, which is ``()`` for one.
    _span: tuple[float, float]  # outside these days a call fails, and not just a body
    _model: Model
    _orbit: Orbit | None  # what it was integrated from, in the same shape

    @classmethod
    def from_orbit(
        cls,
        orbit: Orbit,
        start: Time,
        stop: Time,
        *,
        model: Model | str | None = None,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: bool | None = None,
    ) -> Self:
        """Integrate once, and keep the polynomial of every step.

        Parameters
        ----------
        orbit : `Orbit`
            One orbit or many.
        start, stop : `~astropy.time.Time`
            In any scale, before or after the epochs. Strings are UTC.
        model, workers, executor, progress : optional
            As for `propagate`, whose states it gives to a millimetre (a metre under "twobody").

        Warns
        -----
        MinorBodyWarning
            If an orbit cannot be followed throughout. One that hits a planet stops there.
        """
        orbit, model = as_orbit(orbit), resolve_model(model)
        span = interval(start, stop)
        if span[0] == span[1]:
            raise InputError("a trajectory needs a span: stop must be after start")
        warn_self_attraction(orbit, model)
        trajectory = cls._integrated(orbit, *span, model, Run(workers, executor, progress))
        trajectory._warn(trajectory._shortfall(*span))
        return trajectory

    @classmethod
    def read(
        cls, path: str | os.PathLike[str], target: Any = None, *, model: Model | str | None = None
    ) -> Self:
        """Load a body from an SPK file (``.bsp``) of type 1, 2, 3, 8, 9, 12, 13 or 21.

        Parameters
        ----------
        path : str or path-like
            The file. It is not needed again afterwards.
        target : int or str, or a list of them, optional
            A NAIF code such as -170 or 20099942, an asteroid's number, or a name that the file's
            comments give. By default it is the one body that is not the Sun, a planet or a moon.
        model : str or `Model`, optional
            Its planetary kernel supplies any centre that the file lacks, such as the Earth for a
            satellite. By default ``conf.model``.

        Warns
        -----
        MinorBodyWarning
            If the file is about the barycentre and has no Sun, and was made with another planetary
            ephemeris than the model's. The barycentres of DE200 and DE440 lie about 860 km apart.
        """
        if not isinstance(path, str | os.PathLike):
            raise InputTypeError(f"expected the path of an SPK file, not {type(path).__name__}")
        model = resolve_model(model)
        records, bodies = read_file(resolve_path(path), target, portable(model).kernel)
        span = bodies.start.min(initial=np.inf), bodies.stop.max(initial=-np.inf)
        return cls(records, bodies, np.shape(target), span, model, None)

    @property
    def name(self) -> Any:
        """The name, or an array of names. ``"NAIF -95"`` where a file gives only a code."""
        return self._bodies.name.reshape(self.shape).copy() if self.shape else self._names([0])[0]

    @property
    def start(self) -> Time:
        """The first time that each body covers, in TDB. Masked for one that covers none."""
        return time_from_days(self._bodies.start.reshape(self.shape))

    @property
    def stop(self) -> Time:
        """The last such time. For an orbit that hits a planet, it is that of the impact."""
        return time_from_days(self._bodies.stop.reshape(self.shape))

    @property
    def size(self) -> int:
        """The number of bodies."""
        return len(self._bodies.row)

    def state(self, time: Time) -> tuple[u.Quantity, u.Quantity]:
        """Geometric heliocentric position and velocity, in ICRF axes.

        Parameters
        ----------
        time : `~astropy.time.Time`
            Of any shape and in any scale. A time outside the span is an error.

        Returns
        -------
        position, velocity : `~astropy.units.Quantity`
            In au and au/day, of shape ``shape + time.shape + (3,)``. They are NaN, with a warning,
            after an impact and where a file has a gap.
        """
        time = as_time(time)
        check_rows(self.size * time.size, "the states")
        samples = self._sample(tdb_days(time).ravel(), open_kernel(self._model.kernel))
        self._warn(samples.status)
        state = samples.heliocentric.reshape(*self.shape, *time.shape, 6)
        return state[..., :3] * u.au, state[..., 3:] * AU_PER_DAY

    def write(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Save as an SPK file of type 2, about the Sun (NAIF 10), true to a metre.

        A numbered asteroid gets JPL's code, which is 20,000,000 plus its number. A body that was
        read from a file keeps its code, and any other gets one from 99,000,001 on. The comments
        of the file give each code's name and magnitude parameters.

        Parameters
        ----------
        path : str or path-like
            By custom it ends in ``.bsp``.
        overwrite : bool, optional
            Whether to replace a file that exists.
        """
        if check_target(path, overwrite).suffix.lower() == ".gz":
            raise InputError(f"cannot write {path}: no reader of SPK files takes them gzipped")
        model = str(self._model) if self._orbit is not None else "that of the file it was read from"
        content = file_content(self._records, self._bodies, model)
        with atomic_write(path, overwrite) as file:
            file.write(content)

    def __len__(self) -> int:
        if not self.shape:
            raise InputTypeError("the Trajectory of a single body has no length")
        return self.shape[0]

    def __bool__(self) -> bool:
        return self.size > 0

    def __iter__(self) -> Iterator[Self]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, key: Any) -> Self:
        if isinstance(key, str | list | np.ndarray) and np.asarray(key).dtype.kind in "UT":
            return self._take(np.vectorize(NameIndex(self._bodies.name).find, otypes=[int])(key))
        return self._take(np.arange(self.size).reshape(self.shape)[key])

    def __repr__(self) -> str:
        who = f"of {self.size:,} bodies" if self.shape else printable(self.name)
        if not (known := self._bodies.take(~np.isnan(self._bodies.start))).row.size:
            return f"<Trajectory {who}, at no time>"
        return f"<Trajectory {who}, {iso_date(known.start.min())} to {iso_date(known.stop.max())}>"

    def ravel(self) -> Self:
        """The same bodies in one dimension."""
        return self._take(np.arange(self.size))

    @classmethod
    def _integrated(cls, orbit: Orbit, start: float, stop: float, model: Model, run: Run) -> Self:
        """`from_orbit` between two days, with no warning."""
        records, bodies = integrate(orbit, start, stop, model, run)
        return cls(records, bodies, orbit.shape, (start, stop), model, orbit)

    @classmethod
    def _read_all(cls, path: str, model: Model | str | None) -> Self:
        """All the small bodies and spacecraft of a file."""
        return cls.read(path, small_bodies(SpkFile(resolve_path(path))), model=model)

    def _take(self, index: Any) -> Self:
        orbit = None if self._orbit is None else self._orbit.ravel()[index]
        bodies = self._bodies.take(np.ravel(index))
        return replace(self, _bodies=bodies, shape=np.shape(index), _orbit=orbit)

    def _between(self, start: float, stop: float) -> Self:
        """The same bodies over a part of the span."""
        self._check_span([start, stop])
        ends = np.maximum(self._bodies.start, start), np.minimum(self._bodies.stop, stop)
        first, last = np.where(ends[0] <= ends[1], ends, np.nan)
        bodies = self._bodies._replace(start=first, stop=last)
        return replace(self, _bodies=bodies, _span=(start, stop))

    def _osculating(self, time: Time) -> Orbit:
        """What `propagate` gives for orbits."""
        samples = self._sample(tdb_days(time).ravel(), open_kernel(self._model.kernel))
        self._warn(samples.status)
        name, nowhere = as_text(self.name), np.full((*self.shape, 6), np.nan)
        bodies = Orbit._new(
            Fields(np.zeros(self.shape), nowhere, name=name, photometry=self._photometry)
        )
        return bodies._at(time, samples.heliocentric, samples.status)

    @property
    def _photometry(self) -> Photometry:
        return Photometry(*self._bodies.photometry.T.reshape(len(Photometry._fields), *self.shape))

    def _names(self, index: Any) -> list[str]:
        """What to call the bodies at these flat indices in a message."""
        return [str(self._bodies.name[row]) or f"orbit {row}" for row in index]

    def _sample(
        self,
        days: Floats,
        kernel: Kernel,
        observer: Floats | None = None,
        owner: Integers | None = None,
    ) -> Samples:
        """What `sample` gives for orbits, and in the same shapes."""
        self._check_span(days)
        shape = days.shape if owner is not None else (self.size, len(days))
        if owner is None:
            owner, days = np.repeat(np.arange(self.size), len(days)), np.tile(days, self.size)
            observer = None if observer is None else np.tile(observer, (self.size, 1))
        rows, barycentric = self._bodies.row[owner], None
        if observer is None:
            heliocentric = self._records.heliocentric(rows, days)
        else:
            heliocentric, barycentric, covered = self._records.emitted(rows, days, observer, kernel)
            heliocentric[~covered] = barycentric[~covered] = np.nan
            barycentric = barycentric.reshape(*shape, 6)
        status = self._cause[owner] * np.isnan(heliocentric[:, 0])
        return Samples(heliocentric.reshape(*shape, 6), barycentric, status.reshape(shape))

    def _as_observer(self, days: Floats, kernel: Kernel) -> Floats:
        """Barycentric states, in the shape of `days`. One that is missing is an error."""
        if self.size != 1:
            raise InputError(f"an observer must be one body, not {self.size:,}: select one")
        state = self._sample(np.ravel(days), kernel).heliocentric.reshape(*np.shape(days), 6)
        if (missing := np.isnan(state[..., 0])).any():
            raise OutOfRangeError(
                f"the trajectory of {self._names([0])[0]} does not cover "
                f"{iso_date(np.asarray(days)[missing][0])}: choose other times"
            )
        return state + kernel.state("sun", days)

    def _shortfall(self, start: float, stop: float) -> NDArray[np.uint8]:
        """The `Status` of each body over a span: why it does not cover all of it, if not."""
        whole = [
            any(joints[0] - SLACK <= start and stop <= joints[-1] + SLACK for joints in stretches)
            for stretches in map(self._records.joints, self._bodies.row)
        ]
        return self._cause * ~np.array(whole, bool)

    @property
    def _cause(self) -> NDArray[np.uint8]:
        """The `Status` of each body where it has no record."""
        fate = self._bodies.fate
        return np.where(fate == Status.OK, np.uint8(Status.OUT_OF_RANGE), fate)

    def _check_span(self, days: Any) -> None:
        start, stop = self._span
        days = np.asarray(days)
        if self.size and (outside := days[(days < start - SLACK) | (days > stop + SLACK)]).size:
            date, first, last = map(iso_date, (outside[0], start, stop))
            exactly = f" (JD {J2000 + start:.6f} to {J2000 + stop:.6f} TDB)"
            names = first_few(self._names(range(self.size)[:5]), self.size)
            raise OutOfRangeError(
                f"{date} is outside the trajectory of {names}, which spans "
                f"{first} to {last}{exactly * (date in (first, last))}: choose other times, or "
                f"{'get a longer file' if self._orbit is None else 'make a longer trajectory'}"
            )

    def _warn(self, status: NDArray[np.uint8]) -> None:
        """What `warn_failures` does for orbits."""
        if self._orbit is not None:
            warn_failures(self._orbit, status)
        elif status.any():
            rows = np.flatnonzero(status.reshape(self.size, -1).any(axis=1))
            warn(
                f"the file has no position of {first_few(self._names(rows[:5]), len(rows))} for "
                "some of the times, or for when the light left that arrives at them"
            )


def as_bodies(orbit: Any, model: Model | str | None) -> tuple[Orbit | Trajectory, Model]:
    """The arguments `orbit` and `model` of a function that also takes a trajectory."""
    if isinstance(orbit, Trajectory):
        return orbit, orbit._model if model is None else resolve_model(model)
    orbit, model = as_orbit(orbit), resolve_model(model)
    warn_self_attraction(orbit, model)
    return orbit, model
