"""Classical problems of celestial mechanics, each solved by one short function.

The models are simple enough to check by hand. Every problem has a page in the gallery.
"""

from ._ephemeris import Place, keplerian_place, mean_earth, vector_elements
from ._geosynchronous import geostationary_look_angles, ground_track
from ._hohmann import HohmannTransfer, hohmann
from ._rings import ring_orientation, ring_plane_crossings
from ._shadows import MoonShadow, moon_shadow

__all__ = [
    "HohmannTransfer",
    "MoonShadow",
    "Place",
    "geostationary_look_angles",
    "ground_track",
    "hohmann",
    "keplerian_place",
    "mean_earth",
    "moon_shadow",
    "ring_orientation",
    "ring_plane_crossings",
    "vector_elements",
]
