"""``minorbody field``."""

from argparse import Namespace
from collections.abc import Generator
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import QTable

from ..._errors import InputError
from ...sky import objects_in_field
from .. import _chunks, _dates, _observing, _options, _output, _values
from .._exposures import Cone, read_exposures

# Each call screens the whole catalogue, so it gets as many exposures as memory surely allows.
_MOST_AT_ONCE = 5000
_ROWS_AT_ONCE = 2_000_000
_CROWDING = 10  # objects per square degree on the ecliptic, over the mean of the sky


def register(commands: Any) -> None:
    """Add the command and its options."""
    parser = _options.add_command(commands, "field", run)
    _options.add_orbits(parser)
    _options.add_observer(parser, "an image's own, or else 500")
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
        help="CSV, ECSV or FITS with the columns ra, dec and time (mid-exposure), and optionally "
        "radius (degrees) and observer",
    )
    kind.add_argument(
        "--ra", type=_options.typed(_values.right_ascension), help="ICRF: 150.25 or 10:01:00"
    )
    group.add_argument(
        "--dec", type=_options.typed(_values.latitude), help="ICRF: -12.5 or -12:30:00"
    )
    group.add_argument(
        "--radius", type=_options.typed(_values.radius), help="0.5deg, 30arcmin or 10arcsec"
    )
    group.add_argument(
        "--at",
        type=_options.typed(_dates.date),
        metavar="DATE",
        help="the middle of the exposure (default: an image's own, or else now)",
    )
    _observing.add_options(parser, but="uncertainty")
    _options.add_computing(parser)
    _output.add_output(parser, "the objects on the sky")


def run(args: Namespace) -> None:
    r"""Which known objects are in a field of view.

    The column "field" counts the images, or the rows of the table, from 0.
    In an image, x and y are pixels, also counted from 0.

    Examples
    --------
      minorbody field examples/orbits.ecsv --ra 19:44 --dec -21:30 \
          --radius 30arcmin --at 2027-01-01
    """
    _output.check_files(args)
    extra = _observing.groups(args)
    _check_usage(args)
    fields: list[Any] = args.image or _cones(args)
    orbits = _options.selected_orbits(args)
    describe = _image_arguments if args.image else _cone_arguments
    at_once = _MOST_AT_ONCE if args.image else _cones_at_once(fields, len(orbits))

    def chunks() -> Generator[QTable]:
        work = _chunks.slices(len(fields), at_once)
        with _options.computing(args) as where:
            for some, progress in _chunks.with_progress(work, args):
                options = {"model": args.model, "extra": extra, "progress": progress, **where}
                table = objects_in_field(orbits, **describe(fields[some], args), **options)
                table["field"] += some.start
                yield _observing.observable(table, args)

    def title(table: QTable) -> str:
        which = f"{len(fields):,} fields" if len(fields) > 1 else "the field"
        return f"In {which}, from {table.meta['observer']}, model {table.meta['model']}"

    def for_terminal(table: QTable) -> QTable:
        for name in {"x", "y"} & set(table.colnames):
            table[name] = u.Quantity(table[name], u.pix)
        return table if len(fields) > 1 else _output.without(table, "field")

    _output.deliver(chunks(), args, title, "sky_track", for_terminal)


def _check_usage(args: Namespace) -> None:
    if (args.ra is None) != (args.dec is None):
        raise InputError("--ra and --dec go together")
    if args.image and args.radius is not None:
        raise InputError("an --image has its own extent: leave out --radius")
    if args.exposures and args.at:
        raise InputError("a table of --exposures has its own times: leave out --at")


def _cones(args: Namespace) -> list[Cone]:
    """The cones of the options or of the table, each with a radius."""
    if args.ra is None:
        cones = read_exposures(args.exposures)
    else:
        cones = [Cone(args.ra, args.dec, args.at or _dates.date("now"))]
    if all(cone.radius for cone in cones):
        return cones
    if args.radius is None:
        raise InputError("a field has no radius: give one, as in --radius 30arcmin")
    radius = args.radius.to_value(u.deg)
    return [cone._replace(radius=cone.radius or radius) for cone in cones]


def _cones_at_once(cones: list[Cone], orbits: int) -> int:
    radius = np.radians(min(max(cone.radius or 0 for cone in cones), 180))
    share_of_sky = np.sin(radius / 2) ** 2
    rows_each = orbits * min(_CROWDING * share_of_sky, 1)
    return min(int(_ROWS_AT_ONCE / (rows_each + 1)), _MOST_AT_ONCE)


def _cone_arguments(cones: list[Cone], args: Namespace) -> dict[str, Any]:
    ra, dec, dates, radius, sites = zip(*cones, strict=True)
    observer = "500" if args.observer is None else args.observer
    if any(sites):
        if not all(sites) and not isinstance(observer, str):
            raise InputError("beside a column of observers, --observer must be a code or a name")
        sites = tuple(site or observer for site in sites)
        observer = sites[0] if len(set(sites)) == 1 else np.array(sites)
    return {
        "center": SkyCoord(np.array(ra), np.array(dec), unit=u.deg),
        "radius": radius * u.deg,
        "time": _dates.to_times(dates),
        "observer": observer,
    }


def _image_arguments(paths: list[str], args: Namespace) -> dict[str, Any]:
    return {"center": paths, "time": args.at and args.at.to_time(), "observer": args.observer}
