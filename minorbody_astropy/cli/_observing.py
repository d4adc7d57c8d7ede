"""Further columns of an ephemeris, and the limits that say which rows can be observed."""

from argparse import ArgumentParser, Namespace

import astropy.units as u
import numpy as np
from astropy.table import QTable

from .._errors import InputError
from .._units import strip
from ..sky._columns import GROUPS, group_names
from . import _values
from ._options import typed

_NIGHT = -18.0  # degrees: the Sun's altitude at the end of astronomical twilight


def add_options(parser: ArgumentParser, but: str = "") -> None:
    """``--extra``, which offers every group `but` one, and the limits."""
    offered = ", ".join(name for name in GROUPS if name != but)
    parser.add_argument(
        "--extra",
        action="extend",
        type=_values.words,
        default=[],
        metavar="GROUPS",
        help=f"further groups of columns, parted by commas: {offered}",
    )
    group = parser.add_argument_group(
        "limits", "Those on altitude need an --observer on the ground, and add the horizon columns."
    )
    group.add_argument(
        "--min-altitude",
        type=typed(_values.latitude),
        metavar="DEG",
        help="keep the rows where the body is at least this high",
    )
    group.add_argument(
        "--max-sun-altitude",
        type=typed(_values.latitude),
        metavar="DEG",
        help="keep those where the Sun is at most this high, such as -12",
    )
    group.add_argument(
        "--dark",
        action="store_const",
        const=_NIGHT,
        dest="max_sun_altitude",
        help=f"the same as --max-sun-altitude {_NIGHT:g}",
    )
    group.add_argument(
        "--max-mag",
        type=typed(_values.number),
        metavar="MAG",
        help="keep those at least this bright, and those whose magnitude is not known",
    )


def groups(args: Namespace) -> tuple[str, ...]:
    """The ``extra=`` that the options ask for, or need."""
    needs_horizon = (args.min_altitude, args.max_sun_altitude) != (None, None)
    names = group_names([*map(str.lower, args.extra), *["horizon"] * needs_horizon])
    if "horizon" in names and args.observer == "500":
        raise InputError("altitudes need an --observer on the ground, such as --observer 568")
    return names


def has_limits(args: Namespace) -> bool:
    """Whether some rows may be dropped."""
    return (args.min_altitude, args.max_sun_altitude, args.max_mag) != (None, None, None)


def observable(table: QTable, args: Namespace) -> QTable:
    """The rows that have a position, and are within the limits."""
    if not has_limits(args):
        return table
    keep = np.isfinite(strip(table["ra"], u.deg, "ra"))
    if args.min_altitude is not None:
        keep &= strip(table["altitude"], u.deg, "altitude") >= args.min_altitude
    if args.max_sun_altitude is not None:
        keep &= strip(table["sun_altitude"], u.deg, "sun_altitude") <= args.max_sun_altitude
    if args.max_mag is not None:
        keep &= ~(strip(table["mag"], u.mag, "mag") > args.max_mag)
    return table[keep]
