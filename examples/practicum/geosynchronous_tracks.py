"""
Ground tracks of geosynchronous satellites
==========================================

A satellite with a period of one sidereal day stands still only if its orbit is a circle in the
equator. Inclination makes it draw a figure of eight, eccentricity swings it east and west, and
the argument of perigee decides how the two combine.
"""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np

from minorbody_astropy.practicum import ground_track

orbits = [(0.02, 2 * u.deg), (0.02, 20 * u.deg), (0.6, 5 * u.deg)]  # e and inclination
argp = np.arange(0, 360, 60) * u.deg

fig, axes = plt.subplots(
    len(orbits), len(argp), figsize=(10, 6), sharex="row", sharey="row", layout="constrained"
)
for row, (e, inc) in zip(axes, orbits, strict=True):
    for ax, lon, lat in zip(row, *ground_track(e, inc, argp), strict=True):
        ax.plot(lon.value, lat.value)
        ax.plot(0, 0, "k.")  # the ascending node
    row[0].set_ylabel(f"e = {e}, i = {inc.value:g}°")
for ax, omega in zip(axes[0], argp, strict=True):
    ax.set_title(f"ω = {omega.value:g}°")
fig.supxlabel("Longitude east of the ascending node (°)")
fig.supylabel("Latitude (°)")
plt.show()
