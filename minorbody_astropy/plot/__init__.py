"""Pictures of the package's results. They need the "plot" extra."""

from ._distance import distance
from ._followup import followup
from ._orbits import orbits
from ._residuals import residuals
from ._risk import corridor, line_of_variations, target_plane
from ._shadow import shadow_path
from ._sky import sky_track
from ._studies import study

__all__ = [
    "corridor",
    "distance",
    "followup",
    "line_of_variations",
    "orbits",
    "residuals",
    "shadow_path",
    "sky_track",
    "study",
    "target_plane",
]
