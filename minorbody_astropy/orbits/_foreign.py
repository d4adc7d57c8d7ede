"""Whatever is passed as a table, as named columns, with the conventions of its source."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import astropy.units as u
from astropy.table import MaskedColumn
from astropy.time import Time

from .._errors import InputTypeError, warn
from .._tables._as_table import as_table, is_table
from .._units import GAUSS_GM
from ._elements import JPL_GM
from ._states import NONGRAV_COLUMNS, Photometry


class TableContent(NamedTuple):
    """The columns of a table, and what they leave unsaid."""

    columns: dict[str, Any]
    frame: str | None = None
    gm: float = GAUSS_GM
    scale: str = "tdb"


def recognise(table: Any) -> TableContent:
    """Take a table apart, and tell by its columns whether JPL, the MPC or sbpy made it."""
    from_sbpy = hasattr(table, "field_names") and hasattr(table, "table")
    columns = _columns(table.table if from_sbpy else table)
    labels = {str(label).strip().casefold() for label in columns}
    from_horizons = "datetime_jd" in labels or {"targetname", "nu"} <= labels
    from_jpl = from_horizons or bool(labels & {"full_name", "pdes", "spkid"})
    from_mpc = "perihelion_date_jd" in labels
    if from_jpl and {"om", "tp"} <= columns.keys():
        columns["tp_jd"] = columns.pop("tp")  # even when it is as small as an MJD
    if from_mpc:
        columns |= _mpc_force_terms(columns)
    if from_sbpy and {"desig", "number", "Tp"} <= columns.keys():
        columns |= {key: _as_tt(columns[key]) for key in ("epoch", "Tp") if key in columns}
    return TableContent(
        columns,
        frame="ecliptic" if from_horizons or from_sbpy or "orbtype" in labels else None,
        gm=JPL_GM if from_jpl else GAUSS_GM,
        scale="tt" if from_mpc else "tdb",
    )


def _columns(table: Any) -> dict[str, Any]:
    if not is_table(table):
        raise InputTypeError(
            f"expected a table of orbits, not {type(table).__name__}; for a file, use read_orbits"
        )
    if isinstance(table, list | tuple):
        table = [_flatten_sbdb(row) for row in table]
    elif isinstance(table, Mapping):
        table = _flatten_sbdb(table)
    return dict(as_table(table).columns)


def _flatten_sbdb(reply: Mapping[str, Any]) -> Mapping[str, Any]:
    """One row from the nested result of astroquery's `SBDB.query`. Other mappings pass."""
    orbit = reply.get("orbit")
    if not isinstance(orbit, Mapping) or not isinstance(orbit.get("elements"), Mapping):
        return reply
    name = reply.get("object", {}).get("fullname", "")
    terms = {
        key: value for key, value in dict(orbit.get("model_pars", ())).items() if "_" not in key
    }
    modelled = {term.upper() for term in NONGRAV_COLUMNS}
    if others := [term for term in terms if term not in modelled]:
        warn(f"{name}: JPL's orbit has force terms that are not modelled: {', '.join(others)}")
    magnitudes = {
        k: v for k, v in dict(reply.get("phys_par", ())).items() if k in Photometry._fields
    }
    return {
        "full_name": name,
        "epoch": orbit.get("epoch"),
        **orbit["elements"],
        **terms,
        **magnitudes,
    }


def _mpc_force_terms(columns: dict[str, Any]) -> dict[str, Any]:
    """The MPC gives a comet's terms in units of 10⁻⁸ au/day²."""
    unit = u.Unit("1e-8 AU / d2")
    labels = {f"A{k}": f"non_grav_a{k}" for k in (1, 2, 3)}
    return {
        term: MaskedColumn(columns[label], unit=unit)
        for term, label in labels.items()
        if label in columns
    }


def _as_tt(time: Any) -> Any:
    """`Orbit.from_mpc` of sbpy labels the MPC's times as UTC, although they are TT."""
    if isinstance(time, Time) and time.scale == "utc":
        return Time(time.jd1, time.jd2, format="jd", scale="tt")
    return time
