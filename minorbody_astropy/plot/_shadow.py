"""The paths of occultations on a map."""

from typing import TYPE_CHECKING, Any

import astropy.units as u
import erfa
import numpy as np
from astropy.table import QTable, Row

from .._errors import InputError
from .._time._scales import tdb_days, time_from_days
from .._units import strip
from ..dynamics._model import NAMED_MODELS, Model
from ..dynamics._trajectory import Trajectory, as_bodies
from ..orbits._orbit import Orbit
from ..sky._ground_track import Shadow, shadow_lines, under_the_sun
from ._canvas import MOST_NAMES, Label, add_labels, calendar, check_table, literal
from ._map import draw_path, world_map

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TICKS = 60 * np.array([1, 2, 5, 10, 20, 30, 60, 120, 180])  # seconds from one to the next
_MOST_TICKS = 8


def shadow_path(
    table: QTable | Row,
    orbit: Orbit | Trajectory,
    *,
    diameter: u.Quantity | None = None,
    model: Model | str | None = None,
    ax: "Axes | None" = None,
) -> "Figure":
    """A map of the world, with the path of each occultation's shadow across it.

    A solid line is the centre of a shadow, and dashed lines are one ``path_sigma`` to either side
    of it. A single occultation also gets times along its path, and daylight in yellow.

    Parameters
    ----------
    table : `~astropy.table.QTable` or one of its rows
        From `~minorbody_astropy.occultations`. The first ten rows are drawn.
    orbit : `~minorbody_astropy.Orbit` or `~minorbody_astropy.Trajectory`
        The body or bodies that the table was made from.
    diameter : `~astropy.units.Quantity`, optional
        Of the body. With it, thin lines show the edges of the shadow, and the dashed lines stand
        outside those.
    model : str or `~minorbody_astropy.Model`, optional
        By default, the one that the table names.
    ax : `~matplotlib.axes.Axes`, optional
        Where to draw. Its x and y are east longitude and latitude, in degrees.

    Returns
    -------
    `~matplotlib.figure.Figure`

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> ceres = mb.read_orbits("example:orbits.ecsv")["Ceres"]
    >>> table = mb.occultations(ceres, "example:stars.csv", "2027-01-01", "2027-03-01")
    >>> figure = mb.plot.shadow_path(table[0], ceres)
    """
    if isinstance(table, Row):
        table = table.table[table.index : table.index + 1 or None]
    check_table(table, ("index", "time", "ra", "dec", "velocity"), "occultations")
    named = NAMED_MODELS.get(table.meta.get("model"))
    bodies, model = as_bodies(orbit, named if model is None else model)
    if not np.all(table["index"] < bodies.size):
        raise InputError("the table is of other bodies: give the orbit that it was made from")
    radius = 0.0 if diameter is None else strip(diameter, u.au, "diameter").item() / 2
    axes = world_map(ax)
    for number, row in enumerate(table[:MOST_NAMES]):
        day, color = float(tdb_days(row["time"])), f"C{number}"
        star = erfa.s2c(*(strip(row[name], u.rad, name) for name in ("ra", "dec")))
        sigma = (
            strip(row["path_sigma"], u.au, "path_sigma") if "path_sigma" in row.colnames else np.nan
        )
        edge = radius or np.nan
        offsets = [0.0, -edge, edge, -radius - sigma, radius + sigma]
        shadow = shadow_lines(bodies.ravel()[row["index"]], star, day, offsets, model)
        lines = zip(np.degrees(shadow.longitude), np.degrees(shadow.latitude), strict=True)
        missed = " (centre misses the Earth)" * bool(np.isnan(shadow.latitude[0]).all())
        draw_path(axes, *next(lines), color=color, label=_caption(row) + missed)
        for line, style in zip(lines, ["-", "-", "--", "--"], strict=True):
            draw_path(axes, *line, color=color, linestyle=style, linewidth=0.7)
    shown = f"the first {MOST_NAMES} of {len(table):,}" * (len(table) > MOST_NAMES)
    axes.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, -0.13),
        fontsize="small",
        frameon=False,
        title=shown or None,
        ncols=1 + (len(table) > 3),
    )
    if len(table) == 1:
        _shade_daylight(axes, *under_the_sun(day, model))
        _mark_times(axes, shadow, table["time"].scale)
    return axes.figure


def _caption(row: Row) -> str:
    star = row["star_id"] if "star_id" in row.colnames else row["star"]
    when = str(calendar(row["time"]).astype("datetime64[m]")).replace("T", " ")
    return literal(f"{row['name']}, star {star}, {when} {row['time'].scale.upper()}".lstrip(", "))


def _shade_daylight(ax: Any, longitude: float, latitude: float) -> None:
    east, north = np.meshgrid(np.linspace(-180, 180, 181), np.linspace(-90, 90, 91))
    from_zenith = np.degrees(erfa.seps(np.radians(east), np.radians(north), longitude, latitude))
    ax.contourf(east, north, from_zenith, [0, 90], colors="gold", alpha=0.18, zorder=0.5)


def _mark_times(ax: Any, shadow: Shadow, scale: str) -> None:
    lands = ~np.isnan(shadow.latitude[0])
    if np.count_nonzero(lands) < 2:
        return
    clock = calendar(time_from_days(shadow.days[lands], scale)).astype(np.int64) / 1000
    step = _TICKS[min(_TICKS.searchsorted(np.ptp(clock) / _MOST_TICKS), len(_TICKS) - 1)]
    ticks = step * np.arange(np.ceil(clock[0] / step), clock[-1] / step)
    east = np.degrees(np.interp(ticks, clock, np.unwrap(shadow.longitude[0, lands])))
    east, north = (
        (east + 180) % 360 - 180,
        np.degrees(np.interp(ticks, clock, shadow.latitude[0, lands])),
    )
    ax.plot(east, north, "o", color="C0", markersize=3)
    texts = (f"{tick // 3600 % 24:02.0f}:{tick // 60 % 60:02.0f}" for tick in ticks)
    add_labels(ax, map(Label, texts, east, north))
