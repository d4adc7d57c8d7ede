"""SPK files on the command line: in place of orbits, and as the observer."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from .._errors import InputError
from ..dynamics import Trajectory
from ..orbits import Orbit
from . import _inputs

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
