"""
An expedition to Mars
=====================

What does it cost to fly from a low orbit about one planet to a low orbit about another, when can
the crew leave, and when are they home? Patched conics answer in closed form, and a numerical
integration shows how good the answer is.
"""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.time import Time

from minorbody_astropy.practicum import hohmann

trip = hohmann("earth", "mars", altitude=200 * u.km, after=Time("2026-01-01"))
extra_impulse = 37 * u.m / u.s

print(f"Spheres of influence  {trip.origin_sphere:,.0f} and {trip.target_sphere:,.0f}")
print(f"Impulses              {trip.dv_depart:.3f} and {trip.dv_arrive:.3f}")
print(f"Launch                {trip.launch_date.iso[:10]}, with a lead of {trip.phase_angle:.1f}")
print(f"Arrival               {trip.arrival_date.iso[:10]}, after {trip.flight_time:.1f}")
print(f"Leave                 {trip.return_launch_date.iso[:10]}, after {trip.wait:.1f}")
print(f"Home                  {trip.return_date.iso[:10]}")

# %%
# The check
# ---------
# Patched conics switch a planet's pull off at the edge of its sphere of influence. The real pull
# goes on slowing the craft, so the planned impulse falls short. A few tens of metres per second
# more bring it to the target's orbit.

fig, ax = plt.subplots(figsize=(6, 6), layout="constrained")
for dv in [trip.dv_depart, trip.dv_depart + extra_impulse]:
    flight = trip.integrate(dv)
    miss = flight["target_distance"][-1].to(u.au)
    ax.plot(*flight["position"].to_value(u.au).T, label=f"{dv:.3f} misses by {miss:.3f}")

turn = np.linspace(0, 2 * np.pi, 200)
ends = {
    f"{trip.origin.title()} at launch": flight["position"][0],
    f"{trip.target.title()} at arrival": flight["target_position"][-1],
}
for label, place in ends.items():
    x, y = place.to_value(u.au)
    ax.plot(np.hypot(x, y) * np.cos(turn), np.hypot(x, y) * np.sin(turn), ":", color="0.6")
    ax.plot(x, y, "o", label=label)
ax.plot(0, 0, "*", color="goldenrod", markersize=14)
ax.set(xlabel="Ecliptic x (au)", ylabel="Ecliptic y (au)", aspect="equal")
fig.legend(loc="outside lower center", ncols=2)
plt.show()
