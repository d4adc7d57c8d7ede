"""A result in parts is the whole result, cut up; and the limits keep the rows that they say."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.table import vstack

import minorbody_astropy as mb
from minorbody_astropy.sky._field import _objects
from tests.sky.field.populations import EPOCH, main_belt, near_earth

TIMES = EPOCH + np.arange(6).reshape(2, 3) * 5 * u.hour


def spacecraft(time):
    x = 1e5 + 1e4 * (time - EPOCH).jd
    return SkyCoord(
        x, x, 0 * x, unit="km", representation_type="cartesian", frame="gcrs", obstime=time
    )


OBSERVERS = {
    "one": "568",
    "each column": ["568", "X05", "J04"],
    "each row": EarthLocation([[10], [100]] * u.deg, 20 * u.deg),
    "paired": spacecraft(TIMES),
    "tabulated": spacecraft(EPOCH + np.arange(-1, 5) * u.day),
}


def assert_same(parts, whole, most):
    parts = list(parts)
    assert max(map(len, parts)) <= most
    joined = vstack(parts, metadata_conflicts="silent")
    assert joined.colnames == whole.colnames
    assert all(np.array_equal(joined[name], whole[name]) for name in ("name", "ra", "dec", "time"))


@pytest.mark.parametrize("observer", OBSERVERS.values(), ids=OBSERVERS)
@pytest.mark.parametrize("size", [4, 13])
def test_an_ephemeris_in_parts(observer, size):
    arguments = main_belt(3), TIMES, observer
    assert_same(mb.ephemeris(*arguments, chunk_size=size), mb.ephemeris(*arguments), size)


def test_a_search_in_parts(monkeypatch):
    monkeypatch.setattr(_objects, "_MOST_AT_ONCE", 4)
    arguments = main_belt(20), SkyCoord(0, 0, unit="deg"), 70 * u.deg, TIMES, ["568", "X05", "J04"]
    whole, parts = mb.objects_in_field(*arguments), [*mb.objects_in_field(*arguments, chunk_size=7)]
    assert_same(parts, whole, 7)
    assert np.array_equal(np.concatenate([part["field"] for part in parts]), whole["field"])
    assert set(whole["field"]) == set(range(6))


def test_orbits_in_parts():
    parts = list(mb.propagate(main_belt(3), TIMES, chunk_size=4))
    assert [part.shape for part in parts] == [(4,), (2,)] * 3
    whole = mb.propagate(main_belt(3), TIMES).ravel()
    assert np.array_equal(np.concatenate([part.position for part in parts]), whole.position)


def test_no_rows_are_one_part_with_the_columns():
    (part,) = mb.ephemeris(main_belt(3)[:0], TIMES, chunk_size=5)
    assert (len(part), part.colnames[2]) == (0, "ra")


def test_limits():
    arguments = main_belt(40), TIMES, "568"
    whole = mb.ephemeris(*arguments, extra="horizon")
    tests = [
        whole["altitude"] >= 20 * u.deg,
        whole["sun_altitude"] <= -12 * u.deg,
        whole["mag"] <= 19.5 * u.mag,
    ]
    assert all(0 < passed.sum() < len(whole) for passed in tests)
    limits = {"min_altitude": 20 * u.deg, "max_sun_altitude": -720 * u.arcmin, "max_mag": 19.5}
    expected = whole[np.all(tests, axis=0)]
    assert_same([mb.ephemeris(*arguments, **limits)], expected, len(expected))
    sky = SkyCoord(0, 0, unit="deg"), 180 * u.deg
    found = mb.objects_in_field(arguments[0], *sky, *arguments[1:], **limits)
    assert sorted(found["ra"]) == sorted(expected["ra"])


def test_an_unknown_magnitude_passes_the_limit():
    assert len(mb.ephemeris(near_earth(3), EPOCH, max_mag=5 * u.mag)) == 3


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"chunk_size": 0}, "chunk_size"),
        ({"chunk_size": 2.5}, "chunk_size"),
        ({"min_altitude": 20}, "needs a unit"),
        ({"min_altitude": 100 * u.deg}, "-90 to 90"),
        ({"max_sun_altitude": 0 * u.deg}, "site on the ground"),
        ({"max_mag": [1, 2]}, "one magnitude"),
    ],
)
def test_bad_arguments(options, words):
    with pytest.raises(mb.MinorBodyError, match=words):
        mb.ephemeris(main_belt(1), EPOCH, **options)
