"""Where a tracklet may be next, and how far away it is."""

from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np

from .._errors import InputTypeError, import_extra, warn
from .._time._scales import iso_text
from .._units import strip
from ..fitting import Followup
from ._canvas import literal

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_TRACKLETS = 8  # a taller figure is not read
_COLOURS = {"main-belt": "C0", "distant": "C2", "near-Earth": "C1", "impact": "C3"}


def followup(report: Followup) -> "Figure":
    """Each tracklet's samples: on the sky with the best field, and by distance and radial velocity.

    Parameters
    ----------
    report : `~minorbody_astropy.Followup`
        From `~minorbody_astropy.followup`. Its first eight orbits are drawn, each at the time when
        the field holds most of its samples.

    Returns
    -------
    `~matplotlib.figure.Figure`

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> observations = mb.read_observations("example:tracklets.obs")[:4]
    >>> figure = mb.plot.followup(mb.followup(observations, rng=0))
    """
    if not isinstance(report, Followup):
        raise InputTypeError(f"this plot needs the result of followup, not {type(report).__name__}")
    if (count := min(len(report.orbit), _MOST_TRACKLETS)) < len(report.orbit):
        warn(
            f"the figure shows the first {count} of {len(report.orbit):,} tracklets: select others "
            "by name (--object on the command line)"
        )
    figure, rows = import_extra("matplotlib.pyplot", "plot").subplots(
        count, 2, figsize=(10, 4.2 * count), layout="constrained", squeeze=False
    )
    for index, (sky, plane) in enumerate(rows):
        samples = report.samples[report.samples["index"] == index]
        kinds = np.where(samples["impact"], "impact", samples["kind"])
        own = np.flatnonzero(report.pointings["index"] == index)
        best = own[np.argmax(report.pointings["share"][own])]
        _cloud(sky, report.offsets[best].value, kinds)
        _field(sky, report.field.value, report.pointings[best])
        _cloud(
            plane,
            np.column_stack([samples[k].value for k in ("distance", "radial_velocity")]),
            kinds,
        )
        plane.set(xscale="log", xlabel="distance (au)", ylabel="radial velocity (km/s)")
        _label_decades(plane)
        plane.set_title(f"{literal(samples['name'][0])}, when it was observed", size="medium")
        plane.legend(fontsize="small", markerscale=2)
    return figure


def _cloud(ax: Any, points: Any, kinds: Any) -> None:
    ax.grid(alpha=0.3)
    for kind, colour in _COLOURS.items():
        if (chosen := kinds == kind).any():
            label = f"{kind}, {chosen.mean():.1%}"
            size = 4 if chosen.mean() > 0.02 else 7  # so that a rare kind is seen
            ax.plot(*points[chosen].T, ".", color=colour, ms=size, alpha=0.6, mew=0, label=label)


def _label_decades(ax: Any) -> None:
    from matplotlib.ticker import LogLocator

    low, high = ax.get_xlim()
    if high < 4 * low:
        ax.set_xscale("linear")
        return
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter("")


def _field(ax: Any, sides: Any, pointing: Any) -> None:
    """The outline, with east to the left, as on the sky."""
    corners = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]]) * sides[:, None] / 2
    label = f"the field holds {pointing['share']:.0%}"
    ax.legend(
        handles=ax.plot(*corners, "k-", lw=1, label=label), fontsize="small", loc="upper left"
    )
    # A few samples may be anywhere in the sky, so the view is of the field and of most of them.
    reach = np.fmax(0.7 * sides.max(), 1.1 * strip(pointing["radius"], u.arcmin, "radius"))
    ax.set(xlim=(reach, -reach), ylim=(-reach, reach), aspect="equal")
    ax.set(xlabel="east of the field's centre (′)", ylabel="north (′)")
    when = f"{str(iso_text(pointing['time'], 0))[:16]} {pointing['time'].scale.upper()}"
    ax.set_title(f"{literal(pointing['name'])} at {when}", size="medium")
