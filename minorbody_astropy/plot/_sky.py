"""Finder charts: tracks and points on the sky."""

import math
from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time
from numpy.typing import NDArray

from .._errors import InputError
from .._time._scales import tdb_days
from .._units import Floats, strip
from ..sky._outlines import field_outlines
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
from ._outlines import SIGMAS, Outline, error_ellipses, field_of_view
from ._sky_axes import frame_sky
from ._stars import draw_stars

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_NAMED = 100  # points
_DATES = 13  # to share among the tracks


def sky_track(
    table: QTable,
    *,
    stars: Any = None,
    fov: u.Quantity | None = None,
    field: Any = None,
    ax: "Axes | None" = None,
) -> "Figure":
    """Draw a finder chart: where bodies are among the stars, with north up and east to the left.

    A body with several rows gets a track with dates along it, broken where rows are missing. One
    with a single row gets a point, its name and its magnitude. If the table has the "uncertainty"
    columns, the 3σ error ellipse is drawn at each marked date.

    Parameters
    ----------
    table : `~astropy.table.QTable`
        From `~minorbody_astropy.ephemeris`, `~minorbody_astropy.objects_in_field` or
        `~minorbody_astropy.visible`.
    stars : table, path, `~astropy.coordinates.SkyCoord` or bool, optional
        A table of your own, with ``ra``, ``dec`` and ``mag`` (or Gaia's columns), or its file. By
        default, the stars of the "stars" extra, to magnitude 10, if that is installed. `False`
        draws none.
    fov : `~astropy.units.Quantity`, optional
        The field of view of a telescope, to draw about the middle of the track: a diameter, or a
        width and a height. The chart is made large enough to show it.
    field : optional
        What `~minorbody_astropy.objects_in_field` searched, to outline: a pair
        ``(center, radius)``, or its images or table of exposures.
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
    ra, dec, everyone = (
        strip(table["ra"], u.deg, "ra"),
        strip(table["dec"], u.deg, "dec"),
        list(bodies(table)),
    )
    points = [(name, rows[0]) for name, rows in everyone if len(rows) == 1]
    tracks = [(name, rows) for name, rows in everyone if len(rows) > 1]
    ticks = [_ticked(rows, len(tracks)) for _, rows in tracks]
    middle = everyone[0][1][len(everyone[0][1]) // 2]

    fields = (
        [] if field is None else field_outlines(*(field if isinstance(field, tuple) else [field]))
    )
    fields += [] if fov is None else [field_of_view(ra[middle], dec[middle], fov)]
    marked = [row for _, row in points[:_MOST_NAMED]] + [row for rows in ticks for row in rows]
    ellipses = error_ellipses(table[np.array(marked, int)])
    all_ra, all_dec = map(np.concatenate, zip((ra, dec), *fields, *ellipses, strict=True))
    cut = _cut(all_ra)
    ax, ra = new_axes(ax), _from(cut, ra)

    labels = _draw_points(ax, table, ra, dec, points)
    for (name, rows), ticked in zip(tracks, ticks, strict=True):
        color = _draw_track(ax, ra[rows], dec[rows], gaps(table["time"][rows]), name)
        if ticked.size:
            ax.plot(ra[ticked], dec[ticked], "o", color=color, markersize=4)
            dates = _dates(table["time"][ticked])
            labels += map(Label, dates, ra[ticked], dec[ticked], [color] * len(ticked))
    _draw_outlines(ax, fields, cut, "field of view", "tab:green")
    _draw_outlines(ax, ellipses, cut, f"{SIGMAS}σ error", "tab:red")
    frame_sky(ax, _from(cut, all_ra), all_dec)
    draw_stars(ax, stars, float(tdb_days(table["time"][middle])))
    if "observer" in table.meta:
        ax.set_title(
            f"Seen from {literal(table.meta['observer'])}{_when(table['time'], bool(tracks))}",
            fontsize="medium",
        )
    add_legend(ax, inside=True)
    add_labels(ax, labels)
    return ax.figure


def _ticked(rows: NDArray[np.intp], tracks: int) -> NDArray[np.intp]:
    """The rows of a track that get a date."""
    return (
        rows[:: math.ceil(len(rows) / max(_DATES // tracks, 3))]
        if tracks <= MOST_NAMES
        else rows[:0]
    )


def _when(time: Time, has_tracks: bool) -> str:
    scale, (first, last) = (
        time.scale.upper(),
        calendar(time)[[calendar(time).argmin(), calendar(time).argmax()]],
    )
    if has_tracks:
        return f"; dates in {scale}"
    first, last = (np.datetime_as_string(date, "m").replace("T", " ") for date in (first, last))
    return f"\nat {first} {scale}" if first == last else f"\nfrom {first} to {last} {scale}"


def _draw_points(
    ax: Any, table: QTable, ra: Floats, dec: Floats, points: list[tuple[str, int]]
) -> list[Label]:
    """Draw the bodies that have one row, as rings that cannot be taken for stars."""
    rows = [row for _, row in points]
    if len(rows) > _MOST_NAMED:
        ax.plot(ra[rows], dec[rows], ".", color="C0", markersize=2)
        return []
    ax.plot(ra[rows], dec[rows], "o", color="C0", markerfacecolor="none", markersize=6)
    mag = strip(table["mag"], u.mag, "mag") if "mag" in table.colnames else np.full(len(ra), np.nan)
    texts = (
        name + (f", mag {mag[row]:.1f}" if np.isfinite(mag[row]) else "") for name, row in points
    )
    return list(map(Label, texts, ra[rows], dec[rows], ["C0"] * len(rows)))


def _draw_outlines(ax: Any, outlines: list[Outline], cut: float, label: str, color: str) -> None:
    """As one line, which stops between them and at the cut."""
    if outlines:
        ra, dec = map(np.concatenate, zip(*outlines, strict=True))
        ends = np.cumsum([len(outline[0]) for outline in outlines[:-1]], dtype=int)
        ax.plot(*_broken(_from(cut, ra), dec, ends), color=color, linewidth=0.9, label=label)


def _cut(ra: Floats) -> float:
    """Where to cut the circle of right ascension: in the widest stretch that has no point."""
    ordered = np.sort(ra % 360)
    return ordered[np.argmax(np.diff(ordered, prepend=ordered[-1] - 360))]


def _from(cut: float, ra: Floats) -> Floats:
    return cut + (ra % 360 - cut) % 360


def _broken(ra: Floats, dec: Floats, pauses: NDArray[np.intp]) -> tuple[Floats, Floats]:
    """A line that stops at the cut and at each pause."""
    breaks = np.union1d(pauses, np.flatnonzero(np.abs(np.diff(ra)) > 180) + 1)
    return np.insert(ra, breaks, np.nan), np.insert(dec, breaks, np.nan)


def _draw_track(ax: Any, ra: Floats, dec: Floats, pauses: NDArray[np.intp], name: str) -> Any:
    """Draw a track, and return its colour."""
    (line,) = ax.plot(*_broken(ra, dec, pauses), marker=".", markersize=2, linewidth=1, label=name)
    return line.get_color()


def _dates(time: Time) -> list[str]:
    """Dates as short as they can be and still differ."""
    clock = calendar(time)
    # On a chart of a few weeks the hour shows in the place, so it is named unless it is midnight.
    needs_hour = np.ptp(clock) < np.timedelta64(30, "D") and any(clock != clock.astype("M8[D]"))
    units: list[Any] = ["m", "s"] if needs_hour else ["D", "m", "s"]
    for unit in units:
        if len(set(texts := np.datetime_as_string(clock, unit))) == len(time):
            break
    return [text.replace("T", " ") for text in texts]
