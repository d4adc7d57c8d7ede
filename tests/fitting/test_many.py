"""Many objects in one call."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import astropy.units as u
import numpy as np
import pytest
from astropy.table import vstack
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy.fitting import _fit
from tests.fitting.synthetic import (
    DISTANT,
    HYPERBOLIC,
    MAIN_BELT,
    NEAR_EARTH,
    miss,
    nights,
    observe,
    state,
    with_noise,
)

ARCS = {
    "2022 SA": (MAIN_BELT, nights(0, 2, 9, 21, 35, 60)),
    "433": (NEAR_EARTH, nights(0, 2, 6, 830, 833)),
    "C/2022 X1": (HYPERBOLIC, nights(*range(0, 90, 9))),
    "far": (DISTANT, nights(0, 1, 60, 365, 800)),
    "three nights": (NEAR_EARTH, nights(0, 1, 3)),
}


def named(name, orbit, days):
    observations = with_noise(observe(orbit, days), 0.3, len(days))
    observations["name"], observations["mag"] = name, 20 * u.mag
    return observations


@pytest.fixture(scope="module")
def table():
    table = vstack([named(name, *arc) for name, arc in ARCS.items()])
    table["dec"][5] += 1 * u.arcmin
    return table[np.random.default_rng(1).permutation(len(table))]


@pytest.fixture(scope="module")
def fits(table):
    return mb.fit_orbits(table, workers=1)


def assert_same(first, second):
    np.testing.assert_array_equal(state(first.orbit), state(second.orbit))
    np.testing.assert_array_equal(first.orbit.covariance, second.orbit.covariance)
    np.testing.assert_array_equal(first.residuals["ra_residual"], second.residuals["ra_residual"])


def test_each_fit_is_that_of_its_own_rows_to_the_last_bit(table, fits):
    assert fits.orbit.name.tolist() == list(dict.fromkeys(table["name"]))
    assert fits.converged.all()
    for k, name in enumerate(fits.orbit.name):
        alone = mb.fit_orbit(table[table["name"] == name])
        assert_same(fits[k], alone)
        assert str(fits[name]) == str(alone)
        assert u.isclose(fits.rms[k], alone.rms)
        assert fits.reduced_chi2[k] == alone.reduced_chi2


def test_blocks_threads_and_executors_change_nothing(table, fits, monkeypatch):
    monkeypatch.setattr(_fit, "_FEWEST_ROWS", 20)
    assert_same(mb.fit_orbits(table, workers=2), fits)
    with ThreadPoolExecutor(2) as pool:
        assert_same(mb.fit_orbits(table, executor=pool), fits)


def test_a_task_pickles(table, fits):
    class Pickling(ThreadPoolExecutor):
        def submit(self, *call):
            function, task = pickle.loads(pickle.dumps(call))
            return super().submit(lambda: pickle.loads(pickle.dumps(function(task))))

    with Pickling(1) as pool:
        assert_same(pickle.loads(pickle.dumps(mb.fit_orbits(table, executor=pool))), fits)


def test_the_residuals_are_in_the_order_of_the_rows(table, fits):
    residuals = fits.residuals
    assert residuals["name"].tolist() == table["name"].tolist()
    assert np.all(residuals["time"] == table["time"])
    assert fits.orbit.name[residuals["index"]].tolist() == table["name"].tolist()
    assert residuals["dec_residual"][~residuals["used"]].max() > 59 * u.arcsec
    assert fits.summary["used"].sum() + fits.summary["rejected"].sum() == len(table)


def test_lookup(fits):
    assert fits["K22S00A"].orbit.name == "2022 SA"
    assert fits[-1].orbit.name == fits.orbit.name[-1]
    assert [fit.orbit.name for fit in fits] == fits.orbit.name.tolist()
    assert "433" in fits
    assert "5 of 5 fits converged" in str(fits)
    for key, error in [("Ceres", KeyError), (5, IndexError), (slice(2), TypeError)]:
        with pytest.raises(error):
            fits[key]


def test_one_bad_object_never_stops_the_rest(table, fits):
    days = nights(0, 9, 21)
    bad = {
        cause: named(cause, MAIN_BELT, days[:rows])
        for cause, rows in [
            ("three different times", 2),
            ("too short", 3),
            ("unknown observatory", 9),
            ("needs a position", 9),
            ("between -90 and 90", 9),
            ("not negative", 9),
            ("outside DE200", 9),
            ("no reliable orbit", 9),
        ]
    }
    bad["unknown observatory"]["observer"][0] = "?!"
    bad["needs a position"]["observer"][0] = "C51"
    bad["between -90 and 90"]["dec"] = np.full(9, 91.0) * u.deg
    bad["not negative"]["rms_ra"][0] *= -1
    bad["outside DE200"]["time"][0] = Time("1900-01-01", scale="tdb")
    bad["no reliable orbit"]["dec"][::2] += 1 * u.deg
    with pytest.warns(mb.MinorBodyWarning, match="8 of 13 fits have not converged"):
        found = mb.fit_orbits(vstack([*bad.values(), table]))
    for cause in bad:
        assert cause in found[cause].message
        assert "NOT CONVERGED" in str(found[cause])
        assert found[cause].orbit.covariance is None
    assert found.orbit.status[0] == "not_converged"
    for name in ARCS:
        assert_same(found[name], fits[name])


def test_a_tracklet_predicts_the_next_night_despite_an_error_that_looks_like_parallax():
    tracklet = named("one", MAIN_BELT, nights(0, frames=4))
    tracklet["dec"][1:3] += 0.6 * u.arcsec
    with pytest.warns(mb.MinorBodyWarning, match="1 of 1 fits have not converged"):
        (orbit,) = mb.fit_orbits(tracklet).orbit
    assert miss(orbit, observe(MAIN_BELT, [1])) < 1 * u.arcmin


def test_starts_go_by_name(table):
    starts = mb.Orbit.concatenate([MAIN_BELT, NEAR_EARTH.replace(name="(433) Eros", H=10)])
    found = mb.fit_orbits(table, start=starts)
    assert found.converged.all()
    assert 10 * u.mag == found["433"].orbit.H
    assert 10 * u.mag != found["far"].orbit.H
    with pytest.raises(mb.MinorBodyError, match="no orbit of start"):
        mb.fit_orbits(table, start=starts[:1])


def test_no_rows_and_no_names(table):
    empty = mb.fit_orbits(table[:0])
    assert (len(empty), empty.orbit.shape, len(empty.residuals)) == (0, (0,), 0)
    assert "0 of 0" in str(empty)
    with pytest.raises(mb.MinorBodyError, match="column 'name'"):
        mb.fit_orbits(table["time", "ra", "dec", "observer"])
