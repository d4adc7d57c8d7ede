"""Random orbits from a covariance, or from samples."""

from numbers import Integral

import numpy as np

from .._errors import InputError, first_few
from .._limits import check_rows
from .._units import Floats
from ..orbits._covariance import Covariance, correlation_roots, displaced
from ..orbits._orbit import Orbit, as_orbit


def sample_orbits(orbit: Orbit, size: int, rng: np.random.Generator | int | None = None) -> Orbit:
    """Clones of an orbit, drawn from its covariance or from its samples.

    A covariance stands for a normal distribution. Draw from it at an epoch within the observed arc,
    as `fit_orbit` gives it, and then propagate the clones. With time the region of uncertainty
    bends, which clones follow and a covariance cannot.

    An orbit that has `~Orbit.samples` gives those, in random order, and repeats none until all have
    been drawn. For more distinct ones, ask `range_orbits` for a larger `size`.

    Parameters
    ----------
    orbit : `Orbit`
        One orbit or many, each with a `~Orbit.covariance` or with `~Orbit.samples`.
    size : int
        The number of clones of each.
    rng : `numpy.random.Generator` or int, optional
        The source of random numbers, or a seed for one.

    Returns
    -------
    `Orbit`
        Of shape ``orbit.shape + (size,)``, at the same epoch, with the same names and no
        uncertainty of their own. Fitted force terms vary along with the state.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> fit = mb.fit_orbit(mb.read_observations("example:astrometry.obs"))
    >>> mb.sample_orbits(fit.orbit, 1000, rng=1).shape
    (1000,)
    """
    orbit = as_orbit(orbit)
    if not isinstance(size, Integral) or isinstance(size, bool) or size < 0:
        raise InputError(f"size must be a whole number of clones, not {size!r}")
    check_rows(orbit.size * size, "the clones")
    flat, rng = orbit.ravel(), generator(rng)
    sampled, matrix = flat._sampled, flat.covariance
    lacking = ~sampled & (True if matrix is None else np.isnan(matrix[:, 0, 0]))
    if lacking.any():
        raise InputError(
            f"there is no covariance to draw from for {first_few(orbit._names(lacking))}: use an "
            "orbit from fit_orbit or range_orbits, or from a file that has one, such as JPL's SBDB"
        )
    if not sampled.any():
        return _from_covariance(flat, size, rng).reshape(*orbit.shape, size)
    clones = _from_samples(flat[sampled], size, rng)
    if not sampled.all():
        clones = Orbit.concatenate([_from_covariance(flat[~sampled], size, rng), clones])
        clones = clones[np.argsort(np.argsort(sampled, kind="stable"))]
    return clones.reshape(*orbit.shape, size)


def generator(rng: np.random.Generator | int | None) -> np.random.Generator:
    """The argument `rng`, as a generator that can spawn others."""
    if isinstance(rng, np.random.RandomState):  # numpy's older kind, which cannot
        return np.random.default_rng(rng.randint(2**31, size=4))
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"rng must be a Generator or a seed from 0 up, not {rng!r}") from None


def _from_covariance(orbits: Orbit, size: int, rng: np.random.Generator) -> Orbit:
    column = orbits.reshape(-1, 1)
    fields, covariance = column._fields, column._covariance or Covariance(np.empty((0, 1, 6, 6)))
    root = square_root(covariance.matrix[:, 0])
    shift = rng.standard_normal((len(orbits), size, root.shape[-1])) @ root.mT
    moved = displaced(fields.state, fields.nongrav, covariance.terms, shift)
    return column._replace(**moved, covariance=None, samples=None)


def _from_samples(orbits: Orbit, size: int, rng: np.random.Generator) -> Orbit:
    samples = orbits.samples
    assert samples is not None
    order = rng.random(samples.shape).argsort(axis=1)
    return samples[np.arange(len(orbits))[:, None], order[:, np.arange(size) % order.shape[1]]]


def square_root(matrix: Floats) -> Floats:
    """L with L Lᵀ = `matrix`."""
    sigma, roots, vectors = correlation_roots(matrix)
    # The symmetric root is unique, so a seed gives the same clones with any LAPACK.
    return sigma * (vectors * roots[..., None, :]) @ vectors.mT
