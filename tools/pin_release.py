"""Record a release in tests/release/data: its interface, and files that it wrote.

The files there are those of version 0.1.0, commit 0aef4aa. They stand for what users have kept,
so never make them again with later code. They came from this, at the top of the repository::

    mkdir release && git archive 0aef4aa | tar -x -C release
    PYTHONPATH=release:. python tools/pin_release.py
"""

import dataclasses
import json
import pickle
import sys
import tempfile
import warnings
from pathlib import Path

import astropy.units as u
import numpy as np
from astropy.table import vstack
from astropy.time import Time

import minorbody_astropy as mb
from tests.release import interface, stored

RELEASE = Path(mb.__file__).parents[1]
DATA = interface.DATA
MIDNIGHT = Time("2021-01-01", scale="tt")
ODD_NAMES = ["(2867) Šteins", "=1+1", 'a "b", c; <d> & #e', "007", "", "A/2018 V3"]


def sample_orbits() -> mb.Orbit:
    """JPL's Apophis and 67P, with covariances and force terms, and invented odd orbits."""
    known = mb.read_orbits(RELEASE / "examples" / "orbits.ecsv")[["Apophis", "67P", "Eros"]]
    angles = {"inc": 12.5 * u.deg, "node": 80.25 * u.deg, "argp": 301.75 * u.deg}
    conics = mb.Orbit.from_elements(
        name=ODD_NAMES,
        epoch=MIDNIGHT + np.arange(6) * 0.123456789 * u.day,
        q=[2.0, 1.1, 0.9, 1.5, 3.0, 1.3] * u.au,
        e=[0.15, 0.0, 0.6, 1.0, 0.3, 1.2],
        tp=MIDNIGHT + 40 * u.day,
        H=[12.9, np.nan, 22.0, 15.0, np.nan, 16.1],
        G=[0.2, np.nan, np.nan, -0.1, np.nan, 0.15],
        **angles,
    )
    own_motion = mb.Orbit.from_elements(
        name="1994 GK", epoch=MIDNIGHT, a=2 * u.au, e=0.6, M=5 * u.deg, n=0.3484 * u.deg / u.day,
        **angles,
    )  # fmt: skip
    falling = mb.Orbit.from_vectors(
        [0.1, 0, 0] * u.au, [-0.05, 1e-4, 0] * u.au / u.day, MIDNIGHT, name="Icarian"
    )
    lost = mb.propagate(falling, MIDNIGHT + 30 * u.day)
    tables = [orbit.to_table() for orbit in (known, conics, own_motion, lost)]
    for name, value in {"M2": 15.5 * u.mag, "K2": 5.0, "PC": 0.03 * u.mag / u.deg}.items():
        tables[0][name] = [np.nan, 1, np.nan] * u.Quantity(value)
    for table in tables:
        table["status"] = table.columns.get("status", "ok")
    return mb.Orbit.from_table(vstack(tables))


def write_orbits() -> dict[str, dict]:
    """Write each kind of file, and return the values of the orbits that went into it."""
    orbits = sample_orbits()
    groups = {
        "orbits": (orbits, ("ecsv", "csv", "fits", "xml", "pickle")),
        "one_orbit": (orbits[1], ("ecsv.gz", "pickle")),
        "ellipses": (mb.propagate(orbits[[0, 1, 2, 3, 4, 5, 9]], MIDNIGHT), ("dat",)),
        "grid": (mb.propagate(orbits[:2], MIDNIGHT + [0, 10] * u.day), ("pickle",)),
    }
    for stem, (orbit, suffixes) in groups.items():
        for path in (DATA / f"{stem}.{suffix}" for suffix in suffixes):
            if path.suffix == ".pickle":
                path.write_bytes(pickle.dumps(orbit))
            else:
                mb.write_orbits(orbit, path, overwrite=True)
    return {stem: stored.orbit_values(orbit) for stem, (orbit, _) in groups.items()}


def write_others() -> dict[str, dict]:
    """Write a table of observations, a model and force terms, and return what they hold."""
    observations = mb.read_observations(DATA / "observations.psv", strict=True)
    observations.write(DATA / "observations.ecsv", overwrite=True)
    model = dataclasses.replace(mb.Model.named("de200"), relativity="eih", tolerance=1e-9)
    terms = mb.NonGrav.comet([1e-9, 2e-9] * u.au / u.day**2, dt=35.5 * u.day)
    for name, pickled in {"model": model, "nongrav": terms}.items():
        (DATA / f"{name}.pickle").write_bytes(pickle.dumps(pickled))
    return {
        "observations": stored.table_values(observations),
        "model": dataclasses.asdict(model),
        "nongrav": stored.nongrav_values(terms),
    }


def main() -> None:
    """Write everything."""
    if Path(__file__).resolve().parents[1] == RELEASE.resolve():
        sys.exit("put the unpacked release first on PYTHONPATH")
    warnings.filterwarnings("ignore", category=mb.MinorBodyWarning)  # some formats hold less
    lines = (
        f"{json.dumps(name)}: {json.dumps(values)}"
        for name, values in (write_orbits() | write_others()).items()
    )
    (DATA / "values.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    with tempfile.TemporaryDirectory() as folder:
        for name, facts in {
            "python": interface.python_facts(),
            "command": interface.command_facts(),
            "tables": interface.table_facts(Path(folder)),
        }.items():
            (DATA / f"{name}.txt").write_text(
                "".join(f"{f}\n" for f in sorted(set(facts))), "utf-8"
            )


if __name__ == "__main__":
    main()
