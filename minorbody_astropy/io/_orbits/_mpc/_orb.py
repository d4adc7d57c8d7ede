"""The Minor Planet Center's mpc_orb: one orbit in JSON, with its covariance and force terms."""

from typing import Any

import numpy as np

from ...._errors import FormatError
from ...._tables._json import listed, member
from ...._tables._numbers import as_number
from ...._tables._problems import Problems
from ...._time._dates import LARGEST_MJD
from ...._units import J2000, J2000_MJD, Floats
from ....orbits._column_names import VECTORS
from ....orbits._covariance import transform_covariance
from ....orbits._elements import ECLIPTIC_TO_ICRF, rotate_state
from ....orbits._nongrav import INVERSE_SQUARE, WATER_ICE
from ....orbits._rows import A1_PER_AREA_TO_MASS
from ._conventions import aliases, joined, tt_to_tdb

_J2000_IN = {"MJD": J2000_MJD, "JD": J2000}
_PLANES = {"ecliptic": ECLIPTIC_TO_ICRF, "equatorial": np.eye(3)}
_OBLIQUITY = 84381.448

# Each of the MPC's coefficients as our term, and the factor to its unit. Those of an asteroid go
# as 1/r², and those of a comet as the sublimation of water ice.
_ACCELERATION = 1e-10  # au/day²
_OF_AN_ASTEROID = {
    "srp": ("A1", A1_PER_AREA_TO_MASS),
    "yarkovski": ("A2", _ACCELERATION),
    "yarkovsky": ("A2", _ACCELERATION),
}
_OF_A_COMET = {name: (name, _ACCELERATION) for name in ("A1", "A2", "A3")} | {"DT": ("dt", 1.0)}
_UNITS = {"au", "au/day", "10^(-10)*au/day^2", "m^2/ton", "day", "days"}


def find_mpc_orbs(records: list[Any]) -> list[Any]:
    """The mpc_orb objects in a list, bare or as the MPC's orbit service wraps them."""
    unwrapped = [item for record in records for item in listed(record, "mpc_orb") or [record]]
    return [item for item in unwrapped if member(item, "CAR") or member(item, "designation_data")]


def mpc_orb_record(document: Any, problems: Problems) -> dict[str, Any]:
    """One orbit from its Cartesian part."""
    labels = list(map(str, listed(document, "CAR", "coefficient_names")))
    values = [as_number(x, "a coefficient") for x in listed(document, "CAR", "coefficient_values")]
    if tuple(labels[:6]) != VECTORS or not len(labels) == len(values) <= 10:
        raise FormatError("CAR must have coefficient_names and values for x, y, z, vx, vy, vz")
    for label in labels:
        unit = member(document, "CAR", "coefficient_specification", label, "unit")
        if unit is not None and str(unit) not in _UNITS:
            raise FormatError(f"{label} is in {unit!r}, which is not the unit of mpc_orb")
    rotation = _to_icrf(member(document, "system_data"))
    record: dict[str, Any] = {
        **_names(member(document, "designation_data")),
        "epoch": _epoch(document),
        "state": rotate_state(rotation, np.array(values[:6])),
        **{key: as_number(member(document, "magnitude_data", key), key) for key in "HG"},
    }
    if any(member(document, "magnitude_data", key) for key in ("G1", "G2", "G12")):
        problems.note(f"{record['name']} has G1, G2 or G12, and only the law of H and G is used")

    terms, law = _force_terms(document, labels, record["name"], problems)
    record |= law | {term: values[k] * unit for term, (k, unit) in terms.items()}
    # One matrix turns the axes, rescales the force terms and leaves out those not modelled.
    transform = np.eye(len(labels))[:6]
    transform[:, :6] = np.kron(np.eye(2), rotation)
    transform = np.vstack([transform, *(np.eye(len(labels))[k] * u for k, u in terms.values())])
    matrix = _covariance(document, len(labels))
    if np.isfinite(matrix).all():
        record["covariance"] = transform_covariance(transform, matrix)
        record["covariance_terms"] = tuple(terms)
    elif np.isfinite(matrix).any():
        problems.note(f"the covariance of {record['name']} is left out, as it is incomplete")
    return record


def _to_icrf(system: Any) -> Floats:
    """The plane is called refsys in some versions of the format, and refplane in others."""
    stated = [member(system, key) for key in ("refsys", "refplane") if member(system, key)]
    planes = {str(plane).casefold() for plane in stated}
    if len(planes) != 1 or not planes <= _PLANES.keys():
        raise FormatError(f"refsys or refplane must say Ecliptic or Equatorial, not {stated}")
    if str(frame := member(system, "refframe") or "ICRF").upper() not in ("ICRF", "J2000"):
        raise FormatError(f"refframe is {frame!r}, and only ICRF is understood")
    obliquity = as_number(member(system, "EclipticObliquityArcseconds"), "the obliquity")
    if "ecliptic" in planes and abs(obliquity - _OBLIQUITY) > 1e-4:
        raise FormatError(f"the obliquity is {obliquity}″, and only {_OBLIQUITY}″ is understood")
    return _PLANES[planes.pop()]


def _force_terms(
    document: Any, labels: list[str], name: str, problems: Problems
) -> tuple[dict[str, tuple[int, float]], dict[str, float]]:
    """The place and the factor of each term that is modelled, and the law of them all."""
    flags = member(document, "non_grav_booleans")
    is_comet = any(label in _OF_A_COMET for label in labels)
    known, law = (_OF_A_COMET, WATER_ICE) if is_comet else (_OF_AN_ASTEROID, INVERSE_SQUARE)
    if is_comet and not any(member(flags, "non_grav_model", key) for key in ("marsden", "yc")):
        known = {}  # Yabushita's law, or none that is named
    terms = {known[x][0]: (k, known[x][1]) for k, x in enumerate(labels) if x in known}
    others = [label for label in labels[6:] if label not in known]
    if member(flags, "non_gravs") is True and len(labels) == 6:
        others = ["the file announces some, and gives no values"]
    problems.note_unmodelled(name, others)
    return dict(sorted(terms.items())), law


def _names(data: Any) -> dict[str, str]:
    number = member(data, "permid")
    names = [
        member(data, "iau_name") or member(data, "name"),
        member(data, "unpacked_primary_provisional_designation"),
        *listed(data, "unpacked_secondary_provisional_designations"),
    ]
    if not number:  # a comet's name is shared by many, and its designation is not
        names[:2] = names[1::-1]
    first, *others = [name for name in names if name] or [""]
    name = joined(f"({number})" if str(number).isdigit() else number, first)
    return {"name": name} | ({"aliases": aliases(others)} if others else {})


def _epoch(document: Any) -> Floats:
    form, scale = (str(member(document, "epoch_data", key)) for key in ("timeform", "timesystem"))
    if form not in _J2000_IN or scale not in ("TDT", "TT", "TDB"):
        raise FormatError(f"the epoch is {form} in {scale}, not a JD or MJD in TT or TDB")
    value = as_number(member(document, "epoch_data", "epoch"), "epoch")
    if (form == "JD") != (value > LARGEST_MJD):
        raise FormatError(f"the epoch {value} is no {form}")
    days = np.array(value - _J2000_IN[form])
    return days if scale == "TDB" else tt_to_tdb(days)


def _covariance(document: Any, size: int) -> Floats:
    keys = [f"cov{min(i, j)}{max(i, j)}" for i in range(size) for j in range(size)]
    cells = [as_number(member(document, "CAR", "covariance", key), key) for key in keys]
    return np.reshape(cells, (size, size))
