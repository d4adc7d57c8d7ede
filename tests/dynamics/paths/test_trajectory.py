import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SphericalRepresentation
from astropy.time import Time
from jplephem.spk import SPK
from numpy.testing import assert_allclose, assert_array_equal

import minorbody_astropy as mb
from minorbody_astropy import Trajectory
from tests.dynamics.paths.spice import (
    add_table,
    days_of,
    loaded,
    new_kernel,
    spice_states,
    spiceypy,
    tdb,
)

UNCERTAIN = mb.read_orbits("example:orbits.ecsv")
ORBITS = UNCERTAIN.replace(covariance=None)
APOPHIS = ORBITS["Apophis"]
START, STOP = Time(["2029-01-01", "2030-01-01"], scale="tdb")
FLYBY = 10695.4070  # days from J2000
DAYS = np.r_[np.linspace(*days_of(Time([START, STOP])), 80), FLYBY + np.linspace(-1, 1, 200)]


def km(position):
    return position.to_value(u.km)


def falling():
    """An orbit that hits the Earth on 2029-02-01."""
    epoch = Time("2029-02-01", scale="tdb")
    position, velocity = mb.planets.state("earth", epoch, origin="sun")
    return mb.Orbit.from_vectors(
        position + [4e5, 2000, 0] * u.km, velocity - [10, 0, 0] * u.km / u.s, epoch, name="falling"
    )


@pytest.mark.parametrize("model", ["de200", "twobody"])
def test_the_states_are_those_of_propagate(model):
    paths = Trajectory.from_orbit(ORBITS, START, STOP, model=model)
    position, velocity = paths.state(tdb(DAYS))
    expected = mb.propagate(ORBITS, tdb(DAYS), model=model)
    # Kepler's motion is integrated for a trajectory, and is in closed form for `propagate`.
    assert_allclose(
        km(position), km(expected.position), rtol=0, atol=1e-4 if model == "de200" else 0.01
    )
    assert_allclose(velocity.value, expected.velocity.value, rtol=0, atol=1e-11)


def test_a_catalogue_s_own_mean_motion_is_kept():
    angles = dict.fromkeys(("inc", "node", "argp", "M"), 20 * u.deg)
    orbit = mb.Orbit.from_elements(epoch=START, a=2 * u.au, e=0.1, n=0.35 * u.deg / u.day, **angles)
    position, _ = Trajectory.from_orbit(orbit, START, STOP, model="twobody").state(tdb(DAYS))
    expected = mb.propagate(orbit, tdb(DAYS), model="twobody").position
    assert_allclose(km(position), km(expected), rtol=0, atol=0.01)


def test_shapes_names_and_indexing():
    paths = Trajectory.from_orbit(ORBITS, START, STOP)
    one = Trajectory.from_orbit(APOPHIS, START, STOP)
    assert (paths.shape, one.shape, one.name) == (ORBITS.shape, (), APOPHIS.name)
    assert (one.start, one.stop) == (START, STOP)
    assert_array_equal(paths.name, ORBITS.name)
    assert paths[:2].state(tdb(DAYS[:6].reshape(3, 2)))[0].shape == (2, 3, 2, 3)
    assert_array_equal(paths["99942"].state(STOP)[0], one.state(STOP)[0])
    assert Trajectory.from_orbit(ORBITS[:0], START, STOP).state(STOP)[0].shape == (0, 3)
    with pytest.raises(mb.MinorBodyError, match=r"2028-12-31 is outside.*make a longer"):
        one.state("2028-12-31 23:00")
    with pytest.raises(AttributeError):
        one.shape = (1,)


def test_too_many_steps_are_refused_at_once():
    with pytest.raises(mb.MinorBodyError, match="limit is 10,000,000"):
        Trajectory.from_orbit(ORBITS[np.zeros(10_000, int)], "1960-01-01", "2060-01-01")


def test_a_path_stops_at_its_impact(tmp_path):
    with pytest.warns(mb.MinorBodyWarning, match="impact"):
        (expected,) = mb.close_approaches(falling(), START, STOP)
    with pytest.warns(mb.MinorBodyWarning, match="impact"):
        path = Trajectory.from_orbit(falling(), START, STOP)
    assert abs(path.stop - expected["time"]) < 1 * u.ms
    with pytest.warns(mb.MinorBodyWarning, match="impact"):
        assert np.isnan(path.state(STOP)[0]).all()
    with pytest.warns(mb.MinorBodyWarning, match="impact"):
        (found,) = mb.close_approaches(path, START, STOP)
    assert found["impact"]
    assert abs(found["latitude"] - expected["latitude"]) < 1 * u.arcsec
    path.write(tmp_path / "falling.bsp")
    assert mb.close_approaches(Trajectory.read(tmp_path / "falling.bsp"), START, path.stop)[
        "impact"
    ]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    path = tmp_path_factory.mktemp("spk") / "apophis.bsp"
    Trajectory.from_orbit(APOPHIS, START, STOP).write(path)
    return path, km(mb.propagate(APOPHIS, tdb(DAYS)).position)


def test_cspice_reads_the_flyby_of_apophis_under_jpl_s_code(written):
    path, expected = written
    with loaded(path):
        assert_allclose(spice_states(20099942, DAYS)[:, :3], expected, rtol=0, atol=1e-3)


def test_jplephem_finds_it_in_one_segment(written):
    path, expected = written
    with SPK.open(path) as kernel:
        assert_allclose(
            kernel[10, 20099942].compute(2451545.0, DAYS).T, expected, rtol=0, atol=1e-3
        )


def test_skyfield_reads_it(written):
    api = pytest.importorskip("skyfield.api")
    path, expected = written
    kernel = api.load_file(str(path))
    try:
        position = kernel.segments[0].at(api.load.timescale().tdb_jd(2451545.0, DAYS)).xyz.km
    finally:
        kernel.close()
    assert_allclose(position.T, expected, rtol=0, atol=1e-3)


def test_a_flyby_in_a_long_span_makes_no_huge_file(tmp_path):
    Trajectory.from_orbit(APOPHIS, "2000-01-01", "2050-01-01").write(path := tmp_path / "long.bsp")
    assert path.stat().st_size < 1e6
    days = np.r_[DAYS, np.linspace(1, 18000, 100)]
    with loaded(path):
        found = spice_states(20099942, days)[:, :3]
    assert_allclose(found, km(mb.propagate(APOPHIS, tdb(days)).position), rtol=0, atol=1e-3)


def test_names_and_magnitudes_survive_and_no_code_is_shared(tmp_path):
    comet = next(orbit for orbit in ORBITS if "P/" in orbit.name)
    names = ["(433) Eros", "(433) Eros", "(2024 YR4)", comet.name, "ʻOumuamua\n{source: x}\\u0041"]
    orbits = mb.Orbit.concatenate([ORBITS[:3], comet, ORBITS[3]]).replace(name=names)
    Trajectory.from_orbit(orbits, START, START + 9 * u.day).write(path := tmp_path / "five.bsp")
    back = Trajectory.read(path, [20000433, *range(99000001, 99000005)])
    assert back.name.tolist() == names
    assert_array_equal(back._photometry, orbits._photometry)
    assert abs(back.start - START).max() < 1 * u.us


def test_a_file_is_not_replaced_unasked(written):
    path, _ = written
    with pytest.raises(FileExistsError, match="overwrite"):
        Trajectory.read(path).write(path)


def test_an_ephemeris_is_that_of_the_orbit_from_the_first_moment():
    paths, extra = Trajectory.from_orbit(ORBITS, START, STOP, model="de440"), "geometry"
    found = mb.ephemeris(paths, tdb(DAYS), "568", extra=extra)
    expected = mb.ephemeris(ORBITS, tdb(DAYS), "568", extra=extra, model="de440")
    assert (found.colnames, found.meta) == (expected.colnames, expected.meta)
    for name in found.colnames[2:]:
        assert_allclose(found[name].value, expected[name].value, rtol=1e-7, atol=1e-7)


def test_close_approaches_are_those_of_the_orbit():
    span = Time(["2027-01-01", "2030-01-01"], scale="tdb")
    options = {"body": ["earth", "moon"], "within": 1.5 * u.au}
    paths = Trajectory.from_orbit(UNCERTAIN, *span, model="de440")
    found = mb.close_approaches(paths, *span, **options)
    expected = mb.close_approaches(UNCERTAIN, *span, **options, model="de440")
    assert u.allclose(found["time_sigma"].filled(0), expected["time_sigma"].filled(0), rtol=1e-3)
    assert found.colnames == expected.colnames
    assert_array_equal(found["index", "body"], expected["index", "body"])
    assert abs(found["time"] - expected["time"]).max() < 0.1 * u.s
    assert_allclose(km(found["distance"]), km(expected["distance"]), rtol=0, atol=1e-3)


def test_the_fall_of_2008_tc3_is_found_in_jpl_s_kernel(reference):
    path = Trajectory.read(reference / "spk/neos_merged_type21.bsp", 50430314, model="de440")
    (row,) = mb.close_approaches(path, "2008-10-02", "2008-10-30")
    # It exploded at 02:45:45 UTC, 37 km above 20.8° N, 32.2° E (Jenniskens et al. 2009).
    assert row["impact"]
    assert 0 < (row["time"] - Time("2008-10-07 02:45:45")).sec < 15
    assert_allclose([row["latitude"].value, row["longitude"].value], [20.8, 32.2], atol=1.2)


def test_a_spacecraft_s_kernel_is_an_observer_and_a_body_to_approach(tmp_path):
    with new_kernel(path := tmp_path / "craft.bsp") as handle:
        add_table(handle, 13, 6, (FLYBY + np.linspace(-2, 2, 97)) * 86400)
    craft, apophis = Trajectory.read(path), Trajectory.from_orbit(APOPHIS, START, STOP)
    apophis.write(tmp_path / "apophis.bsp")
    days = FLYBY + np.linspace(-1, 1, 1441)
    table = mb.ephemeris(APOPHIS, tdb(days[::100]), craft)
    with loaded(mb.planets.kernel_path(), path, tmp_path / "apophis.bsp"):
        expected, _ = spiceypy.spkpos("20099942", days[::100] * 86400, "J2000", "CN", "-5")
        distance = np.linalg.norm(spice_states(20099942, days, center=-5)[:, :3], axis=1)
    found = SphericalRepresentation(table["ra"], table["dec"], table["delta"]).to_cartesian()
    assert_allclose(km(found.xyz).T, expected, rtol=0, atol=0.1)  # DE200's au is 40 m short
    assert table.meta["observer"] == "NAIF -5"

    (row,) = mb.close_approaches(APOPHIS, *tdb(days[[0, -1]]), body=craft, within=1e5 * u.km)
    assert row["body"] == "NAIF -5"
    assert days_of(row["time"]) == pytest.approx(days[distance.argmin()], abs=1 / 720)
    with loaded(mb.planets.kernel_path(), path, tmp_path / "apophis.bsp"):
        (then,) = spice_states(20099942, [days_of(row["time"])], center=-5)
    assert km(row["distance"]) == pytest.approx(np.linalg.norm(then[:3]), abs=0.01)
    assert km(row["distance"]) < distance.min()
