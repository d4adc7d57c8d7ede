"""What the figures share: their axes, their text, and the rows of one body."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from astropy.table import QTable
from astropy.time import Time
from numpy.typing import NDArray

from .._errors import InputError, import_extra
from .._time._scales import tdb_days
from .._units import J2000, SECONDS_PER_DAY
from ..orbits._display import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NAMES = 10  # in a legend: as many as there are colours

_CORNERS = [
    {"position": (dx, dy), "ha": ha, "va": va}
    for dx, ha in [(3, "left"), (-3, "right")]
    for dy, va in [(3, "bottom"), (-3, "top")]
]


class Label(NamedTuple):
    """Words to write beside a point."""

    text: str
    x: Any
    y: float
    color: Any = "black"


def new_axes(ax: "Axes | None", height: float = 5) -> Any:
    """The caller's axes, or those of a new figure."""
    if ax is None:
        pyplot = import_extra("matplotlib.pyplot", "plot")
        _, ax = pyplot.subplots(figsize=(8, height), layout="constrained")
    ax.grid(alpha=0.3)
    return ax


def literal(name: object) -> str:
    """A name fit for matplotlib, where ``$`` would start a formula, and ``_`` hide a label."""
    text = printable(str(name)).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def add_legend(ax: Any, most: int = MOST_NAMES, *, inside: bool = False) -> None:
    """A legend, unless it would be empty or too long to be of use."""
    if 0 < len(ax.get_legend_handles_labels()[1]) <= most:
        beside = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}
        ax.legend(fontsize="small", **({"loc": "best"} if inside else beside))


def add_labels(ax: Any, labels: Iterable[Label]) -> None:
    """Write each label at the clearest corner of its point; or, if none is free, not at all."""
    from matplotlib.patheffects import withStroke

    halo = [withStroke(linewidth=2, foreground="white")]
    ax.figure.draw_without_rendering()  # settles the layout
    taken = [legend.get_window_extent()] if (legend := ax.get_legend()) else []
    tracks = [line for line in ax.lines if line.get_linestyle() == "-"][:MOST_NAMES]
    paths = [ax.transData.transform_path(line.get_path()) for line in tracks]
    for text, x, y, color in labels:
        note = ax.annotate(text, (x, y), (0, 0), textcoords="offset points", color=color, size=8)
        free = []
        for corner in _CORNERS:
            note.set(**corner, in_layout=False)
            box = note.get_window_extent()
            if ax.bbox.count_contains(box.corners()) == 4 and not box.count_overlaps(taken):
                crossings = sum(path.intersects_bbox(box, filled=False) for path in paths)
                free.append((crossings, corner, box))
        if free:
            _, corner, box = min(free, key=lambda choice: choice[0])
            note.set(**corner, path_effects=halo)
            taken.append(box)
        else:
            note.remove()


def check_table(table: QTable, columns: tuple[str, ...], source: str) -> None:
    """Refuse a table that is empty, or that lacks a column to be drawn."""
    if not set(columns) <= set(getattr(table, "colnames", ())):
        raise InputError(f"this plot needs the columns {', '.join(columns)}, as from {source}")
    if not len(table):
        raise InputError("the table has no rows to draw")


def bodies(table: QTable) -> Iterator[tuple[str, NDArray[np.intp]]]:
    """Each body's name, ready to draw, and its rows in order of time."""
    names, days = np.asarray(table["name"], dtype=str), tdb_days(table["time"])
    _, first, label = np.unique(names, return_index=True, return_inverse=True)
    # Clones share a name, so the k-th row at one time belongs to the k-th body of that name.
    order = np.lexsort((days, label))
    again = np.r_[False, (np.diff(label[order]) == 0) & (np.diff(days[order]) == 0)]
    count = np.arange(len(order))
    clone = count - np.maximum.accumulate(np.where(again, 0, count))
    key = first[label[order]] * len(order) + clone
    order, key = order[np.argsort(key, kind="stable")], np.sort(key)
    for start, stop in pairwise([0, *(np.flatnonzero(np.diff(key)) + 1), len(order)]):
        yield literal(names[order[start]]), order[start:stop]


def gaps(time: Time) -> NDArray[np.intp]:
    """Where sorted times resume after a pause, as when the rows of daylight have been dropped."""
    steps = np.diff(tdb_days(time))
    return np.flatnonzero(steps > 1.5 * np.median(steps)) + 1 if steps.size else np.arange(0)


def calendar(time: Time) -> NDArray[np.datetime64]:
    """Times as the clock of their own scale reads them, for matplotlib."""
    seconds = ((time.jd1 - J2000) + time.jd2) * SECONDS_PER_DAY
    return np.datetime64("2000-01-01T12:00") + np.rint(seconds * 1000).astype("timedelta64[ms]")


def label_dates(ax: Any, time: Time) -> None:
    """Make the horizontal axis one of dates."""
    from matplotlib.dates import ConciseDateFormatter

    ax.xaxis.set_major_formatter(ConciseDateFormatter(ax.xaxis.get_major_locator()))
    ax.set_xlabel(f"date ({time.scale.upper()})")
