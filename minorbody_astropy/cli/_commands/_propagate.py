"""``minorbody propagate`` and ``minorbody convert``, the commands whose result is orbits."""

import contextlib
from argparse import ArgumentParser, Namespace
from collections.abc import Generator, Iterable
from typing import Any

from astropy.table import QTable

from ..._parts import in_turn, slices
from ..._tasks import Run
from ...dynamics import propagate
from ...io._write_orbits import ORBIT_SUFFIXES, write_batches
from ...orbits import Orbit
from ...orbits._column_names import VECTORS
from ...orbits._joining import concatenate
from .. import _chunks, _options, _output

_ELEMENTS = ("a", "q", "e", "inc", "node", "argp", "M", "tp")


def register(commands: Any) -> None:
    """Add the two commands and their options."""
    parser = _options.add_command(commands, "propagate", run_propagate)
    _options.add_orbits(parser)
    _options.add_times(parser, "the start", alias=("--to",))
    _options.add_computing(parser)
    _add_output(parser)

    parser = _options.add_command(commands, "convert", run_convert)
    _options.add_orbits(parser)
    _add_output(parser)


def _add_output(parser: ArgumentParser) -> None:
    _output.add_output(parser, "the orbits from above", orbits=True).add_argument(
        "--vectors",
        action="store_true",
        help="print position and velocity in place of elements; a table file holds both",
    )


def run_propagate(args: Namespace) -> None:
    r"""Move orbits to other epochs.

    The result is heliocentric and osculating: elements on the ecliptic of J2000,
    or vectors in ICRF axes. Force terms and covariances are carried along.
    MPCORB rows need an epoch at 0h TT.

    Examples
    --------
      minorbody propagate examples/orbits.ecsv --to "2027-01-01 TT" -o 2027.ecsv
      minorbody propagate examples/orbits.ecsv --object Apophis --vectors \
          --start 2029-04-10 --stop 2029-04-16
    """
    _output.check_files(args, ORBIT_SUFFIXES)
    time, orbits = _options.times(args, steps=0), _options.selected_orbits(args)
    _output.check_size(args, len(orbits) * len(time), ORBIT_SUFFIXES)

    def batches() -> Generator[Orbit]:
        # A covariance is carried by clones, and is itself many times the size of an orbit.
        weight = 1 if orbits.covariance is None else 10
        options = {"model": args.model, **_chunks.streaming(args, len(orbits) * len(time), weight)}
        with _options.computing(args) as where:
            yield from propagate(orbits, time, **options, **where)

    with contextlib.closing(batches()) as moved:
        _deliver(moved, orbits, args)


def run_convert(args: Namespace) -> None:
    """List the orbits of a file, or write them in another format.

    Examples
    --------
      minorbody convert examples/orbits.ecsv
      minorbody convert examples/orbits.ecsv --object Ceres --object 433 -o two.dat
    """
    _output.check_files(args, ORBIT_SUFFIXES)
    orbits = _options.selected_orbits(args)
    _output.check_size(args, len(orbits), ORBIT_SUFFIXES)
    run = Run(progress=_chunks.streaming(args, len(orbits))["progress"])
    parts = in_turn(lambda some, _: orbits[some], slices(len(orbits), _chunks.ROWS), run)
    with contextlib.closing(parts):
        _deliver(parts, orbits, args)


def _deliver(batches: Iterable[Orbit], source: Orbit, args: Namespace) -> None:
    if args.plot:
        batches = list(batches)
    if args.output is not None:
        count = write_batches(batches, source, args.output, overwrite=args.overwrite)
        _output.confirm(count, "orbit", args.output)
    else:
        title = "vectors, ICRF axes" if args.vectors else "elements, ecliptic of J2000"
        tables = (_listing(batch, args.vectors) for batch in batches)
        _output.show(tables, lambda _: f"Heliocentric {title}", QTable)
    if args.plot:
        _output.draw("orbits", Orbit._new(concatenate(batch._fields for batch in batches)), args)


def _listing(orbits: Orbit, vectors: bool) -> QTable:
    columns = {"name": orbits.name, "epoch": orbits.epoch}
    if vectors:
        columns.update(zip(VECTORS, [*orbits.position.T, *orbits.velocity.T], strict=True))
    else:
        columns.update((name, getattr(orbits, name)) for name in _ELEMENTS)
    if (orbits.status != "ok").any():
        columns["status"] = orbits.status
    return QTable(columns)
