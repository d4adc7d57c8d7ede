"""What a fit returns, and how it prints."""

import html
from dataclasses import dataclass

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.utils.masked import Masked

from .._time._scales import iso_date, tdb_days
from .._units import Floats, strip
from ..orbits._orbit import Orbit
from ._arc import Arc, stations, times
from ._least_squares import Estimate
from ._measurements._old_weights import ARCSEC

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
    ``used``, which is false for outliers. Records that were left out have masked angles.
    """

    converged: bool
    """Whether the orbit explains the observations, and they determine it."""

    message: str = ""
    """Why the fit has not converged, or what to beware of although it has; else empty."""

    @property
    def rms(self) -> u.Quantity:
        """The unweighted root mean square of the residuals in use, per coordinate, in arcsec."""
        return np.sqrt(np.mean(self._angles[self.residuals["used"]] ** 2)) * u.arcsec

    @property
    def stations(self) -> QTable:
        """The residuals by ``observer``, busiest first.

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
        _two_decimals(table)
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

    def _summary(self) -> list[str]:
        used, fitted = self.residuals["used"], np.isfinite(self._angles[:, 0])
        days = tdb_days(self.residuals["time"][used])
        counts = {"used": used, "rejected": fitted & ~used, "left out": ~fitted}
        tally = ", ".join(f"{rows.sum():,} {what}" for what, rows in counts.items() if rows.any())
        return [
            f"{'Converged' if self.converged else 'NOT CONVERGED'}: RMS {self.rms:.2f}",
            f"Observations: {tally}; {iso_date(days.min())} to {iso_date(days.max())}",
            *([f"Warning: {self.message}"] if self.message else []),
        ]

    def _busiest(self) -> tuple[QTable, list[str]]:
        table = self.stations
        hidden = len(table) - _STATIONS_SHOWN
        return table[:_STATIONS_SHOWN], [f"and {hidden:,} more stations"] if hidden > 0 else []


def report(
    orbit: Orbit, table: QTable, arc: Arc, estimate: Estimate, converged: bool, message: str
) -> OrbitFit:
    """The public result, with the residuals back in the order of `table`."""
    angles, used = np.full((len(table), 4), np.nan), np.zeros(len(table), bool)
    angles[arc.row] = np.hstack([estimate.residuals.angle, arc.sigma]) / ARCSEC
    used[arc.row] = estimate.used & estimate.residuals.reached
    columns = angles * u.arcsec
    if np.isnan(angles).any():
        columns = Masked(columns, np.isnan(angles))
    residuals = QTable(
        [times(table), stations(table), *columns.T, used],
        names=["time", "observer", "ra_residual", "dec_residual", "ra_sigma", "dec_sigma", "used"],
    )
    _two_decimals(residuals)
    return OrbitFit(orbit, residuals, converged, message)


def _two_decimals(table: QTable) -> None:
    for column in table.itercols():
        if isinstance(column, u.Quantity):
            column.info.format = ".2f"
