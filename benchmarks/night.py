"""The night's list from a whole catalogue, beside one ephemeris of it."""

import tempfile
from pathlib import Path

import minorbody_astropy as mb
from benchmarks.catalogue import write_catalogue
from benchmarks.field import SITE, TIME
from benchmarks.report import Row, print_table, timed

NIGHT = "2026-02-28"  # the one that holds TIME


def rows(catalogue: Path) -> list[Row]:
    """With no limit on the magnitude, which lists most of the catalogue, and with one."""
    orbits = mb.read_orbits(catalogue)
    once, _ = timed(lambda: len(mb.ephemeris(orbits, TIME, SITE, workers=1)), 2)
    found = []
    for work, limit in (("A night's list from those", None), ("The same, to magnitude 20", 20)):
        seconds, count = timed(
            lambda limit=limit: len(mb.visible(orbits, NIGHT, SITE, max_mag=limit, workers=1)), 2
        )
        ours, beside = f"{seconds:.1f} s, {count:,} rows", f"one ephemeris {once:.1f} s"
        found.append((work, ours, beside, f"{seconds / once:.1f} times the time"))
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        write_catalogue(path := Path(folder, "MPCORB.DAT"))
        print_table(("Work", "Ours", "Beside", "Ratio"), rows(path))
