import dataclasses

import astropy.units as u
import numpy as np
import pytest
from astropy.constants import c
from astropy.coordinates import GCRS, SkyCoord
from astropy.table import QTable
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy.sky import _table
from tests.dubious import quiet_erfa

EPOCH = Time("2020-03-01", scale="tdb")
STANDARD = [
    "ra",
    "dec",
    "ra_rate",
    "dec_rate",
    "delta",
    "delta_rate",
    "r",
    "elongation",
    "phase_angle",
    "mag",
]
OPTICAL = ("apparent", "horizon", "moon", "geometry", "comet")


def orbits(a=(1.3, 2.7, 40.0), **changes):
    angles = {"inc": 20 * u.deg, "node": 100 * u.deg, "argp": 30 * u.deg, "M": 25 * u.deg}
    names = np.char.add("a = ", np.array(a).astype(str))
    elements = {"epoch": EPOCH, "e": 0.15, "H": 15.0, "name": names, **angles, **changes}
    return mb.Orbit.from_elements(a=a * u.au, **elements)


def mask(column):
    return np.broadcast_to(getattr(column, "mask", False), column.shape).tolist()


@pytest.mark.parametrize("orbit_shape", [(), (0,), (1,), (3,), (2, 2)])
@pytest.mark.parametrize("time_shape", [(), (0,), (1,), (3,), (2, 3)])
def test_rows_run_orbit_by_orbit(orbit_shape, time_shape):
    orbit = orbits(2.0 + np.arange(np.prod(orbit_shape)).reshape(orbit_shape))
    time = EPOCH + np.arange(np.prod(time_shape)).reshape(time_shape) * u.day
    table = mb.ephemeris(orbit, time, "J04", extra=OPTICAL)
    assert table.colnames[:12] == ["name", "time", *STANDARD]
    assert list(table["name"]) == list(np.repeat(orbit.name, time.size))
    assert list(table["time"].jd) == list(np.tile(time.ravel().jd, orbit.size))


def test_each_row_is_what_it_would_be_alone(monkeypatch):
    monkeypatch.setattr(_table, "_CHUNK", 4)
    time, sites = EPOCH + [40, -300, 40, 0, -2] * u.day, ["J04", "568", "I41", "J04", "X05"]
    table = mb.ephemeris(orbits(), time, sites, extra=OPTICAL)
    for index, row in enumerate(table):
        alone = mb.ephemeris(orbits()[index // 5], time[index % 5], sites[index % 5], extra=OPTICAL)
        for name in table.colnames[2:]:
            ours, expected = (np.array(cell.value) for cell in (row[name], alone[name][0]))
            np.testing.assert_allclose(ours, expected, rtol=1e-11, err_msg=name)


@pytest.mark.parametrize("scale", ["utc", "tt", "tdb"])
def test_time_keeps_its_scale_and_format(scale):
    time = Time([58900.25, 58901.5], format="mjd", scale=scale)
    column = mb.ephemeris(orbits()[0], time)["time"]
    assert (column.scale, column.format, list(column.value)) == (scale, "mjd", [58900.25, 58901.5])


@pytest.mark.parametrize("model", ["twobody", "de440"])
def test_the_body_is_seen_where_the_light_left_it(model):
    model = dataclasses.replace(mb.Model.named(model), kernel="de440")
    mars = mb.planets.state("mars", EPOCH, kernel="de440")[0]
    for orbit in orbits():
        (row,) = mb.ephemeris(orbit, EPOCH, "mars", model=model)
        emission = EPOCH - row["delta"] / c
        body = mb.propagate(orbit, emission, model=model).position
        line = body + mb.planets.state("sun", emission, kernel="de440")[0] - mars
        seen = SkyCoord(row["ra"], row["dec"], row["delta"]).cartesian.xyz
        assert np.linalg.norm(seen - line) < 1 * u.m


def test_rates_are_the_derivatives_of_the_columns():
    step = 10 * u.s
    for orbit in orbits():
        before, now, after = mb.ephemeris(orbit, EPOCH + [-1, 0, 1] * step, "J04")
        for name, factor in (("ra", np.cos(now["dec"])), ("dec", 1)):
            expected = factor * (after[name] - before[name]) / (2 * step)
            assert u.isclose(now[f"{name}_rate"], expected, rtol=2e-6)
        # A radial velocity leaves out the change of the light time, a factor of 1 ± v/c.
        expected = (after["delta"] - before["delta"]) / (2 * step)
        assert u.isclose(now["delta_rate"], expected, rtol=1e-4)


def test_a_blank_h_masks_the_magnitude_alone():
    table = mb.ephemeris(orbits(H=[15, np.nan, 15]), EPOCH)
    assert mask(table["mag"]) == [False, True, False]
    assert [name for name in STANDARD if hasattr(table[name], "mask")] == ["mag"]


def test_a_failed_orbit_is_masked_and_named_once():
    epochs = Time(["2020-03-01", "1800-01-01", "2020-03-01"], scale="tdb")
    time = EPOCH + [0, 9] * u.day
    with pytest.warns(mb.MinorBodyWarning, match="a = 2.7") as caught:
        table = mb.ephemeris(orbits(epoch=epochs), time, "J04", extra=OPTICAL)
    assert len(caught) == 1
    for name in [*STANDARD, "ra_apparent", "altitude", "galactic_lat", "true_anomaly"]:
        assert mask(table[name]) == [False, False, True, True, False, False]
    assert (table["ra"][4:] == mb.ephemeris(orbits()[2], time, "J04")["ra"]).all()


def test_rows_after_an_impact_are_masked():
    falling = mb.Orbit.from_vectors([0.3, 0, 0] * u.au, [-50, 0.1, 0] * u.km / u.s, EPOCH)
    with pytest.warns(mb.MinorBodyWarning, match="impact|hit"):
        table = mb.ephemeris(falling, EPOCH + [30, 1] * u.day)
    assert mask(table["ra"]) == [True, False]


def test_what_an_observer_cannot_know_is_masked():
    def masked(observer):
        (row,) = mb.ephemeris(orbits()[0], EPOCH, observer, extra=("apparent", "moon"))
        return [name for name in row.colnames[2:] if getattr(row[name], "mask", False)]

    assert masked("sun") == ["elongation"]
    assert masked("moon") == ["moon_separation", "moon_illumination"]
    no_velocity = GCRS(10 * u.deg, 20 * u.deg, 7000 * u.km)
    assert masked(no_velocity) == [
        "ra_rate",
        "dec_rate",
        "delta_rate",
        "ra_apparent",
        "dec_apparent",
    ]


@pytest.mark.parametrize("date", ["1960-06-01", "2029-04-13", "2058-01-01"])
def test_no_year_is_dubious(date):
    (row,) = mb.ephemeris(orbits()[1], date, "J04", extra=OPTICAL)
    with quiet_erfa():
        assert (row["time"].scale, row["time"].iso[:10]) == ("utc", date)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"time": "2100-01-01"}, "outside DE200.*de440"),
        ({"time": 2460000.5}, "must be an astropy Time"),
        ({"orbit": "Ceres"}, "Orbit"),
        ({"observer": "C51"}, "needs a position"),
        ({"extra": "horizon"}, "need a site on the ground, not 500"),
        ({"extra": "horizon", "observer": "mars"}, "need a site on the ground, not mars"),
        ({"extra": ["lunar"]}, "choose from apparent, horizon"),
        ({"extra": 3}, "must name groups"),
        ({"extra": "uncertainty"}, "need an orbit with a covariance"),
        ({"precession": "iau1976"}, "choose from iau2006, classical"),
    ],
)
def test_a_fault_of_the_call_raises(arguments, message):
    with pytest.raises(mb.MinorBodyError, match=message):
        mb.ephemeris(**{"orbit": orbits(), "time": EPOCH, **arguments})


def test_an_oversize_table_is_refused_before_any_work():
    many = orbits()[np.zeros(100_000, dtype=int)]
    outside_the_kernel = Time(np.full(100_000, 2100.0), format="jyear", scale="tdb")
    with pytest.raises(mb.MinorBodyError, match="10,000,000,000"):
        mb.ephemeris(many, outside_the_kernel)


def test_the_table_survives_ecsv(tmp_path):
    table = mb.ephemeris(orbits(H=[15, np.nan, 15]), EPOCH, "J04", extra=OPTICAL)
    table.write(tmp_path / "table.ecsv")
    read = QTable.read(tmp_path / "table.ecsv")
    assert read.meta == {"observer": "J04 (ESA Optical Ground Station, Tenerife)", "model": "de200"}
    assert (read["ra"] == table["ra"]).all()
    assert mask(read["mag"]) == [False, True, False]
