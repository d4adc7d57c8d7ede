"""The field search on WCS objects and FITS images."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.io import fits
from astropy.time import Time
from astropy.wcs import WCS

import minorbody_astropy as mb
from tests.sky.field.populations import main_belt

MIDDLE = Time("2026-01-10 08:00:30")
TIMING = {"DATE-OBS": "2026-01-10T08:00:00", "EXPTIME": 60.0}
MAUNAKEA = EarthLocation.from_geodetic(-155.4722, 19.8262, 4210)
XYZ = {f"OBSGEO-{axis}": x.value for axis, x in zip("XYZ", MAUNAKEA.geocentric, strict=True)}
SIP = {"A_ORDER": 3, "B_ORDER": 3, "A_3_0": -4e-6, "A_1_1": 2e-4, "B_0_3": -3e-6, "B_2_0": 1e-4}


@pytest.fixture(scope="module")
def orbits():
    return main_belt(8000)


@pytest.fixture(scope="module")
def everything(orbits):
    return mb.ephemeris(orbits, MIDDLE, "568")


def chip(center=(110, 22), axes=("RA---TAN", "DEC--TAN"), kind=fits.PrimaryHDU, **cards):
    """An image of 200 by 80 pixels, 20° by 8°, turned by 37°."""
    hdu = kind(np.zeros((80, 200), np.uint8))
    hdu.header.update(CTYPE1=axes[0], CTYPE2=axes[1], CRVAL1=center[0], CRVAL2=center[1])
    hdu.header.update(CRPIX1=90, CRPIX2=30, CD1_1=-0.08, CD1_2=0.06, CD2_1=0.06, CD2_2=0.08)
    hdu.header.update(cards)
    return hdu


def exposure(**options):
    return chip(**TIMING | {"MPCCODE": "568"} | options)


def wcs_of(hdu):
    return WCS(hdu.header, fix=False)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"center": (0.5, 0)},
        {"center": (22, 110), "axes": ("DEC--TAN", "RA---TAN")},
        {"center": (195, 15), "axes": ("GLON-CAR", "GLAT-CAR")},
        {"RADESYS": "FK4", "EQUINOX": 1950.0},
        {"CRPIX1": -150},
        {"axes": ("RA---TAN-SIP", "DEC--TAN-SIP"), **SIP},
    ],
    ids=["plain", "across 0h", "swapped", "galactic", "FK4", "off axis", "distorted"],
)
def test_only_what_is_on_the_image_counts(orbits, everything, options):
    from matplotlib.path import Path

    hdu = exposure(**options)
    found = mb.objects_in_field(orbits, hdu)

    # The truth needs no inverse of the WCS: the image's outline, in a projection of its own.
    wcs, side = wcs_of(hdu), np.linspace(0, 1, 500)
    x = np.concatenate([side, 1 + 0 * side, 1 - side, 0 * side]) * 200 - 0.5
    y = np.concatenate([0 * side, side, 1 + 0 * side, 1 - side]) * 80 - 0.5
    origin = SkyCoord(wcs.pixel_to_world(100, 40).icrs.frame)

    def flat(sky):
        return np.column_stack([angle.deg for angle in origin.spherical_offsets_to(sky.icrs.frame)])

    places = SkyCoord(everything["ra"], everything["dec"])
    inside = Path(flat(wcs.pixel_to_world(x, y))).contains_points(flat(places))
    assert inside.sum() > 20
    assert list(found["name"]) == list(everything["name"][inside])
    back = wcs.pixel_to_world(found["x"], found["y"]).icrs
    assert back.separation(places[inside]).max() < 0.2 * u.arcsec


def test_an_all_sky_map_holds_everything(orbits):
    cards = {"CRPIX1": 100.5, "CRPIX2": 40.5, "CD1_1": -2, "CD1_2": 0, "CD2_1": 0, "CD2_2": 2.2}
    sky = exposure(center=(0, 0), axes=("RA---AIT", "DEC--AIT"), **cards)
    assert len(mb.objects_in_field(orbits[:300], sky)) == 300


def test_every_form_of_one_image_agrees(orbits, tmp_path):
    hdu = exposure()
    hdu.writeto(tmp_path / "plain.fits.gz")
    packed = fits.CompImageHDU(hdu.data, hdu.header)
    fits.HDUList([fits.PrimaryHDU(), packed]).writeto(tmp_path / "packed.fits.fz")
    cube = fits.PrimaryHDU(np.zeros((3, 80, 200), np.uint8), hdu.header)
    expected = mb.objects_in_field(orbits, wcs_of(hdu), time=MIDDLE, observer="568")
    paths = tmp_path / "plain.fits.gz", str(tmp_path / "packed.fits.fz")
    for image in (hdu, hdu.header, fits.HDUList([hdu]), cube, *paths):
        found = mb.objects_in_field(orbits, image)
        assert list(found["name"]) == list(expected["name"])
        assert u.allclose(found["ra"], expected["ra"], rtol=0, atol=1e-3 * u.mas)
        assert set(found["time"].iso) == {MIDDLE.iso}


def test_a_mosaic_in_a_list_of_images(orbits):
    primary = fits.PrimaryHDU()
    primary.header.update(TIMING | XYZ)
    planes = [chip(center, kind=fits.ImageHDU) for center in [(110, 22), (110, 22), (200, -8)]]
    mosaic = fits.HDUList([primary, *planes, fits.BinTableHDU()])
    later = exposure(MPCCODE="X05", **{"DATE-OBS": "2026-02-10T08:00:00"})
    found = mb.objects_in_field(orbits, [mosaic, later])

    assert sorted(set(zip(found["field"], found["hdu"], strict=True))) == [(0, 1), (0, 3), (1, 0)]
    for hdu in (1, 3):
        alone = mb.objects_in_field(orbits, mosaic[hdu], time=MIDDLE, observer=MAUNAKEA)
        assert list(found["name"][found["hdu"] == hdu]) == list(alone["name"])
    assert np.allclose(found["x"][found["field"] == 1], mb.objects_in_field(orbits, later)["x"])

    times = Time(["2026-01-10 08:00:30", "2026-02-10 08:00:30"])
    given = mb.objects_in_field(orbits, [mosaic, wcs_of(later)], None, times, ["568", "X05"])
    assert list(given["name"]) == list(found["name"])


def test_arguments_override_the_header_and_an_empty_image_has_columns(orbits):
    found = mb.objects_in_field(orbits, exposure(TIMESYS="?"), time="2026-03-01", observer="X05")
    assert found.meta["observer"].startswith("X05")
    assert set(found["time"].isot) == {"2026-03-01T00:00:00.000"}
    empty = mb.objects_in_field(orbits, exposure(center=(270, 66)))
    assert (len(empty), empty.colnames) == (0, found.colnames)


@pytest.mark.parametrize(
    ("cards", "message"),
    [
        (XYZ, "no date with a time of day"),
        (XYZ | {"DATE-OBS": "2026-01-10", "EXPTIME": 60}, "no date with a time of day"),
        (XYZ | {"DATE-OBS": "2026-01-10", "MJD-OBS": 61050, "EXPTIME": 60}, "no date with a time"),
        (XYZ | {"DATE-OBS": "2026-01-10T08:00:00"}, "neither EXPTIME nor an end"),
        (XYZ | TIMING | {"MJD-OBS": 61050.375}, "differ by 3,600.0 s"),
        (XYZ | TIMING | {"DATE-OBS": "10/01/26 08:00"}, "DATE-OBS is '10/01/26 08:00'"),
        (XYZ | TIMING | {"EXPTIME": -1}, "ends before it starts"),
        (XYZ | TIMING | {"EXPTIME": "long"}, "EXPTIME is 'long'"),
        (XYZ | TIMING | {"TIMESYS": "LOCAL"}, "TIMESYS is 'LOCAL'"),
        (XYZ | TIMING | {"TREFPOS": "BARYCENTER"}, "not the telescope's"),
        (TIMING, "has no site.*give the observer"),
        (TIMING | {"SITELAT": 19.8, "SITELONG": 155.5}, "SITELONG counts east or west"),
        (TIMING | XYZ | {"MPCCODE": "X05"}, "km apart"),
        (TIMING | {key: x / 1e3 for key, x in XYZ.items()}, "not a place on the ground"),
        (TIMING | {"MPCCODE": "C51"}, "not a place on the ground"),
        (TIMING | {"MPCCODE": "nowhere"}, "unknown observatory"),
        (TIMING | XYZ | {"CTYPE1": "X", "CTYPE2": "Y"}, "celestial WCS"),
        (TIMING | XYZ | {"CTYPE1": "ELON-TAN", "CTYPE2": "ELAT-TAN"}, "equatorial or in galactic"),
        (TIMING | XYZ | {"CTYPE1": "RA---XXX"}, "cannot be read"),
    ],
)
def test_a_header_that_is_not_clear_is_refused_by_name(tmp_path, cards, message):
    chip(**cards).writeto(tmp_path / "night.fits")
    with pytest.raises(mb.MinorBodyError, match=f"night.fits: .*{message}"):
        mb.objects_in_field(main_belt(1), tmp_path / "night.fits")


def test_bad_images_and_arguments(tmp_path):
    (tmp_path / "text.fits").write_text("not an image")
    sizeless = wcs_of(chip())
    sizeless.pixel_shape = None
    for image, options, message in [
        (tmp_path / "absent.fits", {}, "absent.fits: no such file"),
        (tmp_path / "text.fits", {}, "text.fits: cannot be read"),
        (tmp_path, {}, "cannot be read"),
        ([], {}, "empty"),
        ([exposure(), wcs_of(chip())], {}, "image 1: a WCS needs the time"),
        (sizeless, {"time": MIDDLE}, "pixel_shape"),
        (exposure(), {"radius": 1 * u.deg}, "takes no radius"),
        ([exposure()] * 3, {"observer": ["568", "500"]}, "each of the 3 images"),
    ]:
        with pytest.raises(mb.MinorBodyError, match=message):
            mb.objects_in_field(main_belt(1), image, **options)
