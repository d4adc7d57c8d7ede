"""Tracks on the sky."""

import math
from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time
from numpy.typing import NDArray

from .._errors import InputError
from .._units import Floats, strip
from ._canvas import (
    MOST_NAMES,
    Label,
    add_labels,
    add_legend,
    bodies,
    calendar,
    check_table,
    gaps,
    literal,
    new_axes,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_NAMED = 100  # points
_DATES = 13  # to share among the tracks
_WHOLE_SKY = 380  # degrees of right ascension, with a margin
_TICK_SECONDS = np.outer([1, 60, 3600], [1, 2, 5, 10, 20, 30]).ravel()  # of time, or of arc
_TICK_HOURS = 3600 * np.array([1, 2, 4])


def sky_track(table: QTable, *, ax: "Axes | None" = None) -> "Figure":
    """Draw where bodies are on the sky, with north up and east to the left.

    A body with several rows gets a track with dates along it, broken where rows are missing. One
    with a single row gets a point and its name.

    Parameters
    ----------
    table : `~astropy.table.QTable`
        From `~minorbody_astropy.ephemeris` or `~minorbody_astropy.objects_in_field`.
    ax : `~matplotlib.axes.Axes`, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    `~matplotlib.figure.Figure`
    """
    check_table(table, ("name", "time", "ra", "dec"), "ephemeris")
    table = table[np.isfinite(strip(table["ra"], u.deg, "ra"))]
    if not len(table):
        raise InputError("no row of the table has a position to draw")
    ra, dec = _in_one_piece(strip(table["ra"], u.deg, "ra")), strip(table["dec"], u.deg, "dec")
    ax, everyone = new_axes(ax), list(bodies(table))
    points = [Label(name, ra[rows[0]], dec[rows[0]]) for name, rows in everyone if len(rows) == 1]
    tracks = [(name, rows) for name, rows in everyone if len(rows) > 1]

    ax.plot([point.x for point in points], [point.y for point in points], "k.")
    labels = points if len(points) <= _MOST_NAMED else []
    for name, rows in tracks:
        time = table["time"][rows]
        color = _draw_track(ax, ra[rows], dec[rows], gaps(time), name)
        if len(tracks) <= MOST_NAMES:
            marked = rows[:: math.ceil(len(rows) / max(_DATES // len(tracks), 3))]
            ax.plot(ra[marked], dec[marked], "o", color=color, markersize=4)
            dates = _dates(table["time"][marked])
            labels += map(Label, dates, ra[marked], dec[marked], [color] * len(marked))
    _frame(ax, ra, dec)
    if "observer" in table.meta:
        scale = f"; dates in {table['time'].scale.upper()}" if tracks else ""
        ax.set_title(f"Seen from {literal(table.meta['observer'])}{scale}", fontsize="medium")
    add_legend(ax, inside=True)
    add_labels(ax, labels)
    return ax.figure


def _in_one_piece(ra: Floats) -> Floats:
    """Right ascensions with the cut moved from 0h to the widest stretch that has no point."""
    ordered = np.sort(ra % 360)
    spaces = np.diff(ordered, prepend=ordered[-1] - 360)
    start = ordered[np.argmax(spaces)]
    return start + (ra % 360 - start) % 360


def _draw_track(ax: Any, ra: Floats, dec: Floats, pauses: NDArray[np.intp], name: str) -> Any:
    """Draw a line that stops at the cut and at each pause, and return its colour."""
    breaks = np.union1d(pauses, np.flatnonzero(np.abs(np.diff(ra)) > 180) + 1)
    x, y = np.insert(ra, breaks, np.nan), np.insert(dec, breaks, np.nan)
    (line,) = ax.plot(x, y, marker=".", markersize=2, linewidth=1, label=name)
    return line.get_color()


def _dates(time: Time) -> list[str]:
    """Dates as short as they can be and still differ."""
    for unit in ("D", "m", "s"):
        if len(set(texts := np.datetime_as_string(calendar(time), unit))) == len(time):
            break
    return [text.replace("T", " ") for text in texts]


def _frame(ax: Any, ra: Floats, dec: Floats) -> None:
    """Limits that keep the sky's proportions where they can, and sexagesimal ticks."""
    middle = (dec.max() + dec.min()) / 2
    squeeze = max(np.cos(np.radians(middle)), 0.01)
    shape = ax.bbox.width / ax.bbox.height
    height = 1.3 * max(np.ptp(dec), np.ptp(ra) * squeeze / shape, 1 / 120)
    width = min(height * shape / squeeze, _WHOLE_SKY)
    centre = (ra.max() + ra.min()) / 2
    ax.set_xlim(centre + width / 2, centre - width / 2)
    ax.set_ylim(max(middle - height / 2, -90), min(middle + height / 2, 90))
    if width < _WHOLE_SKY:
        ax.set_aspect(1 / squeeze)
    ax.set(xlabel="right ascension (ICRF)", ylabel="declination (ICRF)")
    _ticks(ax.xaxis, 240, np.r_[_TICK_SECONDS[:12], _TICK_HOURS], "ʰᵐˢ")
    _ticks(ax.yaxis, 3600, _TICK_SECONDS, "°′″")


def _ticks(axis: Any, seconds_per_degree: int, steps: NDArray[np.int64], signs: str) -> None:
    from matplotlib.ticker import MultipleLocator

    span = np.ptp(axis.get_view_interval()) * seconds_per_degree
    step = steps[min(np.searchsorted(steps, span / 7), len(steps) - 1)]
    parts = 1 + (step < 3600) + (step < 60)

    def label(degrees: float, _: int) -> str:
        seconds = round(degrees * seconds_per_degree)
        sign = "" if axis.axis_name == "x" else "−" if seconds < 0 else "+"
        seconds = abs(seconds) if sign else seconds % 86400
        values = (seconds // 3600, seconds // 60 % 60, seconds % 60)[:parts]
        return sign + "".join(f"{value:02}{s}" for value, s in zip(values, signs, strict=False))

    axis.set_major_locator(MultipleLocator(step / seconds_per_degree))
    axis.set_major_formatter(label)
