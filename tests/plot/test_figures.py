import io
from types import SimpleNamespace

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
import pytest
from astropy.table import QTable
from astropy.time import Time
from astropy.utils.masked import Masked

import minorbody_astropy as mb
from minorbody_astropy import plot

EPOCH = Time("2024-01-01", scale="tdb")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def rows(ra, days=None, name="Eros", dec=0.0):
    time = EPOCH + (np.arange(len(ra)) if days is None else days) * u.day
    columns = {"name": np.broadcast_to(name, len(ra)), "time": time, "ra": ra * u.deg}
    return QTable(columns | {"dec": np.full(len(ra), dec) * u.deg, "delta": ra * u.au})


def conic(e, q=1.0, inc=0.0, argp=0.0, name="body"):
    angles = {"inc": inc * u.deg, "node": 0 * u.deg, "argp": argp * u.deg}
    return mb.Orbit.from_elements(tp=EPOCH, q=q * u.au, e=e, name=name, **angles)


def labelled(figure):
    return figure.axes[0].get_legend_handles_labels()[0]


def test_a_track_runs_across_zero_hours_with_east_to_the_left():
    (ax,) = plot.sky_track(rows([358, 359, 0, 1, 2])).axes
    np.testing.assert_allclose(np.diff(labelled(ax.figure)[0].get_xdata()), 1)
    left, right = ax.get_xlim()
    assert 4 < left - right < 10
    assert {"23ʰ55ᵐ", "00ʰ00ᵐ", "00ʰ05ᵐ"} <= {tick.get_text() for tick in ax.get_xticklabels()}
    dates = {text.get_text(): text.xy[0] % 360 for text in ax.texts}
    assert (dates["2024-01-01"], dates["2024-01-05"]) == (358, 2)


def test_a_track_round_the_sky_has_no_line_back_across_it():
    (line,) = labelled(plot.sky_track(rows(np.arange(0, 800, 7) % 360)))
    assert np.nanmax(np.abs(np.diff(line.get_xdata()))) == pytest.approx(7)


def test_the_sky_keeps_its_proportions():
    (ax,) = plot.sky_track(rows([10, 11, 12], dec=60)).axes
    east, north = np.diff(ax.transData.transform([(12, 60), (10, 61)]), axis=0)[0]
    assert east == pytest.approx(north, rel=0.02)


@pytest.mark.parametrize("draw", [plot.sky_track, plot.distance])
def test_lines_follow_time_and_stop_where_rows_are_missing(draw):
    (line,) = labelled(draw(rows([2, 1, 3, 11, 12], days=[1, 0, 2, 10, 11])))
    values = line.get_xdata() if draw is plot.sky_track else line.get_ydata()
    np.testing.assert_allclose(values, [1, 2, 3, np.nan, 11, 12])


def test_clones_of_one_name_get_a_line_each():
    lines = labelled(plot.distance(rows([1, 2, 5, 6], days=[0, 1, 0, 1])))
    assert [list(line.get_ydata()) for line in lines] == [[1, 2], [5, 6]]


def test_single_rows_are_named_points_and_lost_ones_are_left_out():
    table = rows([1, 2, 3], days=[0, 0, 0], name=["a", "b", "lost"])
    table["ra"] = Masked(table["ra"], [False, False, True])
    assert [text.get_text() for text in plot.sky_track(table).axes[0].texts] == ["a", "b"]


@pytest.mark.parametrize("name", [r"$\frac$", "_private", "bell\a"])
def test_names_are_text(name):
    table = rows([1, 2], name=name)
    for figure in (plot.sky_track(table), plot.distance(table), plot.orbits(conic(0.5, name=name))):
        with plt.rc_context({"svg.fonttype": "none"}):
            figure.savefig(svg := io.StringIO(), format="svg")
        assert name.replace("\a", r"\x07") in svg.getvalue()


@pytest.mark.parametrize("e", [0, 0.5, 0.9999, 1, 3])
def test_any_conic_obeys_its_equation(e):
    (line,) = labelled(plot.orbits(conic(e, q=0.8, argp=90)))
    x, y = line.get_data()
    # With the perihelion along y, r + e y is the semi-latus rectum.
    np.testing.assert_allclose(np.hypot(x, y) + e * y, 0.8 * (1 + e), rtol=1e-9)
    closed = np.hypot(x[0] - x[-1], y[0] - y[-1]) < 1e-6
    assert closed if e < 0.9 else np.hypot(x[0], y[0]) > line.axes.get_xlim()[1] * 2**0.5


def test_the_solid_half_is_north_of_the_ecliptic():
    x, y = labelled(plot.orbits(conic(0, inc=120)))[0].get_data()
    assert (np.nanmin(y), np.nanmax(y)) == pytest.approx((-0.5, 0), abs=0.01)
    assert np.ptp(x) == pytest.approx(2, abs=0.01)


def test_the_earth_is_where_the_date_puts_it():
    (ax,) = plot.orbits(conic(0.2)).axes
    (earth,) = (text.xy for text in ax.texts if text.get_text() == "Earth")
    # The Sun's longitude is 280° on the first of January.
    assert np.degrees(np.arctan2(earth[1], earth[0])) == pytest.approx(100, abs=1)
    assert ax.get_title() == "2024-01-01"


def test_approaches_are_points_by_body():
    table = QTable({"name": ["a", "b"], "body": ["earth", "moon"], "time": EPOCH + [0, 9] * u.day})
    table["distance"] = [1.495978707e6, 1.495978707e4] * u.km
    _, ax = plt.subplots()
    earth, moon = labelled(plot.distance(table, ax=ax))
    assert (earth.get_ydata()[0], moon.get_ydata()[0]) == pytest.approx((1e-2, 1e-4))
    assert moon.get_xdata()[0] == np.datetime64("2024-01-10")
    assert ax.get_yscale() == "log"


def test_residuals_keep_a_wild_outlier_at_the_edge():
    angles = [0.5, -0.2, 0.1, 90] * u.arcsec
    table = QTable({"time": EPOCH + range(4) * u.day, "observer": ["568", "568", "J04", "J04"]})
    table.update({"ra_residual": angles, "dec_residual": -angles, "used": angles < 1 * u.arcsec})
    figure = plot.residuals(mb.OrbitFit(conic(0.1), table, converged=True))
    drawn = {line.get_label(): list(line.get_ydata()) for line in labelled(figure)}
    assert drawn == {"568": [0.5, -0.2], "J04": [0.1], "rejected": [1.0]}


@pytest.mark.parametrize(
    ("draw", "subject"),
    [
        (plot.sky_track, rows([1])[:0]),
        (plot.sky_track, QTable({"x": [1]})),
        (plot.distance, None),
        (plot.orbits, rows([1])),
        (plot.residuals, SimpleNamespace()),
    ],
)
def test_what_cannot_be_drawn_is_refused(draw, subject):
    with pytest.raises(mb.MinorBodyError):
        draw(subject)
    assert not plt.get_fignums()
