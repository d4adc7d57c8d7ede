"""``minorbody fit``."""

from argparse import Namespace
from typing import Any

import numpy as np
from astropy.table import QTable

from ..._errors import ConvergenceError
from ..._tables._output import write_table
from ...fitting import fit_orbit
from ...io import read_observations, read_orbits, write_orbits
from ...io._write_orbits import ORBIT_SUFFIXES
from ...orbits import Orbit
from ...orbits._display import printable
from ...orbits._lookup import NameIndex
from .. import _dates, _options, _output, _values


def register(commands: Any) -> None:
    """Add the command and its options."""
    parser = _options.add_command(commands, "fit", run)
    parser.usage = "%(prog)s FILE [options]"
    parser.add_argument(
        "file", metavar="FILE", help="astrometry: MPC 80-column, ADES PSV or XML, or CSV"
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

    Examples
    --------
      minorbody fit examples/astrometry.obs -o fitted.ecsv --plot residuals.png
      minorbody ephemeris fitted.ecsv --start 2026-01-01 --extra uncertainty
    """
    _output.check_files(args, ORBIT_SUFFIXES)
    _output.check_file(args.residuals, args.overwrite)
    observations = _selected(read_observations(args.file), args.object)
    start = _start(args.start_orbit, observations["name"][0]) if args.start_orbit else None
    epoch = args.epoch and args.epoch.to_time()
    terms = ["dt" if term.lower() == "dt" else term.upper() for term in args.fit]
    with _options.computing(args) as where:
        fit = fit_orbit(
            observations, start=start, model=args.model, epoch=epoch, fit=terms, **where
        )

    print("\n".join(map(printable, str(fit).split("\n"))))
    if args.plot:
        _output.draw("residuals", fit, args)
    if args.residuals:
        rows = write_table(fit.residuals, args.residuals, args.overwrite)
        _output.confirm(rows, "row", args.residuals)
    if not fit.converged:
        unwritten = f", so {args.output} is not written" if args.output else ""
        raise ConvergenceError(f"the fit has not converged{unwritten}")
    if args.output:
        write_orbits(fit.orbit, args.output, overwrite=args.overwrite)
        _output.confirm(1, "orbit", args.output)


def _selected(observations: QTable, wanted: list[str] | None) -> QTable:
    if not wanted:
        return observations
    names = np.unique(np.asarray(observations["name"], dtype=str))
    chosen = names[list(map(NameIndex(names).find, wanted))]
    return observations[np.isin(observations["name"], chosen)]


def _start(path: str, name: str) -> Orbit:
    orbits = read_orbits(path)
    return orbits[0] if len(orbits) == 1 else orbits[str(name)]
