"""
One orbit under two models
==========================

`~minorbody_astropy.compare.force_models` starts the same state under two models and measures how
far apart they carry it. The orbit here is that of the near-Earth asteroid 1994 GK.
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
time = orbit.epoch + np.linspace(90, 3650, 1500) * u.day

# %%
# The classical model is Newtonian. The default one adds the Sun's relativistic term and the
# Earth's flattening:

figure = plot.study(compare.force_models(orbit, time, model="classical", reference="de200"))

# %%
# Each step up in the models, over the same ten years:

for model, reference in [("twobody", "classical"), ("classical", "de200"), ("de200", "de440")]:
    table = compare.force_models(orbit, time, model=model, reference=reference)
    print(
        f"{model:>9} against {reference:9}: up to {table['d_position'].max():10.0f} and "
        f"{table['separation'].max():9.2f}, median {np.median(table['separation']):8.2f}"
    )

# %%
# What it means for an observer
# -----------------------------
#
# * **The error on the sky peaks when the body is near**, which is when it is bright enough to
#   observe. Judge a model by its peaks, not by its median.
# * **A close approach multiplies the error** that came before it, because the two paths are bent
#   by different amounts.
# * **Two-body motion** will lose a near-Earth asteroid from the field within a few years of the
#   epoch of its elements.
# * **Use the forces that the orbit was fitted with.** The orbits of JPL and the MPC include
#   relativity, so the classical model misplaces them by the first figure's amount.
