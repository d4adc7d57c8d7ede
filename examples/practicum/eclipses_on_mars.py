"""
Eclipses of the Sun on Mars
===========================

Do the shadows of Phobos and Deimos fall on Mars on every orbit? How large are they, and how long
does an eclipse last?
"""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np

from minorbody_astropy.practicum import moon_shadow

shadows = {
    "Phobos": moon_shadow("phobos"),
    "Deimos": moon_shadow("deimos"),
    "Phobos at 6000 km": moon_shadow("phobos", a=6000 * u.km),
}

for name, shadow in shadows.items():
    print(f"{name}: eclipses {'on every orbit' if shadow.every_orbit else 'in season only'}")
    print(f"  umbra {shadow.umbra_length:.0f} long, from a height of {shadow.height:.0f}")
    print(f"  penumbra of radius {shadow.penumbra_radius:.1f}, moving at {shadow.speed:.3f}")
    print(f"  eclipse of {shadow.duration:.1f}")

# %%
# A moon's shadow reaches the planet only while the Sun is near the plane of the equator, within
# the moon's dashed lines. The tip of the umbra does not reach the ground from either real moon,
# so Mars has no total eclipses. Tides are lowering Phobos, and will change both answers.

fig, (year, cones) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
season = np.linspace(0, 360, 361) * u.deg
obliquity = shadows["Phobos"].obliquity
sun_latitude = np.arcsin(np.sin(obliquity) * np.sin(season)).to(u.deg)
year.plot(season.value, sun_latitude.value, "k")
year.set(xlabel="The Sun's longitude from the equinox (°)", ylabel="The Sun's latitude (°)")

for k, (name, shadow) in enumerate(shadows.items()):
    limit, height = shadow.limiting_latitude.value, shadow.height.value
    year.hlines([-limit, limit], 0, 360, colors=f"C{k}", linestyles="--")
    tip = height - shadow.umbra_length.value
    cones.fill([k - 0.2, k, k + 0.2], [height, tip, height], color=f"C{k}", alpha=0.6)
    cones.annotate(name, (k, height), (0, 4), textcoords="offset points", ha="center")
cones.axhline(0, color="firebrick")
cones.set(xticks=[], ylabel="Height above Mars (km)", title="The cones of full shadow")
cones.margins(0.12)
plt.show()
