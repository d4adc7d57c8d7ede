"""What the tables of the studies have in common."""

from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.table import QTable

from .._units import Floats, dress


def study_table(study: str, columns: dict[str, Any], **meta: str) -> QTable:
    """A table of the flattened columns, which knows what study made it."""
    flat = {name: column.ravel() for name, column in columns.items()}
    return QTable(flat, meta={"study": study, **meta})


def distance(position: Floats, reference: Floats) -> u.Quantity:
    """How far apart two positions in au are."""
    return dress(np.linalg.norm(position - reference, axis=-1), u.km)


def sky_differences(sight: Floats, reference: Floats) -> dict[str, u.Quantity]:
    """The columns that compare two vectors from an observer to a body, both in au."""
    with np.errstate(invalid="ignore"):
        ra, dec, delta = erfa.p2s(sight)
        ra0, dec0, delta0 = erfa.p2s(reference)
        return {
            "d_delta": dress(delta - delta0, u.km),
            "d_ra": dress(erfa.anpm(ra - ra0) * np.cos(dec0), u.arcsec),
            "d_dec": dress(dec - dec0, u.arcsec),
            "separation": dress(erfa.sepp(sight, reference), u.arcsec),
        }
