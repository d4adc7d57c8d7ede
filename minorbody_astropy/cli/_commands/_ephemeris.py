"""``minorbody ephemeris``."""

from argparse import Namespace
from collections.abc import Generator
from typing import Any

from astropy.table import QTable

from ...sky import ephemeris
from .. import _chunks, _inputs, _observing, _options, _output, _spk

_STEPS = 10
_FIGURES = {"track": "sky_track", "distance": "distance"}


def register(commands: Any) -> None:
    """Add the command and its options."""
    parser = _options.add_command(commands, "ephemeris", run)
    _inputs.add_orbits(parser)
    _options.add_observer(parser)
    _options.add_times(parser, f"after {_STEPS} steps")
    _observing.add_options(parser)
    parser.add_argument(
        "--precession",
        type=str.lower,
        choices=["iau2006", "classical"],
        default="iau2006",
        help="the equator of the apparent columns (default: iau2006)",
    )
    _options.add_computing(parser)
    output = _output.add_output(parser, "the result")
    _output.add_chart(output)
    output.add_argument(
        "--plot-kind",
        type=str.lower,
        choices=list(_FIGURES),
        default="track",
        help="the track on the sky, or distance against time (default: track)",
    )


def run(args: Namespace) -> None:
    r"""Where bodies appear on the sky, and how bright they are.

    RA and Dec are astrometric, in the ICRF, like those of a star catalogue.
    delta is the distance from the observer, and r that from the Sun.

    Examples
    --------
      minorbody ephemeris example:orbits.ecsv --object Eros --start 2027-01-01
      minorbody ephemeris example:orbits.ecsv --at "2027-01-01 03:00" -o all.csv
      minorbody ephemeris example:orbits.ecsv --object Apophis --observer J04 \
          --start 2029-04-13 --stop +2d --step 10m --dark --min-altitude 20
    """
    _output.check_files(args)
    time, options = _options.times(args, _STEPS), _observing.keywords(args)
    orbits = _spk.selected_bodies(args)
    if not _observing.has_limits(args):
        _output.check_size(args, len(orbits) * len(time))
    name = orbits.name[0] if len(orbits) == 1 else ""
    options |= {"model": args.model, "precession": args.precession}
    options |= _chunks.streaming(args, len(orbits) * len(time))

    def chunks() -> Generator[QTable]:
        with _options.computing(args) as where:
            yield from ephemeris(orbits, time, args.observer, **options, **where)

    def title(table: QTable) -> str:
        return f"{name or 'Seen'} from {table.meta['observer']}, model {table.meta['model']}"

    def for_terminal(table: QTable) -> QTable:
        return _output.without(table, "name") if len(orbits) == 1 else table

    _output.deliver(chunks(), args, title, _FIGURES[args.plot_kind], for_terminal)
