"""``minorbody approaches``."""

from argparse import Namespace
from collections.abc import Generator
from typing import Any

import astropy.units as u
from astropy.table import QTable

from ...dynamics import close_approaches
from .. import _inputs, _options, _output, _spk, _values

_DAYS = 3653
_FOR_FILES = ("xi", "zeta", "xi_sigma", "zeta_sigma", "index")


def register(commands: Any) -> None:
    """Add the command and its options."""
    parser = _options.add_command(commands, "approaches", run)
    _inputs.add_orbits(parser)
    parser.add_argument(
        "--body",
        action="extend",
        type=_values.words,
        metavar="BODIES",
        help="earth, moon, sun, any planet or pluto; part several by commas (default: earth)",
    )
    parser.add_argument(
        "--within",
        type=_options.typed(_values.distance),
        default="0.05au",
        metavar="DISTANCE",
        help="the largest distance to list, in au, km or LD, the lunar distance of 384400 km "
        "(default: 0.05au)",
    )
    _options.add_span(parser, "ten years on")
    _options.add_computing(parser)
    _output.add_output(parser, "distance against time, with sigmas and impacts,")


def run(args: Namespace) -> None:
    r"""Close approaches to the Earth, the Moon or a planet, and impacts.

    Distances are from the body's centre. An orbit with a covariance gets sigmas.
    The b-plane coordinates xi and zeta are in the --output file, and are printed
    if --columns names them.

    Examples
    --------
      minorbody approaches example:orbits.ecsv --start 2027-01-01 --stop 2037-01-01
      minorbody approaches example:orbits.ecsv --start 2032-01-01 --stop +1y \
          --body earth,moon --within 2LD --plot approaches.png
    """
    _output.check_files(args)
    orbits, bodies = _spk.selected_bodies(args), args.body or ["earth"]
    start, stop = _spk.span(args, _DAYS, orbits)
    interval = start.to_time(), stop.to_time()

    def chunks() -> Generator[QTable]:
        with _options.computing(args) as where:
            yield close_approaches(
                orbits, *interval, body=bodies, within=args.within, model=args.model, **where
            )

    def title(table: QTable) -> str:
        within = f"{args.within.value:.10g} {args.within.unit}".replace("AU", "au")
        return (
            f"Within {within} of {' or '.join(bodies)}, {start} to {stop}, "
            f"model {table.meta['model']}"
        )

    def for_terminal(table: QTable) -> QTable:
        """The distance a second time, in a smaller unit, and no column that says nothing."""
        idle = ["body"] * (len(bodies) == 1) + ["impact"] * (not table["impact"].any())
        table = _output.without(table, *_FOR_FILES, *idle)
        unit = u.km if args.within.unit == u.au else args.within.unit
        after = table.colnames.index("distance") + 1
        table.add_column(table["distance"].to(unit), after, f"in_{unit}")
        if "distance_sigma" in table.colnames:
            table["distance_sigma"] = table["distance_sigma"].to(u.km)
        return table

    _output.deliver(chunks(), args, title, "distance", for_terminal)
