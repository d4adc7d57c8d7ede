"""``minorbody risk``."""

from argparse import Namespace
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable

from ..._errors import warn
from ..._tables._output import write_table
from ...dynamics._model import resolve_model
from ...io import write_orbits
from ...io._write_orbits import ORBIT_SUFFIXES
from ...planets._kernel import open_kernel
from ...risk import ImpactRisks, impact_risk
from ...risk._scales import JOULES_PER_MEGATON
from .. import _dates, _inputs, _options, _output, _values

_CENTURY = 36525
_MEGATON = u.def_unit("Mt", JOULES_PER_MEGATON * u.J)
_FIGURES = {"corridor": "corridor", "plane": "target_plane", "line": "line_of_variations"}
_FOR_FILES = ("body", "diameter", "sigma_line", "index", "impactor")
# A keyhole can be centimetres wide, so the formats that round an orbit will not do.
_EXACT_SUFFIXES = {suffix: kind for suffix, kind in ORBIT_SUFFIXES.items() if suffix == ".ecsv"}


def register(commands: Any) -> None:
    """Add the command and its options."""
    parser = _options.add_command(commands, "risk", run)
    _inputs.add_orbits(parser)
    parser.add_argument(
        "--body", default="earth", help="earth, moon, any planet or pluto (default: earth)"
    )
    for option, default, meaning in [
        ("--completeness", 1e-7, "the least probability not to miss; a larger one is quicker"),
        ("--albedo", 0.154, "gives the diameter from H"),
        ("--density", 2600, "in kg/m3; gives the energy"),
    ]:
        parser.add_argument(
            option,
            type=_options.typed(_values.number),
            default=default,
            metavar="X",
            help=f"{meaning} (default: {default})",
        )
    _options.add_span(
        parser, "a century on, or the end of the model's ephemeris", "each orbit's epoch"
    )
    _options.add_computing(parser).add_argument(
        "--seed", type=int, default=1, metavar="N", help="of the random numbers (default: 1)"
    )
    group = _output.add_output(parser, "the --figure")
    group.add_argument(
        "--figure",
        type=str.lower,
        choices=list(_FIGURES),
        default="corridor",
        help="the corridors on a map, the target plane of the likeliest impact, or distance "
        "along the line of variations (default: corridor)",
    )
    group.add_argument(
        "--impactors", metavar="FILE", help="write an orbit that hits, for each row, to a .ecsv"
    )
    group.add_argument(
        "--corridor", metavar="FILE", help="write the corridors' centre lines, as --output does"
    )


def run(args: Namespace) -> None:
    r"""Impacts that an orbit's uncertainty allows, and their probabilities.

    The orbits need a covariance or samples, as from fit, fetch or an OEF file.
    For a real object use --model jpl. The energy is printed in megatons of TNT and
    written in joules. The Palermo and Torino scales count the years from --start.
    This is a tool for research, and no official warning service.

    Examples
    --------
      minorbody risk example:impactor.ecsv --stop 2032-01-01 --plot corridor.png
      minorbody risk example:orbits.ecsv --object Apophis --stop 2030-01-01 \
          --model de440 --body moon
    """
    _output.check_files(args)
    _output.check_file(args.corridor, args.overwrite)
    _output.check_file(args.impactors, args.overwrite, _EXACT_SUFFIXES)
    start, stop = _span(args)
    orbits = _inputs.selected_orbits(args)
    with _options.computing(args) as where:
        risks = impact_risk(
            orbits,
            stop.to_time(),
            start=start and start.to_time(),
            body=args.body,
            rng=args.seed,
            completeness=args.completeness,
            albedo=args.albedo,
            density=args.density * u.kg / u.m**3,
            model=args.model,
            **where,
        )
    title = [
        f"Impacts on {risks.meta['body']}, {start or 'epoch'} to {stop}, "
        f"model {risks.meta['model']}",
        _completeness(risks),
    ]
    if args.output is not None:
        print(title[1])
    table = Namespace(**vars(args) | {"plot": None})
    _output.deliver((QTable(risks) for _ in [0]), table, lambda _: title, "", _for_terminal)
    _save_extras(risks, args)


def _span(args: Namespace) -> tuple[_dates.Date | None, _dates.Date]:
    if args.start is None and isinstance(args.stop, _dates.Date):
        return None, args.stop
    start, days = _options.span(args, _CENTURY)
    stop = start.days + days
    if args.stop is None:  # at a midnight, a day within the ephemeris
        end = open_kernel(resolve_model(args.model).kernel).stop - 1
        stop = np.floor(min(stop, end) - 0.5) + 0.5
    return start if args.start else None, _dates.Date(stop, start.scale)


def _completeness(risks: ImpactRisks) -> str:
    searched = risks.completeness[risks.completeness < 1]
    text = f"Complete to a probability of {searched.max(initial=0) or 1:.2g}"
    if searched.size and (left := risks.completeness.size - searched.size):
        text += f", but for {left:,} of {risks.completeness.size:,} orbits"
    return f"{text}. This is no official warning service."


def _for_terminal(table: QTable) -> QTable:
    """No column that says nothing, and the energy in megatons of TNT."""
    table["energy"] = table["energy"].to(_MEGATON)
    empty = [name for name in table.colnames if np.all(getattr(table[name], "mask", False))]
    return _output.without(table, *_FOR_FILES, *empty)


def _save_extras(risks: ImpactRisks, args: Namespace) -> None:
    if len(risks) and args.impactors:
        write_orbits(risks.orbit, args.impactors, overwrite=args.overwrite)
        _output.confirm(len(risks), "orbit", args.impactors)
    if len(risks) and args.corridor:
        rows = write_table([risks.corridor], args.corridor, args.overwrite)
        _output.confirm(rows, "row", args.corridor)
    drawable = len(risks if args.figure == "corridor" else risks.passes)
    if args.plot and drawable:
        _output.draw(_FIGURES[args.figure], risks, args)
    unmade = [] if len(risks) else [args.impactors, args.corridor]
    if not drawable:
        unmade.append(args.plot)
    if any(unmade):
        warn(f"nothing was found to put in {' or '.join(filter(None, unmade))}")
