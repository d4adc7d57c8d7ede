import astropy.units as u
import numpy as np
import pytest
from astropy.table import vstack
from numpy.testing import assert_allclose, assert_array_equal

import minorbody_astropy as mb
from minorbody_astropy.cli import main
from tests.fitting.tracklets import NIGHT, distant, impactor, main_belt, near_earth, observed, sky

TIMES = NIGHT + [0.1, 1] * u.day


@pytest.fixture(scope="module")
def report():
    tracklets = [
        observed(near_earth(name="near")),
        observed(main_belt(name="once"), [0] * u.min),
        observed(main_belt(name="belt")),
        observed(distant(name="<far>")),
        observed(impactor(name="hit"), np.arange(0, 100, 12) * u.min),
    ]
    options = {"time": TIMES, "observer": "H01", "field": [20, 10] * u.arcmin, "rng": 1}
    with pytest.warns(mb.MinorBodyWarning, match="once: an orbit needs"):
        return mb.followup(vstack(tracklets), main_belt(name="known"), **options)


def test_the_summary(report):
    near, _, belt, far, hit = summary = report.summary
    assert summary["index"].tolist() == [0, None, 1, 2, 3]
    assert summary["match"].tolist() == [None, "known", "known", None, None]
    assert min(near["near_earth"], belt["main_belt"], far["distant"], hit["impact"]) > 0.9
    assert max(near["impact"], belt["impact"], far["impact"]) < 0.02
    for row, H, distance in ((near, 25, 0.053), (belt, 17, 1.53), (far, 6.5, 42.1)):
        assert row["H_low"] < H * u.mag < row["H_high"]
        assert row["distance_low"] < distance * u.au < row["distance_high"]


def test_the_share_is_that_of_the_samples_ephemeris(report):
    for row in report.pointings[:6]:
        places = sky(mb.ephemeris(report.orbit[row["index"]].samples, row["time"], "H01"))
        east, north = sky(row).spherical_offsets_to(places)
        inside = (abs(east) < 10 * u.arcmin) & (abs(north) < 5 * u.arcmin)
        assert_allclose(row["share"], inside.mean(), atol=0.002)
    assert 0.05 < report.pointings["share"][1] < 0.9


def test_the_pointing_follows_the_truth(report):
    (truth,), row = (
        mb.ephemeris(near_earth(), TIMES[0], "H01", extra="horizon"),
        report.pointings[0],
    )
    assert sky(row).separation(sky(truth)) < 3 * u.arcmin
    assert u.isclose(row["rate"], np.hypot(truth["ra_rate"], truth["dec_rate"]), rtol=0.05)
    assert u.isclose(row["altitude"], truth["altitude"], atol=0.1 * u.deg)


def test_the_report_and_its_figure(report):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    text = str(report)
    for words in ("near: 4 positions over 30 min", "No orbit:", "20' x 10' field", " impact "):
        assert words in text
    assert "<far>" not in report._repr_html_()
    figure = mb.plot.followup(report)
    assert len(figure.axes) == 8
    assert sum(len(line.get_xdata()) for line in figure.axes[1].lines) == 1000
    pyplot.close(figure)


def test_the_command_gives_what_the_function_does(capsys, tmp_path):
    path = tmp_path / "ranged.ecsv"
    options = ["--object", "NEW0001", "--field", "20x10arcmin", "--at", "2025-11-21 04:00"]
    assert main(["followup", "example:tracklets.obs", *options, "-o", str(path)]) == 0
    observations = mb.read_observations("example:tracklets.obs")[:4]
    same = mb.followup(observations, time="2025-11-21 04:00", field=[20, 10] * u.arcmin, rng=0)
    assert str(same) in capsys.readouterr().out
    assert_array_equal(mb.read_orbits(path).samples.position, same.orbit.samples.position)


def test_the_command_identifies_any_table(capsys, tmp_path):
    row = mb.read_observations("example:tracklets.obs")[-1]
    path = tmp_path / "found.csv"
    path.write_text(f"id,jd,ra,dec\n007,{row['time'].jd},{row['ra'].value},{row['dec'].value}\n")
    assert main(["identify", str(path), "example:orbits.ecsv"]) == 1
    assert "--observer" in capsys.readouterr().err
    assert main(["identify", str(path), "example:orbits.ecsv", "--observer", "G96"]) == 0
    last = capsys.readouterr().out.splitlines()[-1]
    assert last.startswith("007")
    assert "433 Eros" in last


def test_no_tracklet_with_an_orbit_is_an_error():
    with pytest.raises(mb.MinorBodyError, match="two different times"):
        mb.followup(observed(main_belt(), [0, 0] * u.min))
