"""Against JPL Horizons, column by column. The differences are those that the manual lists."""

import functools

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import angular_separation
from astropy.table import Table
from astropy.time import Time

import minorbody_astropy as mb
from tests.sky import horizons

FILES = [
    "1I_oumuamua_2017-Jun-08.txt",
    "1I_oumuamua_2017-Oct-24.txt",
    "1_ceres_2024.txt",
    "1_ceres_all_quantities.txt",
    "2060_chiron_DE431.txt",
    "2P_encke_2024.txt",
    "2_pallas.txt",
    "66146_2026.txt",
    "67P_2023.txt",
    "C1995O1_halebopp_2024.txt",
    "no_H_all_quantities.txt",
]

# Our column, and what it may differ by beyond Horizons' rounding. For the most part that is the
# distance between two integrations, which Horizons' last digits resolve.
SHARED = {
    "R.A._(ICRF)": ("ra", 7 * u.mas),
    "DEC_(ICRF)": ("dec", 10 * u.mas),
    "r": ("r", 0.2 * u.km),
    "delta": ("delta", 2.5 * u.km),
    "rdot": ("r_rate", 2 * u.mm / u.s),
    "deldot": ("delta_rate", 1 * u.mm / u.s),
    "S-O-T": ("elongation", 10 * u.mas),
    "phi": ("phase_angle", 10 * u.mas),
    "S-T-O": ("phase_angle", 21 * u.arcsec),  # has the observer's aberration
    "APmag": ("mag", 0 * u.mag),
    "T-mag": ("mag", 0 * u.mag),
    "T-O-M": ("moon_separation", 0 * u.deg),
    "MN_Illu%": ("moon_illumination", 0 * u.percent),
    "hEcl-Lon": ("helio_lon", 10 * u.mas),
    "hEcl-Lat": ("helio_lat", 10 * u.mas),
    "Tru_Anom": ("true_anomaly", 10 * u.mas),
    "PsAng": ("antisun_pa", 0.1 * u.arcsec),
    "PsAMV": ("antivelocity_pa", 0.1 * u.arcsec),
    "PAB-LON": ("pab_lon", 21 * u.arcsec),  # has aberration
    "PAB-LAT": ("pab_lat", 21 * u.arcsec),
}


@functools.cache
def both(path):
    time, theirs = horizons.read(path)
    orbit = mb.read_orbits(path)
    ours = mb.ephemeris(orbit, time, model="jpl", extra=("apparent", "moon", "geometry"))
    return ours, theirs


def agree(ours, theirs, allowance=0):
    values, last_place = theirs
    return np.abs(ours - values).max() <= last_place / 2 + allowance


@pytest.mark.jpl
@pytest.mark.parametrize("file", FILES)
def test_shared_columns(reference, file):
    ours, theirs = both(reference / "horizons_observer" / file)
    shared = theirs.keys() & SHARED
    assert len(shared) >= 2
    for heading in shared:
        name, allowance = SHARED[heading]
        unit = u.percent if "%" in heading else ours[name].unit
        assert agree(ours[name].to_value(unit), theirs[heading], allowance.to_value(unit)), heading


@pytest.mark.jpl
@pytest.mark.parametrize("file", ["1_ceres_all_quantities.txt", "no_H_all_quantities.txt"])
def test_horizons_has_apparent_places_and_its_own_equinox(reference, file):
    ours, theirs = both(reference / "horizons_observer" / file)
    ra, dec = ours["ra_apparent"] - 53 * u.mas, ours["dec_apparent"]
    assert agree(ra.value, theirs["R.A._(a-app)"])
    assert agree(dec.value, theirs["DEC_(a-app)"])

    tt = ours["time"].tt.jd1, ours["time"].tt.jd2
    of_date = erfa.s2c(ours["ra_apparent"].to_value(u.rad), dec.to_value(u.rad))
    icrf = erfa.c2s(erfa.trxp(erfa.pnm06a(*tt), of_date))
    obliquity = erfa.obl06(*tt) + erfa.nut06a(*tt)[1]
    ecliptic = erfa.c2s(erfa.rxp(erfa.rx(obliquity, np.eye(3)), of_date))
    for prefix, (lon, lat) in (("Glx", erfa.icrs2g(*icrf)), ("ObsEc", ecliptic)):
        assert agree(np.degrees(lon) % 360, theirs[f"{prefix}Lon"], 0.1 / 3600), prefix
        assert agree(np.degrees(lat), theirs[f"{prefix}Lat"], 0.1 / 3600), prefix


def rates_of_date(table):
    """Our rates, in the axes of the true equator of date."""
    ra, dec = (table[name].to_value(u.rad) for name in ("ra", "dec"))
    motion = erfa.s2pv(ra, dec, 1, table["ra_rate"].value / np.cos(dec), table["dec_rate"].value, 0)
    turn = erfa.pnm06a(table["time"].tt.jd1, table["time"].tt.jd2)
    _, dec, _, ra_rate, dec_rate, _ = erfa.pv2s(erfa.rxpv(turn, motion))
    return ra_rate * np.cos(dec), dec_rate


@pytest.mark.jpl
@pytest.mark.parametrize("file", [f for f in FILES if f.endswith(("2024.txt", "quantities.txt"))])
def test_horizons_has_rates_of_date(reference, file):
    ours, theirs = both(reference / "horizons_observer" / file)
    east, north = rates_of_date(ours)
    assert agree(east, theirs["dRA*cosD"], 0.004)
    assert agree(north, theirs["d(DEC)/dt"], 0.004)


@pytest.mark.jpl
@pytest.mark.parametrize("file", ["66146_2026.txt", "67P_2023.txt"])
def test_horizons_has_the_direction_of_motion_of_date(reference, file):
    ours, theirs = both(reference / "horizons_observer" / file)
    assert agree(np.degrees(np.arctan2(*rates_of_date(ours))) % 360, theirs["Sky_mot_PA"], 0.003)
    assert agree(ours["rate"].to_value("arcsec/min"), theirs["Sky_motion"], 1e-3)  # aberration
    assert agree(ours["motion_pa"].value, theirs["Sky_mot_PA"], 0.17)


@pytest.mark.parametrize(
    ("model", "median"),
    [("de200", 20 * u.mas), pytest.param("jpl", 0.05 * u.mas, marks=pytest.mark.jpl)],
)
def test_places_of_26_objects_from_five_sites(reference, model, median):
    folder = reference / "horizons_tables"
    places = Table.read(folder / "set27_ephemeris.csv.gz", format="csv")
    errors = []
    for start in Table.read(folder / "set27_vectors.csv"):
        if start["targetname"].startswith("1I"):  # the file lacks its non-gravitational terms
            continue
        orbit = mb.Orbit.from_vectors(
            [start[axis] for axis in "xyz"] * u.au,
            [start[f"v{axis}"] for axis in "xyz"] * u.au / u.day,
            Time(start["mjd_tdb"], format="mjd", scale="tdb"),
            frame="ecliptic",
        )
        theirs = places[places["targetname"] == start["targetname"]]
        time = Time(theirs["mjd_utc"], format="mjd")
        ours = mb.ephemeris(orbit, time, theirs["observatory_code"], model=model)
        errors.append(
            angular_separation(ours["ra"], ours["dec"], theirs["RA"] * u.deg, theirs["DEC"] * u.deg)
        )
    errors = np.concatenate(errors)
    assert len(errors) == 26 * 5 * 60
    assert np.median(errors) < median
    assert errors.max() < 40 * median
