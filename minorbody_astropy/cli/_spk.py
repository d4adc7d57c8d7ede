"""SPK files on the command line: in place of orbits, and as the observer."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from .._errors import InputError
from .._time._scales import one_day
from ..dynamics import Trajectory
from ..orbits import Orbit
from . import _inputs, _options
from ._dates import Date

SUFFIXES = {".bsp": "spk", ".spk": "spk"}


def is_spk(word: Any) -> bool:
    """Whether a word is the path of an SPK file, by its suffix."""
    return isinstance(word, str) and Path(word.lower().removesuffix(".gz")).suffix in SUFFIXES


def selected_bodies(args: Namespace) -> Orbit | Trajectory:
    """As `selected_orbits`, for a command that also takes the trajectories of an SPK file."""
    if not any(map(is_spk, args.file)):
        return _inputs.selected_orbits(args)
    if len(args.file) > 1:
        raise InputError("an SPK file must be the only FILE: run the command once for each")
    if args.object:
        return Trajectory.read(args.file[0], args.object, model=args.model)
    return Trajectory._read_all(args.file[0], args.model)


def span(args: Namespace, days: float, bodies: Orbit | Trajectory) -> tuple[Date, Date]:
    """The start and the stop. Their defaults, now and so many `days` on, keep within any file."""
    start, length = _options.span(args, days)
    files = [
        one._span
        for one in (bodies, getattr(args, "observer", None))
        if isinstance(one, Trajectory)
    ]
    if not files:
        return start, start.after(length)
    first, last = max(begin for begin, _ in files), min(end for _, end in files)
    if args.start is None and not first <= one_day(start.to_time()) < last:
        start, length = _options.span(Namespace(start=Date(first, "tdb"), stop=args.stop), days)
    stop = start.after(length)
    if args.stop is None and one_day(start.to_time()) < last < one_day(stop.to_time()):
        stop = Date(last, "tdb")
    return start, stop


def read_observer(args: Namespace) -> None:
    """Put its trajectory in the place of an ``--observer`` that is ``FILE`` or ``FILE:TARGET``."""
    if not isinstance(word := getattr(args, "observer", None), str):
        return
    path, _, target = (word, "", "") if is_spk(word) else word.rpartition(":")
    if is_spk(path):
        model = getattr(args, "model", None)
        found = (
            Trajectory.read(path, [target], model=model)
            if target
            else Trajectory._read_all(path, model)
        )
        if len(found) > 1:
            raise InputError(
                f"{path} holds {len(found):,} bodies: name the observer by its NAIF code, as in "
                f"--observer {path}:{found._bodies.code[0]}"
            )
        args.observer = found[0]
