"""The standard normal distribution. It imports scipy late, as that is slow."""

from typing import Any

import numpy as np


def quantile(probability: Any) -> Any:
    """Φ⁻¹(probability)."""
    from scipy.special import ndtri

    return ndtri(probability)


def mass(low: Any, high: Any) -> Any:
    """Φ(high) − Φ(low), which keeps its digits in either tail."""
    from scipy.special import ndtr

    side = np.where(low + high > 0, -1, 1)
    return side * (ndtr(side * high) - ndtr(side * low))


def within(low: Any, high: Any, fraction: Any) -> Any:
    """The place that has this `fraction` of the mass between `low` and `high` below it."""
    from scipy.special import ndtr

    side = np.where(low + high > 0, -1, 1)
    return np.clip(side * quantile(ndtr(side * low) + side * fraction * mass(low, high)), low, high)
