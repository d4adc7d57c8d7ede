"""From a table of observations to the arcs that a fit works on."""

from collections.abc import Callable
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from .._errors import InputError, MinorBodyError, UnknownNameError, first_few
from .._time._scales import tdb_days
from .._units import Floats, Integers
from ..planets._kernel import Kernel
from ..sky._observer import terrestrial_positions, terrestrial_to_geocentric
from ._arcs import CONJUNCTION, OCCULTATION, OPTICAL, RADAR, ROW, Arcs, opaque
from ._measurements._columns import Columns, column_text, observation_table
from ._measurements._magnitudes import read_magnitudes
from ._measurements._optical import read_places
from ._measurements._radar import antennas, measured_echoes, read_echoes
from ._measurements._weights import weigh_places

_KINDS = {"optical": OPTICAL, "occultation": OCCULTATION, "radar": RADAR}


class Prepared(NamedTuple):
    """The objects of a table, in the order in which they first appear."""

    table: QTable
    names: Any
    arcs: Arcs  # an object that has a problem has no rows
    problems: dict[int, MinorBodyError]
    left_out: Any  # for each row of the table, why it cannot be used; or ""

    @property
    def notice(self) -> str:
        return left_out_notice(self.left_out)


def prepare(
    observations: Any, kernel: Kernel, *, split: bool, fewest: int = 3, bias_table: str = ""
) -> Prepared:
    """The arc of each name in a table or, without `split`, one arc of all its rows.

    An object needs places at `fewest` different times.
    """
    table = observation_table(observations)
    names, owner = objects(table) if split else (row_names(table)[:1], np.zeros(len(table), int))
    names = names if split or len(table) else np.array([""])
    columns = Columns(table, np.arange(len(table)), owner)
    kind, left_out = _kinds(columns, table["time"])
    columns.keep(left_out == "")
    days = tdb_days(table["time"][columns.row]) if len(columns) else np.empty(0)
    columns.refuse(~kernel.covers(days), lambda own: _raised(kernel.check_span, days[own]))
    order = np.lexsort((days, columns.owner))
    order = order[kernel.covers(days[order])]
    columns.keep(order)

    rows = np.zeros(len(order), ROW)
    rows["day"], rows["kind"], rows["row"] = days[order], kind[columns.row], columns.row
    arcs = Arcs(rows, np.bincount(columns.owner, minlength=len(names)))
    problems = columns.problems
    if len(rows):
        _measure(arcs, table, kernel, bias_table, problems)
    places = arcs.places()
    instants = places.count(np.diff(places.runs(0.0), prepend=-1) > 0)
    for index in np.flatnonzero(instants < fewest).tolist():
        notice = left_out_notice(left_out[owner == index])
        problems.setdefault(index, _too_few(fewest, instants[index], notice))
    if not split and not problems:
        _check_names(places, row_names(table)[places.rows["row"]])
    if problems:
        arcs = arcs.where(~np.isin(arcs.owner, list(problems)))
    return Prepared(table, names, arcs, problems, left_out)


def row_names(table: QTable) -> Any:
    """The name in each row; "" if there is none."""
    return column_text(table["name"]) if "name" in table.colnames else np.full(len(table), "")


def objects(table: QTable) -> tuple[Any, Integers]:
    """The names in order of first appearance, and the position among them of each row's."""
    names, first, index = np.unique(row_names(table), return_index=True, return_inverse=True)
    order = np.argsort(first)
    return names[order], np.argsort(order)[index]


def left_out_notice(left_out: Any) -> str:
    """A count of the rows that cannot be used, by their reasons; "" if there are none."""
    reasons, counts = np.unique(left_out[left_out != ""], return_counts=True)
    pairs = zip(reasons, counts, strict=True)
    counted = ", ".join(f"{count:,} {why}" for why, count in pairs if why != "replaced")
    return counted and f"records left out: {counted}"


def several_objects(names: Any) -> InputError:
    """The error for a table with more than one name in it."""
    names = list(dict.fromkeys(names.tolist()))
    return InputError(
        f"the observations are of {len(names)} objects ({first_few(names)}); fit them all with "
        f"fit_orbits (--all on the command line), select one with "
        f"observations[observations['name'] == {names[0]!r}] (--object), or "
        "remove the column 'name' if they are all the same object"
    )


def _check_names(arc: Arcs, names: Any) -> None:
    """One object can have had a new designation at each apparition, but not two at once."""
    if np.any((names[1:] != names[:-1]) & (np.diff(arc.rows["day"]) <= CONJUNCTION)):
        raise several_objects(names)


def _too_few(fewest: int, found: int, notice: str) -> InputError:
    needed = "two different times" if fewest == 2 else "three different times"
    return InputError(
        f"an orbit needs optical positions at {needed}; there are {found}"
        + (f" ({notice})" if notice else "")
        + (". For two, use range_orbits (minorbody followup)" if found == 2 else "")
    )


def _raised(check: Callable[[Any], Any], argument: Any) -> MinorBodyError:
    """The error with which `check` refuses an argument."""
    try:
        check(argument)
    except MinorBodyError as error:
        return error.with_traceback(None)
    raise AssertionError("the argument was expected to be refused")


def _kinds(columns: Columns, time: Any) -> tuple[Integers, Any]:
    """The kind of each row, and the reason for which it cannot be used, or ""."""
    words, kind = columns.text("kind", "optical"), np.full(len(columns), -1)
    for word, code in _KINDS.items():
        kind[words == word] = code
    complete = np.isfinite(columns.numbers("ra", u.rad) + columns.numbers("dec", u.rad))
    if (radar := kind == RADAR).any():
        complete[radar] = np.isfinite(measured_echoes(columns)[0][radar]).any(axis=1)
    if isinstance(time, Time) and time.masked:
        complete &= ~time.mask
    reason = np.where(kind < 0, words, np.where(complete, "", "incomplete"))
    if radar.any():
        reason = np.where(radar & ~complete, "radar without a value and its uncertainty", reason)
    return kind, np.where(columns.numbers("deprecated", u.one) == 1, "replaced", reason)


def _measure(
    arcs: Arcs, table: QTable, kernel: Kernel, bias_table: str, problems: dict[int, MinorBodyError]
) -> None:
    """Have each kind of row fill in what it measures, from where, and how well."""
    radar = arcs.rows["kind"] == RADAR
    for echoes in np.unique(radar):
        chosen = np.flatnonzero(radar == echoes)
        rows = arcs.rows.take(chosen) if radar.any() else arcs.rows
        columns = Columns(table, rows["row"], arcs.owner[chosen])
        columns.problems = problems
        station = columns.codes("observer")
        if echoes:
            read_echoes(rows, columns)
            rows["night"] = len(radar) + chosen  # no two echoes share an error
            transmitter = columns.codes("transmitter") if "transmitter" in columns else station
            transmitter = np.where(np.isin(transmitter, ["???", ""]), station, transmitter)
            ends = [_sites(columns, codes, antennas()) for codes in (transmitter, station)]
            rows["sites"], site = np.stack(ends, axis=1), ends[1]
        else:
            biased = read_places(rows, columns, bias_table)
            weigh_places(rows, columns, station, biased)
            read_magnitudes(rows, columns)
            site = _sites(columns, station, {})
        geocentric = _geocentric(columns, station, site, table["time"][rows["row"]])
        rows["observer"] = kernel.state("earth", rows["day"])[:, :3] + geocentric
        rows["sun"], rows["used"] = kernel.state("sun", rows["day"])[:, :3], True
        if rows is not arcs.rows:
            opaque(arcs.rows)[chosen] = opaque(rows)


def _sites(columns: Columns, station: Any, known: dict[str, Floats]) -> Floats:
    """ITRS positions, from `known` or else from the MPC's list; NaN for no fixed place."""
    codes, index = np.unique(station, return_inverse=True)
    placed = np.isfinite(_vectors(columns, "observer_position")[:, 0])
    placed |= np.isfinite(_vectors(columns, "observer_location")[:, 0])
    sites = np.full((len(codes), 3), np.nan)
    for k, code in enumerate(codes.tolist()):
        try:
            sites[k] = known[code] if code in known else terrestrial_positions([code])[0]
        except UnknownNameError as error:
            columns.refuse((index == k) & ~placed, error.with_traceback(None))
    return sites[index]


def _geocentric(columns: Columns, station: Any, site: Floats, time: Time) -> Floats:
    """Each observer's position: from the row if it has one, and else that of its `site`."""
    roving = _vectors(columns, "observer_location")
    in_space = _vectors(columns, "observer_position")
    position = terrestrial_to_geocentric(np.where(np.isnan(roving), site, roving), time)[:, :3]
    position = np.where(np.isnan(in_space), position, in_space)

    def needs_a_position(own: Integers) -> InputError:
        return InputError(
            f"this observer needs a position: {first_few(np.unique(station[own]).tolist())} "
            "has no fixed place. Fill the column 'observer_position' (a spacecraft) or "
            "'observer_location' (a roving observer), or remove those rows"
        )

    columns.refuse(~np.isfinite(position.sum(axis=1)), needs_a_position)
    return position


def _vectors(columns: Columns, name: str) -> Floats:
    if name not in columns:
        return np.full((len(columns), 3), np.nan)
    if (vectors := columns.numbers(name, u.au)).shape[1:] != (3,):
        raise InputError(f"column {name!r} must hold x, y and z in each row")
    return vectors
