"""The options that commands share, and what they stand for."""

import contextlib
import functools
import gc
import inspect
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator
from typing import Any

from astropy.time import Time

from .._config import conf
from .._errors import InputError, import_extra
from ..dynamics._model import NAMED_MODELS
from . import _dates, _values

_CONNECTION_SECONDS = 10


def typed(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """A parser of values as argparse needs it, which would otherwise drop the reason."""

    @functools.wraps(parse)
    def checked(text: str) -> Any:
        try:
            return parse(text)
        except ValueError as error:
            raise ArgumentTypeError(f"{text!r:.80} {error}") from None

    return checked


def add_command(commands: Any, name: str, run: Callable[[Namespace], None]) -> ArgumentParser:
    """A subcommand. Its help is the docstring of `run`, with any examples after the options."""
    about, _, examples = (inspect.getdoc(run) or "").partition("Examples\n--------")
    summary = about.partition("\n")[0].rstrip(".")
    parser = commands.add_parser(
        name,
        help=summary[:1].lower() + summary[1:],
        description=about.strip(),
        epilog=f"examples:{examples}",
    )
    parser.set_defaults(run=run)
    return parser


def add_span(parser: ArgumentParser, default_stop: str, default_start: str = "now") -> Any:
    """``--start`` and ``--stop``, in a group that is returned."""
    group = parser.add_argument_group(
        "times",
        'A DATE is 2029-04-13, "2029-Apr-13 21:46", "JD 2462240.5" or "MJD 62240". It is\n'
        "UTC unless it ends in TT, TDB or a time zone, such as +02:00 or Europe/Madrid.\n"
        "It may also be now, today, tomorrow, tonight (sunset), or +2h from now.",
    )
    group.add_argument(
        "--start",
        type=typed(_dates.start),
        metavar="DATE",
        help=f"the first time (default: {default_start})",
    )
    group.add_argument(
        "--stop",
        type=typed(_dates.date_or_duration),
        metavar="DATE",
        help=f"the last time, or a length such as +30d (default: {default_stop})",
    )
    return group


def span(args: Namespace, default: float) -> tuple[_dates.Date, float]:
    """The start, and the days from it to the stop."""
    start = args.start or _dates.date("now")
    if start == _dates.TONIGHT:
        start = _dates.sunset_tonight(getattr(args, "observer", None))
    return start, start.days_until(default if args.stop is None else args.stop)


def add_times(
    parser: ArgumentParser,
    default_stop: str,
    default_step: str = "",
    *,
    alias: tuple[str, ...] = (),
) -> None:
    """A span with ``--step``, or ``--at``."""
    group = add_span(parser, default_stop)
    group.add_argument(
        "--step",
        type=typed(_dates.duration),
        help="such as 30s, 10m, 2h or 1d (default: "
        f"{default_step or '1d; 1h if the span is a day or less, 1m if an hour or less'})",
    )
    group.add_argument(
        "--at",
        *alias,
        action="append",
        type=typed(_dates.date),
        metavar="DATE",
        help="one time, in place of a span; repeat it for several",
    )


def times(args: Namespace, steps: int) -> Time:
    """The times asked for, in one dimension. Without ``--stop`` there are so many `steps`."""
    if args.at:
        if (args.start, args.stop, args.step) != (None, None, None):
            raise InputError("give either --at, or --start, --stop and --step")
        return _dates.to_times(args.at)
    if args.step and args.stop is None and not steps:
        raise InputError("--step needs --stop")
    start, days = span(args, steps * (args.step or 1.0))
    step = args.step or next((unit for unit in (1, 1 / 24) if days > 1.001 * unit), 1 / 1440)
    return _dates.grid(start, days, step)


def add_observer(parser: ArgumentParser, default: str = "") -> None:
    """``--observer``. With words for another `default`, it is None unless given."""
    parser.add_argument(
        "--observer",
        type=typed(_values.observer),
        default=None if default else conf.observer or "500",
        metavar="SITE",
        help="an observatory's MPC code or name; a place such as 48.1N,11.6E,520m or "
        "LON,LAT,HEIGHT; a planet, or moon; a spacecraft's SPK file, as FILE.bsp or "
        "FILE.bsp:CODE; 500 is the centre of the Earth "
        f"(default: {default or 'the site in your settings, or else 500'})",
    )


def add_computing(parser: ArgumentParser, default_model: str | None = None) -> Any:
    """``--model``, ``--workers`` and ``--scheduler``, in a group that is returned."""
    group = parser.add_argument_group("computation")
    add_model(group, "--model", "the forces", default_model)
    add_workers(group)
    return group


def add_model(group: Any, option: str, meaning: str, default: str | None) -> None:
    """An option that names a model."""
    group.add_argument(
        option,
        type=str.lower,
        choices=list(NAMED_MODELS),
        default=default,
        metavar="MODEL",
        help=f"{meaning}: {', '.join(NAMED_MODELS)} (default: {default or 'de200'})",
    )


def add_workers(group: Any) -> None:
    """``--workers`` and ``--scheduler``."""
    group.add_argument(
        "--workers",
        type=typed(_values.count),
        metavar="N",
        help="the number of threads (default: one for each core)",
    )
    group.add_argument(
        "--scheduler", metavar="ADDRESS", help="propagate on the Dask cluster at this address"
    )


@contextlib.contextmanager
def computing(args: Namespace) -> Iterator[dict[str, Any]]:
    """The keywords that say where a function is to propagate."""
    if args.scheduler is None:
        yield {"workers": args.workers}
        return
    with _connect(args.scheduler) as client:
        yield {"workers": args.workers, "executor": client}


def _connect(address: str) -> Any:
    distributed = import_extra("distributed", "dask")
    try:
        return distributed.Client(address, timeout=_CONNECTION_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        cause = str(error)
    gc.collect()  # left until the exit, the half-made client would wait for a thread that is gone
    raise InputError(f"cannot reach a Dask scheduler at {address!r}: {cause}")
