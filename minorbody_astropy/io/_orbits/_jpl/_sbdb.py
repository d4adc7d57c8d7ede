"""One object as JPL's Small-Body Database API gives it."""

import re
from decimal import Decimal
from typing import Any

import numpy as np

from ...._errors import FormatError, first_few
from ...._tables._json import listed, member
from ...._tables._numbers import as_number
from ...._tables._problems import Problems
from ...._units import GAUSS_GM, J2000, Floats
from ....orbits._covariance import COMETARY, from_cometary
from ....orbits._elements import JPL_GM
from ....orbits._nongrav import WATER_ICE
from ....orbits._states import NONGRAV_COLUMNS, Photometry
from .._mpc._conventions import aliases

_ELEMENTS = {"e": "e", "q": "q", "inc": "i", "node": "om", "argp": "w"}
_TERMS = {name.upper(): name for name in NONGRAV_COLUMNS}
_UNITS = {
    **dict.fromkeys(("q", "R0"), "au"),
    **dict.fromkeys(("i", "om", "w"), "deg"),
    **dict.fromkeys(("A1", "A2", "A3"), "au/d^2"),
    "tp": "tdb jed d",
    "DT": "d days",
}
_LABELS = {"peri": "argp", "i": "inc"} | _TERMS


def is_sbdb(document: Any) -> bool:
    """Whether this is a reply of the service, with an orbit or with an excuse."""
    return any(member(document, *path) for path in (["orbit"], ["object", "des"], ["message"]))


def sbdb_record(document: Any, problems: Problems) -> dict[str, Any]:
    """The orbit, at the epoch of its covariance if it has one, where JPL's solution is defined."""
    if not isinstance(orbit := member(document, "orbit"), dict):
        raise FormatError(_excuse(document))
    name = str(member(document, "object", "fullname") or member(document, "object", "des") or "")
    if str(equinox := orbit.get("equinox") or "J2000") != "J2000":
        raise FormatError(f"the equinox of {name} is {equinox!r}, and only J2000 is understood")
    for limit in ("before", "after"):
        if date := orbit.get(f"not_valid_{limit}"):
            problems.note(f"JPL says that the orbit of {name} is not valid {limit} {date}")
    for item in (*listed(orbit, "elements"), *listed(orbit, "model_pars")):
        label, unit = str(member(item, "name")), member(item, "units")
        if unit and label in _UNITS and str(unit).casefold() not in _UNITS[label].split():
            raise FormatError(f"{label} is in {unit!r}, not in {_UNITS[label].split()[0]}")
    physical = _by_name(listed(document, "phys_par"))
    record: dict[str, Any] = {key: as_number(physical.get(key), key) for key in Photometry._fields}
    record |= _force_terms(orbit, name, problems)
    gm = JPL_GM if re.match("DE44", str(orbit.get("pe_used"))) else GAUSS_GM

    covariance = _usable_covariance(orbit, problems)
    solution = covariance if listed(covariance, "elements") else orbit
    elements = _elements(solution, problems)
    if covariance:
        record |= _cartesian_covariance(covariance, elements, gm)
    alternatives = listed(document, "object", "des_alt")
    others = [member(item, key) for item in alternatives for key in ("pri", "des")]
    if others := [other for other in others if isinstance(other, str) and other not in name]:
        record["aliases"] = aliases(others)
    return record | elements | {"name": name.strip(), "gm": gm}


def days_from_jd(jd: Any, name: str) -> float:
    """Days from J2000.0. JPL prints more digits of a Julian date than one double holds."""
    if np.isnan(as_number(jd, name)):
        return np.nan
    return float(Decimal(str(jd).strip()) - Decimal(J2000))


def _excuse(document: Any) -> str:
    if matches := [member(match, "name") for match in listed(document, "list")]:
        return f"JPL's reply lists several objects, {first_few(matches)}: request one of them"
    return f"JPL's reply has no orbit: {member(document, 'message') or 'none was requested'}"


def _by_name(items: list[Any]) -> dict[str, Any]:
    return {str(member(item, "name")): member(item, "value") for item in items}


def _force_terms(orbit: dict[str, Any], name: str, problems: Problems) -> dict[str, float]:
    """A constant of g(r) that is not listed has JPL's default, which is that of water ice."""
    given = _by_name(listed(orbit, "model_pars"))
    problems.note_unmodelled(name, [key for key in given if key not in _TERMS])
    return WATER_ICE | {_TERMS[key]: as_number(given[key], key) for key in given if key in _TERMS}


def _elements(solution: Any, problems: Problems) -> dict[str, float]:
    items = listed(solution, "elements")
    given = _by_name(items)
    elements = {name: as_number(given.get(key), key) for name, key in _ELEMENTS.items()}
    three_digits = all(value == float(f"{value:.3g}") for value in elements.values())
    if three_digits and any(member(item, "sigma") for item in items):
        problems.note("the elements are rounded to three digits: request them with full-prec=true")
    epoch, tp = days_from_jd(solution.get("epoch"), "epoch"), days_from_jd(given.get("tp"), "tp")
    if np.isnan(epoch):
        raise FormatError("the epoch is missing")
    return elements | {"epoch": epoch, "tp": tp}


def _usable_covariance(orbit: dict[str, Any], problems: Problems) -> Any:
    if not (covariance := orbit.get("covariance")):
        return None
    size, rows = len(listed(covariance, "labels")), listed(covariance, "data")
    if len(rows) != size or not all(isinstance(row, list) and len(row) == size for row in rows):
        problems.note("the covariance is left out, as it is no matrix: request it with cov=mat")
        return None
    epochs = {as_number(member(part, "epoch"), "epoch") for part in (orbit, covariance)}
    if len(epochs) > 1 and not listed(covariance, "elements"):
        problems.note("the covariance is left out, as there are no elements at its epoch")
        return None
    return covariance


def _cartesian_covariance(covariance: Any, elements: dict[str, float], gm: float) -> dict[str, Any]:
    """Terms that are not modelled are marginalised: their rows and columns are dropped."""
    labels = [_LABELS.get(str(label), label) for label in listed(covariance, "labels")]
    if missing := [name for name in COMETARY if name not in labels]:
        raise FormatError(f"the covariance has no row for {', '.join(missing)}")
    terms = tuple(term for term in NONGRAV_COLUMNS[:4] if term in labels)
    order = [labels.index(name) for name in COMETARY + terms]
    cells = [[as_number(covariance["data"][i][j], "a covariance") for j in order] for i in order]
    angles = ("inc", "node", "argp")
    scale: Floats = np.array([np.radians(1) if name in angles else 1 for name in COMETARY + terms])
    q, e, days = np.array([elements["q"], elements["e"], elements["epoch"] - elements["tp"]])
    inc, node, argp = np.radians([elements[name] for name in angles])
    matrix = from_cometary(cells * np.outer(scale, scale), q, e, inc, node, argp, days, gm)
    return {"covariance": matrix, "covariance_terms": terms}
