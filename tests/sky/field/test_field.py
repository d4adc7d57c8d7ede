"""The field search against brute force: the ephemeris of every orbit, cut to each field."""

import contextlib
import multiprocessing
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import GCRS, EarthLocation, SkyCoord, angular_separation
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy import _limits
from minorbody_astropy.sky._field import _index, _screen, _search
from tests.sky.field.populations import EPOCH, comets, flybys, main_belt, near_earth, wild

ANYWHERE = SkyCoord(100 * u.deg, 23 * u.deg)


def plain(column):
    return np.where(getattr(column, "mask", False), np.nan, getattr(column, "unmasked", column))


def check(orbits, times, observer="500", targets=None, each=8, failures=False, **options):
    """Aim fields of 0.01″ to 5° so that a body is just inside or just outside each."""

    def expecting():
        return pytest.warns(mb.MinorBodyWarning) if failures else contextlib.nullcontext([])

    with expecting() as brute_warnings:
        brute = mb.ephemeris(orbits, times, observer, **options)
    ra, dec = (plain(brute[name].value).reshape(orbits.size, -1).T for name in ("ra", "dec"))
    rng = np.random.default_rng(0)
    pool = np.arange(orbits.size) if targets is None else targets
    aim = np.array([rng.choice(pool[np.isfinite(row[pool])], each) for row in ra])
    places = SkyCoord(np.take_along_axis(ra, aim, 1), np.take_along_axis(dec, aim, 1), unit="deg")
    radius = 10 ** rng.uniform(-2, 4.25, aim.shape) * u.arcsec
    offset = radius * np.resize([0.999, 0.999, 0.999, 1.001], aim.shape)
    centers = places.directional_offset_by(rng.uniform(0, 360, aim.shape) * u.deg, offset)

    with expecting() as warnings:
        found = mb.objects_in_field(orbits, centers, radius, times[:, None], observer, **options)

    apart = angular_separation(
        ra[:, None] * u.deg, dec[:, None] * u.deg, centers.ra[..., None], centers.dec[..., None]
    )
    instant, slot, orbit = np.nonzero(apart <= radius[..., None])
    expected = brute[orbit * len(times) + instant]
    assert len(expected) >= 0.75 * aim.size
    assert np.array_equal(found["field"], instant * each + slot)
    assert np.array_equal(found["name"], expected["name"])
    assert np.all(found["time"] == expected["time"])
    for name in brute.colnames[2:]:
        np.testing.assert_allclose(plain(found[name].value), plain(expected[name].value), 1e-12)
    assert [str(w.message) for w in warnings] == [str(w.message) for w in brute_warnings]


@pytest.mark.parametrize("population", [main_belt, near_earth, comets])
def test_nothing_is_lost_near_the_epoch_or_years_from_it(population):
    days = [100, 100.3, 103, 107.9, -60, 0, 0, 1e-3, 250, -400, 1500, 1503]
    driven_into_the_sun = population is comets
    check(population(500), EPOCH + days * u.day, "X05", each=40, failures=driven_into_the_sun)


@pytest.mark.parametrize("model", ["twobody", "de200", pytest.param("jpl", marks=pytest.mark.jpl)])
def test_every_conic_at_mixed_epochs_with_the_same_warning(model):
    check(wild(600), EPOCH + [-200, -3, 0, 2, 90] * u.day, each=80, failures=True, model=model)


@pytest.mark.parametrize("body", ["earth", "moon", "venus", "mars"])
def test_nothing_is_lost_through_a_flyby(body):
    days = 30 + np.array([-20, -5, -1, -0.1, -0.01, 0, 0.003, 0.05, 0.5, 2, 6, 15, 80])
    check(flybys(body, 200, lead=30), EPOCH + days * u.day, "568", each=30)


@pytest.mark.parametrize("observer", ["neptune", EarthLocation(10 * u.deg, -70 * u.deg)], ids=type)
def test_other_observers(observer):
    check(near_earth(300), EPOCH + [0, 3, 50] * u.day, observer, each=40, extra="apparent")


def test_a_mean_motion_of_its_own():
    angles = dict.fromkeys(["inc", "node", "argp", "M"], 10 * u.deg)
    n = [0.2, 0.25, 0.3] * u.deg / u.day
    orbits = mb.Orbit.from_elements(epoch=EPOCH, a=2.5 * u.au, e=0.1, n=n, **angles)
    check(orbits, EPOCH + [50, 57] * u.day, model="twobody")


@pytest.mark.parametrize("start", ["2019-04-01", "2019-07-20", "2021-03-01"])
def test_real_near_earth_orbits_through_their_flybys(reference, start):
    orbits = mb.read_orbits(reference / "mpc_orbits" / "NEA_2019.txt.gz")
    orbits = orbits[(np.abs(orbits.epoch.jyear - 2019.3) < 1) & (orbits.name != "2019 MO")]
    start = Time(start, scale="tdb")
    passes = mb.close_approaches(orbits, start, start + 60 * u.day, within=0.1 * u.au)
    passes.sort("distance")
    near = np.isin(orbits.name, passes["name"])
    chosen = near | (np.arange(len(orbits)) % 20 == 0)
    times = (passes["time"][:8, None].tdb + [-3, -0.1, 0, 0.02, 1] * u.day).ravel()
    check(orbits[chosen], times, "F51", targets=np.flatnonzero(near[chosen]), each=24)


def test_a_real_orbit_that_leads_back_into_the_earth(reference):
    """The epoch of 2019 MO is ten days after its fall."""
    orbits = mb.read_orbits(reference / "mpc_orbits" / "NEA_2019.txt.gz")["2019 MO"].reshape(1)
    fall = Time("2019-06-22 21:26")
    check(orbits, fall + [100, 10, 0.5, 0.1] * u.day, "T08")
    with pytest.warns(mb.MinorBodyWarning, match="impact.*2019 MO"):
        assert not len(mb.objects_in_field(orbits, ANYWHERE, 180 * u.deg, fall - 1 * u.day))


def test_apophis_crosses_a_narrow_field_in_2029(request):
    orbits = mb.read_orbits(request.config.rootpath / "examples" / "orbits.ecsv")
    times = Time("2029-04-13 21:46", scale="tdb") + np.linspace(-6, 6, 25) * u.hour
    check(orbits, times, "J04", targets=np.flatnonzero(np.char.find(orbits.name, "Apo") >= 0))


def test_bad_orbits_far_from_the_field_are_named_once():
    earth, speed = mb.planets.state("earth", EPOCH, origin="sun")
    position = u.Quantity([earth + [0, 0, 1e6] * u.km, [0, 3, 0] * u.au, [0, 3, 0] * u.au])
    velocity = u.Quantity([speed - [0, 0, 20] * u.km / u.s, *[[-17, 0, 0] * u.km / u.s] * 2])
    epoch = Time(["2026-01-01", "1500-01-01", "2026-01-01"], scale="tdb")
    orbits = mb.Orbit.from_vectors(position, velocity, epoch, name=["falls", "ancient", "sound"])
    with pytest.warns(mb.MinorBodyWarning, match="2 of 3.*impact.*falls.*range.*ancient") as caught:
        found = mb.objects_in_field(orbits, ANYWHERE, [1e-4, 180] * u.deg, EPOCH + 5 * u.day)
    assert len(caught) == 1
    assert found["field", "name"].as_array().tolist() == [(1, "sound")]

    with pytest.warns(mb.MinorBodyWarning, match="1 of 2.*ancient"):
        before = mb.objects_in_field(orbits[:2], ANYWHERE, 180 * u.deg, EPOCH + 0.1 * u.day)
    assert list(before["name"]) == ["falls"]


def test_an_orbit_that_had_already_failed_is_reported():
    with pytest.warns(mb.MinorBodyWarning):
        moved = mb.propagate(wild(300), EPOCH)
    failed = np.count_nonzero(moved.status != "ok")
    with pytest.warns(mb.MinorBodyWarning, match=f"^{failed} of 300"):
        mb.objects_in_field(moved, ANYWHERE, 1 * u.arcsec, EPOCH)


@pytest.mark.parametrize("radius", [60, 90, 135, 180, 400])
def test_wide_fields(radius):
    orbits = near_earth(200)
    brute = mb.ephemeris(orbits, EPOCH)
    inside = SkyCoord(brute["ra"], brute["dec"]).separation(ANYWHERE) <= radius * u.deg
    found = mb.objects_in_field(orbits, ANYWHERE, radius * u.deg, EPOCH)
    assert list(found["name"]) == list(brute["name"][inside])


def test_all_four_arguments_broadcast():
    orbits, sites = main_belt(300), ["568", "X05"]
    centers = SkyCoord([100, 200, 300], [23, -8, -20], unit="deg")
    radii, times = [10, 20, 30] * u.deg, EPOCH + [[[0]], [[40]]] * u.day
    found = mb.objects_in_field(orbits.reshape(20, 15), centers, radii, times, np.c_[sites])
    for field, (i, j, k) in enumerate(np.ndindex(2, 2, 3)):
        one = mb.objects_in_field(orbits, centers[k], radii[k], times[i, 0, 0], sites[j])
        assert len(one) > 0
        assert np.array_equal(found["ra"][found["field"] == field], one["ra"])


def test_a_center_is_a_direction_in_any_frame():
    orbit = main_belt(1)[0]
    row = mb.ephemeris(orbit, EPOCH)[0]
    place = SkyCoord(row["ra"], row["dec"])
    seen = place.transform_to(GCRS(obstime=EPOCH))
    nearby = GCRS(ra=seen.ra, dec=seen.dec, distance=1 * u.au, obstime=EPOCH)
    for center in (place.galactic, place.fk4, place.frame, nearby):
        assert len(mb.objects_in_field(orbit, center, 0.01 * u.arcsec, EPOCH)) == 1


def test_empty_results_keep_their_columns():
    orbits = main_belt(5)
    columns = ["field", *mb.ephemeris(orbits, EPOCH).colnames]
    for catalogue, radius in [(orbits, [1]), (orbits[:0], [1]), (orbits, [])]:
        found = mb.objects_in_field(catalogue, ANYWHERE, radius * u.arcsec, EPOCH)
        assert (len(found), found.colnames) == (0, columns)


def survey(size):
    rng = np.random.default_rng(0)
    centers = SkyCoord(rng.uniform(0, 360, size), rng.uniform(-25, 25, size), unit="deg")
    return centers, 1 * u.deg, EPOCH + rng.uniform(0, 20, size) * u.day


def test_the_split_of_the_work_changes_nothing(monkeypatch):
    orbits, fields = near_earth(500), survey(600)
    expected = mb.objects_in_field(orbits, *fields, workers=1).as_array()
    assert len(expected) > 20

    def same(**options):
        found = mb.objects_in_field(orbits, *fields, **options)
        return all(np.array_equal(found[n].value, expected[n]) for n in ("field", "name", "ra"))

    assert same(workers=3)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert same(executor=pool)
    for name, value in {"_FEWEST_ORBITS": 7, "_MOST_SAMPLES": 333}.items():
        monkeypatch.setattr(_search, name, value)
    monkeypatch.setattr(_index, "_PAIRS_AT_ONCE", 1)
    with ThreadPoolExecutor(2) as pool:
        assert same(executor=pool)


@pytest.mark.parametrize("years", [0, 5])
def test_many_exposures_cost_few_states_and_little_memory(monkeypatch, years):
    counts, sample = [], _search.sample

    def counted(*args, **kwargs):
        result = sample(*args, **kwargs)
        counts.append(result.status.size)
        return result

    monkeypatch.setattr(_search, "sample", counted)
    monkeypatch.setattr(_screen, "sample", counted)
    orbits, (centers, radius, times) = main_belt(5000), survey(4000)
    tracemalloc.start()
    found = mb.objects_in_field(orbits, centers, radius, times + years * u.year, workers=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 1000 < len(found) <= sum(counts) < 0.002 * 5000 * 4000
    assert peak < 40e6


def test_an_oversize_result_is_refused(monkeypatch):
    monkeypatch.setattr(_limits, "MAX_ROWS", 100)
    with pytest.raises(mb.MinorBodyError, match="limit for one call is 100"):
        mb.objects_in_field(main_belt(200), ANYWHERE, 180 * u.deg, EPOCH)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"radius": 1.0}, "radius needs a unit"),
        ({"radius": 1 * u.m}, "radius must be in units"),
        ({"radius": -1 * u.deg}, "positive"),
        ({"radius": np.nan * u.deg}, "finite"),
        ({"radius": None}, "needs a radius and a time"),
        ({"time": None}, "needs a radius and a time"),
        ({"time": "2500-01-01"}, "outside DE200"),
        ({"center": (10, 20)}, "must be one SkyCoord"),
        ({"center": [ANYWHERE, ANYWHERE]}, "must be one SkyCoord"),
        ({"center": SkyCoord(np.nan, 0, unit="deg")}, "center must be finite"),
        ({"center": SkyCoord(0, 0, unit="deg", frame="altaz")}, "cannot turn center"),
        ({"center": SkyCoord(0, 0, unit="deg", frame="hcrs")}, "cannot turn center"),
        ({"center": SkyCoord(1, 1, 1, unit="kpc", frame="galactocentric")}, "cannot turn center"),
        ({"radius": [1, 2] * u.deg, "observer": ["500"] * 3}, r"radius \(2,\), observer \(3,\)"),
        ({"observer": "C51"}, "needs a position"),
        ({"extra": "uncertainty"}, "need an orbit with a covariance"),
        ({"n_sigma": 3}, "n_sigma needs an orbit with a covariance"),
        ({"n_sigma": -1}, "standard deviations"),
        ({"extra": "horizon"}, "site on the ground"),
        ({"workers": 0}, "workers"),
    ],
)
def test_bad_arguments(change, message):
    arguments = {"center": ANYWHERE, "radius": 1 * u.deg, "time": EPOCH} | change
    with pytest.raises(mb.MinorBodyError, match=message):
        mb.objects_in_field(main_belt(3), **arguments)
