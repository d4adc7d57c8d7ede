"""The covariances in a table: a column of matrices, or a column for each entry as in layup."""

import re
from typing import Any

import astropy.units as u
import numpy as np

from ..._errors import FormatError, InputError
from ..._tables._cells import SAMPLE, Cells
from ..._units import Floats
from ...planets._bodies import BARYCENTER
from .._column_names import KINDS
from .._elements import ECLIPTIC_TO_ICRF, rotate_state, to_elements
from .._frames import GM_ABOUT, rotate_covariance
from .._given_covariance import FITTED_TERMS, checked, of_state
from .._samples import from_columns
from ._axes import Axes
from ._foreign import TableContent

_MPC_JSON = "mpc_orb_jsonb"
_AN_ENTRY = r"(?i)cov(ariance)?_?(\d|v?[xyz]_?v?[xyz]$)"
_NOT_A_MATRIX = (
    "each covariance must be a 6×6 matrix, or larger by those of A1, A2, A3 and dt that the column "
    "covariance_terms lists"
)


def read_uncertainty(
    cells: Cells, source: TableContent, axes: Axes, state: Floats
) -> dict[str, Any]:
    """The "covariance" of the ICRF state and its "covariance_terms", and the "samples"."""
    columns: dict[str, Any] = {"samples": from_columns(source.columns)}
    matrix, terms = (
        _matrices(cells) if "covariance" in cells else (_from_entries(cells, source), ())
    )
    if matrix is None and any(
        "cov00" in str(x) for x in source.columns.get(_MPC_JSON, ())[:SAMPLE]
    ):
        cells.note(
            f"the covariances inside {_MPC_JSON} are left out: save those cells as a JSON list and "
            "read that, or else remove the column"
        )
    if matrix is None or not len(state):
        return columns
    if source.maker != "ours":
        matrix[~np.nan_to_num(matrix).any(axis=(1, 2))] = np.nan  # zeros stand for none
        _reject_unsound(matrix, terms, cells)
        matrix = _of_icrf_state(matrix, _kinds(cells, source, axes), axes, state, source.gm)
    return columns | {"covariance": matrix, "covariance_terms": terms}


def _matrices(cells: Cells) -> tuple[Floats | None, tuple[str, ...]]:
    column = cells.column("covariance")
    if not len(column) or (np.ndim(column) == 1 and np.ma.getmaskarray(column).all()):
        return None, ()
    listed = set(cells.text("covariance_terms").tolist()) if "covariance_terms" in cells else ()
    terms = tuple(" ".join(listed).split())
    size = 6 + len(terms)
    known = set(terms) <= set(FITTED_TERMS) and len(set(terms)) == len(terms)
    if not known or column.shape[1:] not in ((size, size), (size**2,)):
        raise FormatError(_NOT_A_MATRIX)
    try:
        matrix = np.where(getattr(column, "mask", False), np.nan, np.asarray(column, dtype=float))
    except (TypeError, ValueError):
        raise FormatError(_NOT_A_MATRIX) from None
    return matrix.reshape(-1, size, size), terms


def _from_entries(cells: Cells, source: TableContent) -> Floats | None:
    """From ``cov_0_0`` to ``cov_5_5``, of which either triangle is enough."""
    labels = [label for label in source.columns if re.match(_AN_ENTRY, label)]
    fields = [
        [f"cov{i}{j}" if f"cov{i}{j}" in cells else f"cov{j}{i}" for j in range(6)]
        for i in range(6)
    ]
    if not all(field in cells for row in fields for field in row):
        if labels:
            cells.note("the covariance is left out: it needs the columns cov_0_0 to cov_5_5")
        return None
    if len(labels) > 36:
        cells.note("of the covariance, only the six rows of the motion are read")
    entries = [[cells.numbers(field, u.one, u.one) for field in row] for row in fields]
    return np.moveaxis(np.array(entries), -1, 0)


def _reject_unsound(matrix: Floats, terms: tuple[str, ...], cells: Cells) -> None:
    """Halving finds the few matrices that are no covariance."""

    def search(start: int, stop: int) -> None:
        try:
            checked(matrix[start:stop], terms)
        except InputError as error:
            if stop - start == 1:
                cells.rejected.setdefault(start, str(error))
                matrix[start] = np.nan
            else:
                search(start, (start + stop) // 2)
                search((start + stop) // 2, stop)

    search(0, len(matrix))


def _kinds(cells: Cells, source: TableContent, axes: Axes) -> Any:
    """What each matrix is the covariance of: the numbers of its row, in their usual order."""
    whole = [kind for kind, fields in KINDS.items() if all(field in cells for field in fields)]
    usual = "cartesian"
    if "cartesian" not in whole and len(whole) == 1 and source.maker == "adam_core":
        usual = whole[0]
    kinds = np.where(axes["kind"] == "", usual, axes["kind"])
    if "cartesian" not in whole and np.any(kinds == "cartesian"):
        cells.note(
            "the covariance is taken to be that of the position and velocity: if it is that of "
            "the elements, add a column FORMAT that says KEP or COM"
        )
    elif np.any(kinds != "cartesian") and "csq" in cells:
        cells.note(
            "the angles in the covariance are taken to be degrees, and layup wrote radians until "
            "June 2026: if the file is older, convert it to BCART_EQ with the layup that wrote it"
        )
    return kinds


def _of_icrf_state(matrix: Floats, kinds: Any, axes: Axes, state: Floats, gm: float) -> Floats:
    known = np.isfinite(matrix).all(axis=(1, 2)) & np.isfinite(state).all(axis=1)
    plane, origin = axes["plane"], axes["origin"]
    rows = known & (kinds == "cartesian") & (plane == "ecliptic")
    matrix[rows] = rotate_covariance(ECLIPTIC_TO_ICRF, matrix[rows])
    for kind in set(KINDS) - {"cartesian"}:
        for row in np.flatnonzero(known & (kinds == kind)).tolist():
            turn = ECLIPTIC_TO_ICRF if plane[row] == "equatorial" else np.eye(3)
            mass = GM_ABOUT[BARYCENTER] if origin[row] == BARYCENTER else gm
            elements = to_elements(rotate_state(turn, state[row : row + 1]), mass)
            of_elements = of_state(matrix[row : row + 1], KINDS[kind], elements, mass)
            matrix[row] = rotate_covariance(turn.T, of_elements[0])
    return matrix
