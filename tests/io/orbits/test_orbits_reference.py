"""Real orbit files of JPL and the MPC, checked against what they and their peers print."""

import gzip
import json
import warnings

import astropy.units as u
import numpy as np
import pytest
from numpy.testing import assert_allclose

import minorbody_astropy as mb
from minorbody_astropy.orbits._covariance import element_sigmas
from tests.io.orbits.orbit_samples import assert_identical, read, read_quietly
from tests.orbits.examples import state

FOLDERS = ("mpc_orbits", "sbdb", "close_approach", "horizons_observer", "horizons_vectors", "spk")
COUNTS = {
    "CometEls_2024-09.txt": 1163,
    "CometEls_2026-01.txt": 1008,
    "Distant.txt": 2856,
    "MPCORB_excerpt_4.DAT": 4,
    "MPCORB_header_plus_2.DAT": 2,
    "NEA_2019.txt.gz": 20060,
    "allcometels_2025.json.gz": 4602,
    "distant_extended_2025.json.gz": 6384,
    "mpcorb_extended_bright500.dat": 500,
    "query_api_comets.json": 1106,
    "query_hya.csv": 3,
    "sbdb_query_neos_2020.csv.gz": 4226,
    **{f"query_{group}.csv": 10 for group in ("cen", "mba", "tjn", "tno")},
}
WARNINGS = {
    "101955.json": "not modelled: AMRAT, RHO",
    "1P.json": "not modelled: S0",
    "allcometels_2025.json.gz": "record 717: inc is outside",  # i = 189.6574°, e = 9.999999
}
REFUSALS = {
    "missing.json": "specified object was not found",
    "cad_2020_jan_sep.json.gz": "no column for",
    "42_isis_JPL127_1900-2030_sampled.csv": "equatorial or ecliptic",
}


@pytest.mark.parametrize("folder", FOLDERS)
def test_every_file_loads_or_says_why_not(reference, folder):
    paths = sorted(path for path in (reference / folder).iterdir() if path.suffix != ".bsp")
    assert paths
    for path in paths:
        if path.name in REFUSALS:
            with pytest.raises(mb.MinorBodyError, match=REFUSALS[path.name]):
                mb.read_orbits(path)
            continue
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            orbits = mb.read_orbits(path)
        assert len(caught) == (path.name in WARNINGS), path
        assert all(WARNINGS[path.name] in str(warning.message) for warning in caught)
        assert len(orbits) == COUNTS.get(path.name, 1), path
        assert np.isfinite(orbits.position).all()
        assert all(orbits.name)


def test_tables_of_bare_vectors_are_not_guessed_at(reference):
    for name in ("horizons_tables/set27_vectors.csv", "jpl_integrator/states.csv"):
        with pytest.raises(mb.MinorBodyError, match="equatorial or ecliptic"):
            mb.read_orbits(reference / name)


def test_names_are_found(reference):
    comets = mb.read_orbits(reference / "mpc_orbits/CometEls_2026-01.txt")
    expected = ["2I/Borisov", "3I/ATLAS", "73P/Schwassmann-Wachmann", "73P-BT/Schwassmann-Wachmann"]
    assert comets[["2I/Borisov", "3I", "73P", "0073P     bt"]].name.tolist() == expected


@pytest.mark.parametrize(
    ("sbdb", "horizons"),
    [
        ("99942", "99942_apophis_helio"),
        ("25143", "25143_itokawa_helio"),
        ("1", "1_ceres_api_helio"),
    ],
)
def test_sbdb_elements_give_the_state_that_horizons_prints(reference, sbdb, horizons):
    ours = mb.read_orbits(reference / f"sbdb/{sbdb}.json")
    theirs = mb.read_orbits(reference / f"horizons_vectors/{horizons}.txt")
    assert ours.epoch == theirs.epoch
    assert np.abs(ours.position - theirs.position).max() < 1 * u.m
    assert np.abs(ours.velocity - theirs.velocity).max() < 0.2 * u.um / u.s


@pytest.mark.parametrize("name", ["99942", "433", "67P", "1P", "101955", "C_2022_E3"])
def test_the_covariance_gives_back_the_sigmas_that_jpl_prints(reference, name):
    path = reference / f"sbdb/{name}.json"
    (orbit,) = read_quietly(path)
    found = element_sigmas(state(orbit), orbit.covariance)
    solution = json.loads(path.read_text())["orbit"]
    elements = solution["covariance"].get("elements", solution["elements"])
    printed = {element["name"]: float(element["sigma"] or 0) for element in elements}
    ours = [found["e"], found["q"], found["tp"], *np.degrees([found["inc"], found["node"]])]
    assert_allclose(ours, [printed[key] for key in ("e", "q", "tp", "i", "om")], rtol=2e-4)


def test_the_cartesian_part_of_mpc_orb_agrees_with_the_cometary(reference):
    path = reference / "mpc_orbits/mpc_orb_2012HN13_mpcorb_yarkovsky.json"
    (orbit,) = mb.read_orbits(path)
    cometary = json.loads(path.read_text())["COM"]
    angles = [orbit.inc.value, orbit.node.value, orbit.argp.value]
    found = [orbit.q.value, orbit.e, *angles, orbit.tp.tt.mjd]
    assert_allclose(found, cometary["coefficient_values"][:6], rtol=1e-9)
    sigmas = element_sigmas(state(orbit), orbit.covariance)
    found = [sigmas["q"], sigmas["e"], np.degrees(sigmas["inc"])]
    assert_allclose(found, cometary["coefficient_uncertainties"][:3], rtol=1e-4)


def test_mpcorb_is_written_as_the_mpc_prints_it(reference, tmp_path):
    with gzip.open(reference / "mpc_orbits/NEA_2019.txt.gz", "rt") as file:
        theirs = file.readlines()[::10]
    mb.write_orbits(read("".join(theirs)), tmp_path / "NEA.txt")
    ours = (tmp_path / "NEA.txt").read_text().splitlines()
    for first, last in ((1, 7), (21, 79), (93, 103), (167, 194)):
        assert [r[first - 1 : last] for r in ours] == [r[first - 1 : last] for r in theirs]
    mean_motions = [[float(row[80:91]) for row in rows] for rows in (ours, theirs)]
    assert_allclose(*mean_motions, rtol=2e-7, atol=1e-8)


@pytest.mark.parametrize("name", ["mpc_orbits/allcometels_2025.json.gz", "sbdb/67P.json"])
def test_real_orbits_survive_ecsv(reference, tmp_path, name):
    orbits = read_quietly(reference / name)
    mb.write_orbits(orbits, tmp_path / "orbits.ecsv")
    assert_identical(mb.read_orbits(tmp_path / "orbits.ecsv"), orbits)
