"""Whatever is passed as a table, as named columns, with the conventions of its source."""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.table import MaskedColumn
from astropy.time import Time

from ..._errors import FormatError, InputTypeError
from ..._tables._as_table import as_table, is_table
from ..._tables._statements import key_of, statements
from ..._units import AU_PER_DAY2, GAUSS_GM, SECONDS_PER_DAY
from .._column_names import VECTORS, states_epoch, unnested
from .._elements import JPL_GM
from .._states import NONGRAV_COLUMNS, Photometry

AREA_TO_MASS = u.m**2 / u.t

_EPOCH_KEY = re.compile(r"(?:osculating)?epoch(?:ofosculation)?(m?jd)?(utc|tai|tt|tdb)?")
_OUR_COLUMNS = {"name", "e", "inc", "node", "w", "H", "G"}


class TableContent(NamedTuple):
    """The columns of a table, and what they leave unsaid."""

    columns: dict[str, Any]
    meta: Any
    maker: str = ""  # where it matters: "ours" for `Orbit.to_table`, "jpl", "mpc_orbits" and so on
    frame: str = ""  # of the vectors
    gm: float = GAUSS_GM
    scale: str = "tdb"
    day_count: str = ""  # "mjd", if that is what the times are


def recognise(table: Any, note: Callable[[str], None], has_frame: bool) -> TableContent:
    """Take a table apart, and tell by its columns which program made it.

    `has_frame` tells whether the caller has been given a frame.
    """
    from_sbpy = hasattr(table, "field_names") and hasattr(table, "table")
    content = _content(table.table if from_sbpy else table, note)
    columns, keys = content.columns, set(map(key_of, content.columns))
    if from_sbpy:
        if {"desig", "number", "Tp"} <= columns.keys():
            columns |= {key: _as_tt(columns[key]) for key in ("epoch", "Tp") if key in columns}
        content = content._replace(frame="ecliptic")
    if any(label.endswith("time.days") for label in columns):
        return _adam_core(content, note)
    # Our own column "frame" describes the vectors, and a user may have removed those.
    frames = [str(cell) for cell in columns.get("frame", ())[:1]]
    is_stale = not columns.keys() >= set(VECTORS) and frames == ["equatorial"]
    if _is_ours(content):
        if is_stale:
            del columns["frame"]
        return content._replace(maker="ours")
    if is_stale and columns.keys() >= _OUR_COLUMNS:
        if not has_frame:
            raise FormatError(
                "the column 'frame' may describe the elements, or vectors that Orbit.to_table "
                "wrote: remove it if the elements are ecliptic, or else call it refplane"
            )
        del columns["frame"]
    if "datetimejd" in keys:  # Horizons, through astroquery
        return content._replace(frame="ecliptic", gm=JPL_GM)
    if {"targetname", "nu"} <= keys:  # the same, rearranged
        return content._replace(gm=JPL_GM)
    if keys & {"fullname", "pdes", "spkid"}:
        if {"om", "tp"} <= columns.keys():
            columns["tp_jd"] = columns.pop("tp")  # even when it is as small as an MJD
        return content._replace(maker="jpl", gm=JPL_GM)
    if {"om", "w"} <= columns.keys():  # the same, without JPL's names of objects
        content = content._replace(maker="like jpl")
    if "periheliondatejd" in keys:  # the MPC, through astroquery
        columns.pop("origin", None)  # a comet's 1/a before it met the planets
        terms = {f"A{k}": columns.pop(f"non_grav_a{k}", None) for k in (1, 2, 3)}
        unit = u.Unit(1e-8 * AU_PER_DAY2)
        columns |= {
            k: MaskedColumn(cells, unit=unit) for k, cells in terms.items() if cells is not None
        }
        return content._replace(scale="tt")
    if {"argperi", "peritime"} <= keys or any("primaryprovisional" in key for key in keys):
        return _mpc_orbits(content)
    if {"format", "t0"} <= keys:  # DES
        return content._replace(scale="tt", day_count="mjd")
    if {"jdtdb", "ec"} <= keys or {"format", "epochmjdtdb"} <= keys:  # Horizons; Sorcha and layup
        return content._replace(gm=JPL_GM)
    return content._replace(frame="ecliptic") if "orbtype" in keys else content


def _content(table: Any, note: Callable[[str], None]) -> TableContent:
    if not is_table(table):
        raise InputTypeError(
            f"expected a table of orbits, not {type(table).__name__}; for a file, use read_orbits"
        )
    if isinstance(table, list | tuple):
        table = [_flatten_sbdb(row, note) for row in table]
    elif isinstance(table, Mapping):
        table = _flatten_sbdb(table, note)
    table = as_table(table)
    columns = dict(table.columns)
    if not states_epoch(columns):  # one epoch for all rows may stand in a keyword or a comment
        for key, value, _ in statements(table.meta):
            # In FITS, EPOCH = 2000.0 is the equinox.
            if (said := _EPOCH_KEY.fullmatch(key)) and not re.fullmatch(r"J?2000\.?0*", value):
                label = "_".join(filter(None, ["epoch", *said.groups()]))
                columns.setdefault(label, np.full(len(table), value))
    return TableContent(columns, table.meta)


def _is_ours(content: TableContent) -> bool:
    """Whether `Orbit.to_table` made this, though its vectors or some elements may be gone."""
    labels = content.columns.keys()
    epoch = content.columns.get("epoch")
    is_marked = not labels.isdisjoint({"epoch_mjd_tdb", "tp_mjd_tdb"}) or (
        isinstance(epoch, Time) and epoch.info.serialize_method["ecsv"] == "jd1_jd2"
    )
    is_alike = is_marked and len(labels & {"w", "H", "G", "Tp", "tp_mjd_tdb"}) >= 2
    return "format_version" in content.meta or (is_alike and "origin" not in labels)


def _mpc_orbits(content: TableContent) -> TableContent:
    """The table mpc_orbits of the MPC's database, which Rubin Observatory also serves."""
    units = dict.fromkeys(("a1", "a2", "a3", "yarkovsky"), u.Unit(1e-10 * AU_PER_DAY2))
    for label, column in content.columns.items():
        unit = (units | {"srp": AREA_TO_MASS}).get(key_of(label))
        # An early edition of the schema gave a1 to a3 the unit of srp by mistake.
        if unit and getattr(column, "unit", None) in (None, AREA_TO_MASS):
            content.columns[label] = MaskedColumn(np.ma.asarray(column), unit=unit)
    return content._replace(maker="mpc_orbits", scale="tt", day_count="mjd")


def _adam_core(content: TableContent, note: Callable[[str], None]) -> TableContent:
    """The nested columns of adam_core, whose frame and time scale are in the file's metadata."""
    columns = {unnested(label): column for label, column in content.columns.items()}
    days, nanoseconds = columns.pop("time.days"), columns.pop("time.nanos", 0)
    columns["epoch_mjd"] = days + nanoseconds / (1e9 * SECONDS_PER_DAY)
    if not any(statement.key == "scale" for statement in statements(content.meta)):
        note("the time scale is lost, and is taken to be TDB: read the Parquet file itself")
    return content._replace(columns=columns, maker="adam_core", gm=JPL_GM, day_count="mjd")


def _flatten_sbdb(reply: Mapping[str, Any], note: Callable[[str], None]) -> Mapping[str, Any]:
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
        note(f"{name}: JPL's orbit has force terms that are not modelled: {', '.join(others)}")
    magnitudes = {
        k: v for k, v in dict(reply.get("phys_par", ())).items() if k in Photometry._fields
    }
    return {
        "full_name": name,
        "epoch": orbit.get("epoch"),
        "equinox": orbit.get("equinox"),
        **orbit["elements"],
        **{term: value for term, value in terms.items() if term in modelled},
        **magnitudes,
    }


def _as_tt(time: Any) -> Any:
    """`Orbit.from_mpc` of sbpy labels the MPC's times as UTC, although they are TT."""
    if isinstance(time, Time) and time.scale == "utc":
        return Time(time.jd1, time.jd2, format="jd", scale="tt")
    return time
