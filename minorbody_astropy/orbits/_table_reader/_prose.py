"""A look at a table's title, its comments and the descriptions of its columns."""

import re

import numpy as np
from astropy.time import Time

from ..._tables._cells import Cells
from ..._tables._time_notes import SCALE_KEYS
from .._column_names import ANGLES, MOTION
from ._axes import Axes

_ABOUT = r"(?:relative to|respect to|w\.?r\.?t\.?|around|about|cent(?:e?re|er)e?d on) (?:the )?"
# A phrase, what it would say of the axes, and the words that show it to be about something else
_PROSE = {
    "equatorial": ("plane", "equatorial", "ecliptic"),
    "barycent(ric|er|re)(?! dynamical| coordinate time)": ("origin", "barycenter", "helio|sun"),
    "(geo|topo|jovi|planeto)centric": ("origin", "elsewhere", "helio|sun"),
    _ABOUT + "(earth|moon|mars|jupiter|saturn)": ("origin", "elsewhere", "helio|sun|moid|distance"),
    _ABOUT + "ssb": ("origin", "barycenter", "helio|sun"),
    r"\bicr[fs] (orbital )?elements": ("plane", "equatorial", "ecliptic"),
    "(invariable|laplace) plane": ("plane", "elsewhere", "ecliptic"),
    "b1950|fk4": ("equinox", "B1950", "2000"),
    "(proper|mean) (orbital )?elements": ("kind", "other", "osculating"),
    "of.date": ("equinox", "elsewhere", "2000"),
}


def question_prose(cells: Cells, axes: Axes) -> None:
    """Free text may be about anything, so what it mentions is questioned, and never acted on."""
    used = [cells.column(field) for field in MOTION if field in cells]
    described = [str(column.info.description or "") for column in used if hasattr(column, "info")]
    lines = [statement.value for statement in cells.statements if not statement.key]
    text = " ".join([*lines, *described]).casefold()
    doubts = [
        found[0]
        for pattern, (aspect, value, opposite) in _PROSE.items()
        if (found := re.search(pattern, text))
        and not re.search(opposite, text)
        and not (np.all(axes[aspect] != "") or axes.is_taken(aspect, value))
    ]
    keys = {statement.key for statement in cells.statements}
    has_units = "units" in keys or any(cells.unit(field) for field in ANGLES if field in cells)
    doubts += [] if has_units else re.findall(r"\bradians\b|\bin rad\b", text)
    epoch = cells.headings.get("epoch")
    if epoch is None:
        doubts += re.findall(r"\bepoch\b(?! j?2000\b)", text)
    elif not (epoch.scale or keys & set(SCALE_KEYS) or isinstance(cells.column("epoch"), Time)):
        doubts += re.findall(r"(?<![\d] )\b(?:utc|tai)\b", " ".join(lines).casefold())
    if doubts:
        cells.note(
            f"the table's title or comments mention {doubts[0]!r}, and it is not read that way: "
            "state that in a heading or a column, or in a comment such as '# frame: equatorial'"
        )
