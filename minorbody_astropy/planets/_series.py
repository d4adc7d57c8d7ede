"""A stretch of an ephemeris packed for compiled code, which evaluates it at eight times at once."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compiled import inlined, routine
from .._memo import cache_bytes
from .._simd import WIDTH, Lanes, Vector, lane, splat, splat_vector, where
from .._units import KM_PER_AU, Floats
from ._bodies import EARTH_MOON, MAJOR_BODIES, NAIF_PAIR
from ._constants import ASTEROID_GM
from ._kernel import Kernel, asteroid_file
from ._spk import Series

#: Compiled code knows a body by its index here. Each series is about an earlier one; the first is
#: the place of the barycentre.
LINKS = ("origin", EARTH_MOON, *MAJOR_BODIES, *(f"({number})" for number in ASTEROID_GM))
ORIGIN, SUN, EARTH, PLUTO = map(LINKS.index, ("origin", "sun", "earth", "pluto"))
FIRST_ASTEROID = PLUTO + 1

_MOST_BYTES = 200_000_000  # of series kept for later calls: the whole of DE440 fits

_LINK = np.dtype(
    [
        ("parent", np.int64),  # the link that this series is about, or -1
        ("first", np.int64),  # its first and last rows in `PlanetSeries.records`
        ("last", np.int64),
        ("terms", np.int64),
        ("density", np.float64),  # records per day
    ]
)
_BEGIN, _MIDDLE, _RATE, _COEFFICIENTS = range(4)  # columns of `PlanetSeries.records`


class PlanetSeries(NamedTuple):
    """Chebyshev records in au, covering the days from `start` to `stop`."""

    links: NDArray[Any]
    records: Floats
    start: float
    stop: float


@cache_bytes(_MOST_BYTES)
def load_series(
    kernel: Kernel, start: float, stop: float, asteroids: bool, heliocentric: bool
) -> PlanetSeries:
    """The series of a kernel's bodies about the barycentre, or else about the Sun."""

    def planet(body: str) -> Series:
        return _scaled(kernel.file.read(NAIF_PAIR[body], start, stop), 1 / kernel.constants["AU"])

    at_rest = Series(np.zeros(1), np.zeros(1), np.ones(1), np.zeros((1, 1, 3)))
    links = [(_scaled(planet("sun"), -1.0) if heliocentric else at_rest, -1)]
    for body in (EARTH_MOON, *MAJOR_BODIES):
        center, _ = NAIF_PAIR[body]
        links.append((planet(body), LINKS.index(EARTH_MOON) if center else ORIGIN))
    for number in ASTEROID_GM if asteroids else ():
        series = asteroid_file().read((10, 2_000_000 + number), start, stop)
        links.append((_scaled(series, 1 / KM_PER_AU), SUN))
    return PlanetSeries(*_concatenate(links), start, stop)


def _scaled(series: Series, factor: float) -> Series:
    return series._replace(coefficients=series.coefficients * factor)


def _concatenate(links: list[tuple[Series, int]]) -> tuple[NDArray[Any], Floats]:
    index = np.empty(len(links), _LINK)
    width = max(series.coefficients[0].size for series, _ in links)
    records = np.zeros((sum(len(series.begin) for series, _ in links), _COEFFICIENTS + width))
    first = 0
    for i, ((begin, middle, radius, coefficients), parent) in enumerate(links):
        count, terms, _ = coefficients.shape
        rows = np.column_stack([begin, middle, 1 / radius, coefficients.reshape(count, -1)])
        records[first : first + count, : rows.shape[1]] = rows
        index[i] = parent, first, first + count - 1, terms, 0.5 / radius.mean()
        first += count
    return index, records


@routine
def body_state(series: PlanetSeries, body: int, day: float, after: Lanes) -> tuple[Vector, Vector]:
    """Position and velocity of a body at ``day + after``."""
    position = velocity = splat_vector(0.0, 0.0, 0.0)
    while body >= 0:
        offset, motion = link_state(series, body, day, after)
        position, velocity, body = position + offset, velocity + motion, series.links[body].parent
    return position, velocity


@routine
def link_state(series: PlanetSeries, index: int, day: float, after: Lanes) -> tuple[Vector, Vector]:
    """One series at ``day + after``: each record in use is summed once, for all of its lanes."""
    link, records = series.links[index], series.records
    days = day + after
    position = velocity = splat_vector(0.0, 0.0, 0.0)
    begin, end = np.inf, -np.inf
    for i in range(WIDTH):
        if begin <= lane(days, i) < end:
            continue
        row = _find_record(link, records, lane(days, i))
        begin = records[row, _BEGIN] if row > link.first else -np.inf
        end = records[row + 1, _BEGIN] if row < link.last else np.inf
        # The large parts cancel exactly, so the time is as fine as `after` is.
        x = ((day - records[row, _MIDDLE]) + after) * records[row, _RATE]
        value, slope = _chebyshev(records[row], link.terms, x)
        inside = (days >= begin) & (days < end)
        position = where(inside, value, position)
        velocity = where(inside, slope * records[row, _RATE], velocity)
    return position, velocity


@inlined
def _find_record(link: Any, records: Floats, day: float) -> int:
    guess = link.first + int((day - records[link.first, _BEGIN]) * link.density)
    row = link.first if guess < link.first else link.last if guess > link.last else guess
    while row > link.first and day < records[row, _BEGIN]:
        row -= 1
    while row < link.last and day >= records[row + 1, _BEGIN]:
        row += 1
    return row


@inlined
def _chebyshev(record: Floats, terms: int, x: Lanes) -> tuple[Vector, Vector]:
    """Σ cₖ Tₖ(x) and its derivative, with the large constant term added last."""
    previous, t, previous_slope, t_slope = splat(1.0), x, splat(0.0), splat(1.0)
    value = slope = splat_vector(0.0, 0.0, 0.0)
    for k in range(1, terms):
        c = _coefficient(record, k)
        value, slope = value + t * c, slope + t_slope * c
        previous_slope, t_slope = t_slope, 2.0 * x * t_slope + (2.0 * t - previous_slope)
        previous, t = t, 2.0 * x * t - previous
    return value + _coefficient(record, 0), slope


@inlined
def _coefficient(record: Floats, k: int) -> Vector:
    at = _COEFFICIENTS + 3 * k
    return splat_vector(record[at], record[at + 1], record[at + 2])
