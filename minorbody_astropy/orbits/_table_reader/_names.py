"""The names of a table's orbits."""

from typing import Any

import numpy as np

from ..._tables._cells import Cells
from ..._tables._strings import TEXT
from .._designations import unpacked
from .._lookup import name_parts

_PARTS = ("number", "designation", "name")


def read_names(cells: Cells) -> dict[str, Any]:
    """The "name" of each row, and as "aliases" what other columns call it."""
    names = _names(cells)
    if "aliases" in cells:
        return {"name": names, "aliases": cells.text("aliases")}
    aliases = np.array("", dtype=TEXT)
    for field in cells.headings:
        if field.partition(" ")[0] in ("full_name", *_PARTS):
            other = cells.text(field)
            is_new = np.strings.find(names, other) < 0
            aliases = aliases + np.where(is_new, " (" + other + ")", "")
    aliases = np.strings.strip(np.asarray(aliases, dtype=TEXT))
    return {"name": names} | ({"aliases": aliases} if np.any(aliases != "") else {})


def _names(cells: Cells) -> Any:
    if "full_name" in cells:
        return cells.text("full_name")
    parts = [cells.text(field) for field in _PARTS if field in cells]
    if "packed" in cells and "designation" not in cells:
        designations = [unpacked(text) or text for text in cells.text("packed").tolist()]
        parts.insert("number" in cells, np.array(designations, TEXT))
    if not parts:
        return cells.text("id") if "id" in cells else ""
    if len(parts) == 1:
        return parts[0]
    rows = zip(*(part.tolist() for part in parts), strict=True)
    return np.array(list(map(_full_name, rows)), dtype=TEXT)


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
