"""Whether a column that is not read may be a force term under another name."""

import re
from collections.abc import Mapping
from typing import Any

import astropy.units as u
import numpy as np

from ..._tables._cells import Cells
from ..._tables._numbers import all_numbers
from ..._tables._statements import key_of
from ..._units import AU_PER_DAY2
from .._lookup import is_comet
from .._states import NONGRAV_COLUMNS
from ._foreign import TableContent

_WEAK_FORCE = 1e-6  # au/day²: outgassing is weaker, and little else in a table is so small
_TERMS = NONGRAV_COLUMNS[:3]
_LONGEST_DELAY = 1000  # days: outgassing peaks within some months of perihelion
_A_DELAY = re.compile(r"delay|^lag|timelag|deltat$|^tau$|(time|peri\w*)(offset|shift)")
_OF_A_BODY = re.compile(
    r"(?i)diam|radius|size|albedo|rot|per|mag|dens|obs|arc|used|code|flag|tiss|t_?jup|id$|^n_|^[ubv]"
)
_AN_ERROR = re.compile(r"(?i)sig|err|unc|cov|std|rms|var|moid|prob|mass|gm|chi|^(d|e_|s_)")


def question_forces(
    cells: Cells, source: TableContent, samples: Mapping[str, list[str]], columns: Mapping[str, Any]
) -> None:
    """`samples` are cells of the unknown columns, and `columns` are those that were read."""
    together = [NONGRAV_COLUMNS[3:], NONGRAV_COLUMNS]
    if source.maker == "mpc_orbits":
        together.append(("yarkovsky", "srp", *NONGRAV_COLUMNS[:4]))
    lacks_one = any(sum(field not in cells for field in group) == 1 for group in together)
    lacks_term = not all(term in cells for term in _TERMS)
    has_terms = any(np.nan_to_num(columns[term]).any() for term in _TERMS if term in columns)
    for label, texts in samples.items():
        sizes = np.abs(all_numbers(texts))
        unit = getattr(source.columns[label], "unit", None)
        is_force = isinstance(unit, u.UnitBase) and unit.is_equivalent(AU_PER_DAY2)
        is_force |= bool(re.search("nongrav|yarko", key_of(label)))
        is_force |= lacks_term and sizes.max(initial=0) < _WEAK_FORCE
        if sizes.any() and (is_force or lacks_one) and not _AN_ERROR.search(label):
            cells.note(
                f"a column that is not read may be a force term (such as {label!r}): if so, call "
                f"it one of {', '.join(NONGRAV_COLUMNS)}"
            )
        if has_terms and "r0" not in cells and any(map(is_comet, texts)):
            names = np.broadcast_to(columns["name"], len(source.columns[label]))
            if not any(map(is_comet, names.tolist())):
                cells.note(
                    f"only the name tells that a comet's force law applies: call {label!r} name"
                )
    _question_delay(cells, source, samples, columns)


def _question_delay(
    cells: Cells, source: TableContent, samples: Mapping[str, list[str]], columns: Mapping[str, Any]
) -> None:
    """A comet's DT is like many a number of days, so only its name or its place can betray it."""
    if "dt" in cells or not any(np.nan_to_num(columns.get(term, 0)).any() for term in _TERMS):
        return
    labels = list(source.columns)
    last = max((labels.index(cells.headings[t].label) for t in _TERMS if t in cells), default=-2)
    has_comets = any(map(is_comet, np.atleast_1d(columns["name"]).tolist()))
    for label, texts in samples.items():
        follows = has_comets and labels.index(label) == last + 1 and not _OF_A_BODY.search(label)
        is_suspect = follows or _A_DELAY.search(key_of(label))
        is_error = _AN_ERROR.search(label.lstrip("dD"))  # as "delay" is none
        size = np.abs(all_numbers(texts)).max(initial=0)
        if is_suspect and not is_error and 0 < size < _LONGEST_DELAY:
            cells.note(
                f"column {label!r} is not read, and may be the delay of a comet's outgassing: "
                "if so, call it DT"
            )
