"""
Apophis passes the Earth in 2029
================================

On 13 April 2029, (99942) Apophis passes inside the ring of geostationary satellites. The orbit is
JPL's solution 220, from the Small-Body Database.
"""

import astropy.units as u
import numpy as np
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy import plot

apophis = mb.Orbit.from_elements(
    name="Apophis",
    epoch=Time(2461000.5, format="jd", scale="tdb"),
    a=0.922380317392 * u.au,
    e=0.191166335539,
    inc=3.340958441 * u.deg,
    node=203.899651562 * u.deg,
    argp=126.672832516 * u.deg,
    M=312.805466358 * u.deg,
    H=19.09,
    G=0.24,
    nongrav=mb.NonGrav(*[5e-13, -2.9018e-14, 0] * u.au / u.day**2),
)
(flyby,) = mb.close_approaches(apophis, "2029-01-01", "2030-01-01")
print(f"{flyby['distance'].to(u.km):.0f} from the centre of the Earth, at {flyby['v_rel']:.2f}")

# %%
# From Tenerife it crosses much of the sky in one evening. These are the rows with the asteroid
# above the horizon and the Sun well below it:

evening = Time(62239 + np.arange(18, 24, 1 / 12) / 24, format="mjd")
table = mb.ephemeris(apophis, evening, "J04", extra="horizon")
table = table[(table["altitude"] > 0) & (table["sun_altitude"] < -6 * u.deg)]
print(f"brightest at {table['mag'].min():.1f}")
figure = plot.sky_track(table)

# %%
# The Earth's pull turns an orbit that lies mostly inside its own into one that lies mostly outside:

before, after = mb.propagate(apophis, ["2029-04-03", "2029-04-23"])
print(f"a = {before.a:.3f} before, and {after.a:.3f} after")
