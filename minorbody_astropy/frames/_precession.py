"""The IAU 1976 precession and obliquity: Lieske et al. (1977), A&A 58, 1."""

import erfa

from .._units import Floats
from ._turns import Turn, Y, Z, polynomial


def equatorial_angles(days: Floats, start: Floats | float = 0.0) -> tuple[Floats, Floats, Floats]:
    """The moving angles ζ, z and θ that take the mean equator of `start` to that of `days`."""
    T, span = start / erfa.DJC, days - start
    m = 2306.2181 + 1.39656 * T - 0.000139 * T**2
    n = 2004.3109 - 0.85330 * T - 0.000217 * T**2
    zeta = polynomial(span, 0.0, m, 0.30188 - 0.000344 * T, 0.017998)
    z = polynomial(span, 0.0, m, 1.09468 + 0.000066 * T, 0.018203)
    theta = polynomial(span, 0.0, n, -0.42665 - 0.000217 * T, -0.041833)
    return zeta, z, theta


def precession_turns(days: Floats, start: Floats | float = 0.0) -> list[Turn]:
    """P = R₃(−z) R₂(θ) R₃(−ζ)."""
    zeta, z, theta = equatorial_angles(days, start)
    return [Turn(Z, -z), Turn(Y, theta), Turn(Z, -zeta)]


def obliquity(days: Floats) -> Floats:
    """The moving angle ε between the ecliptic and the mean equator of date."""
    return polynomial(days, 84381.448, -46.8150, -0.00059, 0.001813)
