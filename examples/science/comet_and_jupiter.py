"""
Jupiter moves a comet
=====================

67P/Churyumov-Gerasimenko did not always come near the Sun. Followed back in time, it meets Jupiter
in 1959, and before that its perihelion lay far beyond Mars. The orbit, with its outgassing terms,
is JPL's solution K213/6 from the Small-Body Database. Dates before 1960 need the ``de440`` extra.
"""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.time import Time

import minorbody_astropy as mb

comet = mb.Orbit.from_elements(
    name="67P",
    epoch=Time(2457305.5, format="jd", scale="tdb"),
    a=3.462249489765 * u.au,
    e=0.640908130656,
    inc=7.040294907 * u.deg,
    node=50.135573804 * u.deg,
    argp=12.798249734 * u.deg,
    M=8.859927419 * u.deg,
    nongrav=mb.NonGrav.comet(
        *[1.042e-09, -6.74e-11, 2.961e-10] * u.au / u.day**2, dt=45.69 * u.day
    ),
)
years = Time(np.arange(1940, 2040, 0.1), format="jyear", scale="tdb")
encounters = mb.close_approaches(
    comet, years[0], years[-1], body="jupiter", within=1 * u.au, model="de440"
)
for row in encounters:
    print(row["time"].iso[:10], f"{row['distance']:.3f}")

# %%
# `~minorbody_astropy.propagate` gives the osculating orbit at every date in one call:

history = mb.propagate(comet, years, model="de440")

figure, ax = plt.subplots(figsize=(8, 4), layout="constrained")
ax.plot(years.jyear, history.q)
for year in encounters["time"].jyear:
    ax.axvline(year, color="0.6", linestyle=":")
ax.set(xlabel="year (dotted: within 1 au of Jupiter)", ylabel="perihelion distance, au")
plt.show()
