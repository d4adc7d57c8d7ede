"""
The whole computation, done twice
=================================

`~minorbody_astropy.compare.cross_validation` follows one orbit by two routes that share the
initial state, the kernel's data and the Earth's orientation, but none of the algorithms:

=========== ============================== ===============================
step        this package                   the check
=========== ============================== ===============================
planets     its own Chebyshev evaluation   astropy and jplephem
integration Everhart's method              scipy's DOP853
frames      ``TrueOfDate``, ``EarthFixed`` astropy's ``TETE`` and ``ITRS``
=========== ============================== ===============================
"""

import astropy.units as u
import numpy as np
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy import compare, plot

orbit = mb.Orbit.from_elements(
    name="1994 GK",
    epoch=Time(53000.0, format="mjd", scale="tdb"),
    a=1.986611 * u.au,
    e=0.61091653,
    inc=5.714540 * u.deg,
    node=15.205993 * u.deg,
    argp=111.733859 * u.deg,
    M=186.566521 * u.deg,
)
table = compare.cross_validation(orbit, orbit.epoch + np.linspace(1, 3650, 600) * u.day)
figure = plot.study(table)

# %%
# The largest differences in ten years:

print(f"integration, in space    {table['d_position'].max().to(u.m):8.3f}")
print(f"integration, on the sky  {table['separation'].max():8.3f}")
print(f"with TrueOfDate and TETE {table['true_of_date'].max():8.3f}")
print(f"with EarthFixed and ITRS {table['earth_fixed'].max():8.3f}")

# %%
# What it means for an observer
# -----------------------------
#
# * **The integration is not what limits an ephemeris.** The two integrators agree far more closely
#   than a telescope can measure. The error of a prediction comes from the orbit's own uncertainty
#   and from the forces: see :doc:`force_models`.
# * **What remains end to end is the choice of frames**, some tens of mas. It is the rotation that
#   :doc:`iau_models` measures, as it acts on this body's direction.
