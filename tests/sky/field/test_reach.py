"""Bodies whose error ellipses reach a field, against points drawn around each ellipse."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord

import minorbody_astropy as mb
from tests.sky.field.populations import EPOCH, flybys, main_belt, near_earth
from tests.sky.images.test_images import MIDDLE, exposure, wcs_of

SIGMAS = 3


def uncertain(orbits):
    """With errors from 150 km to 0.01 au, but for the first, which has none."""
    rng = np.random.default_rng(6)
    root = rng.normal(size=(len(orbits), 6, 6)) * np.repeat([1, 0.01], 3)[:, None]
    root *= 10 ** rng.uniform(-6, -2.5, (len(orbits), 1, 1))
    root[0] = np.nan
    return orbits.replace(covariance=root @ root.mT)


def rims(rows, count=720):
    """Points (rows, count) on the ellipses of an ephemeris."""
    turn = np.linspace(0, 2 * np.pi, count)
    major, minor, angle, ra, dec = (
        np.nan_to_num(np.array(rows[name].to_value(u.rad)))[:, None] * u.rad
        for name in ("ellipse_major", "ellipse_minor", "ellipse_pa", "ra", "dec")
    )
    x, y = SIGMAS * major * np.cos(turn), SIGMAS * minor * np.sin(turn)
    return SkyCoord(ra, dec).directional_offset_by(angle + np.arctan2(y, x), np.hypot(x, y))


@pytest.mark.parametrize(
    "population",
    [
        main_belt,
        near_earth,
        lambda size: mb.propagate(flybys("earth", size + 5)[5:], EPOCH - 30 * u.day),
    ],
)
@pytest.mark.filterwarnings("ignore:.*no longer linear")  # the ellipse is what is tested here
def test_circles_just_touched_or_just_missed(population):
    orbits, times = uncertain(population(30)), EPOCH + [-4, 0.01, 3.9, 200] * u.day
    rows = mb.ephemeris(orbits, times, "568", extra="uncertainty")[len(times) :]
    small = np.flatnonzero(rows["ellipse_major"] < 3 * u.deg)
    rows, owner = rows[small], small // len(times) + 1
    place, rng = SkyCoord(rows["ra"], rows["dec"]), np.random.default_rng(0)
    away = rng.uniform(1.2, 2, len(rows)) * SIGMAS * rows["ellipse_major"].unmasked
    centers = place.directional_offset_by(rng.uniform(0, 360, len(rows)) * u.deg, away)
    major = rows["ellipse_major"].unmasked.value
    gap = rims(rows).separation(centers[:, None]).min(axis=1)

    for factor, expected in [(1.03, True), (0.97, False)]:
        fields = centers, factor * gap, rows["time"], "568"
        found = mb.objects_in_field(orbits, *fields, n_sigma=SIGMAS)
        own = found[found["name"] == orbits.name[owner[found["field"]]]]
        assert list(own["field"]) == list(range(len(rows) * expected))
        assert np.array_equal(own["inside"], (factor * gap > away)[own["field"]])
        assert np.allclose(own["ellipse_major"].value, major[own["field"]], rtol=1e-4)
        assert list(found["name"][found["inside"]]) == list(
            mb.objects_in_field(orbits, *fields)["name"]
        )


def test_an_image_is_reached_at_its_edge():
    orbits, image = main_belt(8000), exposure()
    orbits = orbits[
        list(mb.objects_in_field(orbits, SkyCoord("110d 22d"), 14 * u.deg, MIDDLE)["name"])
    ]
    orbits = orbits.replace(covariance=np.diag([4e-4, 1e-4, 1e-6, 0, 0, 0]) + 1e-20 * np.eye(6))
    rows = mb.ephemeris(orbits, MIDDLE, "568", extra="uncertainty")
    x, y = wcs_of(image).world_to_pixel(rims(rows))
    touched = ((x > -0.5) & (x < 199.5) & (y > -0.5) & (y < 79.5)).any(axis=1)

    found = mb.objects_in_field(orbits, image, n_sigma=SIGMAS)
    assert list(found["name"]) == list(rows["name"][touched])
    assert list(found["name"][found["inside"]]) == list(mb.objects_in_field(orbits, image)["name"])
    assert 10 < found["x"].mask.sum() == (~found["inside"]).sum()


def test_samples_stand_in_for_a_covariance():
    orbit = uncertain(main_belt(8))[1:].replace(covariance=np.diag([1e-8] * 3 + [1e-14] * 3))[0]
    clones = mb.sample_orbits(orbit, 2000, rng=1)
    sampled = main_belt(8)[1].replace(samples=clones)
    (row,) = rows = mb.ephemeris(orbit, EPOCH, extra="uncertainty")
    scatter = mb.ephemeris(sampled, EPOCH, extra="uncertainty")
    assert u.allclose(scatter["ellipse_major"], rows["ellipse_major"], rtol=0.05)

    sigma = row["dec_sigma"]
    centers = SkyCoord(row["ra"], row["dec"] + [0, 2.7, 3.4] * sigma)
    found = mb.objects_in_field(sampled, centers, 0.05 * sigma, EPOCH, n_sigma=SIGMAS)
    assert found["field", "inside"].as_array().tolist() == [(0, True), (1, False)]


def test_a_curved_region_is_not_missed_in_silence():
    """An error of 1% in the speed spreads a body along much of its orbit in five years."""
    orbit = main_belt(1).replace(covariance=np.diag([1e-12] * 3 + [1e-8] * 3))
    pole = SkyCoord(0, 90, unit="deg", frame="barycentricmeanecliptic")
    with pytest.warns(mb.MinorBodyWarning, match="no longer linear"):
        found = mb.objects_in_field(orbit, pole, 1 * u.arcmin, EPOCH + 5 * u.yr, n_sigma=1)
    assert not len(found)
