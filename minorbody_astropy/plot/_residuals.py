"""The residuals of a fit."""

from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np

from .._errors import InputError, InputTypeError, import_extra
from .._units import Booleans, Floats, strip
from ._canvas import MOST_NAMES, add_legend, calendar, label_dates, literal

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..fitting import OrbitFit

_PANELS = {"ra_residual": "ΔRA cos Dec", "dec_residual": "ΔDec"}
_RADAR_EDGE = 6.0  # standard deviations
_COLOURS = [f"C{k}" for k in range(MOST_NAMES) if k != 7]  # the grey is for the other stations


def residuals(fit: "OrbitFit") -> "Figure":
    """Draw observed minus computed against time, with the busiest stations in colour.

    Outliers are crosses. Those too large for the scale of the others stand at its edge.

    Parameters
    ----------
    fit : `~minorbody_astropy.OrbitFit`
        From `~minorbody_astropy.fit_orbit`.

    Returns
    -------
    `~matplotlib.figure.Figure`
        A new figure of two panels, and a third for radar echoes if there are any.
    """
    if not hasattr(fit, "stations"):
        raise InputTypeError(
            f"fit must be the result of one fit, as from fit_orbit, not {type(fit).__name__}"
        )
    table = fit.residuals
    if not table["used"].any():
        raise InputError(f"there are no residuals to draw: {fit.message}")
    radar = "delay_residual" in table.colnames
    dates, used = calendar(table["time"]), np.asarray(table["used"])
    station = np.asarray(table["observer"])
    colours = dict(zip(fit.stations["observer"], _COLOURS, strict=False))
    groups = [(literal(code), used & (station == code), c) for code, c in colours.items()]
    groups.append(("others", used & ~np.isin(station, list(colours)), "0.6"))

    pyplot = import_extra("matplotlib.pyplot", "plot")
    figure, panels = pyplot.subplots(
        2 + radar, figsize=(8, 6 + 2 * radar), sharex=True, layout="constrained"
    )
    for ax, (column, label) in zip(panels, _PANELS.items(), strict=False):
        arcsec = strip(table[column], u.arcsec, column)
        for name, rows, colour in groups:
            if np.isfinite(arcsec[rows]).any():
                order = 1 if name == "others" else 2
                ax.plot(dates[rows], arcsec[rows], ".", color=colour, label=name, zorder=order)
        if (rejected := ~used & np.isfinite(arcsec)).any():
            edge = 2 * np.nanmax(np.abs(arcsec[used]))
            shown = np.clip(arcsec[rejected], -edge, edge)
            ax.plot(dates[rejected], shown, "kx", markersize=4, label="rejected")
        ax.set_ylabel(f"{label}, arcsec")
    if radar:
        _draw_echoes(panels[2], dates, fit._echoes, used)
    for ax in panels:
        ax.axhline(0, color="black", linewidth=0.5)
        ax.grid(alpha=0.3)
    add_legend(panels[0], most=len(groups) + 1)
    label_dates(panels[-1], table["time"])
    verdict = "" if fit.converged else ", not converged"
    figure.suptitle(f"{literal(fit.orbit.name)}: RMS {fit.rms:.2f}{verdict}".lstrip(": "))
    return figure


def _draw_echoes(ax: Any, dates: Any, sigmas: Floats, used: Booleans) -> None:
    for values, marker, name in zip(sigmas.T, "os", ("delay", "Doppler"), strict=True):
        ax.plot(dates[used], values[used], marker, markersize=4, fillstyle="none", label=name)
        ax.plot(dates[~used], values[~used].clip(-_RADAR_EDGE, _RADAR_EDGE), "kx", markersize=4)
    ax.set_ylabel("Radar, standard deviations")
    add_legend(ax)
