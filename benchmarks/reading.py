"""Time the reading of a whole MPCORB.DAT beside Skyfield.

Run it as ``python benchmarks/reading.py [ROWS]``. Each reading has a process to itself, so that
the peak memory is its own.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import minorbody_astropy as mb
from minorbody_astropy.orbits._designations import pack

ROWS = 1_500_000
EPOCH = "K25BL"  # 2025 November 21, 0h TT
NEAR_EARTH_SHARE = 0.026
NUMBERED_SHARE = 0.58
NAMED = 25_000

_HALF_MONTHS, _ORDER_LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXY", "ABCDEFGHJKLMNOPQRSTUVWXYZ"
_BATCH = 50_000


def write_catalogue(path: Path, rows: int = ROWS, seed: int = 1) -> None:
    """Write a made-up MPCORB.DAT with about the real one's mix of orbits, names and row lengths."""
    rng = np.random.default_rng(seed)
    with path.open("w") as file:
        file.write(f"A made-up catalogue of {rows} orbits\n\n{'-' * 160}\n")
        for start in range(0, rows, _BATCH):
            batch = _elements(min(_BATCH, rows - start), rng)
            for index, (H, M, argp, node, inc, e, a) in enumerate(batch.tolist(), start):
                packed, readable = _designations(index, numbered=index < NUMBERED_SHARE * rows)
                file.write(
                    f"{packed:7} {H:5.2f}  0.15 {EPOCH} {M:9.5f}  {argp:9.5f}  {node:9.5f}  "
                    f"{inc:9.5f}  {e:9.7f} {0.9856076686 / a**1.5:11.8f} {a:11.7f}  0 MPO000000 "
                    f"  250  12 2001-2025 0.60 M-v 3Ek Simulated  0000 {readable:28}20250901\n"
                )


def _elements(size: int, rng: np.random.Generator) -> np.ndarray:
    """H, M, argp, node, inc, e and a: the three zones of the main belt, and near-Earth orbits."""
    zone = rng.choice(3, size, p=[0.28, 0.38, 0.34])
    a = rng.uniform(np.take([2.15, 2.52, 2.85], zone), np.take([2.48, 2.80, 3.25], zone))
    e = np.minimum(rng.rayleigh(0.115, size), 1 - 1.6 / a)
    inc, H = np.minimum(rng.rayleigh(7.5, size), 40), rng.normal(17.5, 1.4, size)

    near = np.flatnonzero(rng.random(size) < NEAR_EARTH_SHARE)
    q = rng.triangular(0.2, 1.05, 1.3, len(near))
    e[near] = np.minimum(rng.beta(3.2, 4.0, len(near)), 1 - q / 3.5)
    a[near] = q / (1 - e[near])
    inc[near], H[near] = (
        np.minimum(rng.gamma(1.4, 8.5, len(near)), 75),
        rng.normal(23, 3, len(near)),
    )
    return np.column_stack([H, *rng.uniform(0, 360, (3, size)), inc, e, a])


def _designations(index: int, numbered: bool) -> tuple[str, str]:
    order, half_month = divmod(index, 24 * 25)
    year, half = divmod(half_month, 24)
    cycle, letter = divmod(order, 25)
    designation = f"{2000 + year} {_HALF_MONTHS[half]}{_ORDER_LETTERS[letter]}{cycle or ''}"
    if not numbered:
        return pack(designation), " " * 9 + designation
    name = f"Name{index:x}".title() if index < NAMED else designation
    return pack(str(index + 1)), f"{f'({index + 1})':>8} {name}"


def _ours(path: Path) -> Callable[[], int]:
    with path.open("rb") as file:
        mb.read_orbits(b"".join(file.readline() for _ in range(5)))  # imports, and compiled code
    return lambda: len(mb.read_orbits(path))


def _skyfield(path: Path) -> Callable[[], int]:
    from skyfield.data.mpc import load_mpcorb_dataframe

    file = path.open("rb")
    for _ in range(3):  # it cannot skip a preamble
        file.readline()
    return lambda: len(load_mpcorb_dataframe(file))


def _measure(prepare: Callable[[Path], Callable[[], int]], path: Path) -> tuple[int, float, float]:
    """The rows read, the processor seconds, and the peak memory in GB."""
    read = prepare(path)
    start = time.process_time()
    rows = read()
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return rows, seconds, peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


def main(rows: int = ROWS) -> None:
    """Print both readers' time and memory, and the ratio of the times."""
    seconds = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "MPCORB.DAT")
        write_catalogue(path, rows)
        print(f"{rows:,} MPCORB rows, {path.stat().st_size / 1e6:.0f} MB")
        for name, reader in (("read_orbits", _ours), ("Skyfield", _skyfield)):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                found, seconds[name], peak = pool.submit(_measure, reader, path).result()
            if found != rows:
                raise RuntimeError(f"{name} read {found:,} rows")
            print(f"{name:12} {seconds[name]:6.2f} s  {peak:5.2f} GB at peak")
    print(f"{seconds['Skyfield'] / seconds['read_orbits']:.1f} times as fast as Skyfield")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
