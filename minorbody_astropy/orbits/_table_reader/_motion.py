"""The heliocentric ICRF states that a table's elements or vectors describe."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import astropy.units as u
import numpy as np

from ..._errors import FormatError, MissingExtraError, first_few
from ..._tables._cells import Cells
from ..._units import AU_PER_DAY, Booleans, Floats
from ...planets._bodies import BARYCENTER
from ...planets._kernel import Kernel, KernelName, open_kernel
from .._arguments import ELEMENT_UNITS
from .._column_names import ANGLES, KINDS, VECTORS, usual_names
from .._elements import B1950_TO_J2000, ECLIPTIC_TO_ICRF, rotate_state, to_elements
from .._frames import GM_ABOUT, barycenter_kernel, sun_state
from .._validation import Faults, state_from_elements
from ._axes import Axes
from ._foreign import TableContent

_UNITS = ELEMENT_UNITS | dict(zip(VECTORS, (u.au,) * 3 + (AU_PER_DAY,) * 3, strict=True))
_USUAL_UNITS = _UNITS | dict.fromkeys(ANGLES, u.deg) | {"n": u.deg / u.day}
_NEEDED = (("e",), ("inc",), ("node",), ("argp",), ("a", "q", "n"), ("M", "tp"))
# Of elements with vectors, relative: above the 1e-8 that nine printed decimals leave, and below any
# edit that a person would make.
_AGREEMENT = 1e-7
_ROUNDING = 1e-12  # of an element that has been written and read back: some thousand last bits


def read_numbers(
    cells: Cells, source: TableContent, units: Mapping[str, u.UnitBase]
) -> dict[str, Floats]:
    """The times, with the elements or the vectors or both, as they stand but for their units."""
    missing = [group for group in _NEEDED if not any(field in cells for field in group)]
    has_vectors = all(field in cells for field in VECTORS)
    # A frame beside some of the vectors may describe those, and not the elements.
    if not has_vectors and (missing or "frame" in cells):
        if sum(field in cells for field in VECTORS) >= 3:
            missing = [(field,) for field in VECTORS if field not in cells]
        if missing:
            raise _lacks(missing, source)
    if "epoch" not in cells and (missing or "tp" not in cells):
        raise _lacks([("epoch",)], source)

    times = [field for field in ("epoch", "tp") if field in cells]
    numbers = {f: cells.days(f, source.scale, source.day_count, remote=f == "tp") for f in times}
    sized = "a" in cells or "q" in cells
    wanted = (
        [] if missing else [f for f in ELEMENT_UNITS if f in cells and not (f == "n" and sized)]
    )
    for field in (*wanted, *(VECTORS if has_vectors else ())):
        numbers[field] = cells.numbers(field, units.get(field, _USUAL_UNITS[field]), _UNITS[field])
    if "epoch" not in cells and np.nan_to_num(numbers.get("M", 0.0)).any():
        raise _lacks([("epoch",)], source)  # a mean anomaly is that of some epoch
    return numbers


@np.errstate(all="ignore")
def states(
    numbers: dict[str, Floats], axes: Axes, source: TableContent
) -> tuple[Floats, Floats, Faults]:
    """The epochs, the states in ICRF axes about each row's own origin, and the faults."""
    columns = dict(numbers)
    if "x" in numbers and ("e" not in numbers or (axes["plane"] != "").any()):
        axes.assume("plane", source.frame)
        columns["state"] = _vectors(numbers, axes["plane"], has_elements="e" in numbers)
    is_our_frame = source.maker == "ours" and "x" in numbers  # which is that of the vectors alone
    on_equator = (axes["plane"] == "equatorial") & (not is_our_frame)
    epoch, state, faults = _about(columns, source.gm, on_equator)
    if (barycentric := axes["origin"] == BARYCENTER).any():
        _, other, other_faults = _about(columns, GM_ABOUT[BARYCENTER], on_equator)
        state = np.where(barycentric[:, None], other, state)
        faults = {k: np.where(barycentric, other_faults[k], rows) for k, rows in faults.items()}

    refusals = {}
    for kind, fields in KINDS.items():
        lacking = [field for field in fields if field not in numbers]
        cause = f"its FORMAT is {kind}, and the table has no column for {', '.join(lacking)}"
        refusals[cause] = (axes["kind"] == kind) & bool(lacking)
    if "state" in columns:
        given = ~np.isnan(numbers["x"])
        refusals["its vectors are not said to be equatorial or ecliptic"] = given & (
            axes["plane"] == ""
        )
    if (old := axes["equinox"] == "B1950").any():
        refusals["B1950 applies to ecliptic elements only"] = old & (on_equator | ("x" in numbers))
        state = np.where(old[:, None], rotate_state(B1950_TO_J2000, state), state)
    return epoch, state, refusals | faults


def to_sun(
    epoch: Floats, state: Floats, rows: Booleans, cells: Cells, kernel: KernelName | None
) -> tuple[Floats, Faults]:
    """Heliocentric states, of which these rows were barycentric."""
    if not rows.any():
        return state, {}
    planets = _kernel(cells) if kernel is None else open_kernel(kernel)
    outside = rows & np.isfinite(epoch) & ~planets.covers(epoch)
    state = np.where(rows[:, None], state - sun_state(epoch, planets), state)
    return state, {f"it is barycentric, and its epoch is outside {planets.name}": outside}


def _kernel(cells: Cells) -> Kernel:
    """The ephemeris whose barycentre the table means: DE440, as at Horizons, unless it says."""
    said = " ".join(
        s.value for s in cells.statements if re.search("kernel|ephem|cent|origin", s.key)
    )
    names = {f"DE{number}" for number in re.findall(r"(?i)\bde-?(\d{3})", said)}
    if names == {"DE200"}:
        return open_kernel("de200")
    remedy = "give Orbit.from_table its kernel="
    if not names and "aphelion" in cells and "true_anomaly" in cells:  # from `Orbit.elements`
        cells.note(f"the table no longer says which barycentre it is about: {remedy}")
        return barycenter_kernel(None)
    if others := names - {"DE440", "DE441"}:
        cells.note(f"the barycentre of DE440 is taken for that of {min(others)}: {remedy}")
    try:
        return open_kernel("de440")
    except MissingExtraError:
        cells.note(
            "the barycentre is taken to be DE200's, which lies about 860 km from that of DE440 "
            'and Horizons: pip install "minorbody_astropy[de440]"'
        )
        return open_kernel("de200")


def _lacks(missing: Sequence[tuple[str, ...]], source: TableContent) -> FormatError:
    needed = "; ".join(" or ".join(map(usual_names, group)) for group in missing)
    found = first_few(list(source.columns), most=15) or "none"
    return FormatError(f"the table has no column for: {needed} (its columns are {found})")


def _vectors(numbers: Mapping[str, Floats], plane: Any, has_elements: bool) -> Floats:
    if not has_elements and len(plane) and (plane == "").all():
        raise FormatError(
            "the table does not say whether its vectors are equatorial or ecliptic: add a "
            "column 'frame' with one of these words, or use Orbit.from_table(table, frame=...)"
        )
    state = np.column_stack([numbers[field] for field in VECTORS])
    return np.where((plane == "ecliptic")[:, None], rotate_state(ECLIPTIC_TO_ICRF, state), state)


def _about(
    columns: Mapping[str, Any], gm: float, on_equator: Booleans
) -> tuple[Floats, Floats, Faults]:
    """The same for one central mass. A row with elements and vectors takes the vectors."""
    if "e" not in columns:
        return columns["epoch"], columns["state"], {}
    epoch, as_ecliptic, faults = state_from_elements(columns, gm)
    implied = as_ecliptic
    if on_equator.any():
        implied = np.where(on_equator[:, None], rotate_state(ECLIPTIC_TO_ICRF.T, implied), implied)
    if "state" not in columns:
        return epoch, implied, faults

    # Beside equatorial vectors, the elements may be on either plane: agreement shows which.
    vectors = columns["state"]
    differ = _differ(vectors, as_ecliptic, columns, gm)
    if differ.any():
        differ &= _differ(rotate_state(ECLIPTIC_TO_ICRF, vectors), as_ecliptic, columns, gm)
    has_vectors = ~np.isnan(vectors).all(axis=-1)
    faults = {cause: rows & ~has_vectors for cause, rows in faults.items()}
    faults["the elements and the vectors differ: remove one set"] = differ
    return epoch, np.where(has_vectors[:, None], vectors, implied), faults


def _differ(state: Floats, implied: Floats, columns: Mapping[str, Any], gm: float) -> Booleans:
    """Whether vectors and elements disagree, taken either way.

    Elements cannot give back the vectors of a nearly radial orbit, but its vectors give them.
    """
    error, size = (np.linalg.norm(x.reshape(-1, 2, 3), axis=-1) for x in (implied - state, state))
    differ = (error > _AGREEMENT * size).any(axis=-1)
    if differ.any():
        own = to_elements(state, gm)._asdict()
        elapsed = own.pop("since_perihelion") / columns.get("n_ratio", 1.0)
        own["tp"] = columns.get("epoch", np.nan) - elapsed
        unlike = [
            ~np.isclose(columns[name], value, _ROUNDING, 100 * _ROUNDING) & ~np.isnan(columns[name])
            for name, value in own.items()
            if name in columns
        ]
        differ &= np.any(unlike, axis=0)
    return differ
