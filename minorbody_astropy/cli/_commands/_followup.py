"""``minorbody followup``."""

import re
from argparse import Namespace
from typing import Any

import astropy.units as u

from ..._tables import _measures
from ...fitting import followup
from ...io import write_orbits
from ...io._write_orbits import ORBIT_SUFFIXES
from .. import _inputs, _options, _output, _values
from ._fit import selected
from ._identify import add_within


def register(commands: Any) -> None:
    """Add the command and its options."""
    parser = _options.add_command(commands, "followup", run)
    parser.usage = "%(prog)s FILE [FILE ...] [options]"
    parser.add_argument(
        "file", nargs="+", metavar="FILE", help="astrometry: MPC 80-column, ADES, or a table"
    )
    parser.add_argument(
        "--object",
        action="append",
        metavar="NAME",
        help="a tracklet's name; repeat it for several (default: all in the file)",
    )
    parser.add_argument(
        "--catalogue",
        "--catalog",
        action="append",
        metavar="ORBITS",
        help="known objects to check against: a file, or a catalogue that was fetched (mpcorb)",
    )
    _inputs.add_fetch(parser)
    add_within(parser)
    _options.add_observer(parser, "the site of each tracklet's last position")
    parser.add_argument(
        "--field",
        type=_options.typed(_field),
        default="30arcmin",
        metavar="SIZE",
        help="the field of view: a side, or width x height, as in 20x15arcmin (default: 30arcmin)",
    )
    _options.add_times(parser, "the start; with no times at all, a day after each last position")
    group = _options.add_computing(parser)
    group.add_argument(
        "--samples",
        type=_options.typed(_values.count),
        default=1000,
        metavar="N",
        help="orbits to draw for each tracklet; odds below 10/N are rough (default: 1000)",
    )
    _output.add_output(parser, "the samples and the best field", orbits=True)


def run(args: Namespace) -> None:
    r"""What fresh tracklets are, whether they can hit, and where to look next.

    A tracklet is two or more positions under one name. Each gets a report, from
    many orbits that fit it. An .ecsv --output keeps those orbits, for the other
    commands to use. The same input always gives the same report.

    Examples
    --------
      minorbody followup example:tracklets.obs --catalogue example:orbits.ecsv
      minorbody followup example:tracklets.obs --object NEW0001 --observer H01 \
          --start "2025-11-21 04:00" --stop +4h --field 10arcmin --plot next.png
    """
    _output.check_files(args, ORBIT_SUFFIXES)
    observations = selected(_inputs.observations(args.file, fetch=False), args.object)
    catalogue = _inputs.orbits(args.catalogue, args.fetch) if args.catalogue else None
    has_times = args.at or (args.start, args.stop, args.step) != (None, None, None)
    with _options.computing(args) as where:
        report = followup(
            observations,
            catalogue,
            time=_options.times(args, 0) if has_times else None,
            observer=args.observer,
            field=args.field,
            within=args.within,
            size=args.samples,
            rng=0,
            model=args.model,
            **where,
        )
    print(report)
    if args.plot:
        _output.draw("followup", report, args)
    if args.output:
        write_orbits(report.orbit, args.output, overwrite=args.overwrite)
        _output.confirm(len(report.orbit), "orbit", args.output)


def _field(text: str) -> u.Quantity:
    """One angle or two. The first may leave its unit to the second."""
    *first, last = re.split(r"[x×X,]", text, maxsplit=1)
    unit = _measures.number_and_word(last)[1]
    sides = [side if _measures.number_and_word(side)[1] else side + unit for side in first]
    return u.Quantity([_measures.radius(side) for side in (*sides, last)])
