"""Reading a whole MPCORB.DAT, beside Skyfield."""

from pathlib import Path

from skyfield.data.mpc import load_mpcorb_dataframe

import minorbody_astropy as mb
from benchmarks.catalogue import ROWS
from benchmarks.report import Row, in_own_process, timed


def _ours(path: Path) -> tuple[float, int]:
    return timed(lambda: len(mb.read_orbits(path)))


def _skyfield(path: Path) -> tuple[float, int]:
    with path.open("rb") as file:
        for _ in range(3):  # it cannot skip a preamble
            file.readline()
        return timed(lambda: len(load_mpcorb_dataframe(file)))


def rows(catalogue: Path) -> list[Row]:
    """Both readers' time and memory."""
    (ours, our_count), our_peak = in_own_process(_ours, catalogue)
    (theirs, their_count), their_peak = in_own_process(_skyfield, catalogue)
    if not our_count == their_count == ROWS:
        raise RuntimeError(f"read_orbits read {our_count:,} rows, and Skyfield {their_count:,}")
    figures = f"{ours:.1f} s, {our_peak:.1f} GB", f"Skyfield {theirs:.1f} s, {their_peak:.1f} GB"
    return [(f"Reading {ROWS:,} MPCORB rows", *figures, f"{theirs / ours:.1f}")]
