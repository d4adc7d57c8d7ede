import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy import plot
from minorbody_astropy.plot import _stars


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def one_row(ra, dec, **more):
    columns = {
        "name": ["x"],
        "time": Time(["2026-01-01"]),
        "ra": [ra] * u.deg,
        "dec": [dec] * u.deg,
    }
    return QTable(columns | {name: np.atleast_1d(value) for name, value in more.items()})


def outline(figure, label):
    (line,) = (line for line in figure.axes[0].lines if line.get_label() == label)
    return SkyCoord(*line.get_data(), unit="deg")


def test_the_largest_star_near_sirius_is_sirius_at_its_place_of_2016():
    """Hipparcos: 101.28716°, −16.71612° in 2000, moving by (−0.546″, −1.223″) a year."""
    (stars,) = plot.sky_track(one_row(101, -17), fov=2 * u.deg).axes[0].collections
    drawn = SkyCoord(*stars.get_offsets()[stars.get_sizes().argmax()], unit="deg")
    moved = SkyCoord(101.28716, -16.71612, unit="deg").spherical_offsets_by(
        *(16 * np.array([-0.546, -1.223]) * u.arcsec)
    )
    assert drawn.separation(moved) < 2 * u.arcsec


def test_own_stars_across_zero_hours_are_sized_by_magnitude():
    own = {"ra": [359.9, 0.1, 180.0], "dec": [0.0, 0.0, 0.0], "mag": [15.0, 12.0, 1.0]}
    (stars,) = plot.sky_track(one_row(0, 0), stars=own, fov=1 * u.deg).axes[0].collections
    assert stars.get_offsets()[:, 0].data % 360 == pytest.approx([0.1, 359.9])
    assert stars.get_sizes()[0] > stars.get_sizes()[1]


def test_own_stars_are_moved_to_the_date():
    own = {"ra": [10.0], "dec": [0.0], "pmra": [0.0], "pmdec": [3600.0], "ref_epoch": [2016.0]}
    (stars,) = plot.sky_track(one_row(10, 0), stars=own, fov=1 * u.deg).axes[0].collections
    assert stars.get_offsets()[0, 1] == pytest.approx(0.01, rel=1e-3)


def test_without_the_extra_the_chart_says_how_to_get_stars(monkeypatch):
    monkeypatch.setattr(_stars, "find_spec", lambda name: None)
    (ax,) = plot.sky_track(one_row(0, 0)).axes
    assert any("[stars]" in note.txt.get_text() for note in ax.artists)


def test_a_field_of_view_keeps_its_size_far_from_the_equator():
    figure = plot.sky_track(one_row(10, 80), fov=2 * u.deg, stars=False)
    radii = outline(figure, "field of view").separation(SkyCoord(10, 80, unit="deg"))
    assert radii.deg == pytest.approx(1)
    with pytest.raises(mb.MinorBodyError, match="fov"):
        plot.sky_track(one_row(10, 80), fov=[1, 2, 3] * u.deg)


def test_the_error_ellipse_is_three_sigma_at_its_position_angle():
    shape = {
        "ellipse_major": 20 * u.arcsec,
        "ellipse_minor": 5 * u.arcsec,
        "ellipse_pa": 30 * u.deg,
    }
    curve = outline(plot.sky_track(one_row(50, 60, **shape), stars=False), "3σ error")
    centre = SkyCoord(50, 60, unit="deg")
    radii = centre.separation(curve).arcsec
    assert (radii.max(), radii.min()) == pytest.approx((60, 15))
    assert centre.position_angle(curve[radii.argmax()]).deg % 180 == pytest.approx(30)


def test_a_field_shows_its_outline_its_time_and_the_magnitudes():
    centre = SkyCoord(20.2, 5, unit="deg")
    table = one_row(20, 5, mag=17.26 * u.mag)
    table.meta["observer"] = "here"
    figure = plot.sky_track(table, field=(centre, 30 * u.arcmin), stars=False)
    assert outline(figure, "field of view").separation(centre).deg == pytest.approx(0.5)
    assert "2026-01-01 00:00 UTC" in figure.axes[0].get_title()
    assert "x, mag 17.3" in [text.get_text() for text in figure.axes[0].texts]


def test_orbits_at_different_epochs_are_dated():
    orbits = mb.read_orbits("example:orbits.ecsv")[["Ceres", "67P"]]
    assert {"2025-11-21", "2015-10-10"} <= {t.get_text() for t in plot.orbits(orbits).axes[0].texts}
