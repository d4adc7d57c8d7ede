"""``minorbody fit``."""

from argparse import Namespace
from typing import Any

import numpy as np
from astropy.table import QTable

from ..._errors import ConvergenceError, InputError
from ..._tables._output import write_table
from ...fitting import OrbitFit, OrbitFits, fit_orbit, fit_orbits
from ...io import write_orbits
from ...io._write_orbits import ORBIT_SUFFIXES
from ...orbits import Orbit
from ...orbits._display import printable
from ...orbits._lookup import NameIndex
from .. import _dates, _inputs, _options, _output, _values


def register(commands: Any) -> None:
    """Add the command and its options."""
    parser = _options.add_command(commands, "fit", run)
    parser.usage = "%(prog)s FILE [FILE ...] [options]"
    parser.add_argument(
        "file",
        nargs="+",
        metavar="FILE",
        help="astrometry (MPC 80-column, ADES, .rwo or a table) and radar echoes; or the name of "
        "an object whose observations were fetched",
    )
    _inputs.add_fetch(parser)
    parser.add_argument(
        "--all", action="store_true", help="fit every object, or every one that --object names"
    )
    parser.add_argument(
        "--object",
        action="append",
        metavar="NAME",
        help="the object, if the file has several; repeat it for designations of one object",
    )
    parser.add_argument(
        "--fit",
        action="extend",
        type=_values.words,
        default=[],
        metavar="TERMS",
        help="force terms to solve for, parted by commas: A1, A2, A3, dt",
    )
    parser.add_argument(
        "--epoch",
        type=_options.typed(_dates.date),
        metavar="DATE",
        help="of the result (default: the middle of the observations)",
    )
    parser.add_argument(
        "--start-orbit",
        metavar="FILE",
        help="orbits, among which is one of the object to try first",
    )
    parser.add_argument(
        "--bias-table",
        metavar="FILE",
        help="JPL's bias.dat, to correct for old star catalogues (default: the setting bias_table)",
    )
    _options.add_computing(parser)
    _output.add_output(parser, "the residuals", orbits=True).add_argument(
        "--residuals", metavar="FILE", help="write each observation's residuals, as a table"
    )


def run(args: Namespace) -> None:
    """Fit an orbit to astrometry.

    No first orbit is needed. The report gives the elements with their sigmas, and
    the residuals by station. An .ecsv --output keeps the covariance, for the other
    commands to use. If the fit does not converge, no orbit is written and the exit
    status is 1.

    With --all, the report has a line for each object, and the orbits that converge
    are written. The exit status is 1 only if none does.

    Examples
    --------
      minorbody fit example:astrometry.obs -o fitted.ecsv --plot residuals.png
      minorbody ephemeris fitted.ecsv --start 2026-01-01 --extra uncertainty
      minorbody fit example:astrometry.obs --all -o all.ecsv
    """
    if args.all and args.plot:
        raise InputError("--plot draws the residuals of one object: use --object in place of --all")
    _output.check_files(args, ORBIT_SUFFIXES)
    _output.check_file(args.residuals, args.overwrite)
    observations = selected(_inputs.observations(args.file, args.fetch), args.object)
    start = _inputs.orbits([args.start_orbit], False) if args.start_orbit else None
    options = {
        "model": args.model,
        "epoch": args.epoch and args.epoch.to_time(),
        "fit": ["dt" if term.lower() == "dt" else term.upper() for term in args.fit],
        "bias_table": args.bias_table,
    }
    result: OrbitFit | OrbitFits
    with _options.computing(args) as where:
        if args.all:
            result = fit_orbits(observations, start=start, **options, **where)
        else:
            start = _start(start, observations["name"][0])
            result = fit_orbit(observations, start=start, **options, **where)

    report = result._text(-1) if isinstance(result, OrbitFits) else str(result)
    print("\n".join(map(printable, report.split("\n"))))
    if args.plot:
        _output.draw("residuals", result, args)
    if args.residuals:
        rows = write_table(result.residuals, args.residuals, args.overwrite)
        _output.confirm(rows, "row", args.residuals)
    if not np.any(result.converged):
        unwritten = f", so {args.output} is not written" if args.output else ""
        raise ConvergenceError(
            f"{'no fit has' if args.all else 'the fit has not'} converged{unwritten}"
        )
    if args.output:
        orbits = result.orbit[result.converged] if args.all else result.orbit
        write_orbits(orbits, args.output, overwrite=args.overwrite)
        _output.confirm(orbits.size, "orbit", args.output)


def selected(observations: QTable, wanted: list[str] | None) -> QTable:
    """The rows of the objects that ``--object`` names, or all rows."""
    if not wanted:
        return observations
    names = np.unique(np.asarray(observations["name"], dtype=str))
    chosen = names[list(map(NameIndex(names).find, wanted))]
    return observations[np.isin(observations["name"], chosen)]


def _start(orbits: Orbit | None, name: str) -> Orbit | None:
    if orbits is None:
        return None
    return orbits[0] if len(orbits) == 1 else orbits[str(name)]
