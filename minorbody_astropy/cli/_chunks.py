"""How the commands ask for a large result in parts."""

import sys
from argparse import Namespace
from typing import Any

# A round number, at which a part takes some 20 MB and its fixed cost, a few ms, does not show.
ROWS = 100_000


def streaming(args: Namespace, rows: int = 0, weight: int = 1) -> dict[str, Any]:
    """The keywords for a result of so many `rows`, each `weight` times the usual size."""
    size = max(ROWS // weight, 1)
    rows_are_scrolling = rows > size and args.output is None and sys.stdout.isatty()
    return {"chunk_size": size, "progress": False if rows_are_scrolling else None}
