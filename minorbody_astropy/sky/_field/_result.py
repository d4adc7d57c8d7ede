"""The table of what is in some exposures."""

from typing import Any

import numpy as np
from astropy.table import Column, MaskedColumn, QTable

from ..._tasks import Run
from ..._units import Floats, Integers
from ...dynamics._failures import warn_failures
from ...dynamics._model import Model
from ...orbits._orbit import Orbit
from ...planets._kernel import open_kernel
from .._exposures._fields import Exposures
from .._images._chips import Chip
from .._table import ephemeris_table
from .._uncertainty._covariance import sample_with_covariance, warn_if_curved
from .._uncertainty._ellipses import reaches_outline
from .._viewpoint import Viewpoint
from ._clouds import with_clouds
from ._screen import Cones
from ._search import Sightings, is_within, search

_DESCRIPTIONS = {
    "field": "index of the exposure",
    "hdu": "index of the header-data unit in its file",
    "x": "pixel coordinate along the first FITS axis, 0 at the centre of the first pixel",
    "y": "pixel coordinate along the second FITS axis, 0 at the centre of the first pixel",
    "inside": "whether the position itself is in the field, and not just a part of its ellipse",
}


def field_table(
    orbit: Orbit,
    exposures: Exposures,
    first: int,
    sigmas: float,
    extra: tuple[str, ...],
    model: Model,
    run: Run,
) -> QTable:
    """The rows for 1-D orbits in exposures, of which the first is the field with that index."""
    view = Viewpoint(exposures.observer, exposures.time, open_kernel(model.kernel))
    if "horizon" in extra:
        view.ground()  # refuse now, not after the search
    cones = Cones(view.days, view.position, exposures.axis, exposures.radius)
    found, status = search(orbit, cones, model, run, sigmas)
    warn_failures(orbit, status)
    if sigmas:
        found = with_clouds(found, orbit, cones, sigmas, model, run)

    is_found = np.bincount(found.orbit, minlength=orbit.size) > 0
    if sigmas and view.days.size:
        # A curved region may reach a field that its ellipse misses.
        warn_if_curved(orbit[~is_found], np.unique([view.days.min(), view.days.max()]), model, run)
    # Unpacking every name would take as long as the search.
    seen, owner = orbit[is_found], np.cumsum(is_found)[found.orbit] - 1
    covariance = None
    if "uncertainty" in extra:
        days, observer = view.days[found.exposure], view.position[found.exposure]
        _, covariance = sample_with_covariance(seen, days, observer, model, run, owner)

    columns: dict[str, Any] = {"field": first + found.exposure}
    if exposures.chips is not None:
        spread = sigmas**2 * covariance if sigmas and covariance is not None else None
        keep, columns = _on_chips(found, spread, exposures.chips, cones)
        found, owner = found.take(keep), owner[keep]
        covariance = None if covariance is None else covariance[keep]
    elif sigmas:
        _, observer, axis, radius = (column[found.exposure] for column in cones)
        columns["inside"] = is_within(found.barycentric[:, :3] - observer, axis, radius)

    table = ephemeris_table(seen, owner, view, found.exposure, found.samples, extra, covariance)
    for name, values in columns.items():
        kind = MaskedColumn if np.ma.is_masked(values) else Column
        column = kind(values, name, description=_DESCRIPTIONS[name], copy=False)
        table.add_column(column, index=0 if name == "field" else None, copy=False)
    table.meta["model"] = str(model)
    return table


def _on_chips(
    found: Sightings, spread: Floats | None, chips: list[Chip], cones: Cones
) -> tuple[Integers, dict[str, Any]]:
    """Of all that is in the cones around the chips, the rows that are on them or reach them."""
    offset = found.barycentric[:, :3] - cones.observer[found.exposure]
    pixels, reaches = np.empty((len(offset), 2)), np.zeros(len(offset), bool)
    ends = np.searchsorted(found.exposure, np.arange(len(chips) + 1))
    for i in np.unique(found.exposure):
        rows, footprint = slice(ends[i], ends[i + 1]), chips[i].footprint
        pixels[rows] = footprint.pixels(offset[rows])
        if spread is not None:
            reaches[rows] = reaches_outline(offset[rows], spread[rows], footprint.outline)
    field, hdu = np.array([(chip.field, chip.hdu) for chip in chips])[found.exposure].T

    # The error and mask planes of a file repeat its image, and an ellipse may reach several chips.
    # So keep the first of each sighting, and rather one that is on the pixels.
    inside = np.isfinite(pixels[:, 0])
    on = np.concatenate([np.flatnonzero(inside), np.flatnonzero(reaches & ~inside)])
    keys = np.column_stack([field, found.orbit, cones.days[found.exposure]])[on]
    keep = on[np.unique(keys, axis=0, return_index=True)[1]]
    x, y = np.ma.masked_invalid(pixels[keep]).T
    columns = {"field": field[keep], "hdu": hdu[keep], "x": x, "y": y}
    return keep, columns if spread is None else columns | {"inside": inside[keep]}
