"""Random orbits from a covariance."""

from numbers import Integral

import numpy as np

from .._errors import InputError, first_few
from .._limits import check_rows
from .._units import Floats
from ..orbits._covariance import correlation_roots
from ..orbits._orbit import Orbit, as_orbit
from ..orbits._states import NONGRAV_COLUMNS


def sample_orbits(orbit: Orbit, size: int, rng: np.random.Generator | int | None = None) -> Orbit:
    """Clones of an orbit, drawn from the normal distribution that its covariance describes.

    Draw them at an epoch within the observed arc, as `fit_orbit` gives it, and then propagate
    them. With time the region of uncertainty bends, which clones follow and a covariance cannot.

    Parameters
    ----------
    orbit : `Orbit`
        One orbit or many, each with a `~Orbit.covariance`.
    size : int
        The number of clones of each.
    rng : `numpy.random.Generator` or int, optional
        The source of random numbers, or a seed for one.

    Returns
    -------
    `Orbit`
        Of shape ``orbit.shape + (size,)``, at the same epoch, with the same names and no
        covariance. Fitted force terms vary along with the position and the velocity.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> fit = mb.fit_orbit(mb.read_observations("examples/astrometry.obs"))
    >>> mb.sample_orbits(fit.orbit, 1000, rng=1).shape
    (1000,)
    """
    orbit = as_orbit(orbit)
    if not isinstance(size, Integral) or size < 0:
        raise InputError(f"size must be a whole number of clones, not {size!r}")
    check_rows(orbit.size * size, "the clones")
    column = orbit.reshape(-1, 1)
    fields, covariance = column._fields, column._covariance
    lacking = np.isnan(covariance.matrix[:, 0, 0, 0]) if covariance else np.ones(orbit.size, bool)
    if covariance is None or lacking.any():
        raise InputError(
            f"there is no covariance to draw from for {first_few(orbit._names(lacking))}: use an "
            "orbit from a fit that converged, or from a file that has one, such as JPL's SBDB"
        )
    root = _square_root(covariance.matrix[:, 0])
    shift = _generator(rng).standard_normal((orbit.size, size, root.shape[-1])) @ root.mT
    nongrav = fields.nongrav
    if nongrav is not None and covariance.terms:
        nongrav = np.repeat(nongrav, size, axis=1)
        nongrav[..., [NONGRAV_COLUMNS.index(term) for term in covariance.terms]] += shift[..., 6:]
    clones = column._replace(state=fields.state + shift[..., :6], nongrav=nongrav, covariance=None)
    return clones.reshape(*orbit.shape, size)


def _generator(rng: np.random.Generator | int | None) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"rng must be a Generator or a seed from 0 up, not {rng!r}") from None


def _square_root(matrix: Floats) -> Floats:
    """L with L Lᵀ = `matrix`."""
    sigma, roots, vectors = correlation_roots(matrix)
    # The symmetric root is unique, so a seed gives the same clones with any LAPACK.
    return sigma * (vectors * roots[..., None, :]) @ vectors.mT
