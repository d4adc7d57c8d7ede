"""``minorbody tonight``."""

import datetime
import re
from argparse import Namespace
from collections.abc import Generator
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from ..._errors import InputError
from ..._tables._measures import latitude
from ..._time._scales import as_time, to_days
from ...sky import visible
from ...sky._night import Site, night_date, night_number
from .. import _dates, _inputs, _options, _output, _values

_SHOWN = (
    "name",
    "mag",
    "start",
    "best",
    "stop",
    "altitude",
    "ra",
    "dec",
    "rate",
    "constellation",
    "moon_separation",
)
_NIGHTS_FROM_NOW = {"tonight": 0, **_dates.DAYS_FROM_TODAY}
_SAME_ZONE = datetime.timedelta(hours=3.5)  # western China's clocks are furthest from the Sun's


def register(commands: Any) -> None:
    """Add the command and its options."""
    parser = _options.add_command(commands, "tonight", run)
    _inputs.add_orbits(parser)
    _options.add_observer(parser, "the site in your settings")
    parser.add_argument(
        "--night",
        "--date",
        type=_options.typed(_night),
        default="tonight",
        metavar="DATE",
        help="the date of the evening; or tonight (the default), tomorrow, or +3d",
    )
    parser.add_argument(
        "--timezone",
        type=_options.typed(_dates.time_zone),
        metavar="ZONE",
        help="for the printed times: Europe/Berlin, +01:00 or UTC (default: this computer's if "
        "it suits the site, or else the whole hour nearest to the site's solar time)",
    )
    group = parser.add_argument_group("limits")
    group.add_argument(
        "--min-altitude",
        type=_options.typed(latitude),
        default=20.0,
        metavar="DEG",
        help="how high a body must be (default: 20)",
    )
    group.add_argument(
        "--max-sun-altitude",
        type=_options.typed(latitude),
        default=-12.0,
        metavar="DEG",
        help="how low the Sun must be (default: -12)",
    )
    group.add_argument(
        "--dark",
        action="store_const",
        const=-18.0,
        dest="max_sun_altitude",
        help="the same as --max-sun-altitude -18",
    )
    group.add_argument(
        "--max-mag",
        type=_options.typed(_values.number),
        metavar="MAG",
        help="how bright a body must be; one whose magnitude is not known passes",
    )
    _options.add_computing(parser)
    _output.add_chart(_output.add_output(parser, "the objects on the sky"))


def run(args: Namespace) -> None:
    r"""What can be seen tonight, or in another night, brightest first.

    Each object can be seen from "start" to "stop", and is highest at "best", to
    which the other columns refer. A * marks one that is lost for a while in
    between. Printed times are local. Those in an --output file are UTC, and "best"
    is called "time" there.

    Examples
    --------
      minorbody tonight example:orbits.ecsv --observer 48.1N,11.6E \
          --night 2025-12-19 --timezone Europe/Berlin
      minorbody tonight nea comets --fetch --observer J04 --night 2025-12-19 \
          --max-mag 16 --min-altitude 30 --dark
    """
    _output.check_files(args)
    site = Site.of(args.observer)
    night = args.night
    if isinstance(night, int):
        night = night_date(site.current_night(_dates.date("now").days) + night)
    orbits, zone = _inputs.selected_orbits(args), args.timezone or _zone_of(site, night)
    altitudes = {name: getattr(args, name) * u.deg for name in ("min_altitude", "max_sun_altitude")}

    def chunks() -> Generator[QTable]:
        with _options.computing(args) as where:
            options = {"max_mag": args.max_mag, "model": args.model, **altitudes, **where}
            table = visible(orbits, night, site.observer, **options)
        yield _with_local_times(table, zone) if args.output is None else table

    def title(table: QTable) -> list[str]:
        heading = f"The night of {night} from {site.label}, model {table.meta['model']}"
        if "dusk" not in table.meta:
            return [heading]
        dusk, dawn = _clocks(as_time([table.meta["dusk"], table.meta["dawn"]]), zone)
        limit = f"{args.max_sun_altitude:g} deg"
        return [heading, f"The Sun is below {limit} from {dusk} to {dawn}, local time ({zone})"]

    if args.columns and args.output is not None:
        args.columns = ["time" if name == "best" else name for name in args.columns]
    _output.deliver(chunks(), args, title, "sky_track", lambda table: table[_SHOWN])


def _with_local_times(table: QTable, zone: datetime.tzinfo) -> QTable:
    """With ``start``, ``best`` and ``stop`` as the clocks read them. ``time`` stays in UTC."""
    start, best, stop = (_clocks(table[name], zone) for name in ("start", "time", "stop"))
    table["start"], table["best"] = start, best
    table["stop"] = np.strings.add(stop, np.where(table["interrupted"], "*", ""))
    return table


def _night(text: str) -> int | str:
    """A date, or a number of nights from now."""
    word = text.strip().casefold()
    if offset := re.fullmatch(r"([+-]\d{1,4}) ?(d|days?)?", word):
        return int(offset[1])
    if word in _NIGHTS_FROM_NOW:
        return _NIGHTS_FROM_NOW[word]
    try:
        return night_date(night_number(text))
    except InputError as error:
        raise InputError(f"is not a date, tonight, tomorrow or +3d ({error})") from None


def _zone_of(site: Site, night: str) -> datetime.tzinfo:
    solar = datetime.timedelta(site.longitude)
    evening = datetime.datetime.fromisoformat(f"{night} 20:00+00:00") - solar
    try:
        here = evening.astimezone().utcoffset()
    except (OSError, OverflowError, ValueError):  # Windows knows no zone before 1970
        here = None
    if here is not None and abs(here - solar) <= _SAME_ZONE:
        return datetime.timezone(here)
    return datetime.timezone(datetime.timedelta(hours=round(24 * site.longitude)))


def _clocks(time: Time, zone: datetime.tzinfo) -> Any:
    """What the clocks of a zone read, to the nearest minute."""
    minutes, index = np.unique(np.rint(to_days((time.jd1, time.jd2)) * 1440), return_inverse=True)
    noon = datetime.datetime(2000, 1, 1, 12, tzinfo=datetime.UTC)
    moments = ((noon + datetime.timedelta(minutes=m)).astimezone(zone) for m in minutes.tolist())
    return np.array([f"{moment:%H:%M}" for moment in moments], str)[index]
