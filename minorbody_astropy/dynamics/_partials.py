"""How a propagated state depends on the initial one, and on the force terms."""

from collections.abc import Sequence

from .._limits import check_rows
from .._tasks import Run
from .._units import Floats, Integers
from ..orbits._states import States
from ._model import Model
from ._sampling import Samples, follow


def sample_with_partials(
    states: States,
    days: Floats,
    model: Model,
    run: Run = Run(),
    *,
    terms: Sequence[str] = (),
    observer: Floats | None = None,
    owner: Integers | None = None,
) -> tuple[Samples, Floats]:
    """`sample`, and the derivative (..., 6, 6 + k) by the initial state and the k force `terms`.

    With an observer it is that of the barycentric state at emission, the change in light time
    included. Otherwise it is that of the heliocentric state.
    """
    rows = len(days) * (len(states.epoch) if owner is None else 1)
    check_rows(rows * (6 + len(terms)), "the derivatives for the covariance")
    return follow(states, days, model, run, observer, owner, tuple(terms))
