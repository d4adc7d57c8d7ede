"""A figure for each table of `minorbody_astropy.compare`."""

from typing import TYPE_CHECKING, Any

import numpy as np
from astropy.table import QTable

from .._errors import InputError, import_extra
from .._units import strip
from ._canvas import add_legend, bodies, calendar, check_table, label_dates, literal

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def study(table: QTable) -> "Figure":
    """Draw the result of a comparison study.

    Parameters
    ----------
    table : `~astropy.table.QTable`
        From `~minorbody_astropy.compare.iau_models`, `~minorbody_astropy.compare.nutation_terms`,
        `~minorbody_astropy.compare.ephemerides`, `~minorbody_astropy.compare.force_models` or
        `~minorbody_astropy.compare.cross_validation`, or read back from an ECSV file.

    Returns
    -------
    `~matplotlib.figure.Figure`
        A new figure of two panels.
    """
    name = getattr(table, "meta", {}).get("study")
    if name not in _DRAWINGS:
        raise InputError(f"plot.study needs a table from one of compare.{', '.join(_DRAWINGS)}")
    check_table(table, ("time",), f"compare.{name}")
    pyplot = import_extra("matplotlib.pyplot", "plot")
    figure, panels = pyplot.subplots(2, figsize=(8, 6), layout="constrained")
    figure.suptitle(literal(_DRAWINGS[name](table, *panels)))
    for ax in panels:
        ax.grid(alpha=0.3)
        add_legend(ax)
    return figure


def _iau_models(table: QTable, upper: Any, lower: Any) -> str:
    links = ("bias", "precession", "nutation", "obliquity", "sidereal_time")
    totals = ("total", "total_earth_fixed", "residual", "residual_earth_fixed")
    _each_column(upper, table, links, "link by link")
    _each_column(lower, table, totals, "rotation of the axes")
    return f"IAU {table.meta['standard']} against the classical chain"


def _nutation_terms(table: QTable, upper: Any, lower: Any) -> str:
    groups = table.group_by("terms").groups
    counts, errors = groups.keys["terms"], [rows["pole"].value for rows in groups]
    upper.plot(counts, [np.max(error) for error in errors], "o-", label="largest")
    upper.plot(counts, [np.median(error) for error in errors], "o-", label="median")
    upper.set(xlabel="terms kept", ylabel=f"error of the pole, {table['pole'].unit}")
    _logarithmic(upper)
    shown = table[np.isin(table["terms"], counts[:: len(counts) // 5 + 1])]
    _each_name(lower, shown, [f"n = {n}" for n in shown["terms"]], "pole", "error of the pole")
    return "The IAU 1980 nutation cut to its largest terms"


def _ephemerides(table: QTable, upper: Any, lower: Any) -> str:
    _each_name(upper, table, table["body"], "d_position", "in space")
    _each_name(lower, table, table["body"], "separation", "on the sky")
    return f"{table.meta['kernel']} against {table.meta['reference']}"


def _force_models(table: QTable, upper: Any, lower: Any) -> str:
    names = np.ma.filled(table["name"], "")  # an empty name is masked once it has been saved
    _each_name(upper, table, names, "d_position", "in space")
    _each_name(lower, table, names, "separation", "on the sky")
    return f"Model {table.meta['model']} against {table.meta['reference']}"


def _cross_validation(table: QTable, upper: Any, lower: Any) -> str:
    _each_column(upper, table, ("d_position",), "in space")
    _each_column(lower, table, ("separation", "true_of_date", "earth_fixed"), "on the sky")
    _logarithmic(upper)
    _logarithmic(lower)
    return f"{table.meta['name']}: this package against scipy and astropy"


def _each_column(ax: Any, table: QTable, columns: tuple[str, ...], label: str) -> None:
    """A line against time for each of some columns."""
    rows = table[np.argsort(calendar(table["time"]))]
    for column in columns:
        _line(ax, rows, column, column)
    _label(ax, table, columns[0], label)


def _each_name(ax: Any, table: QTable, names: Any, column: str, label: str) -> None:
    """A line of one column against time for each of the rows' `names`."""
    for name, rows in bodies(QTable({"name": names, "time": table["time"]})):
        _line(ax, table[rows], column, name)
    _label(ax, table, column, label)
    _logarithmic(ax)


def _line(ax: Any, rows: QTable, column: str, name: str) -> None:
    values, marker = strip(rows[column], rows[column].unit, column), "." if len(rows) < 50 else ""
    ax.plot(calendar(rows["time"]), values, marker=marker, linewidth=1, label=name)


def _label(ax: Any, table: QTable, column: str, label: str) -> None:
    label_dates(ax, table["time"])
    ax.set_ylabel(f"{label}, {table[column].unit}")


def _logarithmic(ax: Any) -> None:
    if any(np.any(np.asarray(line.get_ydata()) > 0) for line in ax.lines):
        ax.set_yscale("log", nonpositive="mask")


_DRAWINGS = {
    "iau_models": _iau_models,
    "nutation_terms": _nutation_terms,
    "ephemerides": _ephemerides,
    "force_models": _force_models,
    "cross_validation": _cross_validation,
}
