"""
The shadow of an occultation
============================

Ceres passes in front of a star, and its shadow, 940 km wide, crosses the night side of the Earth.
The orbit is JPL's. The star is invented.
"""

import astropy.units as u

import minorbody_astropy as mb

ceres = mb.read_orbits("example:orbits.ecsv")["Ceres"]
path = mb.Trajectory.from_orbit(ceres, "2027-01-01", "2027-01-15", model="de440")
(event,) = mb.occultations(path, "example:stars.csv", "2027-01-01", "2027-01-15")
diameter = 940 * u.km
figure = mb.plot.shadow_path(event, path, diameter=diameter)

# %%
# On the central line the star is hidden for about as long as the shadow takes to pass:

print(f"{(diameter / abs(event['velocity'])).to(u.s):.0f}")
