"""``minorbody compare``, with a subcommand for each study."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Generator
from typing import Any

from astropy.table import QTable
from astropy.time import Time

from ..._errors import InputError, LimitError
from ..._units import SECONDS_PER_DAY
from .. import _dates, _inputs, _options, _output, _values

_DAYS, _STEPS = 3653, 200
_MAX_ROWS = 1_000_000  # a study is computed whole


def register(commands: Any) -> None:
    """Add the command, its studies and their options."""
    summary = "measure one model against another"
    studies = commands.add_parser(
        "compare",
        help=summary,
        description=f"{summary.capitalize()}, over a range of times.",
        epilog="Each study has its own --help, with an example.",
    ).add_subparsers(title="studies", metavar="STUDY", required=True)

    _add_study(studies, _iau_models).add_argument(
        "--standard",
        type=str.upper,
        choices=["2006/2000A", "2000A", "2000B"],
        default="2006/2000A",
        metavar="MODEL",
        help="2006/2000A, 2000A or 2000B (default: 2006/2000A)",
    )
    _add_study(studies, _nutation_terms).add_argument(
        "--terms",
        type=_options.typed(lambda text: list(map(_values.count, _values.words(text)))),
        default="1,2,4,8,16,32,64",
        metavar="N,N",
        help="how many of the 106 terms to keep (default: %(default)s)",
    )

    parser = _add_study(studies, _ephemerides)
    parser.add_argument(
        "--body",
        action="extend",
        type=_values.words,
        metavar="BODIES",
        help="sun, moon, a planet or pluto; part several by commas (default: all)",
    )
    _add_kernel(parser, "--kernel", "de200", "de200, de440, an SPK file, or builtin for astropy's")
    _add_kernel(parser, "--reference", "de440", "the one to measure against")

    parser = _add_study(studies, _force_models)
    _inputs.add_orbits(parser)
    _options.add_observer(parser)
    group = _options.add_computing(parser, default_model="classical")
    _options.add_model(group, "--reference", "the model to measure against", "de200")

    parser = _add_study(studies, _cross_validation)
    _inputs.add_orbits(parser)
    _add_kernel(parser, "--kernel", "de200", "de200, de440 or an SPK file")
    _options.add_workers(parser.add_argument_group("computation"))


def _add_study(studies: Any, run: Callable[[Namespace], None]) -> ArgumentParser:
    parser = _options.add_command(studies, run.__name__[1:].replace("_", "-"), run)
    parser.usage = "%(prog)s [options]"
    _options.add_times(parser, "ten years on", f"the span in {_STEPS} parts")
    _output.add_output(parser, "the differences")
    return parser


def _add_kernel(parser: ArgumentParser, option: str, default: str, meaning: str) -> None:
    parser.add_argument(
        option, default=default, metavar="KERNEL", help=f"{meaning} (default: {default})"
    )


def _iau_models(args: Namespace) -> None:
    """The classical frames against IAU 2000 and 2006, link by link.

    Examples
    --------
      minorbody compare iau-models --start 1980-01-01 --stop 2025-01-01 --plot iau.png
    """
    _study("iau_models", args, _times(args), standard=args.standard)


def _nutation_terms(args: Namespace) -> None:
    """The nutation series cut to its largest terms, against all 106.

    Examples
    --------
      minorbody compare nutation-terms --start 2020-01-01 --step 1y --terms 4,16
    """
    _study("nutation_terms", args, _times(args, len(args.terms)), terms=args.terms)


def _ephemerides(args: Namespace) -> None:
    """One planetary ephemeris against another.

    Examples
    --------
      minorbody compare ephemerides --body mars --reference builtin --at 2027-01-01
    """
    time = _times(args, len(args.body or range(10)))
    _study("ephemerides", args, time, body=args.body, kernel=args.kernel, reference=args.reference)


def _force_models(args: Namespace) -> None:
    """The same orbits under two force models.

    Examples
    --------
      minorbody compare force-models example:1994GK.csv --start 2004-01-01 --step 1y
    """
    orbits = _inputs.selected_orbits(args)
    time, models = _times(args, len(orbits)), {"model": args.model, "reference": args.reference}
    with _options.computing(args) as where:
        _study("force_models", args, orbits, time, args.observer, **models, **where)


def _cross_validation(args: Namespace) -> None:
    r"""One orbit computed twice: by this package, and by scipy and astropy.

    Examples
    --------
      minorbody compare cross-validation example:1994GK.csv \
          --start 2004-01-01 --stop +60d --step 10d
    """
    orbits = _inputs.selected_orbits(args)
    if len(orbits) != 1:
        raise InputError(
            f"this study takes one orbit: choose among the {len(orbits):,} with --object"
        )
    with _options.computing(args) as where:
        _study("cross_validation", args, orbits[0], _times(args), kernel=args.kernel, **where)


def _times(args: Namespace, rows_each: int = 1) -> Time:
    if args.at:
        time = _options.times(args, steps=0)
    else:
        start, days = _options.span(args, _DAYS)
        time = _dates.grid(start, days, args.step or max(days / _STEPS, 1 / SECONDS_PER_DAY))
    if (rows := len(time) * rows_each) > _MAX_ROWS:
        raise LimitError(
            f"the study would have {rows:,} rows, and the limit is {_MAX_ROWS:,}: "
            "take a longer --step, or fewer bodies"
        )
    return time


def _study(name: str, args: Namespace, *arguments: Any, **options: Any) -> None:
    from ... import compare

    def chunks() -> Generator[QTable]:
        yield getattr(compare, name)(*arguments, **options)

    def title(table: QTable) -> str:
        return ", ".join(f"{key} {value}" for key, value in table.meta.items()).replace(
            "study", "Study", 1
        )

    _output.check_files(args)
    _output.deliver(chunks(), args, title, "study")
