"""What a fit returns, and how it prints."""

import html
from dataclasses import dataclass

import astropy.units as u
import numpy as np
from astropy.table import QTable

from .._time._scales import iso_date, tdb_days
from .._units import Booleans, Floats, strip
from ..orbits._orbit import Orbit

_STATIONS_SHOWN = 20


@dataclass(frozen=True, eq=False, repr=False)
class OrbitFit:
    """The result of `fit_orbit`. Print it for the elements, their sigmas and the residuals."""

    orbit: Orbit
    """The fitted orbit. It has a covariance if the fit has `converged`."""

    residuals: QTable
    """One row for each row of the observations, in their order.

    The columns are ``time``, ``observer``, ``ra_residual`` and ``dec_residual`` (observed minus
    computed, right ascension times cos dec), the assumed ``ra_sigma`` and ``dec_sigma``, and
    ``used``, which is false for outliers. Records that were left out have masked angles. If there
    are radar echoes, ``delay_residual``, ``doppler_residual``, ``delay_sigma`` and
    ``doppler_sigma`` follow.
    """

    converged: bool
    """Whether the orbit explains the observations, and they determine it."""

    message: str = ""
    """Why the fit has not converged, or what to beware of although it has; else empty."""

    reduced_chi2: float = np.nan
    """The χ² of the observations in use, for each degree of freedom; NaN if there is none.

    It is near 1 if their uncertainties are right. The defaults are cautious, and give less.
    """

    @property
    def rms(self) -> u.Quantity:
        """The unweighted root mean square of the places in use, per coordinate, in arcsec."""
        return _rms(self._angles[self.residuals["used"]]) * u.arcsec

    @property
    def radar_rms(self) -> float:
        """The same for the radar echoes in use, in standard deviations; NaN if there are none."""
        return _rms(self._echoes[self.residuals["used"]])

    @property
    def stations(self) -> QTable:
        """The residuals of the places by ``observer``, busiest first.

        The columns are the counts ``used`` and ``rejected``, and ``ra_mean``, ``dec_mean`` and
        ``rms`` of the residuals in use; of the rejected ones, if none of a station's is in use.
        """
        fitted = np.isfinite(self._angles[:, 0])
        angles, used = self._angles[fitted], np.asarray(self.residuals["used"])[fitted]
        codes, station = np.unique(
            np.asarray(self.residuals["observer"])[fitted], return_inverse=True
        )
        kept = np.bincount(station[used], minlength=len(codes))
        counted = used | (kept[station] == 0)

        def mean(values: Floats) -> Floats:
            return np.bincount(station, values * counted) / np.bincount(station, counted)

        table = QTable({"observer": codes, "used": kept, "rejected": np.bincount(station) - kept})
        table["ra_mean"], table["dec_mean"] = (mean(angle) * u.arcsec for angle in angles.T)
        table["rms"] = np.sqrt(mean(np.mean(angles**2, axis=1))) * u.arcsec
        two_decimals(table)
        return table[np.argsort(-kept, kind="stable")]

    def __repr__(self) -> str:
        table, rest = self._busiest()
        lines = [*self._summary(), "", repr(self.orbit), "", *table.pformat(-1, -1), *rest]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        def paragraphs(lines: list[str]) -> str:
            return "".join(f"<p>{html.escape(line)}</p>" for line in lines)

        table, rest = self._busiest()
        by_station = "".join(table.pformat(-1, -1, html=True, tableid="stations"))
        return (
            paragraphs(self._summary()) + self.orbit._repr_html_() + by_station + paragraphs(rest)
        )

    @property
    def _angles(self) -> Floats:
        columns = (self.residuals[name] for name in ("ra_residual", "dec_residual"))
        return np.column_stack([strip(column, u.arcsec, "residual") for column in columns])

    @property
    def _echoes(self) -> Floats:
        """The residuals of delay and Doppler over their uncertainties."""
        table = self.residuals
        if "delay_residual" not in table.colnames:
            return np.full((len(table), 2), np.nan)
        ratios = (table[f"{x}_residual"] / table[f"{x}_sigma"] for x in ("delay", "doppler"))
        return np.column_stack([strip(ratio, u.one, "residual") for ratio in ratios])

    def _summary(self) -> list[str]:
        used, radar = np.asarray(self.residuals["used"]), np.isfinite(self._echoes).any(axis=1)
        fitted = np.isfinite(self._angles[:, 0])
        lines = ["Converged" if self.converged else "NOT CONVERGED"]
        if used.any():
            days = tdb_days(self.residuals["time"][used])
            lines[0] += f": RMS {self.rms:.2f}"
            if not np.isnan(self.reduced_chi2):
                lines[0] += f", reduced χ² {self.reduced_chi2:.2f}"
            counts = _tally(
                {"used": used & fitted, "rejected": fitted & ~used, "left out": ~fitted & ~radar}
            )
            lines.append(
                f"Observations: {counts}; {iso_date(days.min())} to {iso_date(days.max())}"
            )
        if radar.any():
            counts = _tally({"used": used & radar, "rejected": radar & ~used})
            lines.append(f"Radar: {counts}; RMS {self.radar_rms:.2f} standard deviations")
        return [*lines, *([f"Warning: {self.message}"] if self.message else [])]

    def _busiest(self) -> tuple[QTable, list[str]]:
        table = self.stations
        hidden = len(table) - _STATIONS_SHOWN
        return table[:_STATIONS_SHOWN], [f"and {hidden:,} more stations"] if hidden > 0 else []


def _rms(values: Floats) -> float:
    values = values[np.isfinite(values)]
    return float(np.sqrt(np.mean(values**2))) if values.size else np.nan


def _tally(groups: dict[str, Booleans]) -> str:
    return ", ".join(f"{rows.sum():,} {what}" for what, rows in groups.items() if rows.any())


def two_decimals(table: QTable) -> None:
    """Print every quantity of a table with two decimals."""
    for column in table.itercols():
        if isinstance(column, u.Quantity):
            column.info.format = ".2f"
