"""Build the package's DE200 kernel from JPL's ASCII coefficients.

    python tools/build_de200.py FOLDER minorbody_astropy/planets/data/de200.bsp

FOLDER holds ``header.200`` and ``ascp1960-2040.200.tar.xz``. The result is an ordinary type 2 SPK
file with the header's constants in its comments, and is the same byte for byte on every run.
"""

import argparse
import re
import tarfile
from pathlib import Path

import numpy as np

from minorbody_astropy.planets._spk_writer import EqualRecords, NewSegment, spk_bytes

J2000 = 2451545.0
KEPT_CONSTANTS = "DENUM CLIGHT AU EMRAT GM1 GM2 GMB GM4 GM5 GM6 GM7 GM8 GM9 GMS RE J2E J3E J4E"

PREAMBLE = """\
JPL planetary and lunar ephemeris DE200/LE200 (E. M. Standish, Jet Propulsion
Laboratory), converted without refitting from JPL's ASCII Chebyshev coefficients.
Positions are in km. The DE200 axes are labelled J2000.

Constants of the ephemeris, in km, km/s and au**3/day**2:

"""


def numbers(text: str) -> np.ndarray:
    """The Fortran-formatted numbers in `text`."""
    return np.array(text.replace("D", "E").split(), dtype=float)


def read_header(path: Path) -> tuple[dict[str, float], np.ndarray]:
    """The constants, and each series' offset, number of terms and number of subintervals."""
    parts = re.split(r"GROUP\s+(\d+)", path.read_text())
    group = dict(zip(parts[1::2], parts[2::2], strict=True))
    names = group["1040"].split()[1:]
    constants = dict(zip(names, numbers(group["1041"])[1:].tolist(), strict=False))
    return constants, numbers(group["1050"]).astype(int).reshape(3, -1).T


def read_records(path: Path) -> np.ndarray:
    """The 32-day records in order of time, without those that neighbouring files repeat."""
    files = []
    with tarfile.open(path) as archive:
        for member in archive:
            values = numbers(archive.extractfile(member).read().decode())
            size = int(values[1])
            files.append(values.reshape(-1, 2 + 3 * -(-size // 3))[:, 2 : 2 + size])
    records = np.concatenate(files)
    records = records[np.unique(records[:, 0], return_index=True)[1]]
    if not np.array_equal(records[1:, 0], records[:-1, 1]):
        raise SystemExit(f"{path} has a gap")
    return records


def split_series(records: np.ndarray, layout: np.ndarray, emrat: float) -> dict:
    """Coefficients by NAIF (centre, target), one row per interval."""
    *planets, moon, sun = (
        records[:, offset - 1 :][:, : 3 * terms * parts].reshape(-1, 3 * terms)
        for offset, terms, parts in layout[:11]
    )
    at_rest = np.zeros((1, 6))  # Mercury and Venus have no moons, so each is its own barycentre
    return {
        **{(0, number): series for number, series in enumerate([*planets, sun], start=1)},
        (3, 301): moon * (emrat / (1 + emrat)),
        (3, 399): moon / -(1 + emrat),
        (1, 199): at_rest,
        (2, 299): at_rest,
    }


def build(folder: Path, output: Path) -> None:
    """Write the kernel."""
    constants, layout = read_header(folder / "header.200")
    records = read_records(folder / "ascp1960-2040.200.tar.xz")
    start, stop = (np.array([records[0, 0], records[-1, 1]]) - J2000) * 86400
    listing = "".join(f"{name:8}{constants[name]: .16E}\n" for name in KEPT_CONSTANTS.split())
    segments = [
        NewSegment(target, center, b"DE-0200LE-0200", EqualRecords(start, stop, series))
        for (center, target), series in split_series(records, layout, constants["EMRAT"]).items()
    ]
    output.write_bytes(spk_bytes("DE200", PREAMBLE + listing, segments))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("output", type=Path)
    build(**vars(parser.parse_args()))
