from concurrent.futures import ThreadPoolExecutor

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.coordinates import EarthLocation
from astropy.table import vstack
from numpy.testing import assert_allclose

import minorbody_astropy as mb
from tests.fitting.tracklets import FOUR, beside_the_earth, main_belt, near_earth, observed

ONE = [0] * u.min


def shifted(table, north):
    table = table.copy()
    table["dec"] += north * u.arcsec
    return table


def uncertain(orbit, arcsec):
    """The orbit with a round error of position, as seen from 1.53 au."""
    sigma = 1.53 * np.radians(arcsec / 3600)
    return orbit.replace(covariance=np.diag([sigma**2] * 3 + [1e-24] * 3))


@pytest.fixture(scope="module")
def catalogue():
    return mb.Orbit.concatenate([near_earth(name="near"), main_belt(name="belt")])


def test_rows_keep_their_order_and_columns(catalogue):
    table = vstack([observed(catalogue), shifted(observed(main_belt(name="new")), 180)])
    table = table[np.random.default_rng(1).permutation(12)]
    table["index"] = np.arange(12)
    found = mb.identify(table, catalogue)
    assert found.colnames[-6:] == ["index_1", "match", "index", "separation", "chi2", "rivals"]
    assert found["match"].filled("new").tolist() == table["name"].tolist()
    known = ~found["match"].mask
    assert catalogue[found["index"][known]].name.tolist() == table["name"][known].tolist()
    assert found["separation"].mask.tolist() == (~known).tolist()
    assert found["separation"][known].max() < 1.2 * u.arcsec
    assert not found["rivals"].any()
    assert "match" not in table.colnames


@pytest.mark.parametrize(
    ("north", "within", "matches"),
    [(9, None, True), (12, None, False), (50, 1 * u.arcmin, True), (3, 2 * u.arcsec, False)],
)
def test_the_tolerance_of_an_orbit_without_an_uncertainty(catalogue, north, within, matches):
    found = mb.identify(shifted(observed(main_belt(), ONE, 0.1), north), catalogue, within=within)
    assert found["match"].tolist() == ["belt" if matches else None]


def test_a_covariance_sets_the_reach():
    detection = shifted(observed(main_belt(), ONE, 0.05), 60)
    (found,) = mb.identify(detection, uncertain(main_belt(name="vague"), 20))
    assert_allclose([found["chi2"], found["separation"].value], [9, 60], rtol=0.02)
    assert mb.identify(detection, uncertain(main_belt(), 10))["match"].mask.all()
    assert mb.identify(shifted(detection, -55), uncertain(main_belt(), 0.1))["match"].mask.all()


def test_a_covariance_that_is_not_positive_counts_as_none():
    """No constructor takes one, but a catalogue's file may hold it."""
    both = [uncertain(near_earth(name="near"), 0.01), uncertain(main_belt(name="belt"), 20)]
    both = mb.Orbit.concatenate(both)
    matrix = both.covariance.copy()
    matrix[1, 0, 1] = matrix[1, 1, 0] = 2 * matrix[1, 0, 0]
    spoilt = both._replace(covariance=both._covariance._replace(matrix=matrix))
    seen = observed(both, ONE, 0.05)
    with pytest.warns(mb.MinorBodyWarning, match="^belt: the covariance has a negative eigenvalue"):
        found = mb.identify(vstack([seen, shifted(seen, 15)]), spoilt)
    assert found["match"].tolist() == ["near", "belt", None, None]


def test_the_sharper_of_two_orbits_wins_and_the_other_is_its_rival():
    both = [uncertain(main_belt(name="vague"), 300), uncertain(main_belt(name="sharp"), 1)]
    (found,) = mb.identify(shifted(observed(main_belt(), ONE), 2), mb.Orbit.concatenate(both))
    assert (found["match"], found["rivals"]) == ("sharp", 1)


def test_motion_tells_apart_what_position_cannot():
    crossing = beside_the_earth([1.5, -0.3, 0.1], [1.5, -10, 5], name="crossing")
    both, after = mb.Orbit.concatenate([crossing, main_belt(name="belt")]), FOUR - 15 * u.min
    tracklet = observed(main_belt(name="t1"), after, 0.1)
    found = mb.identify(tracklet, both)
    assert (set(found["match"]), set(found["rivals"])) == ({"belt"}, {0})
    del tracklet["name"]
    assert set(mb.identify(tracklet, both)["rivals"]) == {1}


def test_the_samples_of_last_night_find_tonights_tracklet(catalogue):
    ranged = mb.range_orbits(observed(near_earth(name="candidate")), rng=1)
    known = mb.Orbit.concatenate([catalogue["belt"], ranged])
    tonight = observed(near_earth(name="t2"), 1 * u.day + FOUR, rng=2)
    assert set(mb.identify(tonight, known)["match"]) == {"candidate"}
    backwards = tonight.copy()
    backwards["time"] = tonight["time"][::-1]
    assert mb.identify(backwards, known)["match"].mask.all()
    assert mb.identify(shifted(tonight, 30 * 3600), known)["match"].mask.all()


def test_a_data_frame_with_its_own_names_and_a_bad_row(catalogue):
    table = observed(near_earth())
    frame = pd.DataFrame(
        {"mjd": table["time"].mjd, "RA": table["ra"].value, "Dec": table["dec"].value}
    )
    frame.loc[1, "Dec"] = 95
    with pytest.raises(mb.MinorBodyError, match="observer="):
        mb.identify(frame, catalogue)
    lemmon = EarthLocation.from_geodetic(-110.7887, 32.4428, 2791)
    for observer in ("G96", lemmon):
        with pytest.warns(mb.MinorBodyWarning, match="beyond the pole"):
            found = mb.identify(frame, catalogue, observer=observer)
        assert found["match"].tolist() == ["near", None, "near", "near"]
        assert found.colnames[:3] == ["mjd", "RA", "Dec"]


def test_a_row_that_cannot_be_used_stops_no_other(catalogue):
    table = observed(main_belt())
    table["observer"][2] = "C51"
    with pytest.warns(mb.MinorBodyWarning, match="1 rows cannot be used.*needs a position"):
        assert mb.identify(table, catalogue)["match"].tolist() == ["belt", "belt", None, "belt"]


def test_nothing_to_match(catalogue):
    table = observed(main_belt())
    assert len(mb.identify(table[:0], catalogue)) == 0
    assert mb.identify(table, catalogue[:0])["match"].mask.all()
    with pytest.raises(mb.MinorBodyError, match="needs a unit"):
        mb.identify(table, catalogue, within=5)


def test_a_cluster_gives_the_same(catalogue):
    table = observed(catalogue, FOUR)
    with ThreadPoolExecutor(2) as pool:
        found = mb.identify(table, catalogue, executor=pool)
    assert found["chi2"].tolist() == mb.identify(table, catalogue)["chi2"].tolist()


def test_a_time_scale_in_the_metadata_is_honoured(catalogue):
    table = observed(near_earth(), sigma=0.05)
    table["time"] = table["time"].tai.datetime64
    table.meta["timesys"] = "TAI"
    assert mb.identify(table, catalogue)["separation"].max() < 0.3 * u.arcsec


def test_a_path_is_read():
    found = mb.identify("example:tracklets.obs", mb.read_orbits("example:orbits.ecsv"))
    assert found["match"].mask.tolist() == [True] * 8 + [False] * 4
