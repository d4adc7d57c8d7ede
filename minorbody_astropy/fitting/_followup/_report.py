"""What `followup` returns, and how it reads."""

import html
from dataclasses import dataclass
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle
from astropy.table import QTable

from ..._time._scales import iso_text
from ..._units import strip
from ...orbits._display import printable
from ...orbits._orbit import Orbit

IMPACT_DAYS = 30
# With so few positions, the bend that shows a nearby body may be the error of any one of them.
_ALARMING, _UNCHECKED = 0.1, 4
KINDS = {"near_earth": "near-Earth", "main_belt": "main-belt", "distant": "distant"}

# The columns of the pointings that are printed: a heading, a unit and a format.
_SHOWN = {
    "share": ("in field", u.one, ".0%"),
    "radius": ("95% within", u.arcmin, ",.1f"),
    "rate": ("rate", u.arcsec / u.min, ",.2f"),
    "position_angle": ("PA", u.deg, ".0f"),
    "mag": ("V", u.mag, ".1f"),
    "altitude": ("altitude", u.deg, ".0f"),
    "sun_altitude": ("Sun", u.deg, ".0f"),
}
_SYMBOLS = {u.arcmin: "'", u.arcsec / u.min: '"/min', u.deg: "°"}


@dataclass(frozen=True, repr=False, eq=False)
class Followup:
    """The result of `followup`. Print it for the report, or draw it with `plot.followup`.

    Attributes
    ----------
    summary : `~astropy.table.QTable`
        A row for each tracklet: its ``name``; its ``index`` in `orbit`; the number of
        ``positions``, the time of the ``last`` and their ``span``; the odds, from 0 to 1, that it
        is ``near_earth`` (q < 1.3 au), ``main_belt`` (else, a < 4.6 au) or ``distant`` (the rest);
        the medians ``H`` and ``distance``, with ``H_low``, ``H_high``, ``distance_low`` and
        ``distance_high`` that hold 90% of the samples; the odds of an ``impact`` on the Earth
        within 30 days; and a ``message``. With a catalogue, ``match``, ``separation`` and
        ``rivals`` as from `identify`. A tracklet that has no orbit is masked, and says why.
    pointings : `~astropy.table.QTable`
        A row for each orbit and time: ``name``, ``index``, ``time``, ``observer``; the astrometric
        ``ra`` and ``dec`` of the best field; the ``share`` of the samples that it holds, and the
        ``radius`` that would hold 95%; and for those in the field, the median ``rate``,
        ``position_angle``, ``ra_rate``, ``dec_rate``, ``mag``, ``altitude`` and ``sun_altitude``.
    orbit : `Orbit`
        One-dimensional: each tracklet's representative orbit, with its samples.
    samples : `~astropy.table.QTable`
        A row for each sample: the ``index`` of its orbit, its ``distance`` from the observer and
        its ``radial_velocity`` from the Earth at the epoch, its ``kind``, and its ``impact``.
    offsets : `~astropy.units.Quantity`
        Of shape ``(len(pointings), size, 2)``: each sample, east and north of the field's centre.
    field : `~astropy.units.Quantity`
        The width and the height of the field.
    """

    summary: QTable
    pointings: QTable
    orbit: Orbit
    samples: QTable
    offsets: u.Quantity
    field: u.Quantity

    def __repr__(self) -> str:
        return "\n\n".join("\n".join(map(printable, self._lines(row))) for row in self.summary)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"

    def _lines(self, row: Any) -> list[str]:
        title, facts = row["name"] or "The tracklet", {}
        if "match" in row.colnames:
            facts["Known object"] = _known(row)
        if np.ma.is_masked(row["index"]):
            return [title, *_labelled(facts | {"No orbit": row["message"]})]
        size = self.offsets.shape[1]
        facts["Kind"] = ", ".join(f"{word} {_odds(row[k], size)}" for k, word in KINDS.items())
        facts["H"] = _range(row, "H", u.mag, ".1f", "") or "unknown: there are no magnitudes"
        facts["Distance"] = _range(row, "distance", u.au, ".3g", " au")
        facts["Impact"] = f"{_odds(row['impact'], size)} within {IMPACT_DAYS} days"
        if row["impact"] > _ALARMING and row["positions"] <= _UNCHECKED:
            facts["Impact"] += "; one bad position can cause this, so measure them again"
        if row["message"]:
            facts["Warning"] = row["message"]
        rows = self.pointings[self.pointings["index"] == row["index"]]
        width, height = self.field.to_value(u.arcmin)
        return [
            f"{title}: {row['positions']} positions over {_duration(row['span'])}, "
            f"until {str(iso_text(row['last'], 0))[:16]} {row['last'].scale.upper()}",
            *_labelled(facts),
            f"  Where to point a {width:g}' x {height:g}' field from {rows['observer'][0]}:",
            *_pointing_lines(rows),
        ]


def _labelled(facts: dict[str, str]) -> list[str]:
    return [f"  {label + ':':<14}{text}" for label, text in facts.items()]


def _known(row: Any) -> str:
    if np.ma.is_masked(row["match"]):
        return "none in the catalogue"
    rivals = f"; {row['rivals']} more would fit" if row["rivals"] else ""
    return f'{row["match"]}, {strip(row["separation"], u.arcsec, "separation"):.1f}" away{rivals}'


def _odds(share: float, size: int) -> str:
    """No share of the samples shows that a thing is certain, or impossible."""
    decimals = max(1, int(np.ceil(np.log10(size))) - 2)
    if share == 0:
        return f"under {1 / size:.{decimals}%}"
    if share == 1:
        return f"over {1 - 1 / size:.{decimals}%}"
    return f"{share:.{0 if 0.1 <= share <= 0.9 else decimals}%}"


def _range(row: Any, name: str, unit: u.UnitBase, spec: str, symbol: str) -> str:
    middle, low, high = (strip(row[name + end], unit, name) for end in ("", "_low", "_high"))
    if np.isnan(middle):
        return ""
    return f"{middle:{spec}}{symbol} (90% between {low:{spec}} and {high:{spec}})"


def _duration(span: u.Quantity) -> str:
    unit = u.min if span < 3 * u.hour else u.hour if span < 3 * u.day else u.day
    return f"{strip(span, unit, 'span'):.{0 if span > 10 * unit else 1}f} {unit}"


def _pointing_lines(rows: QTable) -> list[str]:
    ra, dec = (strip(rows[name], u.deg, name) for name in ("ra", "dec"))
    gone, clock = np.isnan(ra), {"sep": ":", "pad": True}
    ra, dec = Angle(np.nan_to_num([ra, dec]), u.deg)
    columns: dict[str, Any] = {
        rows["time"].scale.upper(): [text[:16] for text in iso_text(rows["time"], 0).tolist()],
        "RA": np.where(gone, "impact", ra.to_string(u.hourangle, precision=1, **clock)),
        "Dec": np.where(gone, "--", dec.to_string(precision=0, alwayssign=True, **clock)),
    }
    for name, (heading, unit, spec) in _SHOWN.items():
        if name in rows.colnames:
            values, symbol = strip(rows[name], unit, name), _SYMBOLS.get(unit, "")
            columns[heading] = ["--" if np.isnan(x) else f"{x:{spec}}{symbol}" for x in values]
    cells: list[list[str]] = [[heading, *texts] for heading, texts in columns.items()]
    widths = [max(map(len, column)) for column in cells]
    return ["    " + "  ".join(map(str.rjust, line, widths)) for line in zip(*cells, strict=True)]
