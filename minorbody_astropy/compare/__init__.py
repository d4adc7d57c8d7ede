"""Studies that measure one model against another. Each returns a table."""

from ._cross_validation import cross_validation
from ._ephemerides import ephemerides
from ._force_models import force_models
from ._iau_models import iau_models
from ._integrators import error_against_step, error_against_time, forward_and_back
from ._nutation_terms import nutation_terms

__all__ = [
    "cross_validation",
    "ephemerides",
    "error_against_step",
    "error_against_time",
    "force_models",
    "forward_and_back",
    "iau_models",
    "nutation_terms",
]
