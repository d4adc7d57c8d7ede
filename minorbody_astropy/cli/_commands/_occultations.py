"""``minorbody occultations``."""

from argparse import Namespace
from collections.abc import Generator
from typing import Any

import astropy.units as u
from astropy.table import QTable

from ..._errors import InputError
from ..._tables._measures import measure
from ...sky import occultations
from ...sky._stars import EPOCH_YEARS, as_stars
from .. import _inputs, _options, _output, _spk, _values

_DAYS = 365


def register(commands: Any) -> None:
    """Add the command and its options."""
    parser = _options.add_command(commands, "occultations", run)
    _inputs.add_orbits(parser)
    parser.add_argument(
        "--stars",
        required=True,
        metavar="FILE",
        help="a table with the columns ra and dec, and any of pmra, pmdec, parallax, "
        "radial_velocity, ref_epoch, phot_g_mean_mag and source_id, as Gaia's archive gives it",
    )
    parser.add_argument(
        "--epoch",
        type=_options.typed(_year),
        metavar="YEAR",
        help="when the stars had those places, if the table does not say: 2016.0 for Gaia DR3",
    )
    parser.add_argument(
        "--within",
        type=_options.typed(_miss),
        metavar="MISS",
        help="the largest miss to list, such as 0.5arcsec or 300km (default: the Earth's radius "
        "plus the body's)",
    )
    _options.add_observer(parser, "500, even if your settings have a site")
    _options.add_span(parser, "a year on")
    _options.add_computing(parser)
    _output.add_output(parser, "the paths of the shadows on a map").add_argument(
        "--diameter",
        type=_options.typed(_values.distance),
        metavar="SIZE",
        help="that of the body, such as 940km, to draw the edges of its shadow",
    )


def _miss(text: str) -> u.Quantity:
    units = {"deg": u.deg, "arcmin '": u.arcmin, 'arcsec "': u.arcsec, "mas": u.mas, "km": u.km}
    return measure(text, units, "0.5arcsec, 50mas or 300km")


def _year(text: str) -> float:
    if not EPOCH_YEARS[0] <= (year := _values.number(text.lstrip("Jj"))) <= EPOCH_YEARS[1]:
        raise InputError("is not a year, such as 2016.0")
    return year


def run(args: Namespace) -> None:
    r"""When bodies pass in front of stars.

    FILE may also be an SPK file (.bsp). From the centre of the Earth, which is the
    default, the list has every shadow that touches the Earth. star counts the rows
    of --stars from 0. velocity is negative for a body that moves westward.

    Examples
    --------
      minorbody occultations example:orbits.ecsv --stars example:stars.csv \
          --start 2027-01-01 --stop +60d --plot shadows.png
    """
    _output.check_files(args)
    bodies, stars = _spk.selected_bodies(args), as_stars(args.stars, args.epoch)
    start, stop = _spk.span(args, _DAYS, bodies)
    observer = "500" if args.observer is None else args.observer
    options = {"within": args.within, "observer": observer, "model": args.model}

    def chunks() -> Generator[QTable]:
        with _options.computing(args) as where:
            yield occultations(bodies, stars, start.to_time(), stop.to_time(), **options, **where)

    def title(table: QTable) -> str:
        name = bodies.name[0] if len(bodies) == 1 else ""
        return (
            f"{name or 'Bodies'} and {len(stars.ra):,} stars from {table.meta['observer']}, "
            f"{start} to {stop}, model {table.meta['model']}"
        )

    def for_terminal(table: QTable) -> QTable:
        return _output.without(table, "index", *["name"] * (len(bodies) == 1))

    drawing = {"orbit": bodies, "diameter": args.diameter, "model": args.model}
    _output.deliver(chunks(), args, title, "shadow_path", for_terminal, **drawing)
