"""`write_orbits`."""

import numpy as np
from astropy.table import MaskedColumn, QTable

from .._errors import InputError, unknown_name, warn
from ..orbits._orbit import Orbit, as_orbit
from ._batches import BATCH_ROWS
from ._ecsv import ecsv_table
from ._mpcorb_writer import check_mpcorb, mpcorb_rows
from ._output import TABLE_SUFFIXES, PathLike, atomic_write, format_of, write_table

ORBIT_SUFFIXES = TABLE_SUFFIXES | {".dat": "mpcorb", ".txt": "mpcorb"}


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
    format : {"ecsv", "csv", "fits", "votable", "mpcorb"}, optional
        By default the suffix decides: ``.ecsv``, ``.csv``, ``.fits``, ``.xml``, and ``.dat`` or
        ``.txt`` for MPCORB.
    overwrite : bool, optional
        Replace the file if it exists.

    Examples
    --------
    >>> from minorbody_astropy import read_orbits, write_orbits
    >>> orbits = read_orbits("examples/1994GK.csv")
    >>> write_orbits(orbits, "orbits.ecsv")
    >>> bool((read_orbits("orbits.ecsv").position == orbits.position).all())
    True
    """
    orbit = as_orbit(orbit).ravel()
    if not orbit.size:
        raise InputError("there are no orbits to write")
    format = format_of(path, ORBIT_SUFFIXES) if format is None else str(format).lower()
    if format not in ORBIT_SUFFIXES.values():
        raise unknown_name("format", format, ORBIT_SUFFIXES.values())
    if format == "mpcorb":
        check_mpcorb(orbit)
        with atomic_write(path, overwrite) as file:
            for start in range(0, len(orbit), BATCH_ROWS):
                file.write("".join(mpcorb_rows(orbit[start : start + BATCH_ROWS])).encode())
    else:
        table = ecsv_table(orbit) if format == "ecsv" else _simple_table(orbit, format)
        write_table(table, path, overwrite, format)
    if lost := _left_out(orbit, format):
        warn(f"{path} is written without {' or '.join(lost)}: ECSV keeps everything")


def _simple_table(orbit: Orbit, format: str) -> QTable:
    """The table for a format that has no type for a time. The heading then gives the scale."""
    table = orbit.to_table()
    for name in ("epoch", "Tp"):
        time = table[name]
        table[name] = MaskedColumn(time.unmasked.mjd, mask=time.mask)
        table.rename_column(name, f"{name.lower()}_mjd_tdb")
    if format == "csv":
        table.remove_columns([name for name in table.colnames if name.startswith("covariance")])
    return table


def _left_out(orbit: Orbit, format: str) -> list[str]:
    lost = {
        "the covariance": format in ("csv", "mpcorb") and orbit.covariance is not None,
        "the non-gravitational terms": format == "mpcorb" and orbit.nongrav is not None,
        "the comet magnitudes": format == "mpcorb" and not np.isnan(orbit._photometry.M1).all(),
    }
    return [what for what, is_lost in lost.items() if is_lost]
