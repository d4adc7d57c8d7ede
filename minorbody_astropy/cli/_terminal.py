"""Text for people to read. No row or column is left out, however small the window."""

import shutil
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time

from .._units import Booleans, Floats
from ..orbits._display import printable

_PAGE = 30  # rows, when the columns have to be shown a few at a time
_ABSENT, _GAP = "--", "  "
_KEYS = ("name", "body", "time", "epoch")  # what tells one row from another
_UNIT_NAMES = {"arcsec / h": '"/h', "AU": "au", "AU / d": "au/d", "km / s": "km/s"}
_FORMAT_OF_UNIT = {
    "deg": ".1f", "au": ".6f", "au/d": ".12f", "km": ".1f", "km/s": ".3f", "LD": ".3f",
    '"/h': ".2f", "arcsec": ".3f", "mas": ".3f", "mag": ".1f", "s": ".2f",
}  # fmt: skip
_FORMAT_OF_COLUMN = {
    name: spec
    for spec, names in {
        ".10f": "x y z",
        ".8f": "a q e distance",
        ".6f": "inc node argp M",
        ".4f": "ecliptic_lon ecliptic_lat galactic_lon galactic_lat helio_lon helio_lat",
        ".3f": "latitude longitude tisserand shadow",
        ".2f": "airmass moon_illumination H sigma palermo",
        ".2e": "probability probability_error",
        ".3g": "energy",
        ".5g": "d_position d_delta d_ra d_dec separation true_of_date earth_fixed",
    }.items()
    for name in names.split()
}


class _Column(NamedTuple):
    name: str
    unit: str
    cells: list[str]
    side: str = ">"


class Printer:
    """Prints the chunks of a table one below another. A column may widen, and never narrows."""

    def __init__(self) -> None:
        self._widths: dict[str, int] = {}
        self._heading = ""

    def print(self, table: QTable) -> None:
        """Print the rows, below a heading unless that is the same as the last."""
        columns = [_format(name, table[name]) for name in table.colnames]
        for name, unit, cells, _ in columns:
            widest = max(map(len, [name, unit, *cells]))
            self._widths[name] = max(widest, self._widths.get(name, 0))
        panels = list(self._panels(columns))
        for start in range(0, len(table), _PAGE):
            for panel in panels:
                self._print_panel(panel, slice(start, start + _PAGE))

    def _panels(self, columns: list[_Column]) -> Iterator[list[_Column]]:
        """Groups of columns that each fit the window, and each begin with the keys."""
        room = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
        keys = [column for column in columns if column.name in _KEYS]
        panel = list(keys)
        for column in (column for column in columns if column.name not in _KEYS):
            width = sum(self._widths[c.name] + len(_GAP) for c in panel) + self._widths[column.name]
            if width > room and len(panel) > len(keys):
                yield panel
                panel = list(keys)
            panel.append(column)
        yield columns if len(panel) == len(columns) else panel

    def _print_panel(self, panel: list[_Column], rows: slice) -> None:
        layout = _GAP.join(f"{{:{column.side}{self._widths[column.name]}}}" for column in panel)

        def lines(cells: Any) -> str:
            return "\n".join(layout.format(*row).rstrip() for row in zip(*cells, strict=True))

        heading = lines((c.name, c.unit, "-" * self._widths[c.name]) for c in panel)
        if heading != self._heading:
            print("\n" * bool(self._heading) + heading.replace("\n\n", "\n"))
            self._heading = heading
        print(lines(column.cells[rows] for column in panel))


def report(kind: str, message: object) -> None:
    """Print a message as one line on standard error. It may quote a name from a file."""
    text = " ".join(str(message).splitlines())
    shown = "".join(map(printable, text))
    print(f"minorbody: {kind}: {shown}", file=sys.stderr)


def _format(name: str, column: Any) -> _Column:
    if isinstance(column, SkyCoord):
        return _Column(name, "", list(column.to_string("hmsdms", sep=":", precision=2)), "<")
    if isinstance(column, Time):
        return _Column(name, column.scale.upper(), _dates(column), "<")
    values = np.asarray(getattr(column, "unmasked", column))
    masked = np.broadcast_to(getattr(column, "mask", False), values.shape)
    if values.ndim > 1:  # a column of the user's own may be anything
        return _Column(name, "", [printable(str(cell)) for cell in values.tolist()], "<")
    if values.dtype.kind not in "biuf":
        texts = [printable(text) for text in values.astype(str).tolist()]
        return _Column(name, "", _blanked(texts, masked), "<")
    if values.dtype.kind == "b":
        return _Column(name, "", _blanked(np.where(values, "yes", "no").tolist(), masked))
    if values.dtype.kind in "iu":
        return _Column(name, "", _blanked(values.astype(str).tolist(), masked))
    absent = np.isnan(values) | masked
    unit, cells = _numbers(name, np.where(absent, 0.0, values), column.unit or u.one)
    return _Column(name, unit, _blanked(cells, absent))


def _numbers(name: str, values: Floats, unit: u.UnitBase) -> tuple[str, list[str]]:
    if name in ("ra", "ra_apparent"):
        return "h:m:s", _sexagesimal(unit.to(u.hourangle, values), 2, signed=False)
    if name in ("dec", "dec_apparent"):
        return "d:m:s", _sexagesimal(unit.to(u.deg, values), 1, signed=True)
    label = _UNIT_NAMES.get(str(unit), str(unit))
    usual = _FORMAT_OF_COLUMN.get(name) or _FORMAT_OF_UNIT.get(label, ".6g")
    spec = ".1f" if label == "pix" else usual  # x and y may be au or pixels
    return label, [format(value, spec) for value in values.tolist()]


def _sexagesimal(values: Floats, decimals: int, signed: bool) -> list[str]:
    """Rounded as a whole, so that 59.999 seconds carries, and 24 hours is 0."""
    second = 10**decimals
    ticks = np.rint(values * 3600 * second).astype(int)
    signs = np.where(ticks < 0, "-", "+") if signed else np.full(len(ticks), "")
    whole, ticks = np.divmod(np.abs(ticks) if signed else ticks % (86400 * second), 3600 * second)
    minutes, ticks = np.divmod(ticks, 60 * second)
    parts = (part.tolist() for part in (signs, whole, minutes, ticks / second))
    return list(map(f"{{}}{{:02}}:{{:02}}:{{:0{decimals + 3}.{decimals}f}}".format, *parts))


def _dates(time: Time) -> list[str]:
    """To the second; to the minute if that loses nothing; finer if rows would look the same."""
    bare, scale = time.unmasked, time.scale.upper()
    jd, inverse = np.unique(bare.jd1 + 1j * bare.jd2, return_inverse=True)
    close = np.any(np.abs(np.diff(jd.real) + np.diff(jd.imag)) < 0.999 / 86400)
    *date, clock, status = erfa.ufunc.d2dtf(scale, 3 if close else 0, jd.real, jd.imag)
    layout = "{:04}-{:02}-{:02} {:02}:{:02}"
    layout += ":{:02}.{:03}" if close else ":{:02}" if clock["s"].any() else ""
    parts = [part.tolist() for part in (*date, clock["h"], clock["m"], clock["s"], clock["f"])]
    texts = np.array(list(map(layout.format, *parts)), dtype=object)
    for row in np.flatnonzero(status < 0):  # outside the calendar, as a distant perihelion may be
        texts[row] = f"JD {jd[row].real + jd[row].imag:.1f}"
    return _blanked(texts[inverse].tolist(), np.broadcast_to(time.mask, time.shape))


def _blanked(cells: list[str], absent: Booleans) -> list[str]:
    for row in np.flatnonzero(absent):
        cells[row] = _ABSENT
    return cells
