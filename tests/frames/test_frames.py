import pickle
import subprocess
import sys

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import (
    GCRS,
    ICRS,
    ITRS,
    TETE,
    CartesianDifferential,
    CartesianRepresentation,
    EarthLocation,
    SkyCoord,
)
from astropy.table import QTable
from astropy.tests.helper import assert_quantity_allclose
from astropy.time import Time
from astropy.utils.masked import Masked
from numpy.testing import assert_allclose

from minorbody_astropy import MinorBodyError
from minorbody_astropy._time._scales import as_time
from minorbody_astropy.frames import (
    EarthFixed,
    EclipticOfDate,
    MeanOfDate,
    PseudoEarthFixed,
    TrueOfDate,
)
from tests.dubious import quiet_erfa

every_frame = pytest.mark.parametrize(
    "frame", [MeanOfDate, TrueOfDate, EclipticOfDate, PseudoEarthFixed, EarthFixed]
)
TIME = Time("2015-03-20 09:45", scale="tt")
TIMES = TIME + [-9000, 0, 0.3, 3000] * u.day
POSITION = [7000.0, -30000.0, 12000.0] * u.km
VELOCITY = [3.0, 1.0, -0.5] * u.km / u.s


def state(position=POSITION, velocity=VELOCITY):
    return CartesianRepresentation(position, differentials=CartesianDifferential(velocity))


def relative_error(actual, expected):
    return np.max((actual - expected).norm() / expected.norm()).to_value(u.one)


def position_of(coord):
    return coord.cartesian.without_differentials()


def velocity_of(coord):
    return coord.cartesian.differentials["s"].to_cartesian()


@every_frame
@pytest.mark.parametrize("time", [TIME, TIMES], ids=["scalar", "array"])
def test_round_trip(frame, time):
    start = GCRS(state(), obstime=time)
    there = start.transform_to(frame(obstime=time))
    back = there.transform_to(GCRS(obstime=time))
    assert there.shape == time.shape
    assert relative_error(position_of(there), position_of(start)) > 1e-4
    assert relative_error(position_of(back), position_of(start)) < 1e-14
    assert relative_error(velocity_of(back), velocity_of(start)) < 1e-14


@pytest.mark.parametrize(
    ("frame", "step", "tolerance"),
    [
        (MeanOfDate, 1 * u.day, 1e-9),
        (EclipticOfDate, 1 * u.day, 1e-9),
        (TrueOfDate, 2**-9 * u.day, 1e-6),
        # The length of day varies by 3e-8, and the frames turn at the mean rate.
        (PseudoEarthFixed, 2**-15 * u.day, 5e-8),
        (EarthFixed, 2**-15 * u.day, 5e-8),
    ],
)
def test_a_fixed_point_moves_as_finite_differences_say(frame, step, tolerance):
    def seen(time):
        return GCRS(state(velocity=0 * VELOCITY), obstime=time).transform_to(frame(obstime=time))

    # Near J2000 a float64 count of days resolves these steps best.
    time = Time("2000-01-03", scale="tdb")
    differenced = (position_of(seen(time + step)) - position_of(seen(time - step))) / (2 * step)
    assert relative_error(velocity_of(seen(time)), differenced) < tolerance


def test_a_station_moves_with_the_earth():
    site = EarthLocation.from_geodetic(37.5 * u.deg, 55.7 * u.deg, 200 * u.m)
    at_rest = state(u.Quantity(site.geocentric), 0 * VELOCITY)
    moving = EarthFixed(at_rest, obstime=TIMES).transform_to(GCRS(obstime=TIMES))
    speed = 7.292115e-5 / u.s * np.hypot(site.x, site.y)
    assert_quantity_allclose(velocity_of(moving).norm(), speed, rtol=5e-6)
    with quiet_erfa():
        position, velocity = site.get_gcrs_posvel(TIMES.copy())
    assert relative_error(position_of(moving), position) < 3e-7
    assert relative_error(velocity_of(moving), velocity) < 5e-7


@pytest.mark.parametrize(
    ("ours", "modern", "mas"), [(TrueOfDate, TETE, 77), (EarthFixed, ITRS, 50)]
)
def test_distance_from_the_modern_frames(ours, modern, mas):
    time = Time(np.linspace(1980, 2025, 600), format="jyear")
    axes = GCRS(CartesianRepresentation(np.eye(3)[..., None] * u.au), obstime=time)
    with quiet_erfa():
        expected = axes.transform_to(modern(obstime=time)).cartesian
    offsets = (axes.transform_to(ours(obstime=time)).cartesian - expected).norm().to_value(u.au)
    # A small rotation moves three perpendicular unit vectors by a total square of 2θ².
    rotation = np.sqrt(np.sum(offsets**2, axis=0) / 2) / erfa.DMAS2R
    assert rotation.max() == pytest.approx(mas, abs=3)


def test_ecliptic():
    jd = TIMES.jd1, TIMES.jd2
    expected = erfa.rx(erfa.obl80(*jd), erfa.pmat76(*jd)) @ POSITION
    actual = GCRS(state(), obstime=TIMES).transform_to(EclipticOfDate(obstime=TIMES))
    assert_quantity_allclose(actual.cartesian.xyz.T, expected, rtol=1e-12)


def test_a_given_pole():
    pole = PseudoEarthFixed(CartesianRepresentation([0, 0, 1] * u.km), obstime=TIME)
    fixed = pole.transform_to(EarthFixed(obstime=TIME, xp=0.1 * u.arcsec, yp=0.3 * u.arcsec))
    # The IERS counts y toward 90° west.
    assert_allclose(fixed.cartesian.xyz.value[:2] / erfa.DAS2R, [0.1, -0.3], rtol=1e-8)
    centred = fixed.transform_to(EarthFixed(obstime=TIME, xp=0 * u.rad, yp=0 * u.rad))
    assert_allclose(centred.cartesian.xyz.value, [0, 0, 1], atol=1e-14)


@every_frame
def test_a_change_of_date_keeps_the_barycentric_place(frame):
    body = ICRS(10 * u.deg, 20 * u.deg, 3 * u.au)
    moved = body.transform_to(frame(obstime=TIME)).transform_to(frame(obstime=TIMES))
    assert relative_error(moved.cartesian, body.transform_to(frame(obstime=TIMES)).cartesian) < 1e-9


def test_a_topocentric_gcrs_is_brought_to_the_geocentre():
    observer = GCRS(obstime=TIME, obsgeoloc=[6378, 0, 0] * u.km)
    geocentric = GCRS(CartesianRepresentation(10 * POSITION), obstime=TIME)
    expected = geocentric.transform_to(TrueOfDate(obstime=TIME))
    topocentric = expected.transform_to(observer)
    assert relative_error(topocentric.cartesian, geocentric.cartesian) > 0.01
    back = topocentric.transform_to(TrueOfDate(obstime=TIME))
    assert relative_error(back.cartesian, expected.cartesian) < 1e-9


def test_one_instant_in_two_scales():
    start = SkyCoord(GCRS(state(), obstime=TIMES))
    same, other = (start.transform_to(TrueOfDate(obstime=time)) for time in (TIMES, TIMES.tcg))
    assert relative_error(velocity_of(other), velocity_of(same)) < 1e-14


@pytest.mark.parametrize("time", [TIME, TIMES], ids=["scalar", "array"])
@pytest.mark.parametrize("distance", [{}, {"distance": 3 * u.pc}], ids=["direction", "distance"])
@pytest.mark.parametrize("known", ["", "proper", "radial", "proper radial"])
def test_partial_data_turn_as_complete_data_do(time, distance, known):
    place = {"ra": 40 * u.deg, "dec": -25 * u.deg, "obstime": TIME}
    proper = {"pm_ra_cosdec": 300 * u.mas / u.yr, "pm_dec": -700 * u.mas / u.yr}
    radial = {"radial_velocity": 20 * u.km / u.s}
    motion = (proper if "proper" in known else {}) | (radial if "radial" in known else {})
    target = TrueOfDate(obstime=TIME + np.zeros(time.shape) * u.s)

    complete = GCRS(**place, distance=3 * u.pc, **proper, **radial).transform_to(target)
    partial = GCRS(**place, **distance, **motion).transform_to(target)

    assert partial.shape == time.shape
    assert len(partial.data.components) == 2 + len(distance)
    components = partial.data.differentials["s"].components if known else ()
    assert len(components) == len(motion)
    # Last, because in astropy 7.0 reading an attribute changes the data.
    for name in ("ra", "dec", *distance, *motion):
        assert_quantity_allclose(getattr(partial, name), getattr(complete, name), rtol=1e-10)


def test_the_manual_s_recipe_for_an_fk4_star():
    def star(ra, dec, pm_ra, pm_dec, parallax, speed, **attributes):
        rates = np.array([pm_ra * np.cos(dec), pm_dec]) * u.rad / u.yr
        motion = {"pm_ra_cosdec": rates[0], "pm_dec": rates[1]}
        motion["radial_velocity"] = speed * u.km / u.s
        return SkyCoord(ra * u.rad, dec * u.rad, u.pc / parallax, **motion, **attributes)

    entry, target = (0.7015, 0.8555, 2.49e-6, -4.0e-7, 0.09, 25.0), TrueOfDate(obstime=TIME)
    moved = star(*entry, obstime=Time("B1950", scale="tdb")).apply_space_motion(TIME)
    fk4 = SkyCoord(moved.ra, moved.dec, moved.distance, frame="fk4", obstime=TIME)
    fk5 = star(*erfa.fk425(*entry), frame="fk5", obstime="J2000").apply_space_motion(TIME)
    assert fk4.transform_to(target).separation(fk5.transform_to(target)) < 10 * u.mas


def test_masks_survive():
    ra = Masked([10, 20] * u.deg, mask=[False, True])
    turned = GCRS(ra, [0, 0] * u.deg, obstime=TIME).transform_to(TrueOfDate(obstime=TIME))
    assert list(turned.ra.mask) == [False, True]


@every_frame
def test_obstime_has_no_default(frame):
    with pytest.raises(MinorBodyError, match=rf"{frame.__name__}\(obstime=...\)"):
        SkyCoord(1 * u.deg, 2 * u.deg).transform_to(frame())
    dated = SkyCoord(1 * u.deg, 2 * u.deg, obstime=TIME)
    assert dated.transform_to(frame.name).obstime == TIME


@every_frame
def test_pickle_and_ecsv(frame, tmp_path):
    pole = {"xp": 0.1 * u.arcsec, "yp": 0.2 * u.arcsec} if frame is EarthFixed else {}
    source = SkyCoord(GCRS(CartesianRepresentation(POSITION), obstime=TIMES))
    coord = source.transform_to(frame(obstime=TIMES, **pole))
    QTable({"coord": coord}).write(tmp_path / "coord.ecsv")
    for copy in (pickle.loads(pickle.dumps(coord)), QTable.read(tmp_path / "coord.ecsv")["coord"]):
        assert isinstance(copy.frame, frame)
        assert relative_error(copy.transform_to("gcrs").cartesian, source.cartesian) < 1e-10


@every_frame
@pytest.mark.parametrize("date", ["1900-01-01", "2050-06-01"])
def test_dates_outside_every_table(frame, date, offline_in_2040):
    time = as_time(date)
    there = GCRS(state(), obstime=time).transform_to(frame(obstime=time))
    assert_quantity_allclose(there.cartesian.norm(), np.linalg.norm(POSITION))


PATHS = """
import itertools
from astropy.coordinates import frame_transform_graph as graph
pairs = list(itertools.product(graph.frame_set, repeat=2))
before = [graph.find_shortest_path(*pair) for pair in pairs]
import minorbody_astropy.frames
assert graph.lookup_name("trueofdate")
assert [graph.find_shortest_path(*pair) for pair in pairs] == before
"""


def test_importing_changes_no_path_between_astropy_frames():
    result = subprocess.run([sys.executable, "-c", PATHS], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_a_star_changes_its_date_in_years_that_erfa_calls_dubious():
    first, second = (Time(year, format="jyear", scale="utc") for year in (2045, 1930))
    star = TrueOfDate(10 * u.deg, 20 * u.deg, obstime=first)
    back = star.transform_to(MeanOfDate(obstime=second)).transform_to(star)
    assert back.separation(star) < 0.01 * u.mas
