"""What a user gives to `impact_risk`, and gets back."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable, vstack
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy.risk import _line
from tests.risk.impactors import IMPACT, blurred, doomed, monte_carlo

STOP = IMPACT + 30 * u.day


def likely(seed, body="earth", size=5000, name="invented"):
    rng = np.random.default_rng(seed)
    return blurred(doomed(rng, body, years=0.1), rng, size, offset=0.3).replace(name=name)


@pytest.fixture(scope="module")
def orbits():
    return mb.Orbit.concatenate([likely(seed, name=name) for seed, name in enumerate("abcd")])


@pytest.fixture(scope="module")
def risks(orbits):
    return mb.impact_risk(orbits, STOP, rng=1, workers=1)


def test_each_row_has_an_orbit_that_hits_there_and_then(risks, tmp_path):
    assert risks["name"].tolist() == list("abcd")
    mb.write_orbits(risks.orbit, tmp_path / "hit.ecsv")
    with pytest.warns(mb.MinorBodyWarning, match="4 hit"):
        impacts = mb.close_approaches(mb.read_orbits(tmp_path / "hit.ecsv"), IMPACT - 1 * u.d, STOP)
    impacts.sort("index")
    assert impacts["impact"].all()
    assert np.abs(impacts["time"] - risks["time"]).max() < 1 * u.ms
    for ours, theirs in [("latitude",) * 2, ("longitude",) * 2, ("v_impact", "v_rel")]:
        assert u.allclose(risks[ours], impacts[theirs])


def test_the_hits_are_spread_as_those_of_clones_are(orbits, risks):
    hits, clones = risks[:1].hits, monte_carlo(orbits[0], STOP, 3000)
    assert hits["probability"].sum() == pytest.approx(risks["probability"][0])
    mean = np.average(hits["latitude"], weights=hits["probability"])
    assert abs(mean - clones["latitude"].mean()) < 0.1 * clones["latitude"].std()


def test_a_long_corridor_ends_where_the_path_grazes():
    elevation = mb.impact_risk(likely(1, size=100_000), STOP, rng=1).corridor["elevation"]
    assert elevation[[0, -1]].max() < 6 * u.deg < 20 * u.deg < elevation.max()


def test_the_energy_is_that_of_a_sphere_of_the_stated_albedo_and_density(orbits):
    (risk,) = mb.impact_risk(orbits[0], STOP, albedo=0.25, density=2 * u.g / u.cm**3)
    assert risk["diameter"].to_value(u.m) == pytest.approx(105.8, abs=0.05)  # for H = 22
    mass = 4 / 3 * np.pi * (risk["diameter"] / 2) ** 3 * 2 * u.g / u.cm**3
    assert u.isclose(risk["energy"], mass * risk["v_impact"] ** 2 / 2)


def test_without_h_the_hazard_is_masked(orbits):
    risks = mb.impact_risk(orbits[0].replace(H=None), STOP)
    assert all(risks[name].mask.all() for name in ("diameter", "energy", "palermo", "torino"))


def test_the_years_count_from_start(orbits, risks):
    later = mb.impact_risk(orbits[0], STOP, start=IMPACT - 0.01 * u.yr, rng=1)
    assert later["palermo"][0] - risks["palermo"][0] == pytest.approx(1, abs=0.01)


def test_a_seed_gives_the_same_bits_however_the_work_is_shared(orbits, risks):
    with ThreadPoolExecutor(2) as pool:
        for options in [{"workers": 2}, {"workers": 3}, {"workers": 1, "executor": pool}]:
            again = mb.impact_risk(orbits, STOP, rng=1, **options)
            assert all(np.all(again[name] == risks[name]) for name in risks.colnames)


def test_on_a_dask_cluster(orbits, risks):
    from distributed import Client

    with Client(processes=False, n_workers=1, dashboard_address=None, protocol="inproc") as client:
        again = mb.impact_risk(orbits, STOP, rng=1, workers=1, executor=client.get_executor())
    assert again["probability"].tolist() == risks["probability"].tolist()


def test_samples_are_counted(orbits):
    orbit = orbits[0].replace(samples=mb.sample_orbits(orbits[0], 500, 0))
    risks = mb.impact_risk(orbit, STOP)
    p = len(monte_carlo(orbits[0], STOP, 500)) / 500
    assert risks["probability"].tolist() == [p]
    assert risks["probability_error"][0] == pytest.approx(np.sqrt(p * (1 - p) / 500))
    assert (1 - risks.meta["completeness"]) ** 500 == pytest.approx(0.01, rel=0.05)
    with pytest.warns(mb.MinorBodyWarning, match="impact"):
        assert mb.propagate(risks.orbit, STOP).status.tolist() == ["impact"]


def test_an_empty_table_has_its_columns_and_its_completeness(orbits, risks):
    none = mb.impact_risk(orbits[0], IMPACT - 10 * u.day, completeness=1e-8)
    assert (len(none), none.colnames) == (0, risks.colnames)
    assert none.meta["completeness"] == none.completeness == 1e-8
    assert len(none.orbit) == len(none.corridor) == len(none.hits) == 0
    assert len(mb.impact_risk(orbits[:0], STOP)) == 0


def test_the_details_follow_the_rows(risks):
    backwards = risks.copy()
    backwards.reverse()
    for table in (backwards, copy.deepcopy(backwards), pickle.loads(pickle.dumps(backwards))):
        assert table[1:3].orbit.name.tolist() == ["c", "b"]
        assert set(table[1:3].corridor["name"]) == {"b", "c"}
    with pytest.raises(mb.MinorBodyError, match="stacked"):
        _ = vstack([risks, risks]).corridor


@pytest.mark.parametrize("suffix", ["ecsv", "csv"])
def test_the_table_can_be_written(risks, tmp_path, suffix):
    risks.write(tmp_path / f"risks.{suffix}")
    back = QTable.read(tmp_path / f"risks.{suffix}")
    assert back["probability"].tolist() == risks["probability"].tolist()
    assert suffix == "csv" or u.allclose(back["energy"], risks["energy"])


def test_one_bad_orbit_does_not_stop_the_rest(orbits):
    mixed = mb.Orbit.concatenate([orbits[0].replace(covariance=None), orbits[1]])
    with pytest.warns(mb.MinorBodyWarning, match="1 of 2 .* not searched: a has no uncertainty"):
        risks = mb.impact_risk(mixed, STOP)
    assert risks["index"].tolist() == [1]
    assert risks.completeness.tolist() == [1, 1e-7]


def test_an_impact_before_start_is_not_passed_over(orbits):
    with pytest.warns(mb.MinorBodyWarning, match="impact before start"):
        assert not len(mb.impact_risk(orbits[0], STOP, start=IMPACT + 10 * u.day))


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(_line, "MOST_NODES", 33)
    with pytest.warns(mb.MinorBodyWarning, match="complete only to"):
        risks = mb.impact_risk(likely(1, size=1e6), STOP)
    assert risks.meta["completeness"] > 1e-6


def test_a_region_that_is_no_thread_is_questioned():
    rng = np.random.default_rng(1)
    orbit = blurred(doomed(rng, years=0.3), rng, size=5e6, thinness=1, offset=0)
    with pytest.warns(mb.MinorBodyWarning) as caught:
        mb.impact_risk(orbit, STOP, completeness=1e-4)
    assert any("too wide" in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"body": "sun"}, "unknown body 'sun'.*earth, moon"),
        ({"completeness": 0}, "completeness must be one number from 1e-10 to 0.01"),
        ({"completeness": [1e-5]}, "completeness must be one number"),
        ({"albedo": 15}, "albedo must be"),
        ({"density": 2600}, "density needs a unit"),
        ({"density": 2.6 * u.kg / u.m**3}, "density, in kg/m³, must be"),
        ({"rng": -1}, "rng must be"),
        ({"start": STOP + 1 * u.day}, "stop is before start"),
        ({"stop": Time("2020-01-01")}, "an epoch after stop"),
        ({"stop": Time("2100-01-01", scale="tdb")}, "de440"),
    ],
)
def test_refusals(orbits, options, message):
    with pytest.raises(mb.MinorBodyError, match=message):
        mb.impact_risk(orbits, **{"stop": STOP} | options)


def test_an_orbit_with_no_uncertainty_is_refused_with_the_remedy():
    with pytest.raises(mb.MinorBodyError, match=r"no uncertainty.*fit_orbit.*fetch_orbits"):
        mb.impact_risk(mb.read_orbits("example:1994GK.csv"), STOP)


def test_de200_is_not_to_be_trusted_after_the_flyby_of_apophis():
    apophis = mb.read_orbits("example:orbits.ecsv")["Apophis"]
    assert not len(mb.impact_risk(apophis, Time("2029-04-14", scale="tdb")))
    with pytest.warns(mb.MinorBodyWarning, match=r'force model \(de200\) can be off.*"jpl"'):
        mb.impact_risk(apophis, Time("2040-01-01", scale="tdb"))


def test_a_keyhole_of_de200_is_not_the_real_one():
    apophis = mb.read_orbits("example:orbits.ecsv")["Apophis"]
    vague = apophis.replace(covariance=apophis.covariance * 500**2)
    with pytest.warns(mb.MinorBodyWarning, match="a flyby magnifies the error of DE200"):
        mb.impact_risk(vague, Time("2036-06-01", scale="tdb"), completeness=1e-4, rng=1)


def test_an_added_row_is_not_given_the_orbit_of_another(risks):
    table = risks[:2].copy()
    table.add_row(dict(risks[0]) | {"name": "z"})
    with pytest.raises(mb.MinorBodyError, match="added to"):
        _ = table.orbit


def test_the_orbit_that_hits_keeps_a_force_term_whose_value_was_not_given(orbits):
    covariance = np.zeros((7, 7))
    covariance[:6, :6], covariance[6, 6] = orbits[0].covariance, 1e-7**2
    orbit = orbits[0].replace(covariance=covariance, covariance_terms="A2")
    risks = mb.impact_risk(orbit, STOP, rng=np.random.RandomState(1), workers=1)
    with pytest.warns(mb.MinorBodyWarning, match="hit"):
        (impact,) = mb.close_approaches(risks.orbit, IMPACT - 1 * u.d, STOP)
    assert abs(impact["time"] - risks["time"][0]) < 1 * u.ms


def test_copies_of_samples_do_not_make_a_search_more_complete(orbits):
    few = orbits[0].replace(samples=mb.sample_orbits(orbits[0], 50, rng=1))
    copied = few.replace(samples=mb.sample_orbits(few, 500, rng=1))
    once, tenfold = (mb.impact_risk(orbit, STOP, workers=1) for orbit in (few, copied))
    assert tenfold.completeness == pytest.approx(np.log(100) / 50)
    assert tenfold["probability_error"][0] == pytest.approx(once["probability_error"][0])
