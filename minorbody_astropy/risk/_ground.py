"""Where on the Earth or the Moon an impact is."""

import erfa
import numpy as np

from .._units import Floats
from ..dynamics._approaches import ground_zero
from ..frames._rotations import rotate, rotation_x, rotation_z
from ._passes import Passes

# The Moon's mean-Earth axes (Archinal et al. 2011, table 2), good to about 150 m. Each row
# has an argument and its daily rate; then the terms in its sine for the pole's right ascension, in
# its cosine for the declination, and in its sine for the prime meridian. All are in degrees.
_LIBRATIONS = np.array(
    [
        [125.045, -0.0529921, -3.8787, 1.5419, 3.5610],
        [250.089, -0.1059842, -0.1204, 0.0239, 0.1208],
        [260.008, 13.0120009, 0.0700, -0.0278, -0.0642],
        [176.625, 13.3407154, -0.0172, 0.0068, 0.0158],
        [357.529, 0.9856003, 0.0, 0.0, 0.0252],
        [311.589, 26.4057084, 0.0072, -0.0029, -0.0066],
        [134.963, 13.0649930, 0.0, 0.0009, -0.0047],
        [276.617, 0.3287146, 0.0, 0.0, -0.0046],
        [34.226, 1.7484877, 0.0, 0.0, 0.0028],
        [15.134, -0.1589763, -0.0052, 0.0008, 0.0052],
        [119.743, 0.0036096, 0.0, 0.0, 0.0040],
        [239.961, 0.1643573, 0.0, 0.0, 0.0019],
        [25.053, 12.9590088, 0.0043, -0.0009, -0.0044],
    ]
)


def places(body: str, impacts: Passes) -> Floats:
    """Latitude and east longitude, (2, n). NaN on another planet."""
    if body == "moon":
        longitude, latitude = erfa.c2s(
            rotate(to_lunar_axes(impacts["day"]), impacts["state"][:, :3])
        )
        return np.array([latitude, longitude])
    if body == "earth" and len(impacts):
        return ground_zero(impacts)
    return np.full((2, len(impacts)), np.nan)


def to_lunar_axes(days: Floats) -> Floats:
    """The rotation (n, 3, 3) from ICRF axes to those of maps of the Moon."""
    phase, rate, in_ra, in_dec, in_meridian = _LIBRATIONS.T
    angle, centuries = np.radians(phase + np.outer(days, rate)), days / 36525
    ra = 269.9949 + 0.0031 * centuries + np.sin(angle) @ in_ra
    dec = 66.5392 + 0.0130 * centuries + np.cos(angle) @ in_dec
    meridian = 38.3213 + 13.17635815 * days - 1.4e-12 * days**2 + np.sin(angle) @ in_meridian
    node, tilt, spin = np.radians([90 + ra, 90 - dec, meridian])
    return rotation_z(spin) @ rotation_x(tilt) @ rotation_z(node)
