"""Pictures of the package's results. They need the "plot" extra."""

from ._distance import distance
from ._followup import followup
from ._orbits import orbits
from ._residuals import residuals
from ._sky import sky_track
from ._studies import study

__all__ = ["distance", "followup", "orbits", "residuals", "sky_track", "study"]
