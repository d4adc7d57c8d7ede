"""Orbits from a table. Every reader of tabular files maps its columns here."""

from collections.abc import Sequence
from typing import Any

import astropy.units as u
import numpy as np
from numpy.typing import NDArray

from .._errors import FormatError, first_few
from .._tables._cells import Cells
from .._tables._headings import Heading
from .._units import AU_PER_DAY, Floats
from ._arguments import ELEMENT_UNITS, to_icrf
from ._column_names import VECTORS, identify, usual_names
from ._elements import B1950_TO_J2000, rotate_state
from ._fields import Fields
from ._foreign import TableContent, recognise
from ._lookup import name_parts
from ._nongrav import NONGRAV_UNITS
from ._rows import orbits_from_rows
from ._samples import from_column
from ._states import NONGRAV_COLUMNS, Photometry, Status

_USUAL_UNITS = ELEMENT_UNITS | dict.fromkeys(("inc", "node", "argp", "M"), u.deg)
_USUAL_UNITS["n"] = u.deg / u.day
_NEEDED_ELEMENTS = (("e",), ("inc",), ("node",), ("argp",), ("a", "q", "n"), ("M", "tp"))
_FRAMES = {"ecliptic": ("ecliptic",), "equatorial": ("equatorial", "icrf", "icrs")}


def from_table(table: Any, frame: str | None) -> Fields:
    """All rows of a table, or an error that names the bad ones."""
    fields, bad = read_table(table, frame)
    if bad:
        causes = first_few([f"row {row}: {cause}" for row, cause in bad.items()])
        raise FormatError(f"not every row is an orbit (counting from 0): {causes}")
    return fields


def read_table(
    table: Any, frame: str | None = None, gm: float | None = None
) -> tuple[Fields, dict[int, str]]:
    """The good rows, and the causes of the bad ones by index. A fault of the whole table raises."""
    source = recognise(table)
    headings = identify(source.columns)
    cells = Cells(source.columns, headings)
    columns = _motion(cells, source, frame, getattr(table, "meta", {}))
    columns |= _descriptions(cells) | _covariance(cells, source, headings)
    if "samples" in cells:
        columns["samples"] = from_column(source.columns[headings["samples"].label])
    if "aliases" in cells:
        columns["aliases"] = cells.text("aliases")
    b1950 = _is_b1950(cells)
    if "origin" in cells:
        origins = cells.text("origin").tolist()
        foreign = [k for k, origin in enumerate(origins) if _is_not_the_sun(origin)]
        cells.reject("origin", foreign, "is not the Sun: orbits are heliocentric")

    fields, bad = orbits_from_rows(columns, gm or source.gm, cells.rejected)
    if b1950.any():
        turned = np.delete(b1950, list(bad))[:, None]
        state = np.where(turned, rotate_state(B1950_TO_J2000, fields.state), fields.state)
        fields = fields._replace(state=state).broadcast()
    return fields, bad


def _motion(cells: Cells, source: TableContent, frame: str | None, meta: Any) -> dict[str, Any]:
    """The times, with the elements or the state or both."""
    missing = [group for group in _NEEDED_ELEMENTS if not any(field in cells for field in group)]
    has_vectors = all(field in cells for field in VECTORS)
    if missing and not has_vectors:
        if sum(field in cells for field in VECTORS) >= 3:
            missing = [(field,) for field in VECTORS if field not in cells]
        raise _lacks(missing, source)
    if "epoch" not in cells and (missing or "tp" not in cells):
        raise _lacks([("epoch",)], source)

    columns: dict[str, Any] = {
        f: cells.days(f, source.scale, remote=f == "tp") for f in ("epoch", "tp") if f in cells
    }
    if not missing:
        sized = "a" in cells or "q" in cells
        wanted = [f for f in ELEMENT_UNITS if f in cells and not (f == "n" and sized)]
        columns |= {f: cells.numbers(f, _USUAL_UNITS[f], ELEMENT_UNITS[f]) for f in wanted}
    if has_vectors:
        stated = frame or (meta.get("frame") if isinstance(meta, dict) else None)
        if stated or "frame" in cells or missing:
            columns["state"] = _state(cells, stated, source.frame)
    return columns


def _lacks(missing: Sequence[tuple[str, ...]], source: TableContent) -> FormatError:
    needed = "; ".join(" or ".join(map(usual_names, group)) for group in missing)
    found = first_few(list(source.columns), most=15) or "none"
    return FormatError(f"the table has no column for: {needed} (its columns are {found})")


@np.errstate(invalid="ignore")
def _state(cells: Cells, stated: str | None, usual: str | None) -> Floats:
    units = (u.au,) * 3 + (AU_PER_DAY,) * 3
    state = np.column_stack([cells.numbers(f, k, k) for f, k in zip(VECTORS, units, strict=True)])
    if stated or "frame" not in cells:
        if (frame := stated or usual) is None:
            raise FormatError(
                "the table does not say whether its vectors are equatorial or ecliptic: add a "
                "column 'frame' with one of these words, or use Orbit.from_table(table, frame=...)"
            )
        return to_icrf(state, frame)
    frames = np.array([text.casefold() for text in cells.text("frame").tolist()], dtype=str)
    ecliptic, equatorial = (np.isin(frames, words) for words in _FRAMES.values())
    unknown = ~ecliptic & ~equatorial & ~np.isnan(state).all(axis=-1)
    cells.reject("frame", np.flatnonzero(unknown), "is neither equatorial nor ecliptic")
    return np.where(ecliptic[:, None], to_icrf(state, "ecliptic"), state)


def _descriptions(cells: Cells) -> dict[str, Any]:
    """The names, the magnitudes, the force terms and the status."""
    units = dict.fromkeys((*Photometry._fields, "n_ratio"), u.one)
    if any(term in cells for term in NONGRAV_COLUMNS[:3]):
        units |= dict.fromkeys(NONGRAV_COLUMNS, u.one) | NONGRAV_UNITS
    columns: dict[str, Any] = {f: cells.numbers(f, k, k) for f, k in units.items() if f in cells}
    if "n_ratio" in columns:
        columns["n_ratio"] = np.where(np.isnan(columns["n_ratio"]), 1.0, columns["n_ratio"])
    if "status" in cells:
        words = cells.text("status")
        columns["status"] = np.select([words == s.name.lower() for s in Status], list(Status))
    return columns | {"name": _names(cells)}


def _names(cells: Cells) -> Any:
    if "full_name" in cells:
        return cells.text("full_name")
    parts = [cells.text(field) for field in ("number", "designation", "name") if field in cells]
    if not parts:
        return cells.text("id") if "id" in cells else ""
    if len(parts) == 1:
        return parts[0]
    return [_full_name(row) for row in zip(*(part.tolist() for part in parts), strict=True)]


def _full_name(parts: tuple[str, ...]) -> str:
    """``433 Eros`` or ``C/2012 S1 (ISON)``, with nothing said twice."""
    kept = [part for part in dict.fromkeys(parts) if part]
    within = {piece for part in kept for piece in name_parts(part) if piece != part}
    comets = {part[:-1] for part in (*kept, *within) if part.endswith(("P", "D", "I"))}
    kept = [part for part in kept if part not in within | comets]
    number = kept.pop(0) if kept and kept[0].isdigit() else ""
    if number:
        kept.reverse()  # a proper name comes before the designation that it replaced
    return " ".join([number, *kept[:1], *(f"({part})" for part in kept[1:])]).strip()


def _is_b1950(cells: Cells) -> NDArray[np.bool_]:
    if "equinox" not in cells:
        return np.array(False)
    years = np.array([text.upper().removesuffix(".0") for text in cells.text("equinox")], dtype=str)
    old, new = np.isin(years, ("B1950", "1950")), np.isin(years, ("J2000", "2000", ""))
    cells.reject("equinox", np.flatnonzero(~old & ~new), "is neither J2000 nor B1950")
    if old.any() and all(field in cells for field in VECTORS):
        cells.reject("equinox", np.flatnonzero(old), "applies to elements only, not to vectors")
    return old


def _is_not_the_sun(origin: str) -> bool:
    return any(word in origin.casefold() for word in ("ssb", "bary", "earth", "geo"))


def _covariance(cells: Cells, source: TableContent, headings: dict[str, Heading]) -> dict[str, Any]:
    """The column that `to_table` writes, with the names of the fitted force terms."""
    column: Any = source.columns[headings["covariance"].label] if "covariance" in cells else ()
    if not len(column):
        return {}
    listed = set(cells.text("covariance_terms").tolist()) if "covariance_terms" in cells else ()
    terms = tuple(" ".join(listed).split())
    size = 6 + len(terms)
    known = set(terms) <= set(NONGRAV_COLUMNS[:4]) and len(set(terms)) == len(terms)
    if not known or column.shape[1:] != (size, size) or column.dtype.kind != "f":
        raise FormatError(
            "each covariance must be a 6×6 matrix, or larger by those of A1, A2, A3 and dt that "
            "the column covariance_terms lists"
        )
    matrix = np.where(getattr(column, "mask", False), np.nan, np.asarray(column, dtype=float))
    return {"covariance": matrix, "covariance_terms": terms}
