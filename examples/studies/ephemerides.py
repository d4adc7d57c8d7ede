"""
One planetary ephemeris against another
=======================================

DE200, which comes with the package, was fitted in 1981. DE440 was fitted in 2020, with four more
decades of spacecraft ranging. `~minorbody_astropy.compare.ephemerides` shows where the older one
has drifted.
"""

import numpy as np
from astropy.time import Time

from minorbody_astropy import compare, plot

time = Time(np.linspace(1965, 2035, 700), format="jyear", scale="tdb")
table = compare.ephemerides(time, kernel="de200", reference="de440")
figure = plot.study(table)

# %%
# Astropy's built-in ephemeris is a set of short analytic theories. The largest error on the sky
# of each, against DE440:

builtin = compare.ephemerides(time, kernel="builtin", reference="de440")
print(f"{'':8}{'DE200':>16}{'built-in':>16}")
for body in dict.fromkeys(builtin["body"]):
    old, analytic = (rows["separation"][rows["body"] == body].max() for rows in (table, builtin))
    print(f"{body:8}{old:9.3f}{analytic:9.3f}")

# %%
# What it means for an observer
# -----------------------------
#
# * **For an asteroid**, what counts is the place of the Earth, which the rows of the Sun give. An
#   error of 7 km in it moves a body 1 au away by 10 mas, and one 0.01 au away by 1″. Use the
#   ``"de440"`` model for close approaches and occultations.
# * **The outer planets** had been observed for only part of an orbit by 1981, and their errors
#   grow with time. Pluto's is many times its own diameter, so DE200 cannot predict an
#   occultation by it. :doc:`force_models` shows what the choice of kernel does to an asteroid.
# * **The built-in ephemeris** is good for the Sun. For the Moon and the planets it serves to plan a
#   night, not to reduce a measurement.
