"""
The changing aspect of Saturn's rings
=====================================

The rings keep their direction in space while Saturn goes round the Sun, so they open and close
twice in 29 years. When they are edge on, faint moons come out of their glare.
"""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.time import Time
from matplotlib.patches import Circle

from minorbody_astropy.practicum import ring_orientation, ring_plane_crossings

start, stop = Time("1990-01-01", scale="tt"), Time("2042-01-01", scale="tt")
portraits = Time(["2003-01-01", "2008-01-01", "2009-09-04", "2013-01-01", "2017-10-01"])

crossings = ring_plane_crossings(start, stop)
print("Edge on (TDB):", *crossings.to_value("iso", "date_hm"), sep="\n")

# %%
# To check a date by hand, take Saturn's place from an almanac. Astropy gives the position angle of
# the planet's pole, and its separation, which is 90° more than the opening. X and Y are the
# tangential coordinates of the pole: its projection on the plane of the sky at Saturn.

saturn, pole = SkyCoord("10h42m21.41s +10d00m51.7s"), SkyCoord("40.589d +83.537d")
towards, east, north = pole.transform_to(saturn.skyoffset_frame()).cartesian.xyz
X, Y = east / towards, north / towards
print(f"X = {X:.3f}, Y = {Y:.3f}")
P, Q = saturn.position_angle(pole).wrap_at("180d"), saturn.separation(pole) - 90 * u.deg
print(f"{P.deg:.2f} deg, {Q.deg:.2f} deg")
print("{:.2f}, {:.2f}".format(*ring_orientation(Time("2008-01-01"))))

# %%
# The ripple is the Earth's own yearly motion. It can carry us through the plane three times.

time = start + np.linspace(0, 1, 2000) * (stop - start)
position_angle, opening = ring_orientation(time)

fig, ax = plt.subplots(figsize=(8, 4), layout="constrained")
ax.plot(time.jyear, opening.value, label="Opening")
ax.plot(time.jyear, position_angle.value, label="Position angle of the pole")
ax.plot(crossings.jyear, np.zeros(len(crossings)), "k|", markersize=12, label="Edge on")
ax.set(xlabel="Year", ylabel="Degrees")
ax.legend()

# %%
# The two angles are enough to draw the planet, with north up and east to the left. The rings reach
# from 1.53 to 2.27 times its radius, and their far half passes behind it.

fig, axes = plt.subplots(1, len(portraits), figsize=(9, 2.2), layout="constrained")
half_turn = np.linspace(0, np.pi, 100)
for ax, date, P, Q in zip(axes, portraits, *ring_orientation(portraits), strict=True):
    ax.add_patch(Circle((0, 0), 1, color="wheat", zorder=2))
    for angle, layer in [(half_turn, 1), (half_turn + np.pi, 3)]:
        edge = np.cos(angle) + 1j * np.sin(angle) * np.sin(Q).value
        outline = np.r_[2.27 * edge, 1.53 * edge[::-1]] * np.exp(1j * P.to_value(u.rad))
        ax.fill(outline.real, outline.imag, color="peru", linewidth=0.4, zorder=layer)
    ax.set(xlim=(-2.4, 2.4), ylim=(-1.5, 1.5), aspect="equal", title=date.iso[:10])
    ax.set_axis_off()
plt.show()
