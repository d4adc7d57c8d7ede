"""Where a result goes: to the terminal or a file, and to a figure."""

import contextlib
import shutil
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, TypeAlias

from astropy.table import QTable, vstack

from .._errors import InputError, LimitError, import_extra, unknown_name, warn
from .._tables._output import TABLE_SUFFIXES, atomic_write, check_target, format_of, write_table
from ..orbits._display import printable
from . import _values
from ._options import typed
from ._terminal import Printer

MAX_HELD_ROWS = 5_000_000  # about 1 GB as an ephemeris, before the copies that writing makes

_FIGURE_SUFFIXES = {".png": "png", ".pdf": "pdf", ".svg": "svg", ".jpg": "jpg", ".jpeg": "jpg"}
_HELD_FORMATS = ("fits", "votable")
_LEAST_BYTES_PER_ROW = 150  # of text; a request is refused only if it certainly cannot fit

Title: TypeAlias = Callable[[QTable], str | list[str]]  # one line, or several


def add_output(parser: ArgumentParser, figure: str | None, *, orbits: bool = False) -> Any:
    """``--output``, ``--plot`` and their kin, in a group that is returned. `figure` may be None."""
    group = parser.add_argument_group("output")
    formats = ".ecsv, .csv, .fits, .parquet or .xml (VOTable)"
    if orbits:
        formats += ", of which .ecsv loses nothing; or rounded, to .dat (MPCORB) or .edb (XEphem)"
    group.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help=f"write {'the orbits' if orbits else 'the table'} at full precision to {formats}; "
        "add .gz to compress",
    )
    if figure is None:
        parser.set_defaults(plot=None)
    else:
        group.add_argument("--plot", metavar="FILE", help=f"draw {figure} in a .png, .pdf or .svg")
    group.add_argument("--overwrite", action="store_true", help="replace files that exist")
    if not orbits:
        group.add_argument(
            "--columns",
            type=lambda text: _values.words(text.lower()),
            metavar="A,B,C",
            help="print or write only these columns, in this order",
        )
    return group


def add_chart(group: Any) -> None:
    """``--stars`` and ``--fov``, for a command whose ``--plot`` is a finder chart."""
    group.add_argument(
        "--stars",
        type=lambda text: text.casefold() != "none" and text,
        metavar="TABLE",
        help="for the plot: a table of ra, dec and mag, or none (default: the stars to magnitude "
        '10, if the "stars" extra is installed)',
    )
    group.add_argument(
        "--fov",
        type=typed(_values.field_of_view),
        metavar="SIZE",
        help="for the plot: your field of view, as a diameter (30arcmin) or a rectangle (2x1.5deg)",
    )


def check_files(args: Namespace, suffixes: dict[str, str] = TABLE_SUFFIXES) -> None:
    """Refuse, before any work, an ``--output`` or a ``--plot`` that could not be written after."""
    check_file(args.output, args.overwrite, suffixes)
    check_file(args.plot, args.overwrite, _FIGURE_SUFFIXES)
    if args.plot is None and getattr(args, "fov", None) is not None:
        raise InputError("--fov is for a picture: add --plot chart.png")
    if args.plot is not None:
        import_extra("matplotlib", "plot").use("agg")


def check_file(
    path: str | None, overwrite: bool, suffixes: dict[str, str] = TABLE_SUFFIXES
) -> None:
    """The same for any one file, if it is asked for."""
    if path is not None:
        format_of(path, suffixes)
        check_target(path, overwrite)


def check_size(args: Namespace, rows: int, suffixes: dict[str, str] = TABLE_SUFFIXES) -> None:
    """Refuse so many rows if they must be held in memory and are too many, or exceed the disk."""
    _check_held(args, rows, suffixes)
    if args.output is not None and not args.output.lower().endswith(".gz"):
        free = shutil.disk_usage(check_target(args.output, args.overwrite).parent).free
        if (size := rows * _LEAST_BYTES_PER_ROW) > free and not getattr(args, "columns", None):
            raise LimitError(
                f"{rows:,} rows need at least {_in_words(size)}, and the disk of {args.output} "
                f"has {_in_words(free)} free: make room, or {_ask_for_less(args)}"
            )


def _check_held(args: Namespace, rows: int, suffixes: dict[str, str] = TABLE_SUFFIXES) -> None:
    is_held = args.output is not None and format_of(args.output, suffixes) in _HELD_FORMATS
    if rows > MAX_HELD_ROWS and (is_held or args.plot):
        raise LimitError(
            f"{rows:,} rows are too many for {args.plot or args.output}, which is built in memory "
            f"from at most {MAX_HELD_ROWS:,}: {_ask_for_less(args)}, or write "
            "only a .ecsv or .csv file, which takes any number"
        )


def _in_words(size: int) -> str:
    power = min((len(str(size)) - 1) // 3, 4)
    return f"{size / 1000**power:,.{min(power, 1)}f} {('bytes', 'kB', 'MB', 'GB', 'TB')[power]}"


def _ask_for_less(args: Namespace) -> str:
    return "choose fewer objects" + " or a longer --step" * hasattr(args, "step")


def deliver(
    chunks: Generator[QTable],
    args: Namespace,
    title: Title,
    figure: str,
    for_terminal: Callable[[QTable], QTable] = QTable,
    **drawing: Any,
) -> None:
    """Print or write a table as its chunks come, then draw it with the function `plot.<figure>`."""
    held: list[QTable] = []

    def passing() -> Iterator[QTable]:
        rows = 0
        for chunk in chunks:
            _check_held(args, rows := rows + len(chunk))
            if args.plot and len(chunk):
                held.append(chunk)
            yield _chosen(chunk, args.columns) if args.columns else chunk

    with contextlib.closing(chunks):
        if args.output is not None:
            confirm(write_table(passing(), args.output, args.overwrite), "row", args.output)
        else:
            show(passing(), title, QTable if args.columns else for_terminal)
    if args.plot and held:
        draw(figure, vstack(held, metadata_conflicts="silent"), args, **drawing)
    elif args.plot:
        warn(f"there are no rows, so {args.plot} is not drawn")


def show(chunks: Iterable[QTable], title: Title, view: Callable[[QTable], QTable]) -> None:
    """Print a title, and then a `view` of each chunk."""
    printer, rows = Printer(), 0
    for index, chunk in enumerate(chunks):
        if index == 0:
            lines = [heading] if isinstance(heading := title(chunk), str) else heading
            print(*map(printable, lines), sep="\n", end="\n\n")
        if len(chunk):
            printer.print(view(chunk))
        rows += len(chunk)
    if not rows:
        print("None found.")


def confirm(count: int, noun: str, path: str) -> None:
    """Say what has been written."""
    print(f"Wrote {count:,} {noun}{'s' * (count != 1)} to {printable(path)}")


def draw(figure: str, subject: Any, args: Namespace, **drawing: Any) -> None:
    """Save the figure that the function `plot.<figure>` makes of `subject`."""
    from .. import plot

    if figure == "sky_track":
        drawing |= {name: getattr(args, name, None) for name in ("stars", "fov")}
    picture = getattr(plot, figure)(subject, **drawing)
    try:
        with atomic_write(args.plot, args.overwrite) as file:
            picture.savefig(file, format=format_of(args.plot, _FIGURE_SUFFIXES), dpi=150)
    finally:
        import_extra("matplotlib.pyplot", "plot").close(picture)


def without(table: QTable, *names: str) -> QTable:
    """The table less those of these columns that it has."""
    return table[[name for name in table.colnames if name not in names]]


def _chosen(table: QTable, names: list[str]) -> QTable:
    """The columns of these lower-case names. One of the user's own may have capitals."""
    spelt = {name.lower(): name for name in table.colnames}
    spelt |= {name: name for name in table.colnames}
    for name in names:
        if name not in spelt:
            raise unknown_name("column", name, table.colnames)
    return table[list(dict.fromkeys(spelt[name] for name in names))]
