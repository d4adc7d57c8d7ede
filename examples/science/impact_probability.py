"""
From observations to an impact probability
==========================================

An invented asteroid is discovered three months before it hits the Earth. How soon would we know?
This page observes it, fits an orbit, draws clones from the covariance, and counts those that hit.
"""

import warnings

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.time import Time

import minorbody_astropy as mb

rng = np.random.default_rng(1)

# %%
# To make an impactor, start it just above the ground and follow it back in time.

impact = Time("2024-09-01", scale="tdb")
position, velocity = mb.planets.state("earth", impact, origin="sun")
asteroid = mb.Orbit.from_vectors(
    position + [7000, 500, 2000] * u.km, velocity + [-13, 3, -2] * u.km / u.s, impact
)

# %%
# Maunakea takes three frames on every other night, with errors of 0.3″. A table of your own needs
# only ``time``, ``ra``, ``dec`` and ``observer``.

discovery = Time("2024-06-01 12:00")
time = discovery + np.add.outer(np.arange(0, 30, 2), [0, 0.02, 0.04]).ravel() * u.day
observations = mb.ephemeris(asteroid, time, "568")["time", "ra", "dec"]
observations["observer"] = "568"
observations["rms_ra"] = observations["rms_dec"] = sigma = 0.3 * u.arcsec
east, north = rng.standard_normal((2, len(time))) * sigma
observations["ra"] += east / np.cos(observations["dec"])
observations["dec"] += north

# %%
# Fit the first 10, 20 and 30 days. The probability is the fraction of clones that hit. Its
# sampling error is √(p (1 − p) / N), so N clones cannot show a probability much below 1/N.

warnings.filterwarnings("ignore", ".*impact", mb.MinorBodyWarning)  # here impacts are expected
size, encounters = 1000, {}
for days in (10, 20, 30):
    fit = mb.fit_orbit(observations[time < discovery + days * u.day])
    clones = mb.sample_orbits(fit.orbit, size, rng)
    table = mb.close_approaches(clones, impact - 20 * u.day, impact + 20 * u.day)
    p = table["impact"].sum() / size
    print(f"after {days:2} days: {p:6.1%} ± {np.sqrt(p * (1 - p) / size):.1%}")
    encounters[days] = table

# %%
# The b-plane is the plane through the Earth's centre that faces the incoming asteroid. The clones
# lie along a thin line on it, which shrinks onto the Earth's disk. Gravity draws paths
# inwards, so the disk that captures them is larger than the Earth.

figure, axes = plt.subplots(1, 3, figsize=(10, 3.8), layout="constrained")
for ax, (days, table) in zip(axes, encounters.items(), strict=True):
    xi, zeta = table["xi"].to_value(u.R_earth), table["zeta"].to_value(u.R_earth)
    for label, rows in {"miss": ~table["impact"], "hit": table["impact"]}.items():
        ax.plot(xi[rows], zeta[rows], ".", markersize=3, label=label)
    ax.add_patch(plt.Circle((0, 0), 1, fill=False, zorder=3, label="the Earth"))
    ax.set_aspect("equal", "datalim")
    ax.set(title=f"{days} days of observations", xlabel="ξ (Earth radii)")
axes[0].set_ylabel("ζ (Earth radii)")
axes[0].legend()
plt.show()
