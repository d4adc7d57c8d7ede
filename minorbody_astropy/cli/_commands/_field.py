"""``minorbody field``."""

from argparse import Namespace
from collections.abc import Generator
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import QTable

from ..._config import conf
from ..._errors import InputError
from ..._tables import _measures
from ...sky import objects_in_field
from .. import _chunks, _dates, _inputs, _observing, _options, _output, _values


def register(commands: Any) -> None:
    """Add the command and its options."""
    parser = _options.add_command(commands, "field", run)
    _inputs.add_orbits(parser)
    _options.add_observer(
        parser, "an image's or a table's own; with --ra, the site in your settings; or else 500"
    )
    group = parser.add_argument_group(
        "fields", "Give --ra, --dec and --radius; or --image; or --exposures."
    )
    kind = group.add_mutually_exclusive_group(required=True)
    kind.add_argument(
        "--image",
        action="extend",
        nargs="+",
        metavar="FITS",
        help="images whose headers have a WCS and a time",
    )
    kind.add_argument(
        "--exposures",
        metavar="TABLE",
        help="a table with the columns ra, dec and time (mid-exposure) or start and exptime, and "
        "optionally radius (degrees) and observer; its other columns are passed on",
    )
    kind.add_argument(
        "--ra", type=_options.typed(_measures.right_ascension), help="ICRF: 150.25 or 10:01:00"
    )
    group.add_argument(
        "--dec", type=_options.typed(_measures.latitude), help="ICRF: -12.5 or -12:30:00"
    )
    group.add_argument(
        "--radius", type=_options.typed(_measures.radius), help="0.5deg, 30arcmin or 10arcsec"
    )
    group.add_argument(
        "--at",
        type=_options.typed(_dates.date),
        metavar="DATE",
        help="the middle of the exposure (default: an image's own, or else now)",
    )
    group.add_argument(
        "--n-sigma",
        type=_options.typed(_values.number),
        metavar="N",
        help="also list a body if its error ellipse of N sigma reaches a field",
    )
    _observing.add_options(parser)
    _options.add_computing(parser)
    _output.add_chart(_output.add_output(parser, "the objects on the sky"))


def run(args: Namespace) -> None:
    r"""Which known objects are in a field of view.

    The column "field" counts the images, or the rows of the table, from 0.
    In an image, x and y are pixels, also counted from 0.

    Examples
    --------
      minorbody field example:orbits.ecsv --ra 19:44 --dec -21:30 \
          --radius 30arcmin --at 2027-01-01
      minorbody field example:orbits.ecsv --exposures example:exposures.csv
    """
    _output.check_files(args)
    if args.ra is not None and args.observer is None:
        args.observer = conf.observer or "500"
    options = {"model": args.model, "n_sigma": args.n_sigma}
    options |= _observing.keywords(args) | _chunks.streaming(args)
    _check_usage(args)
    fields, orbits = _fields(args), _inputs.selected_orbits(args)
    several = bool(args.exposures) or len(args.image or ()) > 1

    def chunks() -> Generator[QTable]:
        with _options.computing(args) as where:
            yield from objects_in_field(orbits, *fields, args.observer, **options, **where)

    def title(table: QTable) -> str:
        which = "the fields" if several else "the field"
        return f"In {which}, from {table.meta['observer']}, model {table.meta['model']}"

    def for_terminal(table: QTable) -> QTable:
        for name in ("x", "y") if args.image else ():
            table[name] = np.ma.filled(table[name], np.nan) * u.pix
        return table if several else _output.without(table, "field")

    _output.deliver(chunks(), args, title, "sky_track", for_terminal, field=fields[:2])


def _check_usage(args: Namespace) -> None:
    if (args.ra is None) != (args.dec is None):
        raise InputError("--ra and --dec go together")
    if args.image and args.radius is not None:
        raise InputError("an --image has its own extent: leave out --radius")
    if args.exposures and args.at:
        raise InputError("a table of --exposures has its own times: leave out --at")
    if args.ra is not None and args.radius is None:
        raise InputError("a field has no radius: give one, as in --radius 30arcmin")


def _fields(args: Namespace) -> tuple[Any, Any, Any]:
    """The arguments `center`, `radius` and `time`."""
    if args.ra is None:
        return args.image or args.exposures, args.radius, args.at and args.at.to_time()
    time = (args.at or _dates.date("now")).to_time()
    return SkyCoord(args.ra, args.dec, unit=u.deg), args.radius.to(u.deg), time
