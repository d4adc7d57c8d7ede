"""The one warning that a call gives for the orbits it could not follow."""

import numpy as np
from numpy.typing import NDArray

from .._errors import first_few, warn
from ..orbits._orbit import Orbit
from ..orbits._states import Status

_CAUSES = {
    Status.IMPACT: "hit the Sun, a planet or the Moon (impact)",
    Status.OUT_OF_RANGE: 'outside the span of the kernel (out_of_range; "de440" has 1550 to 2650)',
    Status.NOT_CONVERGED: "could not be integrated (not_converged)",
}


def warn_failures(orbit: Orbit, status: NDArray[np.uint8]) -> None:
    """Count and name the orbits whose `status`, of shape (n,) or (n, m), is not all OK."""
    if not status.any():
        return
    status = status.reshape(orbit.size, -1)
    parts = []
    for fate, cause in _CAUSES.items():
        if (rows := np.flatnonzero((status == fate).any(axis=1))).size:
            parts.append(f"{len(rows):,} {cause}: {first_few(orbit._names(rows[:5]), len(rows))}")
    failed = np.count_nonzero(status.any(axis=1))
    warn(
        f"{failed:,} of {orbit.size:,} orbits could not be followed throughout; {'; '.join(parts)}"
    )
