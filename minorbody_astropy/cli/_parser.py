"""The command line as a whole."""

import argparse
import difflib
import re
import sys
from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

from .. import __version__
from .._config import conf, settings_file
from ._commands import (
    _approaches,
    _compare,
    _ephemeris,
    _events,
    _fetch,
    _field,
    _fit,
    _followup,
    _identify,
    _occultations,
    _propagate,
    _risk,
    _tonight,
)
from ._terminal import report

# In the order of the help: from getting orbits, through observing, to making and judging them.
_COMMANDS = (
    *(_fetch, _tonight, _ephemeris, _events, _occultations, _field, _identify),
    *(_followup, _fit, _approaches, _risk, _propagate, _compare),
)
_NEGATIVE = re.compile(r"-\.?\d")
_END_OF_DATE = re.compile(r"\d\d?:\d\d(:\d\d(\.\d*)?)?([+-]\d\d:\d\d)?|UTC|TT|TDB", re.IGNORECASE)
_DATE_OPTIONS = ("--start", "--stop", "--at", "--to", "--epoch")


class _Formatter(argparse.RawDescriptionHelpFormatter):
    def __init__(self, prog: str) -> None:
        super().__init__(prog)
        self._action_max_length = 16  # argparse forgets the indent of a subcommand's name


class _Parser(argparse.ArgumentParser):
    """A parser whose errors are one line."""

    def __init__(self, **options: Any) -> None:
        # An abbreviation in someone's script would break when an option is added.
        super().__init__(allow_abbrev=False, formatter_class=_Formatter, **options)

    def error(self, message: str) -> NoReturn:
        report("error", f"{message} (see {self.prog} --help)")
        sys.exit(2)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Unknown words are refused here, by the subcommand, which knows the near matches."""
        namespace, unknown = super().parse_known_args(args, namespace)
        if unknown and unknown[0].startswith("-"):
            option = unknown[0].partition("=")[0]
            near = difflib.get_close_matches(option, list(self._option_string_actions), n=1)
            self.error(f"unknown option {option}" + "".join(f"; did you mean {o}?" for o in near))
        if unknown:
            self.error(f"unexpected {unknown[0]!r}; put quotes around a value that has spaces")
        return namespace, unknown


class _ShowSettings(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> NoReturn:
        print(
            f"# {settings_file()}", *(f"{name} = {getattr(conf, name)}" for name in conf), sep="\n"
        )
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    """The parser, from which the manual's command reference is made too."""
    parser = _Parser(
        prog="minorbody",
        description="Predict the motion of asteroids and comets, offline.",
        epilog="Each command has its own --help, with examples. To begin, try:\n"
        "  minorbody ephemeris Ceres --fetch\n"
        "  minorbody ephemeris example:orbits.ecsv --object Ceres    (needs no network)",
    )
    parser.add_argument("--version", action="version", version=f"minorbody {__version__}")
    parser.add_argument(
        "--settings",
        action=_ShowSettings,
        nargs=0,
        help="show the settings, such as your site, and the file that keeps them",
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in _COMMANDS:
        module.register(commands)
    return parser


def subcommands(parser: argparse.ArgumentParser) -> Iterator[argparse.ArgumentParser]:
    """The parsers below this one that run something, for the manual and its test."""
    if parser.get_default("run"):
        yield parser
    for action in parser._actions:
        if isinstance(action.choices, dict):
            for subparser in action.choices.values():
                yield from subcommands(subparser)


def parse(words: Sequence[str]) -> argparse.Namespace:
    """The arguments. ``run`` among them is the function that carries the command out."""
    return build_parser().parse_args(_joined(words) or ["--help"])


def _joined(words: Sequence[str]) -> list[str]:
    """Keep together what argparse would part: ``--dec -12:30``, and ``--at 2029-04-13 21:46``."""
    joined: list[str] = []
    option = ""
    for word in words:
        follows_option = bool(joined) and joined[-1] == option
        if follows_option and _NEGATIVE.match(word):
            joined[-1] += f"={word}"
        elif option in _DATE_OPTIONS and not follows_option and _END_OF_DATE.fullmatch(word):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
            option = word.partition("=")[0] if word.startswith("--") else option
    return joined
