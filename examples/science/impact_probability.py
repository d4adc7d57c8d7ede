"""
An impact probability, as the observations come in
==================================================

An invented asteroid, about 100 m across, is discovered in 2026 and will hit the Earth five years
later. How soon would we know? This page fits an orbit after each night of observations, and asks
`~minorbody_astropy.impact_risk` for the probability.
"""

import matplotlib.pyplot as plt
import numpy as np
from astropy.time import Time

import minorbody_astropy as mb

observations = mb.read_observations("example:impactor.psv")  # three to a night
stop = Time("2032-01-01", scale="tdb")

risks = {}
for count in range(12, len(observations) + 1, 6):
    known = observations[:count]
    days = round((known["time"][-1] - known["time"][0]).jd)
    risks[days] = mb.impact_risk(mb.fit_orbit(known).orbit, stop, rng=1)

# %%
# The probability rises because the region of uncertainty shrinks while the Earth stays inside it.
# It rises in just the same way for an asteroid that will miss narrowly, until the Earth falls
# outside the region and the probability drops to nothing. That is what 2024 YR4 did in 2025.

probability = np.array([table["probability"].sum() for table in risks.values()])
figure, ax = plt.subplots(figsize=(7, 4), layout="constrained")
ax.semilogy(list(risks), probability, "o-")
ax.set(xlabel="days since discovery", ylabel="probability of an impact in 2031")
ax.grid(alpha=0.3)
plt.show()

# %%
# By 2031 the orbits that fit the observations have spread out into a thread, the *line of
# variations*. This is how close each part of it comes, as known after the first month. Only a short
# stretch reaches the Earth.

mb.plot.line_of_variations(risks[33])
plt.show()

# %%
# The *target plane* passes through the Earth's centre and faces the incoming asteroid. Gravity
# draws paths inwards, so every orbit that aims within the capture radius hits.

mb.plot.target_plane(risks[33])
plt.show()

# %%
# The thread is so thin that the possible places of impact lie in a narrow corridor, which is known
# long before it is known whether there will be an impact at all.

mb.plot.corridor(risks[33])
plt.show()

# sphinx_gallery_thumbnail_number = 4
