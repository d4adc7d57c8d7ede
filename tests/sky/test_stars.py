import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import Distance, SkyCoord
from astropy.table import Column, QTable, Table
from astropy.time import Time
from numpy.testing import assert_allclose

import minorbody_astropy as mb
from minorbody_astropy.sky._stars import as_stars

MAS = u.mas.to(u.rad)
# Barnard's star, much as in Gaia DR3, and a star with no motion measured.
GAIA = {
    "source_id": [4472832130942575872, 7],
    "ra": [269.44850252543836, 10.0],
    "dec": [4.739420051112412, -20.0],
    "pmra": [-801.551, np.nan],
    "pmdec": [10362.394, np.nan],
    "parallax": [546.976, np.nan],
    "radial_velocity": [-110.47, np.nan],
    "ref_epoch": [2016.0, 2016.0],
    "phot_g_mean_mag": [8.19, 20.5],
}
DAY = 30 * 365.25  # J2030


def coordinates(**more):
    return SkyCoord(
        GAIA["ra"] * u.deg,
        GAIA["dec"] * u.deg,
        Distance(parallax=GAIA["parallax"] * u.mas, allow_negative=True),
        pm_ra_cosdec=GAIA["pmra"] * u.mas / u.yr,
        pm_dec=GAIA["pmdec"] * u.mas / u.yr,
        radial_velocity=GAIA["radial_velocity"] * u.km / u.s,
        **more,
    )


def without(*names):
    return {name: column for name, column in GAIA.items() if name not in names}


def test_a_star_moves_as_astropy_moves_it_and_shows_its_parallax():
    moved = coordinates(obstime=Time("J2016", scale="tdb"))[0].apply_space_motion(
        Time("J2030", scale="tdb")
    )
    observer = np.array([0.9, -0.3, 0.1])
    expected = moved.cartesian.xyz.to_value(u.au) - observer
    found = as_stars(GAIA).direction(DAY, observer)
    assert_allclose(found[0], expected / np.linalg.norm(expected), rtol=0, atol=0.2 * MAS)
    assert_allclose(found[1], SkyCoord(10 * u.deg, -20 * u.deg).cartesian.xyz, atol=1e-15)


def vizier():
    names = ["Source", "RA_ICRS", "DE_ICRS", "pmRA", "pmDE", "Plx", "RV", "Gmag"]
    table = Table(list(without("ref_epoch").values()), names=names)
    table["RA_ICRS"].description = "Right ascension (ICRS) at Ep=2016.0"
    return table


@pytest.mark.parametrize(
    "stars",
    [
        coordinates(obstime="J2016"),
        QTable({"star": coordinates(obstime="J2016")}),
        vizier(),
        Table(without("ref_epoch"), meta={"comments": ["epoch: J2016.0"]}),
        without("ref_epoch") | {"DESIGNATION": ["Gaia DR3 4472832130942575872", "Gaia DR3 7"]},
        GAIA | {"ref_epoch": ["J2016.0", "2016"]},
        GAIA | {"ref_epoch": Time(["J2016", "J2016"])},
        GAIA | {"pmdec": Column([10.362394, 0], unit="arcsec/yr"), "parallax": [546.976, -0.4]},
    ],
)
def test_every_form_gives_the_same_places(stars):
    expected = as_stars(GAIA).direction(DAY, [1, 0, 0])
    assert_allclose(as_stars(stars).direction(DAY, [1, 0, 0]), expected, rtol=0, atol=0.1 * MAS)


def test_a_file_keeps_every_digit_of_an_id(tmp_path):
    path = tmp_path / "stars.csv"
    path.write_text("source_id;RA;Dec;Gmag\n4472832130942575872;17:57:47.64;+04:44:21.9;8,19\n")
    stars = as_stars(path)
    assert (stars.id[0], stars.mag[0]) == ("4472832130942575872", 8.19)
    assert np.degrees(stars.ra[0]) == pytest.approx(269.4485)


def test_another_frame_is_converted():
    galactic = coordinates(obstime="J2016")[:1].galactic
    assert_allclose(
        as_stars(galactic).direction(DAY), as_stars(GAIA).direction(DAY)[:1], atol=0.1 * MAS
    )


@pytest.mark.parametrize(
    ("stars", "message"),
    [
        (coordinates(), "no epoch.*obstime"),
        (without("ref_epoch"), "no epoch.*ref_epoch"),
        (without("pmdec"), "half of a proper motion"),
        (without("pmra", "pmdec") | {"mu_alpha": [1, 2]}, "may be a proper motion"),
        (Table(GAIA, meta={"RADESYS": "FK4"}), "frame or equinox 'FK4'"),
        (without("dec"), "ra and dec"),
        (GAIA | {"ref_epoch": [2016.0, 57388.5]}, "row 2.*not a year"),
        (GAIA | {"dec": [4.7, 91.0]}, "row 2.*-90 to 90"),
        (3.0, "must be a SkyCoord"),
    ],
)
def test_what_cannot_be_placed_is_refused(stars, message):
    with pytest.raises(mb.MinorBodyError, match=message):
        as_stars(stars)
