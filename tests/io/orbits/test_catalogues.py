"""astorb.dat, JPL's lists, XEphem, MPECs and the NEO Confirmation Page."""

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time
from numpy.testing import assert_allclose

import minorbody_astropy as mb
from tests.io import samples
from tests.io.orbits.orbit_samples import COMETELS, read


def elements(orbit):
    return [
        orbit.a.value,
        orbit.e,
        *(getattr(orbit, x).value for x in ("inc", "node", "argp", "M")),
    ]


@pytest.mark.parametrize(
    ("text", "name", "scale"),
    [
        (samples.ASTORB, "2015 XA", "tt"),
        (samples.ELEMENTS_NUMBR, "777 Exempla", "tdb"),
        (samples.ELEMENTS_UNNUM, "2015 XA", "tdb"),
        (samples.XEPHEM, "2015 XA", "tt"),
        (samples.NEOCP, "A11Bc3Z", "tt"),
    ],
    ids=["astorb", "NUMBR", "UNNUM", "xephem", "neocp"],
)
def test_one_asteroid_in_each_format(text, name, scale):
    orbit = read(text, strict=True)[0]
    assert (orbit.name, orbit.H.value, orbit.G) == (name, 19.5, 0.25)
    assert_allclose(elements(orbit), [1.5, 0.25, 10, 80, 30, 45], rtol=1e-12)
    assert abs(orbit.epoch - Time("2023-02-25", scale=scale)) < 10 * u.us


def test_fields_of_astorb_that_touch():
    orbit = read(samples.ASTORB)["Exempla"]
    assert orbit.name == "(777) Exempla"
    assert_allclose(elements(orbit)[:4], [1200.1234567, 0.99, 160.418505, 297.11064], rtol=1e-10)


def test_the_lists_of_jpl():
    orbits = read(samples.ELEMENTS_NUMBR + samples.ELEMENTS_COMET, strict=True)
    assert np.isnan(orbits["1982 UC3"].H)
    assert abs(orbits["999P-B"].tp - Time("2026-03-15 06:00", scale="tdb")) < 1 * u.ms
    # The row's own epoch is the MJD of its perihelion, a date in the Julian calendar.
    assert_allclose(orbits["C/-43 K1"].tp.mjd, -694504, rtol=0, atol=1e-6)


def test_comets_of_xephem_are_those_of_cometels():
    found, expected = read(samples.XEPHEM), read(COMETELS)
    assert found["Exempla"].name == "2015 XA"
    for name in ("999P", "9I", "C/2015 A9"):
        one, other = found[name], expected[name]
        assert (one.M1, one.K1) == (other.M1, other.K1)
        moved = mb.propagate(one, other.epoch, model="twobody")
        assert u.allclose(moved.position, other.position, rtol=0, atol=10 * u.m)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2023,2000", "2023,2023.1", "line 2: the equinox is '2023.1'"),
        ("02/25.0/2023", "02/25.0/23", "not a date"),
        ("02/25.0/2023", "25/02/2023", "not in the calendar"),
        (",0.5365", "", "13 fields"),
        (",e,10.0", ",E,10.0", "satellite of the Earth"),
    ],
)
def test_a_line_of_xephem_that_cannot_be_honoured(old, new, cause):
    with pytest.warns(mb.MinorBodyWarning, match=cause):
        assert len(read(samples.XEPHEM.replace(old, new))) == 3


def test_the_equinox_of_1950_is_honoured():
    for text, old, new in [(samples.XEPHEM, ",2000", ",1950"), (samples.MPEC, "(2000", "(1950")]:
        j2000, b1950 = read(text)[0], read(text.replace(old, new))[0]
        given = {
            name: getattr(j2000, name) for name in ("epoch", "a", "e", "inc", "node", "argp", "M")
        }
        expected = mb.Orbit.from_elements(**given, equinox="B1950")
        assert u.allclose(b1950.position, expected.position, rtol=1e-12)


def test_the_blocks_of_an_mpec_give_the_vectors_that_they_print():
    orbits = read(samples.MPEC, strict=True)
    assert orbits.name.tolist() == ["(470) Kilia", "C/2009 P1 (Garradd)", "C/2005 M1 (Christensen)"]
    printed = [
        [-0.75565416, -0.63179958, -0.17267333],
        [-0.16661319, -0.58719595, 0.79211171],
        [0.258376, -0.920172, -0.294152],
    ]
    for orbit, P, digit in zip(orbits, printed, [2e-7, 2e-7, 2e-5], strict=True):
        perihelion = mb.propagate(orbit, orbit.tp, model="twobody")
        assert_allclose(perihelion.position / orbit.q, P, rtol=0, atol=digit)
    assert_allclose(orbits.epoch.tt.jd, [2456600.5, 2455920.5, 2453395.228], rtol=0, atol=1e-8)
    assert_allclose([orbits[0].M.value, orbits[0].H.value, orbits[0].G], [54.4738, 10.07, 0.15])
    assert_allclose(orbits[1].tp.tt.jd, 2455919.17758, rtol=0, atol=1e-7)
    assert orbits["1901 GJ"].name == "(470) Kilia"
    assert len(mb.read_observations(samples.MPEC.encode(), strict=True)) == 1


def test_the_force_terms_of_an_mpec():
    remark = 'residual 0".4.\nNongravitational parameters A1 = +1.25, A2 = -0.0345.'
    text = samples.MPEC.replace('residual 0".4.', remark)
    terms = read(text)[1].nongrav
    assert_allclose([terms.A1.value, terms.A2.value, terms.r0.value], [1.25e-8, -3.45e-10, 2.808])
    with pytest.warns(mb.MinorBodyWarning, match="not modelled: Y1, Y2"):
        assert read(text.replace("A1 =", "Y1 =").replace("A2 =", "Y2 =")).nongrav is None


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("a   2.4050925", "a   0.1500925", "not those of an orbit about the Sun"),
        ("\nEpoch 2013", "\n   Perigee 2013 Nov 4.2 TT\nEpoch 2013", "has a perigee"),
        ("4.0 TT", "4.0 UT", "a date is in UT"),
        ("(2000.0)", "(J2000 equator)", "equinox"),
    ],
)
def test_a_block_that_is_no_orbit_of_the_mpc(old, new, cause):
    with pytest.warns(mb.MinorBodyWarning, match=cause):
        assert len(read(samples.MPEC.replace(old, new, 1))) == 2


def test_real_files_agree_with_each_other(reference):
    folder = reference / "other_orbit_formats"
    (jpl,), (lowell,) = (mb.read_orbits(folder / name) for name in ("ELEMENTS.NUMBR", "astorb.dat"))
    assert (jpl.name, lowell.name) == ("1 Ceres", "(1) Ceres")
    moved = mb.propagate(jpl, lowell.epoch)
    assert (
        np.linalg.norm(moved.position - lowell.position) < 1000 * u.km
    )  # two fits: half an arcsecond
    assert mb.read_orbits(folder / "neocp.txt").name.tolist() == ["P22slHJ", "P22slHJ", "ZVA1B24"]


def test_the_real_list_of_comets(reference):
    comets = mb.read_orbits(reference / "other_orbit_formats/ELEMENTS.COMET.gz", strict=True)
    assert len(comets) == 3910
    (halley,) = comets[["1P"]]
    assert abs(halley.tp - Time("1986-02-08", scale="tdb") - 0.6489 * u.day) < 1 * u.ms
    # Most of the oldest comets osculate at perihelion, and so give their Julian date as an MJD too.
    ancient = comets[(comets.epoch.mjd < -101_000) & (comets.e == 1)]
    assert len(ancient) > 30
    assert np.mean(np.abs(ancient.tp.mjd - ancient.epoch.mjd) < 1) > 0.9
