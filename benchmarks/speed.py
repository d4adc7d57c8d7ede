"""Print the speed table of the manual.

Run it from the top of the repository, on an idle machine, as ``python -m benchmarks.speed``.
"""

import tempfile
from pathlib import Path

from benchmarks import field, fitting, frames, propagation, reading
from benchmarks.catalogue import write_catalogue
from benchmarks.report import print_table


def main() -> None:
    """Measure every row. Those that report memory come first, while this process is small."""
    with tempfile.TemporaryDirectory() as folder:
        catalogue = Path(folder, "MPCORB.DAT")
        write_catalogue(catalogue)
        whole_catalogue = [*reading.rows(catalogue), *field.rows(catalogue)]
    rows = [*propagation.rows(), *whole_catalogue, *frames.rows(), *fitting.rows()]
    print_table(("Work", "Ours", "Beside", "Ratio"), rows)


if __name__ == "__main__":
    main()
