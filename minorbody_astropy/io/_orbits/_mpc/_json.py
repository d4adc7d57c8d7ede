"""The Minor Planet Center's JSON: the extended catalogues, the comet list, and mpc_orb."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...._errors import FormatError
from ...._limits import BATCH_ROWS
from ...._tables._json import as_number, listed, member
from ...._tables._problems import Problems
from ...._units import J2000, J2000_MJD, Floats
from ....orbits._covariance import transform_covariance
from ....orbits._elements import ECLIPTIC_TO_ICRF, rotate_state
from ....orbits._fields import Fields
from ....orbits._nongrav import INVERSE_SQUARE
from .._batches import from_columns
from ._conventions import comet_columns, tt_to_tdb

_MINOR_PLANET = {
    "epoch": "Epoch", "a": "a", "e": "e", "inc": "i", "node": "Node", "argp": "Peri", "M": "M",
    "H": "H", "G": "G",
}  # fmt: skip
_COMET = {
    "q": "Perihelion_dist", "e": "e", "inc": "i", "node": "Node", "argp": "Peri",
    "g": "H", "k": "G",
    **{f"perihelion {p}": f"{p.title()}_of_perihelion" for p in ("year", "month", "day")},
    **{f"epoch {p}": f"Epoch_{p}" for p in ("year", "month", "day")},
}  # fmt: skip

_VECTORS = ["x", "y", "z", "vx", "vy", "vz"]
_YARKOVSKY_UNIT = 1e-10  # au/day²
_J2000_IN = {"MJD": J2000_MJD, "JD": J2000}


class Entry(NamedTuple):
    """All that is kept of a catalogue's record."""

    is_comet: bool
    name: str
    values: Floats  # in the order of _COMET or _MINOR_PLANET
    fault: str = ""


def shrink(record: dict[str, Any]) -> Any:
    """The `Entry` of a catalogue's record, at a fraction of its size. Other objects pass."""
    is_comet = "Designation_and_name" in record or "Year_of_perihelion" in record
    if not is_comet and not ("Peri" in record and {"Principal_desig", "Number"} & record.keys()):
        return record
    keys = (_COMET if is_comet else _MINOR_PLANET).values()
    parts = (record.get("Number"), record.get("Name") or record.get("Principal_desig"))
    name = _joined(record.get("Designation_and_name")) or _joined(*parts)
    try:
        return Entry(is_comet, name, np.array([as_number(record.get(key), key) for key in keys]))
    except FormatError as error:
        return Entry(is_comet, name, np.full(len(keys), np.nan), str(error))


def read_catalogue(records: list[Any], problems: Problems) -> Iterator[Fields]:
    """A list of minor planets or of comets, parsed with `shrink`."""
    is_comet = next(record.is_comet for record in records if isinstance(record, Entry))
    layout = _COMET if is_comet else _MINOR_PLANET
    stray = Entry(is_comet, "", np.full(len(layout), np.nan), "it is unlike the other records")
    for start in range(0, len(records), BATCH_ROWS):
        batch = records[start : start + BATCH_ROWS]
        batch = [r if isinstance(r, Entry) and r.is_comet == is_comet else stray for r in batch]
        rejected = {row: entry.fault for row, entry in enumerate(batch) if entry.fault}
        columns = dict(zip(layout, np.array([entry.values for entry in batch]).T, strict=True))
        if is_comet:
            columns = comet_columns(columns, rejected)
        else:
            columns["epoch"] = tt_to_tdb(columns["epoch"] - J2000)
        columns["name"] = [entry.name for entry in batch]
        numbers = range(start + 1, len(records) + 1)
        yield from_columns(columns, numbers, problems, place="record", rejected=rejected)


def find_mpc_orbs(records: list[Any]) -> list[Any]:
    """The mpc_orb objects in a list, bare or as the MPC's orbit service wraps them."""
    unwrapped = [item for record in records for item in listed(record, "mpc_orb") or [record]]
    return [item for item in unwrapped if member(item, "CAR") is not None]


def mpc_orb_record(document: Any, problems: Problems) -> dict[str, Any]:
    """One orbit from its Cartesian part, with the covariance and the Yarkovsky term."""
    labels = listed(document, "CAR", "coefficient_names")
    values = [as_number(x, "a coefficient") for x in listed(document, "CAR", "coefficient_values")]
    if labels[:6] != _VECTORS or not len(labels) == len(values) <= 10:
        raise FormatError("CAR must have coefficient_names and values for x, y, z, vx, vy, vz")
    if (plane := member(document, "system_data", "refsys")) != "Ecliptic":
        raise FormatError(f"refsys is {plane!r}, and only 'Ecliptic' is understood")
    record: dict[str, Any] = {
        "name": _mpc_orb_name(document),
        "epoch": _mpc_orb_epoch(document),
        "state": rotate_state(ECLIPTIC_TO_ICRF, np.array(values[:6])),
        **{key: as_number(member(document, "magnitude_data", key), key) for key in "HG"},
    }
    # One matrix turns the axes, rescales the Yarkovsky term and leaves out the others.
    transform = np.eye(len(labels))[:6]
    transform[:, :6] = np.kron(np.eye(2), ECLIPTIC_TO_ICRF)
    yarkovsky = next((k for k, x in enumerate(labels) if x in ("yarkovski", "yarkovsky")), None)
    if yarkovsky is not None:
        record |= {"A2": values[yarkovsky] * _YARKOVSKY_UNIT, **INVERSE_SQUARE}
        record["covariance_terms"] = ("A2",)
        transform = np.vstack([transform, np.eye(len(labels))[yarkovsky] * _YARKOVSKY_UNIT])
    others = [label for k, label in enumerate(labels) if k >= 6 and k != yarkovsky]
    problems.note_unmodelled(record["name"], others)

    matrix = _mpc_orb_covariance(document, len(labels))
    if np.isfinite(matrix).all():
        record["covariance"] = transform_covariance(transform, matrix)
    return record


def _mpc_orb_name(document: Any) -> str:
    keys = ("permid", "iau_name", "unpacked_primary_provisional_designation")
    number, name, designation = (member(document, "designation_data", key) for key in keys)
    number = f"({number})" if str(number).isdigit() else number
    return _joined(number, name or designation)


def _joined(*parts: Any) -> str:
    return " ".join(str(part).strip() for part in parts if part)


def _mpc_orb_epoch(document: Any) -> Floats:
    form, scale = (str(member(document, "epoch_data", key)) for key in ("timeform", "timesystem"))
    if form not in _J2000_IN or scale not in ("TDT", "TT", "TDB"):
        raise FormatError(f"the epoch is {form} in {scale}, not a JD or MJD in TT or TDB")
    days = np.array(as_number(member(document, "epoch_data", "epoch"), "epoch") - _J2000_IN[form])
    return days if scale == "TDB" else tt_to_tdb(days)


def _mpc_orb_covariance(document: Any, size: int) -> Floats:
    keys = [f"cov{min(i, j)}{max(i, j)}" for i in range(size) for j in range(size)]
    cells = [as_number(member(document, "CAR", "covariance", key), key) for key in keys]
    return np.reshape(cells, (size, size))
