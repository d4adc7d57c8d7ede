"""What a fit of many objects returns."""

import html
import re
from collections.abc import Iterator
from functools import cached_property
from numbers import Integral
from typing import Any, Self

import astropy.units as u
import numpy as np
from astropy.table import QTable

from .._errors import InputTypeError
from .._tables._strings import as_text, fixed_width
from .._units import SECONDS_PER_DAY, Booleans, Floats, Integers, dress
from ..orbits._covariance import Covariance
from ..orbits._display import printable
from ..orbits._fields import Fields
from ..orbits._nongrav import NO_TERMS
from ..orbits._orbit import Orbit
from ..orbits._states import Photometry, Status
from ._block import Solved
from ._initial._given import Starts
from ._measurements._columns import Columns, station_codes
from ._result import OrbitFit, two_decimals

_LINES_SHOWN = 25
_ALIGN = ["<", *">>>>>", "<"]  # of the printed columns


class OrbitFits:
    """The result of `fit_orbits`: the fits of many objects, in the order in which they appear.

    Indexed by a name or a position, it gives that object's `OrbitFit`.
    """

    _solved: Solved
    _terms: tuple[str, ...]
    _owner: Integers  # the object of each row
    _sources: dict[str, Any]  # the columns of the observations that the residuals need

    def __init__(self) -> None:
        raise InputTypeError("an OrbitFits comes from fit_orbits")

    @classmethod
    def _new(
        cls,
        table: QTable,
        owner: Integers,
        solved: Solved,
        terms: tuple[str, ...],
        starts: Starts | None,
    ) -> Self:
        self = object.__new__(cls)
        solved = solved._replace(fits=solved.fits.copy())
        if starts is not None:
            given = np.column_stack(starts.orbits._fields.photometry)[starts.index]
            own = (starts.index >= 0) & np.isfinite(given[:, [0, 2, 4]]).any(axis=1)  # H, M1, M2
            solved.fits["photometry"][own] = given[own]
        self._solved, self._terms, self._owner = solved, terms, owner
        self._sources = {
            "time": table["time"].copy(),
            "observer": station_codes(table["observer"]).copy(),
            "frequency": Columns(table, np.arange(len(table)), owner).numbers("frequency", u.Hz),
        }
        return self

    @cached_property
    def orbit(self) -> Orbit:
        """The orbits, in one dimension.

        Where a fit has not converged the covariance is NaN. An object for which no orbit was found
        at all has NaN elements, and the status ``"not_converged"``.
        """
        return self._orbits(slice(None))

    @property
    def converged(self) -> Booleans:
        """Whether each orbit explains its observations, and they determine it."""
        return self._solved.fits["converged"].copy()

    @property
    def message(self) -> Any:
        """Why each fit has not converged, or what to beware of although it has; else empty."""
        return as_text(self._solved.messages)

    @property
    def rms(self) -> u.Quantity:
        """As `OrbitFit.rms`, for each object; NaN where there is no orbit."""
        rows = self._solved.residuals
        placed = rows["used"] & ~rows["radar"]
        owner, squares = self._owner[placed], np.sum(rows["miss"][placed] ** 2, axis=1)
        count = np.bincount(owner, minlength=len(self))
        mean = np.bincount(owner, squares, len(self)) / np.where(count > 0, 2 * count, np.nan)
        return (np.sqrt(mean) << u.rad).to(u.arcsec)

    @property
    def reduced_chi2(self) -> Floats:
        """As `OrbitFit.reduced_chi2`, for each object."""
        return self._solved.fits["reduced_chi2"].copy()

    @cached_property
    def residuals(self) -> QTable:
        """One row for each row of the observations, in their order.

        ``name`` and ``index`` say which fit it belongs to. The other columns are those of
        `OrbitFit.residuals`.
        """
        names = fixed_width(as_text(self._solved.names))[self._owner]
        return self._residuals(slice(None), name=names, index=self._owner.copy())

    @property
    def summary(self) -> QTable:
        """One row for each object.

        The columns are ``name``, ``index``, ``converged``, the counts of observations ``used`` and
        ``rejected``, ``rms``, ``reduced_chi2`` and ``message``.
        """
        rows = self._solved.residuals
        rejected = np.isfinite(rows["miss"]).any(axis=1) & ~rows["used"]
        table = QTable(
            {"name": fixed_width(as_text(self._solved.names)), "index": np.arange(len(self))}
        )
        table["converged"] = self.converged
        for name, among in {"used": rows["used"], "rejected": rejected}.items():
            table[name] = np.bincount(self._owner[among], minlength=len(self))
        table["rms"] = dress(self.rms.to_value(u.rad), u.arcsec)
        table["reduced_chi2"] = np.ma.masked_invalid(self.reduced_chi2)
        table["message"] = fixed_width(self.message)
        table["rms"].info.format = table["reduced_chi2"].info.format = ".2f"
        return table

    def __len__(self) -> int:
        return len(self._solved.fits)

    def __iter__(self) -> Iterator[OrbitFit]:
        return map(self.__getitem__, range(len(self)))

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and (name in self._positions or name in self.orbit)

    def __getitem__(self, key: int | str) -> OrbitFit:
        if isinstance(key, str):
            index = self._positions[key] if key in self._positions else self.orbit._index.find(key)
        elif isinstance(key, Integral) and not isinstance(key, bool):
            if not -len(self) <= key < len(self):
                raise IndexError(f"there are {len(self):,} fits, so none at position {key}")
            index = int(key) % len(self)
        else:
            raise InputTypeError(
                f"a fit is chosen by one name or position, not by {type(key).__name__}; "
                "for several orbits, index fits.orbit"
            )
        (order, ends), fit = self._rows, self._solved.fits[index]
        return OrbitFit(
            self._orbits(index),
            self._residuals(order[ends[index] : ends[index + 1]]),
            bool(fit["converged"]),
            self._solved.messages[index],
            float(fit["reduced_chi2"]),
        )

    def __repr__(self) -> str:
        return self._text(_LINES_SHOWN)

    def _text(self, lines: int) -> str:
        table = self._brief().pformat(lines, -1, align=_ALIGN)
        return "\n".join([self._heading(), "", *map(str.rstrip, table)])

    def _repr_html_(self) -> str:
        lines = self._brief().pformat(_LINES_SHOWN, -1, html=True, tableid="fits")
        return f"<p>{html.escape(self._heading())}</p>{''.join(lines)}"

    def _heading(self) -> str:
        return f"{self.converged.sum():,} of {len(self):,} fits converged"

    def _brief(self) -> QTable:
        """The summary with the gist of each message, and no control characters."""
        table = self.summary
        gists = (text.removeprefix("no reliable orbit: ") for text in table["message"].tolist())
        if len(table):  # an empty list would make a column of numbers
            table["name"] = [printable(name) for name in table["name"].tolist()]
            table["message"] = [printable(re.split("[;:]", text)[0]) for text in gists]
        table.remove_column("index")
        return table

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self._solved.names)}

    @cached_property
    def _rows(self) -> tuple[Integers, Integers]:
        """The rows in order of their objects, and where those of each begin and end."""
        ends = np.append(0, np.cumsum(np.bincount(self._owner, minlength=len(self))))
        return np.argsort(self._owner, kind="stable"), ends

    def _orbits(self, index: int | slice) -> Orbit:
        fits, terms = self._solved.fits[index], self._terms
        nongrav, pushed = fits["nongrav"], terms or fits["nongrav"][..., :4].any()
        if not terms:  # a law means nothing without a force
            nongrav = np.where(
                nongrav[..., :4].any(-1, keepdims=True), nongrav, [*NO_TERMS.values()]
            )
        covariance = Covariance(self._solved.covariance[index], terms)
        fields = Fields(
            epoch=fits["epoch"],
            state=fits["state"],
            name=as_text(self._solved.names[index]),
            status=np.where(np.isnan(fits["state"][..., 0]), Status.NOT_CONVERGED, Status.OK),
            photometry=Photometry(*np.moveaxis(fits["photometry"], -1, 0)),
            nongrav=nongrav if pushed else None,
            covariance=covariance if fits["converged"].any() else None,
            samples=self._solved.samples.get(index) if isinstance(index, int) else None,
        )
        return Orbit._new(fields)

    def _residuals(self, index: Any, /, **leading: Any) -> QTable:
        rows, sources = self._solved.residuals[index], self._sources
        values, radar = np.hstack([rows["miss"], rows["sigma"]]), rows["radar"][:, None]
        angles = dress(np.where(radar, np.nan, values), u.arcsec).T
        columns = leading | {name: sources[name][index] for name in ("time", "observer")}
        columns |= dict(zip(_names("ra", "dec"), angles, strict=True))
        columns["used"] = rows["used"].copy()
        if radar.any():
            echoes, frequency = np.where(radar, values, np.nan), sources["frequency"][index, None]
            delay = dress(echoes[:, ::2], u.us).T
            doppler = dress(echoes[:, 1::2] * [-1, 1] * frequency * SECONDS_PER_DAY, u.Hz).T
            echo = delay[0], doppler[0], delay[1], doppler[1]
            columns |= dict(zip(_names("delay", "doppler"), echo, strict=True))
        table = QTable(columns, copy=False)
        two_decimals(table)
        return table


def _names(*measured: str) -> list[str]:
    return [f"{what}_{part}" for part in ("residual", "sigma") for what in measured]
