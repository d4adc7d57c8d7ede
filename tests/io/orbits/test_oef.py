import re

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time
from numpy.testing import assert_allclose

import minorbody_astropy as mb
from minorbody_astropy.orbits._covariance import element_sigmas
from tests.io.orbits.orbit_samples import read
from tests.io.samples import OEF, OEF_CATALOGUE, OEF_HEADER, oef

K = 0.01720209895
EPOCH = Time(60000, format="mjd", scale="tt")
ANGLES = {"inc": 10 * u.deg, "node": 80 * u.deg, "argp": 30 * u.deg, "M": 45 * u.deg}
EXPECTED = mb.Orbit.from_elements(epoch=EPOCH, a=1.5 * u.au, e=0.25, **ANGLES)
OBLIQUITY = np.radians(84381.448 / 3600)
TO_ECLIPTIC = np.array(
    [
        [1, 0, 0],
        [0, np.cos(OBLIQUITY), np.sin(OBLIQUITY)],
        [0, -np.sin(OBLIQUITY), np.cos(OBLIQUITY)],
    ]
)
PERIHELION, NODE, HALF = np.radians(110), np.radians(80), np.tan(np.radians(5))
SETS = {
    "KEP": [1.5, 0.25, 10, 80, 30, 45],
    "EQU": [
        *(1.5, 0.25 * np.sin(PERIHELION), 0.25 * np.cos(PERIHELION)),
        *(HALF * np.sin(NODE), HALF * np.cos(NODE), 155),
    ],
    "COM": [1.125, 0.25, 10, 80, 30, 60000 - np.radians(45) * 1.5**1.5 / K],
    "CAR": [*TO_ECLIPTIC @ EXPECTED.position.value, *TO_ECLIPTIC @ EXPECTED.velocity.value],
}


def line(kind, values):
    return f"{kind} {' '.join(f'{value:.16E}' for value in values)}"


def state(orbit):
    return np.hstack([orbit.position.value, orbit.velocity.value])


@pytest.mark.parametrize("kind", SETS)
def test_each_set_of_elements_and_its_covariance(kind):
    """The covariance is checked against orbits that are read with each element moved."""
    sigmas = np.array([1, 2, 3, 4, 5, 600]) * 1e-7
    sigmas[5] /= 100 if kind == "CAR" else 1
    (orbit,) = read(oef(line(kind, SETS[kind]), sigmas))
    assert_allclose(state(orbit), state(EXPECTED), rtol=0, atol=1e-12)
    assert abs(orbit.epoch - EPOCH) < 1 * u.us
    moved = [line(kind, SETS[kind] + sign * step) for step in np.diag(sigmas) for sign in (1, -1)]
    states = state(read("".join(map(oef, moved))))
    shifts = (states[::2] - states[1::2]) / 2
    assert_allclose(orbit.covariance, shifts.T @ shifts, rtol=1e-4, atol=1e-26)


def test_names_magnitudes_and_force_terms():
    (orbit,) = read(OEF)
    assert (orbit.name, orbit.H.value, orbit.G) == ("2015 XA", 19.5, 0.25)
    assert_allclose([orbit.nongrav.A2.value, orbit.covariance[6, 6] ** 0.5], [-3e-14, 2e-15])
    assert (orbit.nongrav.nk, orbit.nongrav.nm, orbit.covariance_terms) == (0, 2, ("A2",))


def test_an_area_to_mass_ratio_becomes_the_push_of_sunlight():
    (orbit,) = read(OEF.replace("0.0E+00 -3", "2.0E+00 -3"))
    push = 2 * u.m**2 / u.t * 1361 * u.W / u.m**2 / (299792458 * u.m / u.s)
    assert u.isclose(orbit.nongrav.A1, push, rtol=1e-3)


def test_a_catalogue_of_single_lines():
    orbits = read(OEF_CATALOGUE)
    assert orbits.name.tolist() == ["2015 XA", "777"]
    assert_allclose(state(orbits[0]), state(EXPECTED), atol=1e-14)
    assert_allclose(orbits.H.value, [19.5, np.nan])
    with pytest.warns(mb.MinorBodyWarning, match="force terms"):
        read(OEF_CATALOGUE.replace("0.25  0", "0.25  1"))


def test_the_plane_and_the_time_scale_are_honoured():
    header = OEF_HEADER.replace("ECLM", "EQUM")
    (orbit,) = read(oef("CAR 1 2 3 0.001 0.002 0.003", np.arange(1, 7), header=header))
    assert_allclose(state(orbit), [1, 2, 3, 0.001, 0.002, 0.003])
    assert_allclose(orbit.covariance, np.diag(np.arange(1, 7) ** 2), atol=1e-12)
    assert_allclose((read(OEF.replace("TDT", "UTC")).epoch - EPOCH).sec, 69.184, atol=1e-4)


def test_a_normal_matrix_serves_for_a_covariance():
    text = oef("CAR 1 2 3 0.001 0.002 0.003", [1e3] * 6).replace("COV", "NOR")
    assert_allclose(read(text).covariance[0], 1e-6 * np.eye(6), atol=1e-18)


def test_another_force_model_is_named_and_left_out():
    with pytest.warns(mb.MinorBodyWarning, match="not modelled: those of OEF model 2"):
        (orbit,) = read(OEF.replace("LSP   1", "LSP   2"))
    assert (orbit.nongrav, orbit.covariance.shape) == (None, (6, 6))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("ECLM J2000", "ECLM B1950", "refsys is 'ECLM B1950'"),
        ("KEP", "ATT", "ATT, which is not supported"),
        (" TDT", " GPS", "not a time scale"),
        (" TDT", "", "time scale"),
        ("60000.0", "2460000.5", "no MJD"),
        (" 45.0", "", "six elements"),
        (" 0.25 10", " -0.25 10", "line 5"),
        (" NGR", "!NGR", "LSP announces 2"),
        (" COV   4.000000000000001E-10\n", "", "27 numbers, not 28"),
        ("E-16 0.000000000000000E+00", "E-16 1.0", "not positive definite"),
    ],
)
def test_what_cannot_be_honoured_is_refused(old, new, cause):
    assert old in OEF
    with pytest.raises(mb.MinorBodyError, match=cause):
        read(OEF.replace(old, new, 1))


@pytest.mark.jpl
def test_the_apophis_of_esa_agrees_with_that_of_jpl(reference):
    (esa,) = mb.read_orbits(reference / "radar/99942_apophis_neocc.ke1")
    (jpl,) = mb.read_orbits(reference / "sbdb/99942.json")
    jpl = mb.propagate(jpl.replace(covariance=None), esa.epoch, model="jpl")
    assert np.linalg.norm(esa.position - jpl.position) < 10 * u.km
    assert_allclose(esa.covariance[6, 6] ** 0.5, 2.3e-16, atol=0.05e-16)


def test_every_real_file_gives_back_the_sigmas_that_it_prints(reference):
    paths = [
        *reference.glob("*/*.ke[01]"),
        *reference.glob("*/*.eq[01]"),
        *reference.glob("*/*.fel"),
    ]
    assert len(paths) == 9
    for path in paths:
        (orbit,) = mb.read_orbits(path, strict=True)
        printed = [float(x) for x in re.search("! RMS(.*)", path.read_text())[1].split()]
        sigmas = element_sigmas(state(orbit), orbit.covariance)
        found = [sigmas["a"], sigmas["e"], *(np.degrees(sigmas[x]) for x in ANGLES)]
        count = 6 if ".ke" in path.name else 1  # only a is an equinoctial element too
        assert_allclose(found[:count], printed[:count], rtol=2e-5, err_msg=path.name)
