"""Horizons output and the Small-Body Database."""

import re

import astropy.units as u
import numpy as np
import pytest
from numpy.testing import assert_allclose

import minorbody_astropy as mb
from tests.io.orbits import orbit_samples as samples
from tests.io.orbits.orbit_samples import HORIZONS, assert_identical, encoded, named, read
from tests.orbits.examples import magnitudes

AU_PER_DAY2 = u.au / u.day**2


def test_horizons_header():
    (orbit,) = read(HORIZONS)
    assert (orbit.name, orbit.epoch.scale, orbit.epoch.jd) == ("999P/Exemplum", "tdb", 2460000.5)
    assert orbit.position.value.tolist() == [2, 0, 0]
    assert orbit.velocity.value.tolist() == [0, 1.115999568617e-2, 4.838450311021e-3]
    np.testing.assert_equal(magnitudes(orbit), [np.nan, np.nan, 10.5, 8, np.nan, np.nan, 0.03])
    law = {"dt": 12.5 * u.day, "aln": 0.5, "nk": 2.6, "nm": 2, "nn": 3, "r0": 5 * u.au}
    assert orbit.nongrav == mb.NonGrav(*[2.5e-9, -1.25e-10, 0] * AU_PER_DAY2, **law)


def test_horizons_object_data_alone_gives_the_orbit_of_its_elements():
    (orbit,) = read(HORIZONS[: HORIZONS.index("Target")])
    assert orbit.name == "999P/Exemplum"
    assert_allclose(orbit.position.value, [2, 0, 0])
    assert_allclose(np.linalg.norm(orbit.velocity.value), 0.01720209895 / 2**0.5, rtol=1e-11)


def test_horizons_without_constants_means_water_ice():
    (orbit,) = read(re.sub(".*ALN=.*", "", HORIZONS).replace("999P/Exemplum", "Exemplum"))
    assert (orbit.nongrav.aln, orbit.nongrav.r0.value) == (0.1112620426, 2.808)


def test_horizons_outputs_joined_or_inside_json():
    assert_identical(mb.read_orbits(encoded({"result": HORIZONS})), read(HORIZONS))
    other = HORIZONS.replace("999P", "998P").replace("X= 2.", "X= 3.")
    orbits = read(HORIZONS + other)
    assert orbits.name.tolist() == ["999P/Exemplum", "998P/Exemplum"]
    assert orbits.position.value[:, 0].tolist() == [2, 3]


def test_radiation_pressure_in_horizons_is_named():
    with pytest.warns(mb.MinorBodyWarning, match="999P/Exemplum has .* not modelled: AMRAT"):
        read(HORIZONS.replace("AMRAT=  0.", "AMRAT=  2.6E-6"), strict=True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Target body name: Mars (499)\n$$SOE\n X = 1.0E+00\n$$EOE", "not for planets"),
        (HORIZONS[: HORIZONS.index("0311021000E-03")], "state vector .* is cut short"),
        (HORIZONS.replace("A1= 2.5E-9", "A1= 2.5F-9"), "A1 is not a number"),
    ],
)
def test_horizons_without_an_orbit_says_why(text, cause):
    with pytest.raises(mb.MinorBodyError, match=cause):
        read(text)


def test_sbdb_is_loaded_at_the_epoch_of_its_covariance():
    (orbit,) = mb.read_orbits(encoded(samples.sbdb()))
    assert (orbit.name, orbit.epoch.jd) == ("777 Exempla (2015 XA)", 2460000.5)
    assert_allclose(orbit.position.value, [1.2345, 0, 0])
    assert (orbit.H.value, orbit.G) == (12.34, -0.8516388443116791)
    assert orbit.nongrav == mb.NonGrav(A2=-2.5e-14 * AU_PER_DAY2)
    # At perihelion on the x axis, q moves the body along that axis, and the node across it.
    variance = np.diag(orbit.covariance)
    found = np.sqrt([variance[0], variance[1] + variance[2], variance[6]])
    assert_allclose(found, [1e-6, 1.2345 * np.radians(1e-4), 1e-11])


def test_sbdb_defaults_to_water_ice_and_names_other_terms():
    document = samples.sbdb()
    document["orbit"]["model_pars"] = named(A1="1E-9", S0="500")
    document["orbit"]["covariance"]["labels"][6] = "S0"
    with pytest.warns(mb.MinorBodyWarning, match="Exempla.* not modelled: S0"):
        (orbit,) = mb.read_orbits(encoded(document))
    assert orbit.nongrav == mb.NonGrav.comet(1e-9 * AU_PER_DAY2)
    assert orbit.covariance.shape == (6, 6)


@pytest.mark.parametrize(
    ("change", "cause"), [({"data": ["1"] * 28}, "cov=mat"), ({"elements": None}, "no elements")]
)
def test_a_covariance_that_cannot_be_used_is_reported(change, cause):
    document = samples.sbdb()
    document["orbit"]["covariance"] |= change
    with pytest.warns(mb.MinorBodyWarning, match=cause):
        (orbit,) = mb.read_orbits(encoded(document))
    assert (orbit.covariance, orbit.epoch.jd) == (None, 2461000.5)


def test_rounded_elements_are_reported():
    elements = named(e="0.191", q="0.746", i="3.34", om="204", w="127", tp="2460000.5")
    elements[0]["sigma"] = "1e-9"
    with pytest.warns(mb.MinorBodyWarning, match="full-prec=true"):
        mb.read_orbits(encoded({"orbit": {"epoch": "2460000.5", "elements": elements}}))


def test_a_list_of_replies_with_different_parts():
    bare, unforced = samples.sbdb(), samples.sbdb()
    del bare["orbit"]["covariance"], bare["orbit"]["model_pars"]
    unforced["orbit"]["covariance"]["labels"][6] = "A1"
    orbits = mb.read_orbits(encoded([bare, samples.sbdb(), unforced]))
    assert orbits.nongrav.A2.value.tolist() == [0, -2.5e-14, -2.5e-14]
    assert orbits.covariance_terms == ("A1", "A2")
    variances = np.diagonal(orbits.covariance, axis1=1, axis2=2)[:, 6:]
    np.testing.assert_equal(variances, [[np.nan, np.nan], [0, 1e-22], [1e-22, 0]])


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ({"message": "nothing by that name"}, "no orbit: nothing by that name"),
        ({"message": "many", "list": [{"name": "9P-A"}, {"name": "9P-B"}]}, "objects, 9P-A, 9P-B"),
    ],
)
def test_a_reply_without_an_orbit_says_why(reply, cause):
    with pytest.raises(mb.MinorBodyError, match=cause):
        mb.read_orbits(encoded(reply))


def test_a_query_gives_comets_water_ice_and_asteroids_the_inverse_square():
    document = samples.sbdb_query()
    document["data"].insert(1, ["short"])
    with pytest.warns(mb.MinorBodyWarning, match="record 2: it is not a list of 10 cells"):
        comet, asteroid = mb.read_orbits(encoded(document))
    assert comet.nongrav == mb.NonGrav.comet(A2=1e-10 * AU_PER_DAY2)
    assert asteroid.nongrav == mb.NonGrav(A2=-2e-14 * AU_PER_DAY2)
    assert_allclose([comet.q.value, comet.M1.value], [1.5, 9.5])
