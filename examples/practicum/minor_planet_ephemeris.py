"""
The ephemeris of (220) Stephania
================================

Six elements and Kepler's equation place a minor planet in the sky. Here that is done twice, from
printed yearbooks and from modern elements. Both times the result is a fraction of a degree out
after fifteen years, and the last section finds the reason.
"""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy.practicum import keplerian_place, vector_elements

# %%
# From the yearbooks
# ------------------
# The elements are from *Ephemerides of Minor Planets* for 1978, and the Sun's position from that
# year's almanac. Both are referred to B1950, and are used as they stand, so the result is too.

orientation = {"inc": 7.589 * u.deg, "node": 258.031 * u.deg, "argp": 77.569 * u.deg}
yearbook = mb.Orbit.from_elements(
    epoch=Time("1962-12-02", scale="tdb"),
    a=2.3493 * u.au,
    e=np.sin(14.899 * u.deg),
    M=162.860 * u.deg,
    n=985.395 * u.arcsec / u.day,
    **orientation,
)
sun = [0.9834527, -0.1321738, -0.0573197] * u.au
date, printed = Time("1978-03-13", scale="tdb"), SkyCoord("14h09.9m -22d34m")

P, Q = vector_elements(**orientation)
print(f"P = {P.round(6)}, Q = {Q.round(6)}")
for light_time in [False, True]:
    place = keplerian_place(yearbook, date, sun=sun, light_time=light_time)
    found = SkyCoord(place.ra, place.dec)
    print(f"light_time={light_time!s:5}", found.to_string("hmsdms", precision=3))
print(f"The yearbook's own ephemeris is {found.separation(printed).deg:.2f}° away")

# %%
# From modern elements
# --------------------
# The elements and the three places to compare with are the Minor Planet Center's. The Earth now
# comes from its mean elements.

orbit = mb.Orbit.from_elements(
    epoch=Time("2017-02-16", scale="tdb"),
    a=2.3483895 * u.au,
    e=0.2580771,
    inc=7.58837 * u.deg,
    node=257.96526 * u.deg,
    argp=78.44681 * u.deg,
    M=184.40985 * u.deg,
    n=0.27387279 * u.deg / u.day,
)
dates = ["2017-02-16", "2020-09-22", "2032-05-28"]
mpc = SkyCoord(["10h47m18.0s -4d15m27s", "10h52m21.5s +1d03m29s", "13h18m46.9s -15d51m29s"])

place = keplerian_place(orbit, Time(dates, scale="tdb"))
ellipse = SkyCoord(place.ra, place.dec)
for day, found, miss in zip(dates, ellipse, ellipse.separation(mpc).arcsec, strict=True):
    print(day, found.to_string("hmsdms", precision=3), f'{miss:7.1f}" from the MPC')

# %%
# The pull of the planets
# -----------------------
# `~minorbody_astropy.ephemeris` starts from the same elements and integrates the motion among the
# planets. The 0.3° goes, and what is left is comparable to the rounding of the MPC's places.


def perturbed(time: Time | list[str]) -> SkyCoord:
    """Stephania's places under the pull of the planets."""
    table = mb.ephemeris(orbit, time)
    return SkyCoord(table["ra"], table["dec"])


left = perturbed(dates).separation(mpc).arcsec
print("With the planets:", ", ".join(f'{miss:.1f}"' for miss in left))

time = orbit.epoch + np.arange(0, 5800, 10) * u.day
place = keplerian_place(orbit, time)
drift = SkyCoord(place.ra, place.dec).separation(perturbed(time))
years = Time(dates, scale="tdb").jyear

fig, ax = plt.subplots(layout="constrained")
ax.semilogy(time.jyear, drift.arcsec, color="0.6", label="Fixed ellipse, from the integration")
ax.semilogy(years, ellipse.separation(mpc).arcsec, "o", label="Fixed ellipse, from the MPC")
ax.semilogy(years, left, "s", label="Integration, from the MPC")
ax.set(xlabel="Year", ylabel="Distance in the sky (arcsec)")
ax.legend(loc=(0.45, 0.3))
plt.show()
