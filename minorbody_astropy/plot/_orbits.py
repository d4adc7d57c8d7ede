"""Orbits seen from above."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import InputError
from .._time._scales import iso_date
from .._units import Floats
from ..orbits._elements import ECLIPTIC_TO_ICRF, to_elements
from ..orbits._orbit import Orbit, as_orbit
from ..planets._kernel import open_kernel
from ._canvas import MOST_NAMES, Label, add_labels, add_legend, literal, new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PLANETS = ("mercury", "venus", "earth", "mars", "jupiter", "saturn", "uranus", "neptune")
_MOST_CURVES = 200  # more of them hide each other
_MOST_DATES = 24  # beside the dots
_SAME_EPOCH = 1e-3  # days


def orbits(orbit: Orbit, *, ax: "Axes | None" = None) -> "Figure":
    """Draw osculating orbits among the planets', seen from the north pole of the J2000 ecliptic.

    A dot marks each body at its epoch, and the planets too if all epochs are the same: use
    `~minorbody_astropy.propagate` to choose the date. Otherwise each dot has its date beside it.
    The part of an orbit south of the ecliptic is dashed. Beyond 200 orbits, only the dots are
    drawn.

    Parameters
    ----------
    orbit : `~minorbody_astropy.Orbit`
        One orbit or many, of any conic.
    ax : `~matplotlib.axes.Axes`, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    `~matplotlib.figure.Figure`
    """
    orbit = as_orbit(orbit).ravel()
    orbit = orbit[np.isfinite(orbit._fields.state[:, 0])]
    if not orbit:
        raise InputError("there are no orbits to draw")
    ax, state, epoch = new_axes(ax, height=6.5), orbit._fields.state, orbit._fields.epoch
    reach, position = _reach(state), state[:, :3] @ ECLIPTIC_TO_ICRF

    kernel = open_kernel("de200")
    dated = np.ptp(epoch) < _SAME_EPOCH and bool(kernel.covers(epoch[0]))
    day = epoch[0] if dated else 0.0
    for planet in _PLANETS:
        _draw_planet(ax, planet, kernel.state(planet, day) - kernel.state("sun", day), reach, dated)
    ax.plot(0, 0, "o", color="gold", markeredgecolor="darkorange", markersize=6)

    dates = []
    if len(orbit) > _MOST_CURVES:
        ax.plot(*position[:, :2].T, ".", markersize=1, zorder=1)
    else:
        dates = (
            []
            if dated
            else [
                Label(iso_date(day + _SAME_EPOCH), x, y, "0.3")
                for day, (x, y, _) in zip(epoch, position, strict=True)
            ]
        )
        labelled = set() if len(set(orbit.name)) <= MOST_NAMES else set(orbit.name)
        for row, name in enumerate(orbit.name):
            _draw_body(ax, state[row], reach, "" if name in labelled else literal(name))
            labelled.add(name)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.set(xlabel="x, au (toward the equinox)", ylabel="y, au")
    ax.set_title(
        iso_date(day + _SAME_EPOCH) if dated else "Each dot at its own date (TDB)",
        fontsize="medium",
    )
    add_legend(ax, inside=True)
    add_labels(ax, dates[:: len(dates) // _MOST_DATES + 1])
    return ax.figure


def _reach(state: Floats) -> float:
    """Half the width of the picture, in au. It shows a long or open orbit only near the body."""
    elements, r = to_elements(state), np.linalg.norm(state[:, :3], axis=1)
    if len(state) > _MOST_CURVES:
        return 1.3 * max(np.percentile(r, 98), 1)
    aphelion = np.where(elements.e < 1, elements.a * (1 + elements.e), np.inf)
    whole = aphelion < np.maximum(50, 3 * r)
    return 1.1 * max(np.where(whole, aphelion, np.maximum(r, 4 * elements.q)).max(), 1)


def _conic(state: Floats, farthest: float) -> Floats:
    """Ecliptic x, y and z along the conic r = p / (1 + e cos ν), as far out as `farthest`."""
    position, velocity = state[:3] @ ECLIPTIC_TO_ICRF, state[3:] @ ECLIPTIC_TO_ICRF
    q, e, _, node, argp, *_ = to_elements(state)
    pole = np.cross(position, velocity)
    pole /= np.linalg.norm(pole)
    ascending = np.array([np.cos(node), np.sin(node), 0])
    p = q * (1 + e)
    last = np.arccos(np.clip((p / farthest - 1) / np.maximum(e, 1e-9), -1, 1))
    # A narrow conic does most of its travelling in the last degrees of ν, so sample those closely.
    anomaly = last * np.sin(np.linspace(-np.pi / 2, np.pi / 2, 721))[:, None]
    angle = argp + anomaly
    direction = np.cos(angle) * ascending + np.sin(angle) * np.cross(pole, ascending)
    return (p / (1 + e * np.cos(anomaly)) * direction).T


def _draw_body(ax: Any, state: Floats, reach: float, label: str) -> None:
    x, y, z = _conic(state, 3 * reach)
    north = np.where(z > -1e-9 * reach, y, np.nan)
    (line,) = ax.plot(x, north, linewidth=1.2, label=label)
    ax.plot(x, y, color=line.get_color(), linewidth=0.8, linestyle="--")
    ax.plot(*(state[:3] @ ECLIPTIC_TO_ICRF)[:2], "o", color=line.get_color(), markersize=5)


def _draw_planet(ax: Any, name: str, state: Floats, reach: float, dated: bool) -> None:
    position = (state[:3] @ ECLIPTIC_TO_ICRF)[:2]
    if not reach / 30 < np.hypot(*position) < 1.4 * reach:
        return
    x, y, _ = _conic(state, np.inf)
    ax.plot(x, y, color="0.65", linewidth=0.7)
    if dated:
        ax.plot(*position, "o", color="0.4", markersize=3)
    if np.hypot(*position) > reach / 8:
        place = position if dated else (x[y.argmin()], y.min())
        ax.annotate(name.title(), place, (3, 3), textcoords="offset points", color="0.4", size=8)
