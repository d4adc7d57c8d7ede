"""Further columns of an ephemeris, and the limits that say which rows can be observed."""

from argparse import ArgumentParser, Namespace
from typing import Any

import astropy.units as u

from .._errors import InputError
from .._tables._measures import latitude
from ..sky._columns import GROUPS, group_names
from . import _values
from ._options import typed

_NIGHT = -18.0  # degrees: the Sun's altitude at the end of astronomical twilight


def add_options(parser: ArgumentParser) -> None:
    """``--extra``, and the limits."""
    offered = ", ".join(name for name, group in GROUPS.items() if group.columns)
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
        type=typed(latitude),
        metavar="DEG",
        help="keep the rows where the body is at least this high",
    )
    group.add_argument(
        "--max-sun-altitude",
        type=typed(latitude),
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


def keywords(args: Namespace) -> dict[str, Any]:
    """The limits, and the ``extra=`` that ``--extra`` asks for or ``--columns`` needs."""
    chosen = {name.lower() for name in args.columns or ()}
    needed = tuple(name for name, group in GROUPS.items() if chosen & group.columns.keys())
    extra = group_names(map(str.lower, args.extra), needed)
    if "coord" in extra:
        raise InputError("coord is a SkyCoord, for Python: here, use --extra apparent or horizon")
    altitudes = {name: getattr(args, name) for name in ("min_altitude", "max_sun_altitude")}
    limits = {name: degrees * u.deg for name, degrees in altitudes.items() if degrees is not None}
    if (limits or "horizon" in extra) and args.observer == "500":
        raise InputError("altitudes need an --observer on the ground, such as --observer 568")
    return {"extra": extra, "max_mag": args.max_mag, **limits}


def has_limits(args: Namespace) -> bool:
    """Whether some rows may be dropped."""
    return (args.min_altitude, args.max_sun_altitude, args.max_mag) != (None, None, None)
