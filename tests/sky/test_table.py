"""The table as a whole: how it prints, how it is stored, and its SkyCoord."""

import pickle
import re

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import AltAz, EarthLocation, SkyCoord
from astropy.table import QTable, Table, vstack
from astropy.time import Time
from astropy.utils import iers

import minorbody_astropy as mb

SITE = EarthLocation.from_geodetic(-16.51 * u.deg, 28.30 * u.deg, 2390 * u.m)
TIMES = Time("2008-04-03 03:00") + [0, 1, 2] * u.hour  # 1994 GK is 0.012 au away


@pytest.fixture
def table():
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        yield mb.ephemeris(
            mb.read_orbits("example:1994GK.csv"), TIMES, SITE, extra=("horizon", "coord")
        )


def test_coord_transforms_to_the_horizon_columns(table):
    seen = table["coord"].transform_to(AltAz(obstime=TIMES, location=SITE))
    assert abs(seen.alt - table["altitude"]).max() < 0.01 * u.arcsec
    assert abs(seen.az - table["azimuth"]).max() < 0.01 * u.arcsec
    assert u.allclose(seen.distance, table["delta"], rtol=1e-7)
    assert abs(table[1:]["coord"][0].transform_to(seen[1].frame).alt - seen.alt[1]) < 1 * u.mas


def test_astroplan_takes_coord(table):
    observer = pytest.importorskip("astroplan").Observer(SITE)
    assert abs(observer.altaz(TIMES, table["coord"]).alt - table["altitude"]).max() < 10 * u.mas


def test_a_center_may_be_given_on_the_horizon(table):
    frame = AltAz(obstime=TIMES, location=SITE, pressure=750 * u.hPa, temperature=5 * u.deg_C)
    center = SkyCoord(table["ra"], table["dec"]).transform_to(frame)
    orbit = mb.read_orbits("example:1994GK.csv")
    assert len(mb.objects_in_field(orbit, center, 0.05 * u.arcsec, TIMES, SITE)) == 3


def test_printing_rounds_and_files_do_not(table, tmp_path):
    short = table["time", "ra", "delta", "airmass"]
    expected = [
        f"{short[name][0].value:.{n}f}" for name, n in [("ra", 6), ("delta", 8), ("airmass", 3)]
    ]
    for text in (str(short), repr(short), repr(short[0]), short._repr_html_()):
        assert all(re.search(rf"{cell}(?!\d)", text) for cell in expected)
    for name in ("t.csv", "t.ecsv", "t.fits"):
        short.write(tmp_path / name)
        assert np.array_equal(Table.read(tmp_path / name)["ra"], table["ra"].value)
    short["ra"].info.format = ".1f"
    assert f" {short['ra'][0].value:.1f} " in str(short)


def test_it_behaves_as_any_qtable(table, tmp_path):
    table.write(tmp_path / "t.ecsv")
    assert (QTable.read(tmp_path / "t.ecsv")["coord"].ra == table["coord"].ra).all()
    table.remove_column("coord")
    table.add_index("ra")
    table.sort("time", reverse=True)
    table.rename_column("dec", "declination")
    assert TIMES[0] < TIMES[1]
    assert len(vstack([QTable(table), pickle.loads(pickle.dumps(table))])) == 6
    assert table.loc[table["ra"][1]]["time"] == TIMES[1]
