"""Pictures of virtual impactors: on the target plane, on the ground, and along the line."""

from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np
from astropy.table import QTable

from .._errors import InputError, InputTypeError
from .._time._scales import tdb_days
from .._units import strip
from ..planets._bodies import RADIUS_KM
from ..risk import ImpactRisks
from ..risk._passes import SAME_ENCOUNTER
from ._canvas import MOST_NAMES, Label, add_labels, add_legend, calendar, literal, new_axes
from ._map import draw_path, world_map

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_HIT, _BODY = "tab:red", "#9ec5e8"


def target_plane(risks: ImpactRisks, *, ax: "Axes | None" = None) -> "Figure":
    """Draw where the orbits cross the target plane, with the body's disk and its capture radius.

    The encounter is that of the likeliest row or, if there is none, the closest. For another,
    pass a slice such as ``risks[2:3]``. The view is of the disk and the nearest orbits; the line
    goes on beyond it.

    Parameters
    ----------
    risks : `~minorbody_astropy.ImpactRisks`
        From `~minorbody_astropy.impact_risk`.
    ax : `~matplotlib.axes.Axes`, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    `~matplotlib.figure.Figure`
    """
    from matplotlib.patches import Circle

    passes, body = _passes(risks), risks.meta["body"]
    likeliest = risks[np.argsort(-risks["probability"])[:1]]
    chosen = likeliest if len(risks) else passes[[np.argmin(passes["distance"])]]
    apart = np.abs(tdb_days(passes["time"]) - tdb_days(chosen["time"]))
    own = (passes["index"] == chosen["index"][0]) & (apart < SAME_ENCOUNTER / 3)
    passes = passes[np.isin(passes["curve"], passes["curve"][own])]
    ax, (xi, zeta) = new_axes(ax), _kilometres(passes)
    nearest = np.argmin(np.hypot(xi, zeta))
    capture = passes["capture_radius"][nearest].to_value(u.km)

    ax.add_patch(Circle((0, 0), RADIUS_KM[body], color=_BODY, label=body.capitalize()))
    ax.add_patch(Circle((0, 0), capture, fill=False, linestyle="--", label="capture radius"))
    if _is_line(passes):
        x, y = _broken(passes, xi, zeta)
        ax.plot(x, y, color="0.3", linewidth=1, label="line of variations")
    else:
        ax.plot(xi, zeta, ".", color="0.3", markersize=2, label="samples")
    if len(risks):
        ax.plot(
            *_kilometres(likeliest.hits), ".", color=_HIT, markersize=3, label="orbits that hit"
        )
    half = 2.5 * capture if len(risks) else max(2.5 * capture, 1.3 * np.hypot(xi, zeta)[nearest])
    ax.set(xlim=(-half, half), ylim=(-half, half), aspect="equal", xlabel="ξ, km", ylabel="ζ, km")
    ax.set_title(_describe(chosen)[0], fontsize="medium")
    add_legend(ax)
    return ax.figure


def corridor(risks: ImpactRisks, *, ax: "Axes | None" = None) -> "Figure":
    """Draw the corridors of the ten likeliest rows on a map of the Earth or the Moon.

    A line is the middle of a corridor, the dots are random orbits that hit, and the star is the
    place in the row. The Earth's coastlines need the "map" extra.

    Parameters
    ----------
    risks : `~minorbody_astropy.ImpactRisks`
        From `~minorbody_astropy.impact_risk`.
    ax : `~matplotlib.axes.Axes`, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    `~matplotlib.figure.Figure`
    """
    _check(risks)
    if not len(risks):
        raise InputError("the table has no rows to draw")
    if (body := risks.meta["body"]) not in ("earth", "moon"):
        raise InputError(
            f"there are maps of the Earth and the Moon, and none of {body}: draw the target plane"
        )
    ax = world_map(ax, coastlines=body == "earth")
    if body == "moon":
        ax.axvspan(-90, 90, color="0.93", zorder=0, label="near side")
        ax.set_title("The Moon", fontsize="medium")
    for k, row in enumerate(np.argsort(-risks["probability"])[:MOST_NAMES]):
        risk, color = risks[[row]], f"C{(k + 3) % MOST_NAMES}"
        ax.plot(*_degrees(risk.hits), ".", color=color, markersize=2, alpha=0.4)
        if _is_line(risk):
            draw_path(ax, *_degrees(risk.corridor), color=color, linewidth=1)
        ax.plot(*_degrees(risk), "*", color=color, markersize=10, label=_describe(risk)[0])
    ax.legend(fontsize="x-small", loc="lower left", ncols=1 + (len(risks) > 5))
    return ax.figure


def line_of_variations(risks: ImpactRisks, *, ax: "Axes | None" = None) -> "Figure":
    """Draw the least distance of each encounter against the place on the line of variations.

    Each curve is one encounter, coloured by its date. Stars mark the virtual impactors. Of several
    orbits, the one with the likeliest row is drawn or, if there is none, the closest.

    Parameters
    ----------
    risks : `~minorbody_astropy.ImpactRisks`
        From `~minorbody_astropy.impact_risk`, for an orbit with a covariance.
    ax : `~matplotlib.axes.Axes`, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    `~matplotlib.figure.Figure`
    """
    from matplotlib.collections import LineCollection

    passes, body = _passes(risks), risks.meta["body"]
    risks = risks[np.argsort(-risks["probability"])]
    index = risks["index"][0] if len(risks) else passes["index"][np.argmin(passes["distance"])]
    passes, risks = passes[passes["index"] == index], risks[risks["index"] == index]
    if not _is_line(passes):
        raise InputError("an orbit with samples has no line of variations: draw the target plane")
    ax, radius = new_axes(ax), RADIUS_KM[body]
    points = np.column_stack([passes["sigma"], passes["distance"].to_value(u.km)])
    starts = np.flatnonzero(np.diff(passes["curve"], prepend=-1))
    years = 2000 + tdb_days(passes["time"][starts]) / 365.25
    curves = LineCollection(np.split(points, starts[1:]), array=years, linewidths=0.9)
    curves.set_clim(np.floor(years.min()), np.ceil(years.max()))
    ax.add_collection(curves)
    ax.axhspan(radius / 2, radius, color=_BODY, zorder=0)
    ax.plot(risks["sigma_line"], np.full(len(risks), radius), "*", color=_HIT, markersize=9)
    ax.set_yscale("log")
    ax.set_ylim(radius / 2, 1.5 * points[:, 1].max())
    ax.set(xlabel="along the line of variations, sigmas", ylabel="least distance, km")
    ax.set_title(f"{literal(passes['name'][0])} and {body.capitalize()}", fontsize="medium")
    ax.figure.colorbar(curves, ax=ax, label="year", format="{x:g}")
    dates = calendar(risks["time"]).astype("datetime64[Y]").astype(str)
    named = zip(dates[:MOST_NAMES], risks["sigma_line"], strict=False)
    add_labels(ax, [Label(year, sigma, radius) for year, sigma in named])
    return ax.figure


def _check(risks: Any) -> None:
    if not isinstance(risks, ImpactRisks):
        raise InputTypeError(
            f"this plot needs the result of impact_risk, not {type(risks).__name__}"
        )


def _passes(risks: ImpactRisks) -> QTable:
    _check(risks)
    if not len(risks.passes):
        raise InputError("no orbit comes near the body, so there is nothing to draw")
    return risks.passes


def _is_line(table: QTable) -> bool:
    """Whether the rows are of a line of variations, and not of samples."""
    return not np.any(getattr(table["sigma"], "mask", False))


def _broken(passes: QTable, *columns: Any) -> list[Any]:
    """Values along curves, with NaN between one curve and the next."""
    ends = np.flatnonzero(np.diff(passes["curve"])) + 1
    return [np.insert(column, ends, np.nan) for column in columns]


def _kilometres(table: QTable) -> list[Any]:
    return [strip(table[name], u.km, name) for name in ("xi", "zeta")]


def _degrees(table: QTable) -> list[Any]:
    return [strip(table[name], u.deg, name) for name in ("longitude", "latitude")]


def _describe(rows: QTable) -> list[str]:
    dates = calendar(rows["time"]).astype("datetime64[D]")
    texts = [
        f"{literal(name)} {date}".strip() for name, date in zip(rows["name"], dates, strict=True)
    ]
    if "probability" in rows.colnames:
        return [f"{text}, p = {p:.2g}" for text, p in zip(texts, rows["probability"], strict=True)]
    return texts
