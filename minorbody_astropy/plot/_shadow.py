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
_LEGEND_LINE = 0.19  # inches
_EDGE: dict[str, Any] = {"linestyle": "-", "linewidth": 0.6}
_DOUBT: dict[str, Any] = {"linestyle": "--", "linewidth": 0.8}
_DAYLIGHT: dict[str, Any] = {"color": "gold", "alpha": 0.18}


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
    if table["index"].max() >= bodies.size:
        raise InputError("the table is of other bodies: give the orbit that it was made from")
    radius, axes = _radius(diameter), world_map(ax)
    for number, row in enumerate(table[:MOST_NAMES]):
        day, shadow = _draw_shadow(axes, row, bodies.ravel()[row["index"]], radius, model, number)
    key = axes.get_legend_handles_labels()[0] + _key(table, radius)
    title = f"the first {MOST_NAMES} of {len(table):,}" if len(table) > MOST_NAMES else None
    below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.13), "frameon": False}
    axes.legend(handles=key, title=title, fontsize="small", **below)
    if ax is None:
        axes.figure.set_figheight(axes.figure.get_figheight() + _LEGEND_LINE * len(key))
    if len(table) == 1:
        _shade_daylight(axes, *under_the_sun(day, model))
        _mark_times(axes, shadow, table["time"].scale)
    return axes.figure


def _radius(diameter: u.Quantity | None) -> float:
    if diameter is None:
        return 0.0
    size = strip(diameter, u.au, "diameter")
    if size.size != 1 or not 0 < size < np.inf:
        raise InputError(f"diameter must be one positive length, not {diameter}")
    return size.item() / 2


def _sigma(rows: QTable | Row) -> Any:
    known = "path_sigma" in rows.colnames
    return strip(rows["path_sigma"], u.au, "path_sigma") if known else np.nan


def _draw_shadow(
    ax: Any, row: Row, body: Orbit | Trajectory, radius: float, model: Model, number: int
) -> tuple[float, Shadow]:
    day, color = float(tdb_days(row["time"])), f"C{number}"
    star = erfa.s2c(*(strip(row[name], u.rad, name) for name in ("ra", "dec")))
    edge, doubt = radius or np.nan, radius + _sigma(row)
    shadow = shadow_lines(body, star, day, [0.0, -edge, edge, -doubt, doubt], model)
    center, *others = zip(np.degrees(shadow.longitude), np.degrees(shadow.latitude), strict=True)
    missed = ": its centre misses the Earth" if np.isnan(shadow.latitude[0]).all() else ""
    draw_path(ax, *center, color=color, label=_caption(row) + missed)
    for line, style in zip(others, [_EDGE, _EDGE, _DOUBT, _DOUBT], strict=True):
        draw_path(ax, *line, color=color, **style)
    return day, shadow


def _key(table: QTable, radius: float) -> list[Any]:
    """The entries of the legend that explain the other marks."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    known = ~np.isnan(_sigma(table[:MOST_NAMES]))
    entries = [
        (radius, Line2D([], [], color="gray", label="edges of the shadow", **_EDGE)),
        (known.any(), Line2D([], [], color="gray", label="1σ uncertainty", **_DOUBT)),
        (not known.all(), Patch(fill=False, linewidth=0, label="no dashes: uncertainty not known")),
        (len(table) == 1, Patch(label="daylight", **_DAYLIGHT)),
    ]
    return [entry for is_shown, entry in entries if is_shown]


def _caption(row: Row) -> str:
    star = row["star_id"] if "star_id" in row.colnames else row["star"]
    when = str(calendar(row["time"]).astype("datetime64[m]")).replace("T", " ")
    return literal(f"{row['name']}, star {star}, {when} {row['time'].scale.upper()}".lstrip(", "))


def _shade_daylight(ax: Any, longitude: float, latitude: float) -> None:
    east, north = np.meshgrid(np.linspace(-180, 180, 181), np.linspace(-90, 90, 91))
    from_zenith = np.degrees(erfa.seps(np.radians(east), np.radians(north), longitude, latitude))
    ax.contourf(
        east,
        north,
        from_zenith,
        [0, 90],
        colors=_DAYLIGHT["color"],
        alpha=_DAYLIGHT["alpha"],
        zorder=0.5,
    )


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
