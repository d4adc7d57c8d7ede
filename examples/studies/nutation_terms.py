"""
How many terms of the nutation are needed
=========================================

The IAU 1980 nutation has 106 terms, and mount controllers and textbooks keep only the first few.
`~minorbody_astropy.compare.nutation_terms` measures what that costs, here over one 18.6-year turn
of the Moon's node.
"""

import astropy.units as u
import numpy as np
from astropy.time import Time

from minorbody_astropy import compare, plot

time = Time("2010-01-01", scale="tt") + np.linspace(0, 18.6, 2500) * u.yr
table = compare.nutation_terms(time, terms=[1, 2, 3, 4, 6, 9, 13, 20, 30, 50, 75, 100])
figure = plot.study(table)

# %%
# The largest displacement of the pole:

for rows in table.group_by("terms").groups:
    print(f"{rows['terms'][0]:3d} terms: {rows['pole'].max():6.1f}")

# %%
# What it means for an observer
# -----------------------------
#
# * **One term**, that of the Moon's node, places the pole to better than 1″: enough to put a
#   target on any detector.
# * **Four terms** leave about 0.13″, which no telescope's pointing can notice.
# * **Some twenty terms** reach 10 mas. Beyond that the series is no longer the limit: the whole
#   1980 theory is about as far from the modern one, as :doc:`iau_models` shows.
#
# The frames of this package always sum all 106.
