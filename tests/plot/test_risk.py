import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
import pytest
from astropy.table import QTable

import minorbody_astropy as mb
from minorbody_astropy import plot
from tests.risk.impactors import IMPACT, blurred, doomed

STOP = IMPACT + 30 * u.day


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def orbit(body="earth"):
    rng = np.random.default_rng(1)
    return blurred(doomed(rng, body, years=0.1), rng, size=5000, offset=0.1)


@pytest.fixture(scope="module")
def risks():
    return mb.impact_risk(orbit(), STOP, rng=1)


def drawn(figure):
    handles, labels = figure.axes[0].get_legend_handles_labels()
    return dict(zip(labels, handles, strict=True))


def test_the_hits_lie_within_the_capture_radius(risks):
    parts = drawn(plot.target_plane(risks))
    assert parts["Earth"].radius == 6378.137
    capture = 6378.137 * np.hypot(1, 11.18 / 10)  # at 10 km/s
    assert parts["capture radius"].radius == pytest.approx(capture, rel=0.01)
    assert np.hypot(*parts["orbits that hit"].get_data()).max() < 1.01 * capture
    assert np.nanmax(np.hypot(*parts["line of variations"].get_data())) > capture


def test_the_star_on_the_map_is_the_row_s_place(risks):
    ((label, star),) = drawn(plot.corridor(risks)).items()
    assert label.startswith("invented 2031-0")
    assert star.get_xydata().tolist() == [[risks["longitude"][0].value, risks["latitude"][0].value]]


def test_the_moon_has_no_coasts_and_mars_no_map():
    figure = plot.corridor(mb.impact_risk(orbit("moon"), STOP, body="moon"))
    assert "near side" in drawn(figure)
    assert not figure.axes[0].collections
    with pytest.raises(mb.MinorBodyError, match="none of mars"):
        plot.corridor(mb.impact_risk(orbit("mars"), STOP, body="mars"))


def test_the_line_dips_to_the_surface_at_the_impactor(risks):
    (curve,) = plot.line_of_variations(risks).axes[0].collections[0].get_segments()
    assert np.interp(risks["sigma_line"][0], *curve.T) == pytest.approx(6378.137)
    assert curve[:, 1].max() > 10_000


def test_samples_are_points_and_have_no_line():
    sampled = orbit().replace(samples=mb.sample_orbits(orbit(), 50, 0))
    risks = mb.impact_risk(sampled, STOP)
    assert len(drawn(plot.target_plane(risks))["samples"].get_xdata()) == 50
    with pytest.raises(mb.MinorBodyError, match="samples has no line"):
        plot.line_of_variations(risks)


def test_a_miss_is_drawn_too(risks):
    assert "orbits that hit" not in drawn(plot.target_plane(risks[:0]))
    with pytest.raises(mb.MinorBodyError, match="result of impact_risk, not QTable"):
        plot.target_plane(QTable(risks))


def test_approaches_have_error_bars_and_impacts_a_cross():
    columns = {"name": ["a", "b"], "body": ["earth"] * 2, "time": IMPACT + [0, 9] * u.day}
    columns |= {"distance": [0.02, 4e-5] * u.au, "distance_sigma": [0.005, np.nan] * u.au}
    figure = plot.distance(QTable(columns | {"impact": [False, True]}))
    assert drawn(figure)["impact"].get_ydata().tolist() == [4e-5]
    bar = figure.axes[0].collections[0].get_segments()[0]
    np.testing.assert_allclose(bar[:, 1], [0.015, 0.025])
