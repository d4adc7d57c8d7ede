"""Print the speed tables of the manual: all of them, or those that are named.

Run it from the top of the repository, on an idle machine, as ``python -m benchmarks.speed`` or, for
example, ``python -m benchmarks.speed engine sky``.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import minorbody_astropy as mb
from benchmarks import (
    engine,
    events,
    field,
    fitting,
    frames,
    identification,
    night,
    propagation,
    reading,
    risk,
    sky,
)
from benchmarks.catalogue import write_catalogue
from benchmarks.report import Row, print_table


def whole_catalogue() -> list[Row]:
    """The work that starts from a file of 1.5 million orbits."""
    with tempfile.TemporaryDirectory() as folder:
        write_catalogue(path := Path(folder, "MPCORB.DAT"))
        return [*reading.rows(path), *field.rows(path), *night.rows(path)]


# Those that report memory come first, while this process is small.
TABLES = {
    "fitting": lambda: fitting.rows(fitting.TOGETHER),
    "identification": identification.rows,
    "catalogue": whole_catalogue,
    "propagation": propagation.rows,
    "engine": engine.rows,
    "sky": sky.rows,
    "events": events.rows,
    "frames": frames.rows,
    "risk": risk.rows,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", mb.MinorBodyWarning)
    for name in sys.argv[1:] or TABLES:
        print(f"\n{name}\n", flush=True)
        print_table(("Work", "Ours", "Beside", "Ratio"), TABLES[name]())
