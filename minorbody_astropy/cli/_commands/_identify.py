"""``minorbody identify``."""

from argparse import Namespace
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable

from ..._tables import _measures
from ...fitting import identify
from ...io._detections import read_detections
from .. import _inputs, _options, _output

_ON_SCREEN = ("match", "separation", "chi2", "rivals")


def register(commands: Any) -> None:
    """Add the command and its options."""
    parser = _options.add_command(commands, "identify", run)
    parser.usage = "%(prog)s FILE CATALOGUE [CATALOGUE ...] [options]"
    parser.add_argument(
        "file",
        metavar="FILE",
        help="detections: a file of observations, or any table with a time, ra and dec",
    )
    parser.add_argument(
        "catalogue",
        nargs="+",
        metavar="CATALOGUE",
        help="a file of orbits, or the name of a catalogue (mpcorb, nea, comets) that was fetched",
    )
    _inputs.add_fetch(parser)
    add_within(parser)
    _options.add_observer(parser, "the table's own column")
    _options.add_computing(parser)
    _output.add_output(parser, "the detections on the sky")


def add_within(parser: Any) -> None:
    """``--within``."""
    parser.add_argument(
        "--within",
        type=_options.typed(_measures.radius),
        metavar="ANGLE",
        help="how far off an orbit that states no uncertainty may be (default: 10arcsec)",
    )


def run(args: Namespace) -> None:
    """Which known objects some detections are.

    A detection matches an orbit that is within five sigmas of it, counting the
    uncertainty of both. Rows of one name and night must match in their motion too.
    "rivals" counts the other orbits that would fit. An --output has every column.

    Examples
    --------
      minorbody identify example:tracklets.obs example:orbits.ecsv
    """
    _output.check_files(args)
    detections, orbits = read_detections(args.file), _inputs.orbits(args.catalogue, args.fetch)
    options = {"within": args.within, "observer": args.observer, "model": args.model}
    with _options.computing(args) as where:
        found = identify(detections, orbits, **options, **where)

    def title(table: QTable) -> str:
        matched = np.count_nonzero(~found["match"].mask)
        return f"{matched:,} of {len(found):,} detections match, model {found.meta['model']}"

    def for_terminal(table: QTable) -> QTable:
        usual = ["name", "time", "ra", "dec"]
        own = usual if set(usual) <= set(table.colnames) else detections.colnames
        own = [name for name in own if _fits_a_cell(table[name])]
        shown = table[[*(name for name in own if name not in _ON_SCREEN), *_ON_SCREEN]]
        for name in {"ra", "dec"} & set(own):
            if shown[name].unit is None and shown[name].dtype.kind == "f":
                shown[name] = np.ma.filled(shown[name].data, np.nan) << u.deg
        return shown

    _output.deliver((table for table in [found]), args, title, "sky_track", for_terminal)


def _fits_a_cell(column: Any) -> bool:
    return column.ndim == 1 and getattr(column, "dtype", None) != np.dtype(object)
