import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import vstack
from scipy import stats

import minorbody_astropy as mb
from minorbody_astropy.fitting._correction._least_squares import begin, correct, inliers
from minorbody_astropy.fitting._correction._trials import ORBIT, Forces, Trials
from minorbody_astropy.fitting._prepare import prepare
from minorbody_astropy.planets._kernel import open_kernel
from tests.fitting.synthetic import (
    DISTANT,
    EPOCH,
    HYPERBOLIC,
    MAIN_BELT,
    NEAR_EARTH,
    SUNWARD,
    chi2,
    nights,
    observe,
    state,
    with_noise,
)

ACCELERATION = u.au / u.day**2
RARE = stats.chi2.isf(1e-3, 6)
TWO_MONTHS = nights(0, 2, 9, 21, 35, 60)


def with_terms(orbit, nongrav):
    return mb.Orbit.from_vectors(orbit.position, orbit.velocity, orbit.epoch, nongrav=nongrav)


@pytest.fixture(scope="module")
def noisy():
    return with_noise(observe(NEAR_EARTH, TWO_MONTHS), 0.3, 1)


@pytest.fixture(scope="module")
def fitted(noisy):
    return mb.fit_orbit(noisy)


@pytest.mark.parametrize("model", ["twobody", "classical", "de440"])
@pytest.mark.parametrize("orbit", [MAIN_BELT, NEAR_EARTH, HYPERBOLIC], ids=lambda o: o.name)
def test_exact_observations_give_back_the_orbit(orbit, model):
    fit = mb.fit_orbit(observe(orbit, TWO_MONTHS, model=model), model=model, epoch=EPOCH)
    assert fit.converged
    assert fit.rms < 5 * u.mas
    np.testing.assert_allclose(state(fit.orbit), state(orbit), rtol=1e-4, atol=1e-6)


def squared_errors(observations, orbit, copies):
    """The χ² of the true state in the fits of some noisy copies of the observations."""
    tables = [observations(seed) for seed in range(copies)]
    for seed, table in enumerate(tables):
        table["name"] = str(seed)
    with warnings.catch_warnings(action="ignore", category=mb.MinorBodyWarning):
        fits = mb.fit_orbits(vstack(tables), epoch=EPOCH)
    assert fits.converged.mean() > 0.9
    fitted = fits.orbit[fits.converged]
    error = (state(fitted) - state(orbit))[..., None]
    return (error.mT @ np.linalg.solve(fitted.covariance, error)).ravel()


def test_errors_follow_the_chi_square_law():
    errors = []
    for k, orbit in enumerate((MAIN_BELT, NEAR_EARTH, HYPERBOLIC)):
        exact = observe(orbit, TWO_MONTHS, observer="500")
        errors += [*squared_errors(lambda i, x=exact, k=k: with_noise(x, 0.3, [k, i]), orbit, 150)]
    assert stats.kstest(errors, stats.chi2(6).cdf).pvalue > 0.01
    assert np.mean(errors) == pytest.approx(6, abs=3 * np.sqrt(12 / len(errors)))


def test_errors_that_each_night_shares_widen_the_covariance():
    # Were the errors taken as independent, χ² would average 60.
    exact = observe(MAIN_BELT, nights(*range(0, 70, 5), frames=4))

    def observations(seed):
        noisy = with_noise(exact, 0.2, seed)
        east, north = np.random.default_rng([1, seed]).normal(0, 0.3, (2, 14)).repeat(4, axis=1)
        noisy["ra"] += east * u.arcsec / np.cos(noisy["dec"])
        noisy["dec"] += north * u.arcsec
        return noisy

    assert 4 < np.mean(squared_errors(observations, MAIN_BELT, 60)) < 8


def test_a_wrong_clock_costs_no_observations_and_the_covariance_allows_for_it():
    position, velocity = mb.planets.state("earth", EPOCH, origin="sun")
    flyby = mb.Orbit.from_vectors(
        position + [6e5, 0, 2e5] * u.km, velocity + [-2, 12, 3] * u.km / u.s, EPOCH
    )
    codes = np.repeat(["G96", "568", "J04", "I41", "W84", "E10"], 3)
    observations = observe(flyby, nights(-1, -0.5, 0, 0.2, 0.6, 1), observer=codes)
    observations = with_noise(observations, 0.1, 1)
    observations["time"] += np.repeat([1, -1, 1.5, -1, 0.5, -1], 3) * u.s  # up to 5″
    fit = mb.fit_orbit(observations)
    assert fit.residuals["used"].all()
    assert chi2(fit.orbit, flyby) < RARE


@pytest.mark.parametrize(
    ("orbit", "days"),
    [
        (NEAR_EARTH, nights(0, 2, 6, 3300, 3303)),
        (MAIN_BELT, nights(-5000, 0, 1, 430, 1900, 2400)),
        (DISTANT, nights(0, 1, 60, 365, 1100)),
        (NEAR_EARTH, nights(0, 1, 2500, 2502)),
        (MAIN_BELT, nights(0, 2, 1800, 1801)),
        (MAIN_BELT, [0, 9, 1800, 1808]),
    ],
    ids=[
        "recovery",
        "single nights",
        "distant",
        "two pairs of nights",
        "the same in the main belt",
        "four places",
    ],
)
def test_apparitions_are_linked(orbit, days):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*rough guide")
        fit = mb.fit_orbit(with_noise(observe(orbit, days), 0.3, 2))
    assert fit.converged
    assert fit.residuals["used"].sum() >= len(days) - 1
    assert chi2(fit.orbit, orbit) < RARE


def test_the_order_of_rows_does_not_matter(noisy, fitted):
    order = np.random.default_rng(1).permutation(len(noisy))
    fit = mb.fit_orbit(noisy[order])
    np.testing.assert_array_equal(state(fit.orbit), state(fitted.orbit))
    np.testing.assert_array_equal(
        fit.residuals["ra_residual"], fitted.residuals["ra_residual"][order]
    )


def test_the_epoch_carries_the_covariance_with_it(noisy, fitted):
    later = EPOCH + 300 * u.day
    direct, carried = mb.fit_orbit(noisy, epoch=later).orbit, mb.propagate(fitted.orbit, later)
    np.testing.assert_allclose(state(direct), state(carried), rtol=1e-8)
    np.testing.assert_allclose(np.diag(direct.covariance), np.diag(carried.covariance), rtol=1e-2)


def test_a_start_lends_its_name_and_magnitude_even_if_it_is_wrong(noisy, fitted):
    start = mb.Orbit.from_vectors(DISTANT.position, DISTANT.velocity, EPOCH, name="Mine", H=18)
    orbit = mb.fit_orbit(noisy, start=start).orbit
    assert (orbit.name, orbit.H) == ("Mine", 18 * u.mag)
    assert chi2(fitted.orbit, orbit) < 0.01


def test_residuals_are_observed_minus_computed_on_the_sky():
    observations = observe(HYPERBOLIC, TWO_MONTHS)
    observations["ra"][4] += 20 * u.arcsec / np.cos(observations["dec"][4])
    observations["dec"][4] -= 10 * u.arcsec
    row = mb.fit_orbit(observations).residuals[4]
    assert not row["used"]
    assert u.allclose([row["ra_residual"], row["dec_residual"]], [20, -10] * u.arcsec, rtol=1e-3)


def test_light_is_deflected():
    # The Sun pushes the stars away from itself more than an asteroid in front of them.
    observations = observe(MAIN_BELT, np.arange(0, 700, 10))
    time, sun = observations["time"], mb.planets.state("sun", observations["time"], origin="earth")
    geometry = mb.ephemeris(MAIN_BELT, time, "G96")
    bent = observations[keep := geometry["elongation"] > 10 * u.deg]
    sight = SkyCoord(bent["ra"], bent["dec"])
    towards = SkyCoord(*sun[0][keep].T, representation_type="cartesian")
    elongation, phase = geometry["elongation"][keep], geometry["phase_angle"][keep]
    at_the_sun = 180 * u.deg - elongation - phase
    relative = 4.07 * u.mas * (1 / np.tan(elongation / 2) - np.tan(at_the_sun / 2))
    moved = sight.directional_offset_by(sight.position_angle(towards), relative)
    straight = mb.fit_orbit(bent).rms
    bent["ra"], bent["dec"] = moved.ra, moved.dec
    assert mb.fit_orbit(bent).rms < straight / 5


@pytest.mark.parametrize("size", [3 * u.arcsec, 1 * u.arcmin, 2 * u.deg], ids=str)
def test_blunders_are_rejected_and_their_neighbours_kept(noisy, size):
    observations = noisy.copy()
    observations["dec"][[0, 10]] += size
    fit = mb.fit_orbit(observations)
    assert np.flatnonzero(~fit.residuals["used"]).tolist() == [0, 10]
    assert chi2(fit.orbit, NEAR_EARTH) < RARE


def test_a_rejected_observation_comes_back(noisy):
    arcs = prepare(noisy, open_kernel("de200"), split=False).arcs
    arcs.rows["used"][-3:] = False
    orbit = np.zeros(1, ORBIT)
    orbit["epoch"], orbit["parameters"][0, :6] = arcs.rows["day"][0], state(NEAR_EARTH)
    without_last_night = Trials(orbit, arcs, Forces(mb.Model()))
    begin(without_last_night)
    correct(without_last_night, guided=False)
    assert inliers(without_last_night).all()


def test_understated_errors_widen_the_covariance(noisy, fitted):
    observations = noisy.copy()
    observations["rms_ra"] = observations["rms_dec"] = 0.12 * u.arcsec
    widened = mb.fit_orbit(observations).orbit.covariance
    np.testing.assert_allclose(np.diag(widened), np.diag(fitted.orbit.covariance), rtol=0.5)


def test_the_yarkovsky_term_is_recovered():
    truth = with_terms(NEAR_EARTH, mb.NonGrav(A2=-2e-12 * ACCELERATION))
    days = np.add.outer([-3300, -2500, 0, 830, 3300], nights(0, 20, 40)).ravel()
    orbit = mb.fit_orbit(with_noise(observe(truth, days), 0.2, 1), fit="A2").orbit
    sigma = np.sqrt(orbit.covariance[6, 6]) * ACCELERATION
    assert abs(orbit.nongrav.A2 - truth.nongrav.A2) < 3 * sigma < abs(truth.nongrav.A2) / 2
    assert (orbit.nongrav.A1, orbit.nongrav.nm) == (0, 2)


def test_a_comet_needs_its_terms_and_gets_the_law_of_ice():
    terms = mb.NonGrav.comet(*[2e-8, 4e-9, 0] * ACCELERATION, dt=25 * u.day)
    observations = observe(with_terms(NEAR_EARTH, terms), np.arange(-900, 900, 20))
    observations = with_noise(observations, 0.3, 1)
    observations["name"] = "999P"
    with pytest.warns(mb.MinorBodyWarning, match="force terms"):
        assert not mb.fit_orbit(observations).converged
    orbit = mb.fit_orbit(observations, fit=("dt", "A1", "A2")).orbit
    error = [(getattr(orbit.nongrav, k) - getattr(terms, k)).value for k in ("A1", "A2", "dt")]
    assert np.all(np.abs(error) < 3 * np.sqrt(np.diag(orbit.covariance)[6:]))
    assert orbit.nongrav.r0 == terms.r0


def test_a_comet_without_terms_keeps_the_law_of_ice_beside_an_orbit_that_has_some():
    comet = NEAR_EARTH.replace(name="C/2022 X1")
    both = mb.Orbit.concatenate([comet, with_terms(MAIN_BELT, mb.NonGrav(A2=1e-14 * ACCELERATION))])
    observations = observe(comet, np.arange(0, 300, 20))
    beside, alone = (mb.fit_orbit(observations, start=s, fit="A1").orbit for s in (both[0], comet))
    assert beside.nongrav == alone.nongrav
    assert beside.nongrav.r0 == 2.808 * u.au


@pytest.mark.parametrize(
    ("name", "terms", "advice"),
    [("1234", {"A2": -6e-12}, "--fit A2"), ("C/2022 X1", {"A1": 5e-9}, "--fit A1")],
)
def test_forces_that_do_not_fit_are_named(name, terms, advice):
    law, comet = (mb.NonGrav.comet, True) if "/" in name else (mb.NonGrav, False)
    truth = with_terms(NEAR_EARTH, law(**{k: value * ACCELERATION for k, value in terms.items()}))
    days = np.arange(-150, 200, 8) if comet else np.add.outer([-2500, 0, 830, 3300], [0, 9, 20, 40])
    observations = with_noise(observe(truth, np.ravel(days)), 0.3, 1)
    observations["name"] = name
    with pytest.warns(mb.MinorBodyWarning, match=rf"forces do not fit.*\({advice}\)"):
        mb.fit_orbit(observations)
    assert not mb.fit_orbit(observations, fit=list(terms)).message


def test_one_blunder_is_no_evidence_of_a_force():
    observations = with_noise(observe(NEAR_EARTH, np.r_[-3300, nights(0, 20, 830, 2500)]), 0.3, 1)
    observations["ra"][0] += 20 * u.arcsec
    assert not mb.fit_orbit(observations).message


def test_the_terms_of_a_start_act_without_being_fitted():
    truth = with_terms(NEAR_EARTH, mb.NonGrav(A1=1e-7 * ACCELERATION))
    fit = mb.fit_orbit(observe(truth, np.arange(0, 300, 20)), start=truth)
    assert fit.rms < 10 * u.mas
    assert fit.orbit.nongrav == truth.nongrav
    assert fit.orbit.covariance.shape == (6, 6)


@pytest.mark.parametrize(
    ("orbit", "days", "reason"),
    [
        (MAIN_BELT, nights(0, frames=4), "longer time"),
        (DISTANT, nights(0, 1), "longer time"),
        (SUNWARD, [0, 10, 20], "two orbits fit equally well"),
    ],
    ids=["tracklet", "distant", "double"],
)
def test_an_undetermined_orbit_says_so_and_has_no_covariance(orbit, days, reason):
    with pytest.warns(mb.MinorBodyWarning, match=reason):
        fit = mb.fit_orbit(with_noise(observe(orbit, days), 0.3, 1))
    assert not fit.converged
    assert fit.orbit.covariance is None
    assert fit.rms < 0.5 * u.arcsec
    assert fit.orbit.e < 1
    assert "NOT CONVERGED" in str(fit)
    assert "followup" in fit.message
    assert fit.orbit.samples.shape == (1000,)


def test_a_hyperbola_that_might_as_well_be_a_circle_has_not_converged():
    exact = observe(DISTANT, nights(0, 5, 17))
    tables = [with_noise(exact, 0.3, seed) for seed in range(30)]
    for seed, table in enumerate(tables):
        table["name"] = str(seed)
    with pytest.warns(mb.MinorBodyWarning, match="not converged"):
        fits = mb.fit_orbits(vstack(tables))
    assert any("shape of the orbit" in message for message in fits.message)
    assert np.all(fits.orbit.e < 1)


@pytest.mark.parametrize(
    ("orbit", "days", "caveat"),
    [(DISTANT, nights(0, 8, 30), "rough guide"), (MAIN_BELT, [0, 15, 30], "nothing checks")],
)
def test_a_weak_orbit_comes_with_a_caveat(orbit, days, caveat):
    with pytest.warns(mb.MinorBodyWarning, match=caveat):
        fit = mb.fit_orbit(with_noise(observe(orbit, days), 0.3, 1))
    assert fit.converged
    assert caveat in fit.message


def test_three_observations_cannot_give_seven_parameters():
    with pytest.warns(mb.MinorBodyWarning, match="fewer coordinates"):
        assert not mb.fit_orbit(observe(MAIN_BELT, [0, 15, 30]), fit="A2").converged


def test_two_objects_under_one_name_give_no_orbit():
    observations = observe(MAIN_BELT, TWO_MONTHS)
    observations["dec"][1::2] += 5 * u.arcmin
    with pytest.warns(mb.MinorBodyWarning, match="of one object"):
        fit = mb.fit_orbit(observations)
    assert not fit.converged
    assert fit.orbit.covariance is None


def test_an_apparition_that_does_not_fit_is_named():
    observations = observe(MAIN_BELT, np.r_[TWO_MONTHS, TWO_MONTHS + 450, nights(900)])
    observations["dec"][-3:] += 10 * u.arcmin
    with pytest.warns(mb.MinorBodyWarning, match="rejects most .* 2025-03-11"):
        fit = mb.fit_orbit(observations)
    assert chi2(fit.orbit, MAIN_BELT) < 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"fit": ["A4"]}, "choose from A1, A2, A3, dt"),
        ({"fit": "dt"}, "needs a force"),
        ({"fit": "A2", "model": "classical"}, "no non-gravitational force"),
        ({"epoch": EPOCH + [0, 1] * u.day}, "one time"),
        ({"epoch": "2100-01-01"}, "de440"),
        ({"start": mb.propagate(MAIN_BELT, EPOCH + [0, 1] * u.day, model="twobody")}, "one orbit"),
        ({"start": "Eros"}, "Orbit"),
    ],
)
def test_bad_arguments(noisy, arguments, message):
    with pytest.raises(mb.MinorBodyError, match=message):
        mb.fit_orbit(noisy, **arguments)


def test_a_fit_pickles(fitted):
    assert str(pickle.loads(pickle.dumps(fitted))) == str(fitted)


@pytest.mark.parametrize("scatter", [0, 0.01, 40], ids=["a star", "a cluster", "the whole sky"])
def test_places_that_no_orbit_joins_give_no_covariance(scatter):
    observations = observe(MAIN_BELT, nights(0, 5, 12, frames=2))
    offsets = np.random.default_rng(1).uniform(-scatter, scatter, (2, len(observations)))
    observations["ra"], observations["dec"] = (20 + offsets) * u.deg
    with pytest.warns(mb.MinorBodyWarning, match="no reliable orbit"):
        assert mb.fit_orbit(observations).orbit.covariance is None


def test_a_distant_object_is_not_taken_for_one_that_follows_the_earth():
    # Left to itself, least squares gives the distant orbit an absurd radial velocity, beside which
    # a near one looks plausible.
    with pytest.warns(mb.MinorBodyWarning, match="longer time"):
        fit = mb.fit_orbit(with_noise(observe(DISTANT, nights(0, 3, 8) - 120), 0.3, 1))
    assert not fit.converged
    assert np.linalg.norm(fit.orbit.position) > 30 * u.au


def test_fit_is_none_or_names_force_terms():
    observations = observe(MAIN_BELT, nights(0, 9, 21, 40))
    assert mb.fit_orbit(observations, fit=None).orbit.covariance.shape == (6, 6)
    with pytest.raises(mb.MinorBodyError, match="choose from A1, A2, A3, dt"):
        mb.fit_orbit(observations, fit=True)


def test_a_fit_in_place_of_its_orbit_is_refused_with_the_remedy():
    fit = mb.fit_orbit(observe(MAIN_BELT, nights(0, 9, 21, 40)))
    with pytest.raises(mb.MinorBodyError, match=r"not OrbitFit: give its attribute \.orbit"):
        mb.propagate(fit, EPOCH)


def test_a_row_with_no_time_is_left_out_by_an_executor_that_pickles():
    class Pickling(ThreadPoolExecutor):
        def submit(self, function, task):
            return super().submit(function, pickle.loads(pickle.dumps(task)))

    observations = observe(MAIN_BELT, nights(0, 9, 21, 40))
    observations["time"][3] = np.ma.masked
    with Pickling(1) as pool, pytest.warns(mb.MinorBodyWarning, match="left out: 1 incomplete"):
        fit = mb.fit_orbit(observations, executor=pool)
    assert np.flatnonzero(~fit.residuals["used"]).tolist() == [3]
    assert observations["time"].mask[3]
