"""Earth satellites that start from a perigee of 8000 km, in km and seconds."""

import numpy as np

GM = 398601.3
PERIGEE = 8000.0
# Eccentricity: the speed at perigee and the period, as printed in the worked example.
ORBITS = {
    0.1: (7.403220836230674, 8340.301091536389),
    0.3: (8.048149554400688, 12159.01609766036),
    0.5: (8.645099406600250, 20141.43860897035),
    0.7: (9.203411120340110, 43337.47572288957),
}


def gravity(t, r, v=None):
    return -GM * r / (r @ r) ** 1.5


def first_order(t, state):
    return np.concatenate([state[2:], gravity(t, state[:2])])


def one_period(e):
    """The arguments ``span, y0, v0``."""
    speed, period = ORBITS[e]
    return (0.0, period), np.array([PERIGEE, 0.0]), np.array([0.0, speed])


def miss(position, e):
    """The distance from perigee, in semi-major axes."""
    return np.hypot(position[0] - PERIGEE, position[1]) * (1 - e) / PERIGEE
