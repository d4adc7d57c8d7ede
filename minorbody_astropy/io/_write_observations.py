"""Write observations in the format that a name or a suffix asks for."""

from typing import Any

from .._errors import InputError, first_few, unknown_name, warn
from .._tables._as_table import as_table
from .._tables._output import TABLE_SUFFIXES, PathLike, atomic_write, format_of, write_table
from .._tables._problems import Problems
from ._observations._observation import one_by_one
from ._observations._tabular import read_table
from ._observations._writers import _ades, _obs80
from ._read_observations import read_observations

_WRITERS = {"psv": _ades.psv_lines, "xml": _ades.xml_lines, "obs80": _obs80.lines}
OBSERVATION_SUFFIXES = {
    ".psv": "psv",
    ".xml": "xml",
    ".obs": "obs80",
    ".mpc": "obs80",
    ".txt": "obs80",
    **{suffix: name for suffix, name in TABLE_SUFFIXES.items() if suffix != ".xml"},
}


def write_observations(
    observations: Any, path: PathLike, format: str | None = None, *, overwrite: bool = False
) -> None:
    """Write observations in ADES, or in the Minor Planet Center's 80 columns.

    ADES is the IAU's Astrometry Data Exchange Standard, of which this writes version 2022. A
    warning names the columns that the format has no place for. The file appears only when it is
    complete. :doc:`/reference/observation-files` says what each format keeps.

    Parameters
    ----------
    observations : table-like
        As `read_observations` returns them, or any table that it takes. Places are astrometric
        and J2000, and times are written in UTC.
    path : path-like
        Where to write. A final ``.gz`` compresses the file.
    format : {"psv", "xml", "obs80", "ecsv", "csv", "fits", "votable", "parquet"}, optional
        By default the suffix decides: ``.psv`` or ``.xml`` for ADES, and ``.obs``, ``.mpc`` or
        ``.txt`` for 80 columns. ``.ecsv`` keeps every column.
    overwrite : bool, optional
        Replace the file if it exists.

    Raises
    ------
    MinorBodyError
        If the format cannot hold one of the rows, such as a name that is too long for it.

    Examples
    --------
    >>> from minorbody_astropy import read_observations, write_observations
    >>> observations = read_observations("example:astrometry.obs")
    >>> write_observations(observations, "astrometry.psv")
    >>> len(read_observations("astrometry.psv")) == len(observations)
    True
    """
    name = format_of(path, OBSERVATION_SUFFIXES) if format is None else str(format).lower()
    if name not in OBSERVATION_SUFFIXES.values():
        raise unknown_name("format", format, OBSERVATION_SUFFIXES.values())
    if not len(table := as_table(observations, "observations")):
        raise InputError("there are no observations to write")
    if name not in _WRITERS:
        write_table(read_observations(table, strict=True), path, overwrite, name)
        return
    lost: dict[str, None] = {}
    rows = one_by_one(read_table(table, Problems("the table", strict=True)))
    with atomic_write(path, overwrite) as file:
        file.writelines(f"{line}\n".encode() for line in _WRITERS[name](rows, lost))
    if lost:
        warn(
            f"{path} is written without some or all of {first_few(list(lost), most=12)}, "
            "which the format cannot hold: ECSV keeps everything"
        )
