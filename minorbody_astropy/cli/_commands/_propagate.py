"""``minorbody propagate`` and ``minorbody convert``, the commands whose result is orbits."""

import contextlib
from argparse import ArgumentParser, Namespace
from collections.abc import Generator, Iterable
from pathlib import Path
from typing import Any

import numpy as np
from astropy.table import QTable

from ..._errors import InputError
from ..._parts import in_turn, slices
from ..._tables._output import format_of
from ..._tasks import Run
from ..._time._scales import interval
from ...dynamics import Trajectory, propagate
from ...io._write_observations import OBSERVATION_SUFFIXES, write_observations
from ...io._write_orbits import ORBIT_SUFFIXES, write_batches
from ...orbits import Orbit
from ...orbits._column_names import VECTORS
from .. import _chunks, _inputs, _options, _output, _spk

_ELEMENTS = ("a", "q", "e", "inc", "node", "argp", "M", "tp")


def register(commands: Any) -> None:
    """Add the two commands and their options."""
    parser = _options.add_command(commands, "propagate", run_propagate)
    _inputs.add_orbits(parser)
    _options.add_times(parser, "the start", alias=("--to",))
    _options.add_computing(parser)
    _add_output(parser)

    parser = _options.add_command(commands, "convert", run_convert)
    _inputs.add_orbits(parser)
    parser.add_argument(
        "--observations",
        action="store_true",
        help="FILE holds observations, to write as ADES (.psv, .xml), 80 columns (.obs) or a "
        "table; an --output that ends in .psv or .obs implies it",
    )
    _add_output(parser)


def _add_output(parser: ArgumentParser) -> None:
    group = _output.add_output(parser, "the orbits from above", orbits=True)
    group.add_argument(
        "--format",
        type=str.lower,
        choices=["mpcorb", "cometels", "xephem"],
        help="for an --output of rows that other programs load: the MPC's for asteroids or for "
        "comets, or XEphem's for either (default: by the file's name)",
    )
    group.add_argument(
        "--vectors",
        action="store_true",
        help="print position and velocity in place of elements; a table file holds both",
    )


def run_propagate(args: Namespace) -> None:
    r"""Move orbits to other epochs.

    The result is heliocentric and osculating: elements on the ecliptic of J2000,
    or vectors in ICRF axes. Force terms and covariances are carried along.
    MPCORB rows need an epoch at 0h TT.

    An --output that ends in .bsp is an SPK file of the whole path from --start to
    --stop, for SPICE, Skyfield or this command to read. FILE may be one too.

    Examples
    --------
      minorbody propagate example:orbits.ecsv --to "2027-01-01 TT" -o 2027.ecsv
      minorbody propagate example:orbits.ecsv --object Apophis --vectors \
          --start 2029-04-10 --stop 2029-04-16
      minorbody propagate example:orbits.ecsv --object Apophis \
          --start 2029-01-01 --stop 2030-01-01 -o apophis.bsp
    """
    _check_output(args, ORBIT_SUFFIXES | _spk.SUFFIXES)
    if _spk.is_spk(args.output):
        _write_spk(args)
        return
    time, orbits = _options.times(args, steps=0), _spk.selected_bodies(args)
    _output.check_size(args, len(orbits) * len(time), ORBIT_SUFFIXES)
    if isinstance(orbits, Trajectory):
        osculating = orbits._osculating(time).ravel()
        _deliver([osculating], osculating, args)
        return

    def batches() -> Generator[Orbit]:
        # A covariance is many times the size of an orbit.
        weight = 1 if orbits.covariance is None else 10
        options = {"model": args.model, **_chunks.streaming(args, len(orbits) * len(time), weight)}
        with _options.computing(args) as where:
            yield from propagate(orbits, time, **options, **where)

    with contextlib.closing(batches()) as moved:
        _deliver(moved, orbits, args)


def _write_spk(args: Namespace) -> None:
    if args.stop is None or args.at or args.step or args.plot:
        raise InputError(
            "an SPK file holds a whole span: give --start and --stop, and no --at, --step or --plot"
        )
    start, days = _options.span(args, 0.0)
    span, bodies = (start.to_time(), start.after(days).to_time()), _spk.selected_bodies(args)
    if isinstance(bodies, Trajectory):
        paths = bodies._between(*interval(*span))
    else:
        with _options.computing(args) as where:
            paths = Trajectory.from_orbit(bodies, *span, model=args.model, **where)
    paths.write(args.output, overwrite=args.overwrite)
    _output.confirm(paths.size - int(np.sum(paths.start.mask)), "path", args.output)


def run_convert(args: Namespace) -> None:
    """List the orbits of a file, or write orbits or observations in another format.

    Examples
    --------
      minorbody convert example:orbits.ecsv
      minorbody convert example:orbits.ecsv --object Ceres --object 433 -o two.dat
      minorbody convert example:orbits.ecsv -o for-a-planetarium.edb
      minorbody convert example:astrometry.obs -o astrometry.psv
    """
    if args.observations or Path(args.output or "").suffix.lower() in (".psv", ".obs"):
        _convert_observations(args)
        return
    _check_output(args, ORBIT_SUFFIXES)
    orbits = _inputs.selected_orbits(args)
    _output.check_size(args, len(orbits), ORBIT_SUFFIXES)
    run = Run(progress=_chunks.streaming(args, len(orbits))["progress"])
    parts = in_turn(lambda some, _: orbits[some], slices(len(orbits), _chunks.ROWS), run)
    with contextlib.closing(parts):
        _deliver(parts, orbits, args)


def _convert_observations(args: Namespace) -> None:
    if args.output is None or args.object or args.plot or args.format or args.vectors:
        raise InputError("observations need an --output, and take none of the options for orbits")
    _output.check_file(args.output, args.overwrite, OBSERVATION_SUFFIXES)
    observations = _inputs.observations(args.file, args.fetch)
    write_observations(observations, args.output, overwrite=args.overwrite)
    _output.confirm(len(observations), "observation", args.output)


def _check_output(args: Namespace, suffixes: dict[str, str]) -> None:
    _output.check_files(args, suffixes)
    if args.format and format_of(args.output or ".csv", suffixes) not in ("mpcorb", "xephem"):
        raise InputError("--format needs an --output that ends in .txt, .dat or .edb")


def _deliver(batches: Iterable[Orbit], source: Orbit, args: Namespace) -> None:
    if args.plot:
        batches = list(batches)
    if args.output is not None:
        count = write_batches(batches, source, args.output, args.format, overwrite=args.overwrite)
        _output.confirm(count, "orbit", args.output)
    else:
        title = "vectors, ICRF axes" if args.vectors else "elements, ecliptic of J2000"
        tables = (_listing(batch, args.vectors) for batch in batches)
        _output.show(tables, lambda _: f"Heliocentric {title}", QTable)
    if args.plot:
        _output.draw("orbits", Orbit.concatenate(list(batches)), args)


def _listing(orbits: Orbit, vectors: bool) -> QTable:
    columns = {"name": orbits.name, "epoch": orbits.epoch}
    if vectors:
        columns.update(zip(VECTORS, [*orbits.position.T, *orbits.velocity.T], strict=True))
    else:
        columns.update((name, getattr(orbits, name)) for name in _ELEMENTS)
    if (orbits.status != "ok").any():
        columns["status"] = orbits.status
    return QTable(columns)
