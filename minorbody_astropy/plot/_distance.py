"""Distance against time."""

from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np
from astropy.table import QTable

from .._units import strip
from ._canvas import (
    Label,
    add_labels,
    add_legend,
    bodies,
    calendar,
    check_table,
    gaps,
    label_dates,
    literal,
    new_axes,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_NAMED = 12  # approaches, the closest first
_LOWEST = 0.01  # of its distance: where an error bar is cut off


def distance(table: QTable, *, ax: "Axes | None" = None) -> "Figure":
    """Draw distance against time. The scale is logarithmic if the distances range widely.

    Parameters
    ----------
    table : `~astropy.table.QTable`
        From `~minorbody_astropy.ephemeris`, for a line of each body's distance from the observer,
        or from `~minorbody_astropy.close_approaches`, for a point at each approach, with a bar of
        one sigma if the table has them, and a cross at each impact.
    ax : `~matplotlib.axes.Axes`, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    `~matplotlib.figure.Figure`
    """
    column = "distance" if "distance" in getattr(table, "colnames", ()) else "delta"
    needed = ("name", "time", column, *(["body"] if column == "distance" else []))
    check_table(table, needed, "ephemeris or close_approaches")
    ax, au = new_axes(ax), strip(table[column], u.au, column)
    (_draw_approaches if column == "distance" else _draw_lines)(ax, table, au)
    known = au[np.isfinite(au)]
    if known.size and known.max() > 20 * known.min() > 0:
        ax.set_yscale("log")
        ax.yaxis.set_major_formatter("{x:g}")
    label_dates(ax, table["time"])
    add_legend(ax)
    if column == "distance":
        closest = np.argsort(au)[:_MOST_NAMED]
        names = map(literal, table["name"][closest])
        add_labels(ax, map(Label, names, calendar(table["time"][closest]), au[closest]))
    return ax.figure


def _draw_lines(ax: Any, table: QTable, au: Any) -> None:
    dates = calendar(table["time"])
    for name, rows in bodies(table):
        pauses = gaps(table["time"][rows])
        x, y = (
            np.insert(dates[rows], pauses, dates[rows][pauses]),
            np.insert(au[rows], pauses, np.nan),
        )
        ax.plot(x, y, marker="." if pauses.size or len(rows) < 50 else "", linewidth=1, label=name)
    ax.set_ylabel(f"distance from {literal(table.meta.get('observer', 'the observer'))}, au")


def _draw_approaches(ax: Any, table: QTable, au: Any) -> None:
    dates, body = calendar(table["time"]), np.asarray(table["body"], dtype=str)
    sigma = (
        strip(table["distance_sigma"], u.au, "sigma")
        if "distance_sigma" in table.colnames
        else None
    )
    for name in dict.fromkeys(body):
        rows = body == name
        (points,) = ax.plot(dates[rows], au[rows], "o", markersize=4, label=literal(name))
        if sigma is not None:
            # A bar that would reach the body's centre has no lower end on a logarithmic scale.
            below = np.minimum(sigma[rows], (1 - _LOWEST) * au[rows])
            ax.errorbar(
                dates[rows],
                au[rows],
                [below, sigma[rows]],
                fmt="none",
                color=points.get_color(),
                linewidth=1,
            )
    if "impact" in table.colnames and (hit := np.asarray(table["impact"], bool)).any():
        ax.plot(
            dates[hit],
            au[hit],
            "x",
            color="tab:red",
            markersize=10,
            markeredgewidth=2,
            label="impact",
        )
    ax.margins(0.1)
    ax.set_ylabel("least distance, au")
