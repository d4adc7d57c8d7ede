"""Write orbits in the format that a name or a suffix asks for."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np
from astropy.table import MaskedColumn, QTable

from .._errors import InputError, unknown_name, warn
from .._limits import BATCH_ROWS
from .._tables._output import TABLE_SUFFIXES, PathLike, atomic_write, format_of, write_table
from .._units import Floats
from ..orbits._orbit import Orbit, as_orbit
from ..orbits._to_table import PHOTOMETRY_UNITS
from ._orbits._ecsv import version_for
from ._orbits._writers._cometels import loses_time_of_day, write_cometels
from ._orbits._writers._mpcorb import write_mpcorb
from ._orbits._writers._xephem import loses_epoch, write_xephem

ORBIT_SUFFIXES = TABLE_SUFFIXES | {".dat": "mpcorb", ".txt": "mpcorb", ".edb": "xephem"}

_TEXT_WRITERS = {"mpcorb": write_mpcorb, "cometels": write_cometels, "xephem": write_xephem}


def write_orbits(
    orbit: Orbit, path: PathLike, format: str | None = None, *, overwrite: bool = False
) -> None:
    """Write orbits to a file that `read_orbits` reads back.

    ECSV loses nothing, and every later release will open it. :doc:`/reference/orbit-files` says
    what the other formats keep. The file appears only when it is complete.

    Parameters
    ----------
    orbit : `~minorbody_astropy.Orbit`
        Of any shape; it is written flat.
    path : path-like
        Where to write. A final ``.gz`` compresses the file.
    format : {"ecsv", "csv", "fits", "votable", "parquet", "mpcorb", "cometels", "xephem"}, optional
        By default the suffix decides: ``.ecsv``, ``.csv``, ``.fits``, ``.xml``, ``.parquet``,
        ``.edb`` for XEphem, and ``.dat`` or ``.txt`` for MPCORB. A name such as ``CometEls.txt``
        or ``my_cometels.txt`` asks for the MPC's format for comets.
    overwrite : bool, optional
        Replace the file if it exists.

    Examples
    --------
    >>> from minorbody_astropy import read_orbits, write_orbits
    >>> orbits = read_orbits("example:1994GK.csv")
    >>> write_orbits(orbits, "orbits.ecsv")
    >>> bool((read_orbits("orbits.ecsv").position == orbits.position).all())
    True
    """
    orbit = as_orbit(orbit).ravel()
    if not orbit.size:
        raise InputError("there are no orbits to write")
    batches = (orbit[start : start + BATCH_ROWS] for start in range(0, len(orbit), BATCH_ROWS))
    write_batches(batches, orbit, path, format, overwrite=overwrite)


def write_batches(
    batches: Iterable[Orbit],
    source: Orbit,
    path: PathLike,
    format: str | None = None,
    *,
    overwrite: bool = False,
) -> int:
    """Write 1-D batches that were sliced or propagated from `source`, and return their size."""
    format = _format(path, format)
    lost: set[str] = set()
    if format in _TEXT_WRITERS:
        count = 0
        with atomic_write(path, overwrite) as file:
            for batch in batches:
                count += _TEXT_WRITERS[format](batch, file)
                lost |= _epochs_left_out(batch, format)
    else:
        tables = (_for_format(table, format) for table in _tables(iter(batches), source))
        count = write_table(tables, path, overwrite, format)
    if named := [*_left_out(source, format), *lost]:
        warn(f"{path} is written without {' or '.join(named)}: ECSV keeps everything")
    return count


def _format(path: PathLike, format: str | None) -> str:
    """MPCORB.DAT and CometEls.txt have no suffixes of their own, so the latter goes by its name."""
    if format is None:
        format = format_of(path, ORBIT_SUFFIXES)
        is_named_so = format == "mpcorb" and "cometels" in Path(path).name.lower()
        return "cometels" if is_named_so else format
    if str(format).lower() not in (known := [*ORBIT_SUFFIXES.values(), *_TEXT_WRITERS]):
        raise unknown_name("format", format, known)
    return str(format).lower()


def _tables(batches: Iterator[Orbit], source: Orbit) -> Iterator[QTable]:
    """The batches' tables, all with every column that any of them may need."""
    first = list(islice(batches, 2))
    if len(first) < 2:
        yield from (batch.to_table() for batch in first)
        return
    optional = [name for name, values in source._photometry._asdict().items() if _has_any(values)]
    names: list[str] = []
    for batch in chain(first, batches):
        table = batch.to_table()
        for name in optional:
            if name not in table.colnames:
                unit = PHOTOMETRY_UNITS.get(name)
                table[name] = MaskedColumn(np.zeros(len(table)), mask=True, unit=unit)
        table["status"] = batch.status
        names = names or table.colnames
        yield table[names]


def _for_format(table: QTable, format: str) -> QTable:
    """Only ECSV has a type for a time. Elsewhere it is a number, with its scale in the heading."""
    if format == "ecsv":
        table.meta["format_version"] = version_for(table)
        return table
    for name in ("epoch", "Tp"):
        time = table[name]
        table[name] = MaskedColumn(time.unmasked.mjd, mask=time.mask)
        table.rename_column(name, f"{name.lower()}_mjd_tdb")
    if format == "csv":
        table.remove_columns(
            [name for name in table.colnames if name.startswith(("covariance", "samples"))]
        )
    return table


def _left_out(orbit: Orbit, format: str) -> list[str]:
    is_text, (H, _, M1, _, M2, *_) = format in _TEXT_WRITERS, orbit._photometry
    has_no_matrix = is_text or format == "csv"
    lost = {
        "the covariance": has_no_matrix and _has_any(orbit.covariance),
        "the samples": has_no_matrix and orbit.samples is not None,
        "the non-gravitational terms": is_text and orbit.nongrav is not None,
        "the comet magnitudes": format == "mpcorb" and _has_any(M1),
        "the nuclear magnitudes": is_text and format != "mpcorb" and _has_any(M2),
        "the phase law of H and G": format == "cometels" and _has_any(H[np.isnan(M1)]),
    }
    return [what for what, is_lost in lost.items() if is_lost]


def _epochs_left_out(orbit: Orbit, format: str) -> set[str]:
    if format == "cometels" and loses_time_of_day(orbit):
        return {"the epochs' time of day"}
    return {"the epochs of open orbits"} if format == "xephem" and loses_epoch(orbit) else set()


def _has_any(values: Floats | None) -> bool:
    return values is not None and not np.isnan(values).all()
