"""The errors of old star catalogues, from JPL's table ``bias.dat`` (Eggl et al. 2020).

After a header of lines that begin with "!", the table has a line for each HEALPix tile in ring
order, with four numbers for each catalogue: the error to the east and to the north at J2000 in
arcsec, and the rates of both in mas a year.
"""

import functools
import io
import os
import re
from pathlib import Path
from typing import Any, NamedTuple

import astropy.units as u
import erfa
import numpy as np

from ..._config import conf
from ..._errors import FormatError, InputTypeError, MissingFileError, import_extra
from ..._tables._source import load
from ..._units import Booleans, Floats

# The table knows catalogues by the MPC's letters, and observations by their ADES names. JPL does
# not apply its columns for Gaia DR1, ACT, Tycho-2 and UCAC-5, so they are not listed.
_LETTERS = {
    "USNOA1": "a", "USNOSA1": "b", "USNOA2": "c", "USNOSA2": "d", "UCAC1": "e", "GSC1.1": "i",
    "GSC1.2": "j", "GSCACT": "m", "SDSS8": "n", "USNOB1": "o", "PPM": "p", "UCAC4": "q",
    "UCAC2": "r", "PPMXL": "t", "UCAC3": "u", "NOMAD": "v", "CMC14": "w", "2MASS": "L",
    "SDSS7": "N", "CMC15": "Q", "SSTRC4": "R", "URAT1": "S",
}  # fmt: skip
_NSIDE = 64  # of the 2014 and 2018 tables; the finer one's order of tiles is in doubt


class _Table(NamedTuple):
    letters: list[str]
    terms: Floats  # (tiles, catalogues, 4)


def resolve_bias_table(path: Any) -> str:
    """The absolute path that a ``bias_table=`` argument means, or "" for no table."""
    path = conf.bias_table if path is None else path
    if not isinstance(path, str | os.PathLike):
        raise InputTypeError(f"bias_table must be a path, not {type(path).__name__}")
    if not path:
        return ""
    if not (found := Path(path).expanduser().absolute()).is_file():
        raise MissingFileError(
            f"no table of biases {str(path)!r}: give the path of bias.dat from JPL's debias_2018"
        )
    _open(str(found))
    return str(found)


def is_biased(catalog: Any) -> Booleans:
    """Whether each catalogue is one that JPL corrects."""
    return np.isin(catalog, list(_LETTERS.keys() & set(catalog.tolist())))


def catalog_bias(path: str, catalog: Any, ra: Floats, dec: Floats, days: Floats) -> Floats:
    """What to subtract from each place, east and north in radians; zero if it is not listed."""
    table, bias = _open(path), np.zeros((len(days), 2))
    sky = import_extra("astropy_healpix", "debias").HEALPix(_NSIDE, "ring")
    for name in set(catalog.tolist()):
        if (letter := _LETTERS.get(name)) in table.letters:
            rows = (catalog == name) & (np.abs(dec) <= np.pi / 2)
            tile = sky.lonlat_to_healpix(ra[rows] << u.rad, dec[rows] << u.rad)
            terms = table.terms[tile, table.letters.index(letter)]
            bias[rows] = terms[:, :2] + terms[:, 2:] / 1000 * days[rows, None] / erfa.DJY
    return bias * erfa.DAS2R


def _open(path: str) -> _Table:
    stat = Path(path).stat()
    return _read(path, stat.st_mtime_ns, stat.st_size)


@functools.lru_cache(maxsize=1)
def _read(path: str, _modified: int, _size: int) -> _Table:
    text = load(path).text
    listed = re.search(r"^\s*!((?:[ \t]+[A-Za-z])+)\s*$", text[:10_000], re.MULTILINE)
    if listed is None:
        raise FormatError(f"{path} is not JPL's bias.dat: no header line lists its catalogues")
    letters = listed[1].split()
    shape = (12 * _NSIDE**2, 4 * len(letters))
    expected = f"{shape[0]:,} lines of {shape[1]} numbers, as in JPL's debias_2018.tgz"
    if not re.search(r"^\s*[^!\s]", text, re.MULTILINE):
        raise FormatError(f"{path} has only a header: expected {expected}")
    try:
        numbers = np.loadtxt(io.StringIO(text, newline=None), comments="!", ndmin=2)
    except ValueError as error:
        raise FormatError(f"{path} is damaged ({error}): expected {expected}") from None
    if numbers.shape != shape or not np.isfinite(numbers).all():
        raise FormatError(
            f"{path} has {len(numbers):,} lines of {numbers.shape[1]} values: expected {expected}"
        )
    return _Table(letters, numbers.reshape(shape[0], -1, 4))
