"""From named plain arrays to states, with the cause of every row that fails.

Every constructor and every reader ends here. The names are those of `Orbit`'s attributes, and NaN
means that a value is absent.
"""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from .._errors import InputError, first_few
from .._units import GAUSS_GM, LIGHT_SPEED, Floats
from ._elements import since_perihelion, to_state

Faults: TypeAlias = dict[str, Any]  # a cause, and a mask of the orbits that it applies to

ELEMENTS = ("e", "inc", "node", "argp", "a", "q", "n", "M", "tp")

# Above this eccentricity, a and M as printed have lost the digits that q and tp keep: q = a (1 − e)
# has then lost a whole digit to the subtraction.
_COMETARY_E = 0.9
_MAX_DAYS = 1e9  # 2.7 million years: beyond any ephemeris, so a mistaken unit


@np.errstate(all="ignore")
def state_from_elements(
    columns: Mapping[str, Any], gm: float = GAUSS_GM
) -> tuple[Floats, Floats, Faults]:
    """The epoch, the state and the faults. With no epoch, elements osculate at perihelion."""
    epoch, e, inc, node, argp, a, q, n, M, tp = np.broadcast_arrays(
        *(columns.get(name, np.nan) for name in ("epoch", *ELEMENTS))
    )
    cometary = e > _COMETARY_E
    has_a, has_M = ~np.isnan(a), ~np.isnan(M + epoch)
    use_q, use_tp = ~np.isnan(q) & (cometary | ~has_a), ~np.isnan(tp) & (cometary | ~has_M)

    conflict = (e < 1) & (np.abs(a * (1 - e) - q) > 0.01 * (a + q))
    a = np.where(has_a, a, np.copysign(np.cbrt(gm / n**2), 1 - e))
    a = np.where(use_q, q / (1 - e), a)
    q = np.where(use_q, q, a * (1 - e))
    epoch = np.where(np.isnan(epoch), tp, epoch)
    days = np.where(use_tp, (epoch - tp) * columns.get("n_ratio", 1.0), since_perihelion(M, a, gm))
    state = to_state(q, e, inc, node, argp, days, gm)

    required = {"e": e, "inc": inc, "node": node, "argp": argp, "the epoch": epoch}
    faults = {f"{name} is missing or not finite": ~np.isfinite(x) for name, x in required.items()}
    faults |= {
        "e is negative": e < 0,
        "inc is outside 0° to 180°": (inc < 0) | (inc > np.pi),
        "a and q are both missing": np.isnan(a) & ~use_q,
        "M and tp are both missing": ~has_M & ~use_tp,
        "a parabola (e = 1) needs q and tp, not a and M": (e == 1) & ~(use_q & use_tp),
        "q is not positive": use_q & (q <= 0),
        "a must be positive for e < 1 and negative for e > 1": q <= 0,
        "q is not a (1 − e): one of the three is something else": conflict,
    }
    return epoch, state, faults | state_faults(epoch, state)


@np.errstate(all="ignore")
def state_faults(epoch: Floats, state: Floats) -> Faults:
    """What makes a state useless, however it was given."""
    position, velocity = state[..., :3], state[..., 3:]
    r2, v2 = np.vecdot(position, position), np.vecdot(velocity, velocity)
    return {
        "the epoch is missing or not finite": ~np.isfinite(epoch),
        "the epoch is millions of years away": np.abs(epoch) > _MAX_DAYS,
        "the position or velocity is missing or not finite": ~np.isfinite(r2 + v2),
        "the position is at the centre of the Sun": r2 == 0,
        "the speed exceeds that of light: check the units": v2 > LIGHT_SPEED**2,
    }


def raise_first(faults: Faults) -> None:
    """Raise the first fault that applies, with the indices of its orbits."""
    for cause, applies in faults.items():
        if np.any(applies):
            where = f" (at index {first_few(np.flatnonzero(applies).tolist())})"
            raise InputError(cause + (where if np.ndim(applies) else ""))
