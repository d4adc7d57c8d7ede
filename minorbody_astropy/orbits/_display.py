"""How an orbit prints, in a terminal and in a notebook."""

import html
import math
from typing import TYPE_CHECKING

import numpy as np

from .._time._scales import time_from_days
from .._units import J2000, KM_PER_AU, Floats
from ._covariance import element_sigmas
from ._nongrav import NONGRAV_UNITS
from ._states import NONGRAV_COLUMNS

if TYPE_CHECKING:
    from ._orbit import Orbit

_UNITS = {"a": "au", "q": "au", "e": "", "inc": "deg", "node": "deg", "argp": "deg", "M": "deg"}
_EDGE_ROWS = 5
_HALF_MINUTE = 30 / 86400  # added before the seconds are cut off
_CONVENTION = "heliocentric, ecliptic J2000"


def as_text(orbit: "Orbit") -> str:
    """A title, then aligned columns."""
    title, rows = _content(orbit)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    align = "<<<<" if orbit.isscalar else "<" + ">" * len(widths)
    lines = (
        "  ".join(
            f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=False)
        )
        for row in rows
    )
    return "\n".join([f"<{title}>", *(f"  {line}".rstrip() for line in lines)])


def as_html(orbit: "Orbit") -> str:
    """The same content as a table."""
    title, rows = _content(orbit)
    tags = ["td" if k or orbit.isscalar else "th" for k in range(len(rows))]
    body = "".join(
        "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row) + "</tr>"
        for tag, row in zip(tags, rows, strict=True)
    )
    return f"<table><caption>{html.escape(title)}</caption>{body}</table>"


def _content(orbit: "Orbit") -> tuple[str, list[list[str]]]:
    if orbit.isscalar:
        return f"Orbit {printable(orbit.name)}".strip() + f": {_CONVENTION}", _details(orbit)
    return f"Orbit of shape {orbit.shape}: {_CONVENTION}; au, deg, TDB", _summary(orbit)


def _details(orbit: "Orbit") -> list[list[str]]:
    """One orbit, a quantity to a row: its name, value, uncertainty and unit."""
    fields = orbit._fields
    rows = [["epoch", _date(fields.epoch), "", "TDB"]]
    if orbit.status != "ok":
        return [*rows, ["status", orbit.status, "", ""]]
    sigmas = _sigmas(orbit)

    def add(name: str, value: float, unit: object) -> None:
        if not math.isnan(value):
            rows.append([name, f"{value:.10g}", sigmas.get(name, ""), str(unit)])

    for name, unit in _UNITS.items():
        add(name, np.asarray(getattr(orbit, name)).item(), unit)
    rows.append(["tp", _date(orbit._perihelion_days), sigmas.get("tp", ""), "TDB"])
    if fields.nongrav is not None:
        for name, value in zip(NONGRAV_COLUMNS[:4], fields.nongrav, strict=False):
            if value or name in sigmas:
                add(name, value, str(NONGRAV_UNITS[name]).replace("AU / d2", "au/d²"))
    for name, value in fields.photometry._asdict().items():
        add(name, float(value), "")
    if orbit.samples is not None:
        rows.append(["samples", f"{len(orbit.samples):,}", "", ""])
    return rows


def _sigmas(orbit: "Orbit") -> dict[str, str]:
    if orbit.samples is not None:
        return _ranges(orbit.samples)
    if orbit._covariance is None or np.isnan(orbit._covariance.matrix[0, 0]):
        return {}
    matrix, terms = orbit._covariance
    sigmas = element_sigmas(orbit._fields.state, matrix)
    sigmas |= {k: math.degrees(sigma) for k, sigma in sigmas.items() if _UNITS.get(k) == "deg"}
    sigmas |= {k: v**0.5 for k, v in zip(terms, np.diag(matrix)[6:], strict=True) if v > 0}
    return {k: f"± {sigma:.2g}" + (" d" if k == "tp" else "") for k, sigma in sigmas.items()}


def _ranges(samples: "Orbit") -> dict[str, str]:
    """Where 68% of the samples lie, for the elements that do not go round."""
    ranges = {}
    for name in ("a", "q", "e", "inc", "H"):
        values = np.asarray(getattr(samples, name))
        if (values := values[np.isfinite(values)]).size and np.ptp(values):
            low, high = np.percentile(values, [16, 84])
            digits = int(
                np.clip(3 - np.log10((high - low) / np.abs([low, high]).max() + 1e-7), 3, 10)
            )
            ranges[name] = f"({low:.{digits}g} to {high:.{digits}g})"
    return ranges


def _summary(orbit: "Orbit") -> list[list[str]]:
    """The first and last orbits of an array, one to a row."""
    if not orbit.size:
        return []
    cut = orbit.size > 2 * _EDGE_ROWS
    flat = np.r_[:_EDGE_ROWS, -_EDGE_ROWS:0] % orbit.size if cut else np.arange(orbit.size)
    shown = orbit[np.unravel_index(flat, orbit.shape)]
    columns = {
        "name": [printable(name) for name in shown.name.tolist()],
        "epoch": [_date(days + _HALF_MINUTE)[:16] for days in shown._fields.epoch],
    }
    for name, unit in _UNITS.items():
        digits = 3 if unit == "deg" else 5
        columns[name] = [_fixed(value, digits) for value in np.asarray(getattr(shown, name))]
    if shown.covariance is not None:
        variance = np.trace(shown.covariance[:, :3, :3], axis1=1, axis2=2)
        columns["σ position (km)"] = [f"{abs(v) ** 0.5 * KM_PER_AU:.3g}" for v in variance]
    if shown.samples is not None:
        count = f"{shown.samples.shape[-1]:,}"
        columns["samples"] = [count if has else "nan" for has in shown._sampled]
    if shown._fields.status.any():
        columns["status"] = shown.status.tolist()
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    if cut:
        rows.insert(_EDGE_ROWS, ["..."] * len(columns))
    return [list(columns), *(["--" if cell == "nan" else cell for cell in row] for row in rows)]


def _fixed(value: float, digits: int) -> str:
    return f"{value:.{digits}f}" if abs(value) < 1e5 else f"{value:.4g}"


def _date(days: Floats) -> str:
    """A calendar date, or a Julian date where the year would not have four digits."""
    return time_from_days(days).iso if -365_000 < days < 2_900_000 else f"JD {J2000 + days:.3f}"


def printable(name: str) -> str:
    """A name comes from a file, and must not send control codes to the terminal."""
    return name if name.isprintable() else repr(name)[1:-1]
