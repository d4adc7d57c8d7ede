"""A frame, a unit, a force term or a name that a reply or a catalogue states is never dropped."""

import astropy.units as u
import numpy as np
import pytest
from numpy.testing import assert_allclose

import minorbody_astropy as mb
from tests.io.orbits import orbit_samples as samples
from tests.io.orbits.orbit_samples import HORIZONS, encoded, read

CAPTION = "IAU76/J2000 helio. ecliptic osc. elements (au, days, deg., period=Julian yrs):"
ELEMENTS_ONLY = HORIZONS.replace("  EPOCH", f"{CAPTION}\n  EPOCH").partition("  Equivalent")[0]


def mpc_orb(**changes):
    document = samples.mpc_orb()
    return encoded(document | {key: document.get(key, {}) | new for key, new in changes.items()})


def test_an_equatorial_mpc_orb():
    (orbit,) = mb.read_orbits(mpc_orb(system_data={"refsys": None, "refplane": "Equatorial"}))
    assert orbit.position.value.tolist() == [0, 2, 0]
    assert orbit.covariance[1, 1] == 4e-14


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"system_data": {"refplane": "Equatorial"}}, "Ecliptic or Equatorial"),
        ({"system_data": {"refframe": "FK4"}}, "refframe is 'FK4'"),
        ({"system_data": {"EclipticObliquityArcseconds": "84381.406"}}, "obliquity"),
        ({"CAR": {"coefficient_specification": {"x": {"unit": "km"}}}}, "x is in 'km'"),
        ({"epoch_data": {"epoch": 2460000.5}}, "is no MJD"),
    ],
)
def test_what_mpc_orb_states_and_we_cannot_honour(changes, cause):
    with pytest.raises(mb.MinorBodyError, match=cause):
        mb.read_orbits(mpc_orb(**changes))


def test_the_force_terms_of_mpc_orb():
    def with_term(label, model):
        names = {"coefficient_names": ["x", "y", "z", "vx", "vy", "vz", label]}
        booleans = {"non_grav_model": {model: True}}
        return mb.read_orbits(mpc_orb(CAR=names, non_grav_booleans=booleans))[0]

    comet = with_term("A3", "marsden")
    assert_allclose([comet.nongrav.A3.value, comet.nongrav.r0.value], [-2.5e-13, 2.808])
    assert_allclose(comet.covariance[6, 6], 9e-28)
    assert_allclose(with_term("srp", "srp").nongrav.A1.value, -0.0025 * 2.265e-10, rtol=1e-3)
    with pytest.warns(mb.MinorBodyWarning, match="not modelled: A1"):
        assert with_term("A1", "yabushita").nongrav is None


def test_every_name_in_a_record_finds_it():
    record = samples.mpc_extended()[0] | {"Other_desigs": ["1995 MM6", "A906 QC"]}
    row = f"{samples.MPCORB_ROWS[0]:202} 2457000.12345 2015 XA    1995 MM6   A906 QC"
    names = {"permid": "777", "name": "Exempla"}
    names["unpacked_secondary_provisional_designations"] = record["Other_desigs"]
    reply = samples.sbdb()
    reply["object"]["des_alt"] = [{"pri": "2015 XA"}, {"des": "1995 MM6"}, {"des": "A906 QC"}]
    for content in (
        encoded([record]),
        row.encode(),
        mpc_orb(designation_data=names),
        encoded(reply),
    ):
        orbits = mb.read_orbits(content)
        for name in ("777", "Exempla", "2015 XA", "J95M06M", "a906 qc"):
            assert "Exempla" in orbits[name].name
        assert "1995 MM" not in orbits


def test_the_names_in_real_records(reference):
    for name in ("distant_extended_2025.json.gz", "mpcorb_extended_bright500.dat"):
        assert mb.read_orbits(reference / "mpc_orbits" / name)["2003 UB313"].name == "(136199) Eris"
    aten = mb.read_orbits(reference / "other_orbit_formats/2062_mpcorb_v07.json")
    assert aten["Aten"].name == aten["1976 AA"].name == "(2062) Aten"


def test_a_horizons_header_of_1950():
    (j2000,) = read(ELEMENTS_ONLY)
    (found,) = read(ELEMENTS_ONLY.replace("IAU76/J2000", "FK4/B1950"))
    turn = np.arctan2(np.linalg.norm(np.cross(found.position, j2000.position)), 4 * u.au**2)
    assert abs(turn - 50 * 50.29 * u.arcsec) < 2 * u.arcsec  # fifty years of precession


def test_vectors_in_another_frame_give_way_to_the_elements():
    text = HORIZONS.replace("ICRF heliocentric", "ICRF barycentric").replace("X= 2.0", "X= 2.1")
    assert_allclose(read(text).position.value, [[2, 0, 0]], atol=1e-12)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("helio.", "geocentric", "geocentric"),
        ("ecliptic", "equatorial", "equatorial"),
        ("(au,", "(km,", "km"),
        ("(TDB)", "(UT)", "is in UT"),
    ],
)
def test_a_horizons_header_that_we_cannot_honour(old, new, cause):
    with pytest.raises(mb.MinorBodyError, match=cause):
        read(ELEMENTS_ONLY.replace(old, new))


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        ({"error": "Cannot interpret date.", "result": "Target body name: x"}, "Cannot interpret"),
        ({"result": "JPL/DASTCOM\n Matching small-bodies:\n 90000001 1P"}, "90000001 1P"),
        ([{"mpc_orb": []}, 200], "no orbit: check the name"),
    ],
)
def test_the_excuse_of_a_service_is_passed_on(reply, said):
    with pytest.raises(mb.MinorBodyError, match=said):
        mb.read_orbits(encoded(reply))


def test_what_a_reply_of_the_sbdb_states():
    def reply(**changes):
        document = samples.sbdb()
        document["orbit"] |= changes
        return mb.read_orbits(encoded(document))

    with pytest.raises(mb.MinorBodyError, match="B1950"):
        reply(equinox="B1950")
    with pytest.raises(mb.MinorBodyError, match="A2 is in 'km/s"):
        reply(model_pars=[{"name": "A2", "value": "1e-15", "units": "km/s^2"}])
    with pytest.warns(mb.MinorBodyWarning, match="not valid after 1994-07-16"):
        reply(not_valid_after="1994-07-16")


def test_rows_of_horizons_without_their_header():
    text = "Reference frame : ICRF\nOutput units    : AU-D\nJDTDB, X, Y, Z, VX, VY, VZ,\n$$SOE\n"
    orbits = read(text + "2460000.5, 2, 0, 0, 0, 0.012, 0,\n$$EOE\n")
    assert orbits.position.value.tolist() == [[2, 0, 0]]
