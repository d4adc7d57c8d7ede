"""Observed magnitudes, and the absolute magnitude that they give an orbit."""

from typing import Any

import astropy.units as u
import erfa
import numpy as np

from ..._units import Booleans, Floats
from ...orbits._states import Photometry
from ...sky._magnitudes import h_g, nuclear, total
from .._arcs import Arcs, Rows
from ._columns import Columns

# V minus the magnitude in each band, for an asteroid of ordinary colour: the Minor Planet Center's
# conversions. T and N are a comet's total and nuclear magnitudes.
_TO_V = {
    "U": -1.3, "B": -0.8, "V": 0.0, "R": 0.4, "I": 0.8, "Y": 0.7, "J": 1.2, "H": 1.4, "K": 1.7,
    "u": -2.5, "g": -0.28, "r": 0.23, "i": 0.39, "z": 0.37, "y": 0.36, "w": 0.16, "v": 0.0,
    "c": -0.05, "o": 0.33, "G": 0.28, "C": 0.4, "W": 0.4, "L": 0.2, "T": 0.0, "N": 0.0,
    "": 0.0, "UNK": 0.0, "Uj": -1.3, "Bj": -0.8, "Vj": 0.0, "Rc": 0.4, "Ic": 0.8,
}  # fmt: skip
_SURVEYS = "SPAL"  # ADES puts Sloan, Pan-STARRS, ATLAS or LSST before the letter of a filter

SLOPE = 0.15  # G, by convention
_WIDEST_PHASE = np.radians(120)  # the H-G law is not defined beyond it

# By judgement: the scatter of reported magnitudes, and the spread of K1 among comets about its
# customary value. That holds the slope where the distance from the Sun has hardly changed.
_ASTEROID_SCATTER, _COMET_SCATTER = 0.4, 1.0
_USUAL_K1, _K1_SPREAD = 10.0, 5.0
_CLIP, _ROUNDS = 3.0, 3


def read_magnitudes(rows: Rows, columns: Columns) -> None:
    """Fill in the V magnitudes. One in a band that cannot be converted is left out."""
    rows["mag"] = np.nan
    if "mag" in columns:
        bands, band = np.unique(columns.text("band"), return_inverse=True)
        to_v = np.array([_to_v(name) for name in bands.tolist()])
        mag = columns.numbers("mag", u.mag)
        # ADES allows this range. Surveys write 0 or 99 for no measurement.
        rows["mag"] = np.where((mag >= -5) & (mag <= 35) & (mag != 0), mag + to_v[band], np.nan)
        rows["nuclear"] = (bands == "N")[band]


def _to_v(band: str) -> float:
    band = band.strip()
    if band not in _TO_V and len(band) == 2 and band[0] in _SURVEYS:
        band = band[1]
    return _TO_V.get(band, np.nan)


@np.errstate(all="ignore")
def absolute_magnitudes(arcs: Arcs, comet: Booleans) -> Photometry:
    """H and G for an asteroid; M1 and K1 for a comet, and M2 if its nucleus was measured."""
    rows, nothing = arcs.rows, np.full(len(arcs), np.nan)
    usable = rows["used"] & np.isfinite(rows["mag"] + rows["miss"][:, 0])
    if not usable.any():
        return Photometry(*[nothing] * len(Photometry._fields))
    offset, from_sun = rows["offset"], rows["offset"] + rows["observer"] - rows["sun"]
    geometry = erfa.ufunc.pm(from_sun), erfa.ufunc.pm(offset), erfa.ufunc.sepp(from_sun, offset)
    active = comet[arcs.owner]

    def fitted(law: Any, unit: Photometry, among: Booleans, *rest: Any) -> tuple[Floats, Floats]:
        if not among.any():
            return nothing, nothing
        return _line(arcs, rows["mag"] - law(unit, *geometry), among, *rest)

    lit = usable & ~active & (geometry[2] < _WIDEST_PHASE)
    H, _ = fitted(h_g, Photometry(H=0.0, G=SLOPE), lit, _ASTEROID_SCATTER, 0.0)
    coma, nucleus = usable & active & ~rows["nuclear"], usable & active & rows["nuclear"]
    log_r = np.log10(geometry[0])
    M1, steeper = fitted(total, Photometry(M1=0.0, K1=_USUAL_K1), coma, _COMET_SCATTER, log_r)
    M2, _ = fitted(nuclear, Photometry(M2=0.0), nucleus, _COMET_SCATTER, 0.0)
    G = np.where(np.isnan(H), np.nan, SLOPE)
    found = (H, G, M1, _USUAL_K1 + steeper, M2, nothing, nothing)
    # Rounded as orbit files give them: they are good to a tenth or so.
    return Photometry(*np.round(found, 2))


def _line(arcs: Arcs, y: Floats, among: Booleans, scatter: float, x: Any) -> tuple[Floats, Floats]:
    """The intercept and the slope of `y` against `x` in each arc, without the wild values."""
    owner, y, x = arcs.owner, np.where(among, y, 0.0), np.where(among, x, 0.0)
    intercept, slope = arcs.median(y, among), np.zeros(len(arcs))
    for _ in range(_ROUNDS):
        error = np.abs(y - intercept[owner] - slope[owner] * x)
        limit = _CLIP * np.maximum(scatter, 1.4826 * arcs.median(error, among))
        weight = arcs.rows["weight"] * (among & (error <= limit[owner]))
        mean_x, mean_y = (arcs.sum(weight * z) / arcs.sum(weight) for z in (x, y))
        dx = x - mean_x[owner]
        slope = arcs.sum(weight * dx * y) / (arcs.sum(weight * dx**2) + (scatter / _K1_SPREAD) ** 2)
        intercept = mean_y - slope * mean_x
    return intercept, slope
