"""What a command reads: files, or the names of things that have been, or are to be, fetched."""

import re
import shlex
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from astropy.table import QTable

from .._errors import MissingFileError, UnknownNameError
from ..io import fetch_catalogue, fetch_observations, fetch_orbits, read_observations, read_orbits
from ..io._fetched import catalogue_key, stored_catalogue, stored_observations, stored_orbit
from ..orbits import Orbit
from ._terminal import report

_COMET = re.compile(r"(\d+[PDI](-[A-Z]+)?|[ACDIPX])/[^/\\]+", re.IGNORECASE)
_PATH_LIKE = re.compile(r"[/\\:\n]|^~/|\.[a-z]\w{1,7}$", re.IGNORECASE)
_YEAR, _HALF_MONTH = re.compile(r"([ACDPX]/)?[12A]\d{3}"), re.compile(r"[A-Z]{1,2}\d*(-[A-Z])?")


def add_orbits(parser: ArgumentParser) -> None:
    """FILE, ``--object`` and ``--fetch``."""
    parser.usage = "%(prog)s FILE [FILE ...] [options]"
    parser.add_argument(
        "file",
        nargs="+",
        metavar="FILE",
        help="a file of orbits, from the MPC, JPL or another program, or a table of your own; or "
        "the name of an object or of a catalogue (mpcorb, nea, comets, distant) that was fetched",
    )
    parser.add_argument(
        "--object",
        action="append",
        metavar="NAME",
        help="a number, name or designation; repeat it for several (default: all in the file)",
    )
    add_fetch(parser)


def add_fetch(parser: ArgumentParser) -> None:
    """``--fetch``."""
    parser.add_argument(
        "--fetch",
        action="store_true",
        help="download what is named in place of a file; later runs find it with no network",
    )


def selected_orbits(args: Namespace) -> Orbit:
    """The orbits of the files, or those that ``--object`` names, in one dimension."""
    found = orbits(args.file, args.fetch)
    return found[args.object] if args.object else found


def orbits(words: Sequence[str], fetch: bool) -> Orbit:
    """The orbits of files, catalogues and named objects, in their order."""
    return Orbit.concatenate([_orbits(word, fetch) for word in whole_names(words)])


def observations(words: Sequence[str], fetch: bool) -> QTable:
    """The observations in files, or else those of one named object."""
    first, *others = words = list(whole_names(words))
    if others or _is_file(first):
        return read_observations(words if others else first)
    if fetch:
        return fetch_observations(first)
    return _stored(stored_observations, first, "--observations ")


def whole_names(words: Sequence[str]) -> Iterator[str]:
    """The words, with ``2024 YR4`` as one: typed without quotes, it would be asteroid 2024."""
    pending = list(words)
    while pending:
        word = pending.pop(0)
        if pending and _YEAR.fullmatch(word) and _HALF_MONTH.fullmatch(pending[0].upper()):
            word += "" if _is_file(word) or len(pending[0]) > 6 else f" {pending.pop(0)}"
        yield word


def _orbits(word: str, fetch: bool) -> Orbit:
    if _is_file(word):
        return read_orbits(word)
    if catalogue := catalogue_key(word):
        return fetch_catalogue(catalogue) if fetch else _stored(stored_catalogue, catalogue)
    return fetch_orbits(word) if fetch else _stored(stored_orbit, word)


def _stored(look_up: Callable[[str], Any], name: str, flag: str = "") -> Any:
    try:
        content, copy = look_up(name)
    except UnknownNameError:
        raise MissingFileError(
            f"no such file: {name}, and nothing of that name has been fetched. To download it, "
            f"add --fetch, or run: minorbody fetch {flag}{shlex.quote(name)}"
        ) from None
    origin = f"the catalogue {copy.name}, " * (copy.kind == "catalogue" and copy.name != name)
    report("note", f"{name} is from {origin or 'the copy '}fetched {copy.when}; --fetch renews it")
    return content


def _is_file(word: str) -> bool:
    """Whether a word is meant as a file. One that exists always is; a folder is not."""
    try:
        if (path := Path(word).expanduser()).exists() and not path.is_dir():
            return True
    except (OSError, RuntimeError, ValueError):
        return True  # for the reader to say what is wrong with it
    is_comet = _COMET.fullmatch(word) and not Path(word).suffix[1:].isalpha()
    return not is_comet and (word in ("", ".", "..") or _PATH_LIKE.search(word) is not None)
