"""The part of the sky that an image covers."""

from typing import Any

import numpy as np
from astropy.coordinates import SkyCoord

from ..._errors import InputError
from ..._units import Floats
from ...frames._directions import icrs_directions
from .._vectors import angle_between, spherical

_GRID = 33  # points along each side of an image; the cone is then about 6% wider than it need be
_ROUND_TRIP = 0.1  # pixels: a thousand times astropy's tolerance in inverting a distortion


class Footprint:
    """A celestial WCS with its pixel shape.

    The `axis` and `radius` are those of a cone that holds the image. The `outline` is a closed line
    of unit vectors along its edge, and is empty for a map of the whole sky.
    """

    def __init__(self, wcs: Any) -> None:
        from astropy.wcs.utils import wcs_to_celestial_frame

        if not wcs.has_celestial:
            raise InputError("it has no celestial WCS: solve the image first")
        self._wcs = wcs = wcs.celestial if wcs.naxis > 2 else wcs
        if not wcs.pixel_shape or not all(wcs.pixel_shape):
            raise InputError("its WCS has no size: set wcs.pixel_shape = (columns, rows)")
        if wcs.wcs.lngtyp not in ("RA", "GLON") or wcs.wcs.radesys == "GAPPT":
            raise InputError("its WCS must be in mean equatorial or in galactic coordinates")
        self._frame = wcs_to_celestial_frame(wcs)
        self._order = [wcs.wcs.lng, wcs.wcs.lat]
        self._edge = np.array(wcs.pixel_shape[:2]) - 0.5
        self.axis, self.radius, self.outline = self._cone()

    def pixels(self, sightlines: Floats) -> Floats:
        """Where ICRS vectors (k, 3) fall, counted from 0; NaN for those that miss the image."""
        sky = SkyCoord(*spherical(sightlines), unit="rad").transform_to(self._frame).spherical
        world = np.column_stack([sky.lon.deg, sky.lat.deg])[:, self._order]
        with np.errstate(all="ignore"):
            pixels = self._wcs.all_world2pix(world, 0, maxiter=50, adaptive=True, quiet=True)
            # Off the image a distortion need not invert, and the iteration may then stop anywhere.
            back = self._wcs.wcs_world2pix(self._wcs.all_pix2world(pixels, 0), 0)
            true = np.abs(back - self._wcs.wcs_world2pix(world, 0)) < _ROUND_TRIP
        on = np.all(true & (pixels >= -0.5) & (pixels < self._edge), axis=1, keepdims=True)
        return np.where(on, pixels, np.nan)

    def _cone(self) -> tuple[Floats, float, Floats]:
        """Reach the farthest point of a grid on the image, and a cell's diagonal beyond it."""
        x, y = np.meshgrid(*np.linspace(-0.5, self._edge, _GRID).T)
        world = self._wcs.all_pix2world(np.column_stack([x.ravel(), y.ravel()]), 0)
        if np.isnan(world).all():
            raise InputError("its WCS puts no pixel on the sky")
        if np.isnan(world).any():  # the corners of an all-sky map
            return np.array([0.0, 0.0, 1.0]), np.pi, np.empty((0, 3))
        points = icrs_directions(SkyCoord(*world.T[self._order], unit="deg", frame=self._frame))
        axis, grid = points[len(points) // 2], points.reshape(_GRID, _GRID, 3)
        cell = angle_between(grid[1:, 1:].reshape(-1, 3), grid[:-1, :-1].reshape(-1, 3)).max()
        outline = np.concatenate([grid[0], grid[1:, -1], grid[-1, -2::-1], grid[-2::-1, 0]])
        return axis, angle_between(points, axis[np.newaxis]).max() + cell, outline
