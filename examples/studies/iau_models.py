"""
The classical chain against IAU 2006
====================================

The classical frames follow the IAU resolutions of 1976 to 1982, and astropy's follow those of 2000
and 2006. `~minorbody_astropy.compare.iau_models` measures the rotation between the two, and splits
it among the links of the chain.
"""

import astropy.units as u
import numpy as np
from astropy.time import Time

from minorbody_astropy import compare, plot

years = np.linspace(1980, 2025, 900)
time = Time(years, format="jyear")
table = compare.iau_models(time)
figure = plot.study(table)

# %%
# The frame bias is constant, and the nutation error is periodic. The error that grows is that of
# the 1976 rate of precession:

slope, _ = np.polyfit((years - 2000) / 100, table["precession_longitude"].to_value(u.arcsec), 1)
print(f"precession in longitude: {slope:.3f} arcsec per century")

# %%
# The links account for the totals, whichever modern model is taken:

for standard in ("2000A", "2000B", "2006/2000A"):
    table = compare.iau_models(time, standard=standard)
    print(f"IAU {standard}, largest values")
    for name in ("total", "residual", "total_earth_fixed", "residual_earth_fixed"):
        print(f"  {name:21}{table[name].max():7.3f}")

# %%
# What it means for an observer
# -----------------------------
#
# * **Pointing** is unaffected. The chains differ by less than 0.1″ over these years, a tenth of a
#   good seeing disc.
# * **Astrometry against a star catalogue** is unaffected too. The ``ra`` and ``dec`` of an
#   ephemeris are in the ICRF, and pass through neither chain.
# * **Apparent places** from an almanac made with the classical chain differ from astropy's by up
#   to ``total``, which grows by about 3 mas a year. That is far above the errors of Gaia's stars,
#   so reduce a meridian or occultation measurement with the chain that its source used.
# * **Hour angles and station positions** differ less, because the error of sidereal time cancels
#   the part of the precession error that lies along the equator. On the ground, 50 mas is 1.5 m.
