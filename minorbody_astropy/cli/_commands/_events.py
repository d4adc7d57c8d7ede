"""``minorbody events``."""

from argparse import Namespace
from collections.abc import Generator
from typing import Any

import astropy.units as u
from astropy.table import QTable

from ..._errors import InputError
from ..._tables._measures import latitude
from ...sky import find_events
from ...sky._night import Site
from .. import _inputs, _options, _output, _spk, _values

_DAILY = ["rise", "transit", "set"]
_YEARLY = ["opposition", "conjunction", "stationary", "perihelion", "aphelion"]
_WEEK, _TWO_YEARS = 7, 731  # days; most asteroids come to opposition once in the latter
_SHOWN = ("name", "event", "time", "ra", "dec", "delta", "r", "elongation", "mag")
_SHOWN_FROM_THE_GROUND = ("altitude", "azimuth", "sun_altitude")


def register(commands: Any) -> None:
    """Add the command and its options."""
    parser = _options.add_command(commands, "events", run)
    _inputs.add_orbits(parser)
    parser.add_argument(
        "--events",
        "--event",
        action="extend",
        type=_values.words,
        metavar="EVENTS",
        help=f"any of {', '.join(_DAILY + _YEARLY)} and brightest, parted by commas (default: the "
        "first three from a site on the ground, and else the next five)",
    )
    _options.add_observer(parser)
    parser.add_argument(
        "--horizon",
        type=_options.typed(latitude),
        metavar="DEG",
        help="the altitude of rising and setting (default: that of the sea's edge from the site, "
        "with 34' of refraction)",
    )
    _options.add_span(parser, "a week on with rise, transit or set, and else two years")
    _options.add_computing(parser)
    _output.add_output(parser, None)


def _usual_events(observer: Any) -> list[str]:
    try:
        Site.of(observer)
    except InputError:
        return _YEARLY
    return _DAILY


def run(args: Namespace) -> None:
    r"""When bodies rise, transit and set, and reach opposition or perihelion.

    FILE may also be an SPK file (.bsp). Opposition and conjunction are in ecliptic
    longitude, and a stationary point is in right ascension. The --output file has
    all the columns of an ephemeris.

    Examples
    --------
      minorbody events example:orbits.ecsv --object Ceres --start 2027-01-01
      minorbody events example:orbits.ecsv --object Eros --observer 568 \
          --start 2027-01-01 --stop +3d --horizon 20
    """
    _output.check_files(args)
    events = args.events or _usual_events(args.observer)
    is_daily = any(event.lower() in _DAILY for event in events)
    bodies = _spk.selected_bodies(args)
    start, stop = _spk.span(args, _WEEK if is_daily else _TWO_YEARS, bodies)
    horizon = None if args.horizon is None else args.horizon * u.deg

    def chunks() -> Generator[QTable]:
        with _options.computing(args) as where:
            span = start.to_time(), stop.to_time()
            yield find_events(
                bodies, *span, events, args.observer, horizon=horizon, model=args.model, **where
            )

    def title(table: QTable) -> list[str]:
        name = bodies.name[0] if len(bodies) == 1 else ""
        lines = [
            f"{name or 'Seen'} from {table.meta['observer']}, {start} to {stop}, "
            f"model {table.meta['model']}"
        ]
        if "horizon_deg" in table.meta:
            lines.append(f"Rise and set are at an altitude of {table.meta['horizon_deg']:.2f} deg")
        return lines

    def for_terminal(table: QTable) -> QTable:
        shown = _SHOWN[len(bodies) == 1 :] + _SHOWN_FROM_THE_GROUND
        return table[[name for name in shown if name in table.colnames]]

    _output.deliver(chunks(), args, title, "", for_terminal)
