import dataclasses
import pickle

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

import minorbody_astropy as mb
from tests.dynamics.orbits import EPOCH, apart, beside, comet, joined, near_earth, population

CONVERGED = mb.Model(tolerance=1e-12)
DECADE = EPOCH + 10 * u.year
MODELS = ["twobody", "de200"]
GM_SUN = 0.01720209895**2 * u.au**3 / u.day**2


def test_a_flyby_against_another_integrator():
    start = beside("earth", [-400_000, 30_000, 10_000], [7, 0, 0])
    model = dataclasses.replace(mb.Model.named("de440"), relativity="none")

    def rates(day, y):
        pull = mb.acceleration(y[:3] * u.au, EPOCH + day * u.day, model=model)
        return np.append(y[3:], pull.value)

    y0 = np.append(start.position.value, start.velocity.value)
    days = np.linspace(0.1, 1, 7)
    solved = solve_ivp(rates, (0, 1), y0, "DOP853", days, rtol=1e-12, atol=1e-15)
    ours = mb.propagate(start, EPOCH + days * u.day, model=model)
    assert u.allclose(ours.position, solved.y[:3].T * u.au, rtol=0, atol=5 * u.m)


def test_the_default_tolerance_in_the_main_belt():
    orbits = population(256)
    error = apart(mb.propagate(orbits, DECADE), mb.propagate(orbits, DECADE, model=CONVERGED))
    assert 0 < error.max().value < 10


@pytest.mark.parametrize(
    ("q", "e"), [(0.006, 0.9999), (0.25, 1.2), (1.0, 1.0), (2.0, 6.0), (35, 0.2)]
)
def test_the_default_tolerance_through_a_perihelion(q, e):
    orbit, time = comet(q, e, 200), EPOCH + np.linspace(0, 400, 41) * u.day
    error = apart(mb.propagate(orbit, time), mb.propagate(orbit, time, model=CONVERGED))
    assert error.max() < 10 * u.m


def test_no_flyby_is_stepped_over(reference):
    orbits = mb.read_orbits(reference / "mpc_orbits" / "NEA_2019.txt.gz")[::25]
    time = orbits.epoch[0] + 10 * u.year
    error = apart(mb.propagate(orbits, time), mb.propagate(orbits, time, model=CONVERGED))
    assert np.percentile(error, 99) < 10 * u.m
    assert error.max() < 1 * u.km


@pytest.mark.parametrize("body", ["mercury", "moon", "mars", "jupiter", "pluto"])
@pytest.mark.parametrize("speed", [2, 70])
def test_a_grazing_pass_is_undone_by_going_back(body, speed):
    miss = {"jupiter": 100_000}.get(body, 5000)
    at_closest = beside(body, [0, 0, miss], [speed + {"jupiter": 60, "mars": 4}.get(body, 3), 0, 0])
    before = mb.propagate(at_closest, EPOCH - 100 * u.day, model=CONVERGED)
    later = EPOCH + 1 * u.day
    assert apart(mb.propagate(before, later), mb.propagate(at_closest, later)) < 50 * u.m


def test_relativity_advances_a_perihelion_as_einstein_says():
    orbit, time = comet(0.1, 0.8, 0), EPOCH + 129.14 * 20 * u.day  # 20 revolutions
    with_it, without = (
        mb.propagate(orbit, time, model=mb.Model(relativity=kind)) for kind in ("sun", "none")
    )
    each = 6 * np.pi * GM_SUN / (299792.458 * u.km / u.s) ** 2 / (orbit.q * (1 + orbit.e)) * u.rad
    assert u.isclose(with_it.argp - without.argp, 20 * each, rtol=0.01)


def test_a_transverse_push_drifts_the_axis_as_gauss_says():
    push = 1e-11 * u.au / u.day**2
    orbit = comet(2.0, 0.0, 0, nongrav=mb.NonGrav(0 * push, push, 0 * push))
    drift = mb.propagate(orbit, DECADE).a - mb.propagate(comet(2.0, 0.0, 0), DECADE).a
    rate = 2 * (push / 2.0**2) / np.sqrt(GM_SUN / orbit.a**3)
    assert u.isclose(drift, rate * 10 * u.year, rtol=0.01)
    assert push == mb.propagate(orbit, DECADE).nongrav.A2


def test_pluto_does_not_attract_itself():
    pluto = beside("pluto", [[0, 0, 0], [2000, 0, 0]], [0, 0, 0], kernel="de440")
    expected, _ = mb.planets.state("pluto", DECADE, origin="sun", kernel="de440")
    found = mb.propagate(pluto, DECADE, model="de440").position - expected
    assert u.allclose(found, [[0, 0, 0], [2000, 0, 0]] * u.km, rtol=0, atol=150 * u.km)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("orbit_shape", [(), (0,), (1,), (3,), (2, 5)])
@pytest.mark.parametrize("time_shape", [(), (0,), (1,), (3,), (2, 2)])
def test_shapes(model, orbit_shape, time_shape):
    orbits = population(10)[: int(np.prod(orbit_shape))].reshape(orbit_shape)
    time = EPOCH + np.arange(np.prod(time_shape)).reshape(time_shape) * u.day
    moved = mb.propagate(orbits, time, model=model)
    assert moved.shape == orbit_shape + time_shape
    assert moved.position.shape == (*moved.shape, 3)


@pytest.mark.parametrize("model", MODELS)
def test_times_unsorted_repeated_and_on_both_sides(model):
    orbits, time = near_earth(3), EPOCH + [400, -30, 0, 400, 1e-7, -900, 16.5] * u.day
    together = mb.propagate(orbits, time, model=model)
    for j, one in enumerate(time):
        assert_array_equal(together[:, j].position, mb.propagate(orbits, one, model=model).position)
    assert apart(together[:, 2], orbits).max() < 1 * u.mm


def test_an_orbit_s_bits_do_not_depend_on_its_company():
    epochs = EPOCH + np.random.default_rng(2).uniform(-2000, 2000, 300) * u.day
    orbits, time = near_earth(300, epoch=epochs), EPOCH + [-500, 700] * u.day
    together = mb.propagate(orbits, time).position
    assert_array_equal(mb.propagate(orbits[::-1], time).position, together[::-1])
    for i in range(0, 300, 29):
        assert_array_equal(mb.propagate(orbits[i], time).position, together[i])


def test_the_last_instants_of_the_kernel_can_be_reached():
    ends = Time([2436912.5, 2473488.5], format="jd", scale="tdb")
    orbit = population(1)[0]
    ours, wider = (mb.propagate(orbit, ends, model=model) for model in ("de200", "de440"))
    assert apart(ours, wider).max() < 2000 * u.km
    assert apart(mb.propagate(ours, EPOCH), orbit).max() < 100 * u.m


class TestFaults:
    @pytest.mark.parametrize("body", ["earth", "moon", "sun", "jupiter"])
    def test_an_impact_ends_one_orbit_and_no_other(self, body):
        height = {"sun": 2e6, "jupiter": 2e5}.get(body, 20_000)
        doomed = beside(body, [height, 0, 0], [-10, 0, 0], name="doomed")
        safe, time = population(1)[0], EPOCH + [-10, 10, 1e6] * u.s
        with pytest.warns(mb.MinorBodyWarning, match=r"1 of 2 orbits.*impact.*doomed") as caught:
            moved = mb.propagate(joined(doomed, safe), time)
        assert len(caught) == 1
        assert moved.status.tolist() == [["ok", "ok", "impact"], ["ok"] * 3]
        assert np.isnan(moved.position[0, 2]).all()
        assert_array_equal(moved[1].position, mb.propagate(safe, time).position)

    def test_an_impact_after_the_last_time_is_no_fault(self):
        doomed = beside("earth", [6478.137, 0, 0], [-10, 0, 0])
        assert mb.propagate(doomed, EPOCH + 9 * u.s).status == "ok"
        with pytest.warns(mb.MinorBodyWarning, match="impact"):
            assert mb.propagate(doomed, EPOCH + 10.1 * u.s).status == "impact"

    @pytest.mark.parametrize("body", ["earth", "sun"])
    def test_a_start_at_the_centre_of_a_body(self, body):
        with pytest.warns(mb.MinorBodyWarning, match="impact"):
            moved = mb.propagate(beside(body, [1e-3, 0, 0], [0, 1, 0]), EPOCH + [-1, 0, 1] * u.day)
        assert moved.status.tolist() == ["impact"] * 3

    @pytest.mark.parametrize("model", MODELS)
    def test_a_perihelion_inside_the_sun(self, model):
        with pytest.warns(mb.MinorBodyWarning, match="impact"):
            moved = mb.propagate(
                comet(0.003, 1.0, 10), EPOCH + [-99, 9, 10, 11] * u.day, model=model
            )
        assert moved.status.tolist() == ["ok", "ok", "impact", "impact"]

    def test_an_epoch_outside_the_kernel(self):
        orbits = population(3, epoch=Time(["2025-01-01", "1800-01-01", "2025-01-01"], scale="tdb"))
        with pytest.warns(mb.MinorBodyWarning, match=r"out_of_range.*body 1"):
            moved = mb.propagate(orbits, DECADE)
        assert moved.status.tolist() == ["ok", "out_of_range", "ok"]
        with pytest.warns(mb.MinorBodyWarning, match="out_of_range"):
            assert mb.propagate(moved, EPOCH).status.tolist() == moved.status.tolist()
        assert set(mb.propagate(orbits, DECADE, model="twobody").status) == {"ok"}

    def test_absurd_orbits_end_promptly(self):
        absurd = mb.Orbit.from_vectors(
            [[1e12, 0, 0], [2, 0, 0]] * u.au,
            [[0, 1e-20, 0], [0, 0.01, 0]] * u.au / u.day,
            EPOCH,
            nongrav=mb.NonGrav(*np.transpose([[0] * 3, [1e200] * 3]) * u.au / u.day**2),
        )
        with pytest.warns(mb.MinorBodyWarning, match="2 of 2.*not_converged"):
            assert np.isnan(mb.propagate(absurd, DECADE).position).all()

    def test_a_time_outside_the_kernel_is_refused(self):
        with pytest.raises(ValueError, match=r'2100-01-01 is outside DE200.*"de440"'):
            mb.propagate(population(1), Time("2100-01-01", scale="tdb"))

    def test_a_result_too_large_is_refused(self):
        with pytest.raises(mb.MinorBodyError, match=r"100,000,000 rows.*split"):
            mb.propagate(population(10_000), EPOCH + np.arange(10_000) * u.hour)

    @pytest.mark.parametrize(
        ("arguments", "message"),
        [
            ({"orbit": "Ceres"}, "must be an Orbit"),
            ({"time": 2460000.5}, "Time"),
            ({"model": "de441"}, "unknown model.*de440"),
            ({"model": 3}, "name or a Model"),
            ({"workers": 0}, "workers"),
            ({"executor": "dask"}, "Executor"),
        ],
    )
    def test_bad_arguments(self, arguments, message):
        with pytest.raises(mb.MinorBodyError, match=message):
            mb.propagate(**{"orbit": population(1), "time": DECADE} | arguments)


class TestModel:
    def test_the_default_is_configurable(self):
        orbit = population(1)
        with mb.conf.set_temp("model", "twobody"):
            assert u.allclose(mb.propagate(orbit, DECADE).a, orbit.a, rtol=1e-14)
        assert not u.allclose(mb.propagate(orbit, DECADE).a, orbit.a, rtol=1e-6)

    def test_it_is_a_value(self):
        model = dataclasses.replace(mb.Model.named("DE200"), kernel="de440")
        assert str(model) == "de440"
        assert pickle.loads(pickle.dumps(model)) == mb.Model.named("de440")

    def test_a_kernel_by_path(self):
        by_path = mb.Model(kernel=mb.planets.kernel_path("de440"))
        one, other = (mb.propagate(population(1), DECADE, model=m) for m in (by_path, "de440"))
        assert_array_equal(one.position, other.position)

    @pytest.mark.parametrize(
        "field", [{"relativity": True}, {"earth_degree": 5}, {"tolerance": 0.1}, {"planets": False}]
    )
    def test_impossible_models(self, field):
        with pytest.raises(mb.MinorBodyError, match=next(iter(field))):
            mb.Model(**field)


class TestAcceleration:
    def test_it_broadcasts(self):
        position, time = np.arange(1.0, 7).reshape(2, 1, 3) * u.au, EPOCH + [0, 50, 99] * u.day
        every = mb.acceleration(position, time)
        assert every.shape == (2, 3, 3)
        assert_array_equal(every[1, 2], mb.acceleration(position[1, 0], time[2]))

    def test_the_earth_s_bulge_at_the_pole_and_the_equator(self):
        offset = [[0, 0, 7000], [7000, 0, 0]] * u.km
        position = mb.planets.state("earth", EPOCH, origin="sun", kernel="de440")[0] + offset
        bulge = mb.acceleration(position, EPOCH, model="de440") - mb.acceleration(
            position, EPOCH, model=mb.Model(kernel="de440", earth_degree=0)
        )
        scale = 398600.4355 * 1.0826254e-3 * 6378.1366**2 / 7000**4
        expected = [[0, 0, 3 * scale], [-1.5 * scale, 0, 0]]
        assert_allclose(bulge.to_value(u.km / u.s**2), expected, rtol=0, atol=1e-6 * scale)

    @pytest.mark.parametrize(
        ("position", "message"),
        [
            ([1, 0, 0], "needs a unit"),
            ([1, 0] * u.au, "shape"),
            (np.ones((3, 3)) * u.au, "broadcast"),
        ],
    )
    def test_bad_positions(self, position, message):
        with pytest.raises(mb.MinorBodyError, match=message):
            mb.acceleration(position, EPOCH + [0, 1] * u.day)


def test_a_word_does_not_switch_a_force_on():
    with pytest.raises(mb.MinorBodyError, match="nongrav must be True or False, not 'off'"):
        mb.Model(nongrav="off")
