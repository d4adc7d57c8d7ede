"""Real astrometry from the MPC, and JPL's orbits of the same objects."""

import functools
import json
import warnings

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table
from astropy.time import Time

import minorbody_astropy as mb
from tests.fitting.synthetic import state

# Each object that its observations determine, as (file, name within the file).
NEAR_EARTH = ["2005TM173", "2007VV7", "2008TC3", "2014AA", "2023DW", "2024MK"]
WITHOUT_STATES = ["2015AB", "2020NB1", "2023QR6", "2024BX1", "2024PT5", "3666_holman"]
MAIN_BELT = ["119839", "609631", "742428"]
DETERMINED = [
    *((f"astrometry_obs80/{name}.obs", None) for name in NEAR_EARTH + WITHOUT_STATES),
    ("astrometry_obs80/433_eros.obs.gz", None),
    ("astrometry_ades/433_eros_2025.psv", None),
    ("astrometry_ades/99942_apophis.psv", None),
    ("od_pairs/3I_atlas_obs.csv", None),
    *(("od_pairs/mainbelt_obs.csv", name) for name in [*MAIN_BELT, "230891"]),
    *(("od_pairs/tno_obs.csv", n) for n in ["2000 FV53", "2003 BF91", "2003 BG91", "2003 BH91"]),
]


@functools.cache
def _fitted(path, name, model, terms):
    observations = mb.read_observations(path)
    if name:
        observations = observations[observations["name"] == name]
    with warnings.catch_warnings(action="ignore", category=mb.MinorBodyWarning):
        return mb.fit_orbit(observations, model=model, fit=terms)


def fitted(path, name=None, model="de440", terms=()):
    return _fitted(path, name, model, terms)


def fitted_together(path):
    with pytest.warns(mb.MinorBodyWarning, match="have not converged"):
        return mb.fit_orbits(mb.read_observations(path))


def heliocentric_states(reference, name):
    table = Table.read(reference / "od_pairs/neo_jpl_states_for_obs80.csv")
    rows = np.array([list(row)[2:] for row in table[table["object"] == name]])
    epoch = Time(rows[:, 0], format="jd", scale="tdb")
    return mb.Orbit.from_vectors(rows[:, 1:4] * u.km, rows[:, 4:] * u.km / u.s, epoch)


def barycentric_state(path, name=None):
    entry = json.loads(path.read_text())
    entry = entry["objects"][name] if name else entry
    epoch = Time(entry["epoch_jd_tdb"], format="jd", scale="tdb")
    position, velocity = mb.planets.state("sun", epoch, kernel="de440")
    values = entry["state_au_au_per_day"]
    return mb.Orbit.from_vectors(
        values[:3] * u.au - position, values[3:] * u.au / u.day - velocity, epoch
    )


def sigmas_from(jpl, fit, model="de440"):
    """The largest difference in a coordinate of the state, in the fit's standard deviations."""
    with warnings.catch_warnings():  # the comparison itself shows whether the model will do
        warnings.filterwarnings("ignore", "the force model", mb.MinorBodyWarning)
        ours = mb.propagate(fit.orbit, jpl.epoch, model=model)
    sigma = np.sqrt(np.linalg.diagonal(ours.covariance)[..., :6])
    return np.max(np.abs(state(ours) - state(jpl)) / sigma, axis=-1)


@pytest.fixture
def apophis(reference):
    return fitted(reference / "astrometry_obs80/99942_apophis.obs", None, "jpl", ("A2",))


@pytest.mark.parametrize(("file", "name"), DETERMINED)
def test_converges_from_scratch(reference, file, name):
    fit = fitted(reference / file, name)
    assert fit.converged
    assert fit.residuals["used"].mean() > 0.8
    assert fit.reduced_chi2 < 1
    # The median, since a wrong clock puts an impactor's last places arcminutes along its track.
    modern = fit.residuals[fit.residuals["used"] & (fit.residuals["time"] > Time("1998-01-01"))]
    assert np.median(np.hypot(modern["ra_residual"], modern["dec_residual"])) < 1 * u.arcsec
    assert "forces" not in fit.message or "apophis" in file


@pytest.mark.parametrize("file", ["2008EK68.obs", "wise_excerpt.obs"])
def test_arcs_that_leave_the_distance_open(reference, file):
    fit = fitted(reference / "astrometry_obs80" / file)
    assert not fit.converged
    assert "too short to determine the distance" in fit.message
    assert fit.rms < 1 * u.arcsec


def test_no_survey_tracklet_passes_without_a_warning(reference):
    path = reference / "astrometry_ades/G96_submission.psv"
    fits = fitted_together(path)
    assert len(fits) == 23
    assert np.all(fits.message != "")


def test_candidates_from_the_confirmation_page(reference):
    fits = fitted_together(reference / "astrometry_more/neocp_2016.obs")
    assert len(fits) == 90
    assert fits.converged.sum() >= 40
    assert not fits["P10vxCt"].converged  # three places that pass for a body beside the Earth


def test_no_distant_object_converges_on_a_hyperbola(reference):
    observations = mb.read_observations(reference / "astrometry_more/rubin_tnos.csv.gz")
    with pytest.warns(mb.MinorBodyWarning, match="of 560 fits have not converged"):
        fits = mb.fit_orbits(observations)
    assert not fits["2004 HD79"].converged
    assert fits.converged.sum() > 500
    assert np.all(fits.orbit.e[fits.converged] < 1)


def test_the_right_revolution_of_bennu(reference):
    fit = fitted(reference.parent / "faults/bennu_wrong_revolution.obs")
    assert fit.converged
    assert fit.residuals["used"].all()
    assert fit.orbit.a.value == pytest.approx(1.1260, abs=1e-4)


@pytest.mark.parametrize(("name", "terms"), [("523599", "A2"), ("C1996B2", "A1")])
def test_real_bodies_that_need_force_terms(reference, name, terms):
    assert f"(--fit {terms}" in fitted(reference / f"astrometry_more/{name}.obs").message


@pytest.mark.parametrize("name", NEAR_EARTH)
def test_near_earth_orbits_agree_with_jpl(reference, name):
    fit = fitted(reference / f"astrometry_obs80/{name}.obs")
    assert np.all(sigmas_from(heliocentric_states(reference, name), fit) < 3)


@pytest.mark.parametrize("name", MAIN_BELT)
def test_main_belt_orbits_agree_with_jpl(reference, name):
    jpl = barycentric_state(reference / "od_pairs/mainbelt_jpl_states.json", name)
    assert sigmas_from(jpl, fitted(reference / "od_pairs/mainbelt_obs.csv", name)) < 3


def test_a_trans_neptunian_orbit_agrees_with_jpl(reference):
    jpl = barycentric_state(reference / "od_pairs/tno_2000FV53_jpl_state.json")
    assert sigmas_from(jpl, fitted(reference / "od_pairs/tno_obs.csv", "2000 FV53")) < 3


def test_an_interstellar_comet_is_found_hyperbolic(reference):
    jpl = barycentric_state(reference / "od_pairs/3I_atlas_jpl_state.json")
    fit = fitted(reference / "od_pairs/3I_atlas_obs.csv", None)
    assert fit.orbit.e == pytest.approx(jpl.e, rel=0.12)
    assert sigmas_from(jpl, fit) < 3


def test_2008_tc3_falls_in_northern_sudan(reference):
    orbit = fitted(reference / "astrometry_obs80/2008TC3.obs", None, "de200").orbit
    with pytest.warns(mb.MinorBodyWarning, match="impact"):
        (fall,) = mb.close_approaches(orbit, Time("2008-10-06"), Time("2008-10-08"))
    assert fall["impact"]
    assert abs(fall["time"] - Time("2008-10-07 02:46")) < 1 * u.min
    assert 19 * u.deg < fall["latitude"] < 22 * u.deg
    assert 31 * u.deg < fall["longitude"] < 35 * u.deg


@pytest.mark.jpl
def test_apophis_passes_the_earth_where_jpl_says(reference, apophis):
    jpl = mb.read_orbits(reference / "sbdb/99942.json")[0]
    ours, theirs = (
        mb.close_approaches(orbit, "2029-04-01", "2029-05-01", model="jpl")[0]
        for orbit in (apophis.orbit, jpl)
    )
    assert apophis.rms < 1 * u.arcsec
    assert abs(ours["distance"] - theirs["distance"]) < 3 * ours["distance_sigma"] < 1500 * u.km
    error = (apophis.orbit.nongrav.A2 - jpl.nongrav.A2).value
    assert abs(error) < 3 * np.sqrt(apophis.orbit.covariance[6, 6])


@pytest.mark.jpl
def test_apophis_agrees_with_jpl(reference, apophis):
    assert np.all(sigmas_from(heliocentric_states(reference, "99942"), apophis, "jpl") < 3)


def test_the_default_model_sends_old_observations_to_de440(reference):
    observations = mb.read_observations(reference / "astrometry_obs80/3666_holman.obs")
    with pytest.raises(mb.MinorBodyError, match="de440"):
        mb.fit_orbit(observations)
