"""``minorbody fetch``."""

from argparse import Namespace
from typing import Any

from ..._errors import InputError
from ...io import fetch_catalogue, fetch_observations, fetch_orbits, write_observations
from ...io._fetched import catalogue_key, fetched
from ...io._write_observations import OBSERVATION_SUFFIXES
from ...io._write_orbits import ORBIT_SUFFIXES, write_orbits
from ...orbits import Orbit
from ...orbits._display import printable
from .. import _inputs, _options, _output


def register(commands: Any) -> None:
    """Add the command and its options."""
    parser = _options.add_command(commands, "fetch", run)
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help="an object, such as Ceres, 433, '2024 YR4' or 67P; or a catalogue: mpcorb (all "
        "asteroids, 90 MB), nea (near-Earth asteroids), comets or distant",
    )
    parser.add_argument(
        "--observations",
        action="store_true",
        help="fetch one object's observations, in place of its orbit. It may be a candidate on "
        "the MPC's confirmation page",
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="also write them to a file")
    parser.add_argument("--overwrite", action="store_true", help="replace a file that exists")


def run(args: Namespace) -> None:
    """Download orbits or observations, and keep them for use offline.

    One object's orbit comes from JPL, and catalogues and observations from the
    Minor Planet Center. Other commands then take the name in place of a file.
    With no NAME, this lists what has been fetched.

    Examples
    --------
      minorbody fetch Ceres "2024 YR4"
      minorbody fetch nea comets
      minorbody fetch --observations Eros -o eros.psv
      minorbody fetch
    """
    names = list(_inputs.whole_names(args.names))
    if args.observations:
        _fetch_observations(names, args)
    elif names:
        _fetch_orbits(names, args)
    elif args.output is not None:
        raise InputError("--output needs the NAME of something to fetch")
    else:
        _list()


def _fetch_orbits(names: list[str], args: Namespace) -> None:
    _output.check_file(args.output, args.overwrite, ORBIT_SUFFIXES)
    parts = []
    for name in filter(catalogue_key, names):
        parts.append(fetch_catalogue(name))
        print(f"Fetched {name}: {len(parts[-1]):,} orbits")
    if objects := [name for name in names if not catalogue_key(name)]:
        parts.append(fetch_orbits(objects))
        print("\n".join(f"Fetched {printable(name)}" for name in parts[-1].name))
    if args.output is not None:
        write_orbits(orbits := Orbit.concatenate(parts), args.output, overwrite=args.overwrite)
        _output.confirm(len(orbits), "orbit", args.output)


def _fetch_observations(names: list[str], args: Namespace) -> None:
    if len(names) != 1:
        raise InputError("--observations needs the NAME of one object")
    _output.check_file(args.output, args.overwrite, OBSERVATION_SUFFIXES)
    table = fetch_observations(names[0])
    print(f"Fetched {len(table):,} observations of {printable(names[0])}")
    if args.output is not None:
        write_observations(table, args.output, overwrite=args.overwrite)
        _output.confirm(len(table), "observation", args.output)


def _list() -> None:
    lines = [f"{printable(c.name)} ({c.kind}): fetched {c.when}" for c in fetched()]
    print("\n".join(lines) or "Nothing has been fetched. Try: minorbody fetch Ceres")
