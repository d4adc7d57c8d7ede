"""
Pointing at a geostationary satellite
=====================================

A geostationary satellite hangs over one point of the equator, at the distance where Kepler's third
law gives a period of one sidereal day. Its longitude is therefore all that is needed to aim a dish.
"""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np

from minorbody_astropy.practicum import geostationary_look_angles

lat, lon = 55 * u.deg, 37 * u.deg
satellite_lon = 15 * u.deg

azimuth, altitude = geostationary_look_angles(lat, lon, satellite_lon)
print(f"Azimuth {azimuth:.4f} from north through east, altitude {altitude:.4f}")

# %%
# All such satellites lie on one arc across the sky. It sinks as the antenna moves towards a pole,
# and beyond a latitude of 81.3° none of it is above the horizon.

fig, ax = plt.subplots(subplot_kw={"projection": "polar"}, layout="constrained")
belt = lon + np.linspace(-90, 90, 361) * u.deg
for latitude in [lat, -30 * u.deg, 20 * u.deg, 75 * u.deg]:
    az, alt = geostationary_look_angles(latitude, lon, belt)
    ax.plot(az.to_value(u.rad), np.where(alt > 0, alt.value, np.nan), label=f"From {latitude:.0f}")
ax.plot(azimuth.to_value(u.rad), altitude.value, "k*", markersize=12, label="The satellite")
ax.set(theta_zero_location="N", theta_direction=-1, rlim=(90, 0), title="Azimuth and altitude")
ax.set_rgrids([30, 60], ["30°", "60°"])
fig.legend(loc="outside right upper")
plt.show()
