"""A made-up MPCORB.DAT of the real one's size."""

from pathlib import Path

import numpy as np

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
