"""Places on the sky, whether measured on an image or by the occultation of a star."""

import astropy.units as u
import erfa
import numpy as np

from ..._units import Booleans, Floats
from ...sky._deflection import deflect
from .._arcs import Rows
from ._biases import catalog_bias, is_biased
from ._columns import Columns


def read_places(rows: Rows, columns: Columns, bias_table: str) -> Booleans:
    """Fill in the lines of sight, freed of the biases that the table or JPL's table gives.

    Return which rows keep the bias of an old catalogue.
    """
    ra, dec = columns.numbers("ra", u.rad), columns.numbers("dec", u.rad)
    columns.refuse(np.abs(dec) > np.pi / 2, "column 'dec' must lie between -90 and 90 degrees")
    bias = np.column_stack([columns.numbers(f"bias_{x}", u.rad) for x in ("ra", "dec")])
    biased = is_biased(columns.text("catalog")) & np.isnan(bias).all(axis=1) & (not bias_table)
    if bias_table:
        listed = catalog_bias(bias_table, columns.text("catalog"), ra, dec, rows["day"])
        bias = np.where(np.isfinite(bias), bias, listed)
    bias = np.where(np.isfinite(bias), bias, 0.0)
    ra, dec = ra - bias[:, 0] / np.cos(dec), dec - bias[:, 1]
    axes = rows["axes"]
    axes[:, 0, 0], axes[:, 0, 1], axes[:, 2] = -np.sin(ra), np.cos(ra), erfa.s2c(ra, dec)
    axes[:, 1] = erfa.pxp(axes[:, 2], axes[:, 0])
    rows["freedom"] = 2
    return biased


def compare_places(rows: Rows, body: Floats) -> tuple[Floats, Floats]:
    """Observed minus computed, and the gradient of the latter by the `body`'s position.

    `body` holds the barycentric states at which the light left.
    """
    observer = rows["observer"]
    with np.errstate(all="ignore"):
        seen = deflect(body[:, :3] - observer, observer - rows["sun"], against_stars=True)
        place, gradient = project(seen, rows["axes"])
    return -place, gradient


def project(offset: Floats, axes: Floats) -> tuple[Floats, Floats]:
    """Where `offset` points, east and north of the observed place, and the gradient of that.

    The projection is stereographic, so that it is regular at the poles and grows with the
    angle however wrong a trial orbit is.
    """
    local, distance = erfa.ufunc.rxp(axes, offset), erfa.ufunc.pm(offset)[..., None]
    depth = distance + local[..., 2:]
    place = 2 * local[..., :2] / depth
    depth_gradient = offset / distance + axes[:, 2]
    gradient = 2 * axes[:, :2] - place[..., None] * depth_gradient[..., None, :]
    return place, gradient / depth[..., None]
