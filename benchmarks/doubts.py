"""How the rough error of a force model, on which a warning rests, compares with the real one.

The real error is the distance from the place under "jpl", seen from the Earth. Run it from the top
of the repository as ``python -m benchmarks.doubts``.
"""

from collections.abc import Iterator

import astropy.units as u
import numpy as np

import minorbody_astropy as mb
from benchmarks.report import print_table
from minorbody_astropy._time._scales import tdb_days
from minorbody_astropy.dynamics._doubts import model_errors
from minorbody_astropy.dynamics._partials import sample_with_partials
from tests.dynamics.orbits import EPOCH, near_earth, population

COUNT = 300


def rows() -> Iterator[tuple[str, ...]]:
    """Percentiles of the real error over the estimate."""
    for kind, orbits in [("main belt", population(COUNT)), ("near-Earth", near_earth(COUNT))]:
        for years in (3, 30):
            time = (EPOCH + years * u.year).ravel()
            best = _geocentric(orbits, time, mb.Model.named("jpl"))
            for model in map(mb.Model.named, ("classical", "de200", "de440")):
                real = np.linalg.norm(_geocentric(orbits, time, model) - best, axis=-1)
                states = orbits._states()
                _, jacobian = sample_with_partials(states, tdb_days(time), model)
                errors = model_errors(states, np.arange(COUNT), jacobian[:, 0], model)
                ratios = np.nanpercentile(real / np.hypot(*errors), [10, 50, 90])
                yield kind, str(years), str(model), *(f"{ratio:.2f}" for ratio in ratios)


def _geocentric(orbits: mb.Orbit, time: object, model: mb.Model) -> np.ndarray:
    earth, _ = mb.planets.state("earth", time, origin="sun", kernel=model.kernel)
    return (mb.propagate(orbits, time, model=model, workers=1).position - earth).value[:, 0]


if __name__ == "__main__":
    print_table(("Orbits", "Years", "Model", "10%", "Median", "90%"), rows())
