"""
The retrograde loop of Ceres
============================

Near opposition the Earth overtakes an asteroid, which then seems to move west for some months. The
orbit of (1) Ceres is JPL's solution 48, from the Small-Body Database.
"""

import astropy.units as u
import numpy as np
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy import plot

ceres = mb.Orbit.from_elements(
    name="Ceres",
    epoch=Time(2461000.5, format="jd", scale="tdb"),
    a=2.765615651509 * u.au,
    e=0.079576319944,
    inc=10.587886582 * u.deg,
    node=80.249630908 * u.deg,
    argp=73.299754646 * u.deg,
    M=231.539733004 * u.deg,
    H=3.35,
    G=0.12,
)
table = mb.ephemeris(ceres, Time("2025-05-01") + np.arange(0, 300, 2) * u.day)
figure = plot.sky_track(table)

# %%
# It is stationary where the rate of right ascension changes sign, and brightest between the two:

turns = np.flatnonzero(np.diff(np.sign(table["ra_rate"].value)))
for row in table[turns]:
    print("stationary near", row["time"].iso[:10])
brightest = table[np.argmin(table["mag"])]
print(f"brightest near {brightest['time'].iso[:10]}, at {brightest['mag']:.1f}")
