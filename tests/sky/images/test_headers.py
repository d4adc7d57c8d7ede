"""The time, the place and the WCS of an image, from headers as telescopes write them."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import EarthLocation
from astropy.io import fits
from astropy.time import Time
from astropy.wcs import WCS

import minorbody_astropy as mb
from minorbody_astropy.sky._exposures._fields import field_list
from minorbody_astropy.sky._observers._observatories import terrestrial_positions
from tests.sky.field.populations import main_belt
from tests.sky.images.test_images import MAUNAKEA, MIDDLE, TIMING, XYZ, chip, exposure

MJD = 61050 + 1 / 3  # 2026-01-10 08:00
SECOND = 1 / 86400
START, END = "2026-01-10T08:00:00", "2026-01-10T08:01:00"
WEST = {"SITELONG": 155.4722, "SITELAT": 19.8262, "SITEELEV": 4210}


def read(image, time=None, observer=None):
    return field_list(image, None, time, observer).read(slice(0, 1))


def metres(place):
    return u.Quantity(place.geocentric).to_value(u.m).ravel()


def dated(comment, text=START):
    return {"DATE-OBS": (text, comment), "EXPTIME": 60}


@pytest.mark.parametrize(
    "cards",
    [
        TIMING,
        TIMING | {"MJD-OBS": 61050.33333, "JD": 2461050.83368, "MJD": 61050},
        TIMING | {"JD": (2461050.839, "Heliocentric Julian date"), "TIMESYS": "UTC approximate"},
        {"DATE-OBS": "2026-01-10", "TIME-OBS": "08:00:00", "EXPOSURE": "60"},
        {"DATE-OBS": "2026-01-10T00:00:00", "TIME-OBS": "08:00:00", "EXPOSURE": "60,0"},
        {"DATE-OBS": "2026-01-10", "UT": ("08:01:00", "UT at end"), "EXPTIME": 60},
        {"DATE-OBS": "2026-01-10", "MJD-OBS": MJD, "EXPTIME": 60},
        {"DATE-OBS": "2026-01-10 08:00:00Z", "XPOSURE": 1, "TIMEUNIT": "min"},
        {"DATE-OBS": "2026-01-10T09:00:00+01:00", "EXPTIME": 60},
        {"DATE-OBS": START, "EXPOSURE": (1, "Observation: Exposure Minutes")},
        {"DATE-OBS": START, "EXPTIME": (60000, "exposure time in ms")},
        {"DATE-OBS": START, "EXPTIME": (60 * SECOND, "[d] length")},
        {"DATE-OBS": START, "EXPTIME": (300, "[s] Requested"), "AEXPTIME": 60},
        {"DATE-BEG": "2026-01-10T07:59:00", "DATE-END": "2026-01-10T08:02:00", "EXPTIME": 30},
        {"DATE-END": END, "EXPTIME": 60},
        {"DATE-BEG": START, "DATE-END": END, "EXPOSURE": "SUPE0012"},
        {"DATE-OBS": "2026-01-10", "UT": "07:59:55", "MJD-OBS": MJD, "EXPTIME": (60, "[ s ]")},
        {"DATE-AVG": "2026-01-10T08:00:30", "DATE-OBS": "2026-01-10T07:00:00"},
        {"DATE-MID": "2026-01-10T08:00:30", "DATE-OBS": END, "EXPTIME": 60},
        {"MJD-AVG": MJD + 67 * SECOND, "TIMESYS": "TAI"},
        {"MJD-AVG": MJD + 48 * SECOND, "TIMESYS": "GPS"},
        {"MJD-OBS": (MJD + 37 * SECOND, "TAI at start"), "EXPTIME": 60},
        {"JD": (2400000.5 + MJD + 30 * SECOND, "Julian date at mid-exposure")},
        dated("", "2026-01-10T08:01:09.184") | {"TIMESYS": "TT"},
        dated("start, not the end"),
        dated("System Clock:Est. Frame Start"),
        dated("GPS:Start Exposure"),
        dated("System Clock:Frame Received", END),
        dated("UTC at shutter close", END),
        dated("midtime", "2026-01-10T08:00:30"),
        dated("halfway between start and end", "2026-01-10T08:00:30"),
        dated("start") | {"MJD-OBS": (MJD + 30 * SECOND, "middle")},
        # Pan-STARRS, ZTF twice, HSC twice, and WISE.
        {"HIERARCH FPA.TELESCOPE": "PS1", "MJD-OBS": MJD + 37 * SECOND, "EXPTIME": 60},
        {"SHUTOPEN": START, "SHUTCLSD": END, "OBSMJD": MJD - SECOND, "EXPTIME": 60},
        {"OBSJD": 2400000.5 + MJD, "EXPTIME": 60},
        {"DATE-OBS": "2026-01-10", "MJD-STR": MJD, "MJD-END": MJD + 60 * SECOND},
        {"INSTRUME": "Hyper Suprime-Cam", "MJD-OBS": 51544.499257, "MJD": MJD, "EXPTIME": 60},
        {"TELESCOP": "WISE", "DATE_OBS": "2026-01-10T08:00:30", "EXPTIME": 7.7},
        # SDSS: the middle row of 80 is read 40 times 0.1 s after the first, at its own end.
        {"ORIGIN": "SDSS", "TAI": MJD * 86400 + 37 + 53, "C_OBS": 1e5, "EXPTIME": "54"},
        {"ORIGIN": "SDSS", "DATE-OBS": "2026-01-10", "TAIHMS": "08:01:30", "C_OBS": 1e5}
        | {"EXPTIME": "54"},
    ],
)
def test_the_middle_of_the_exposure(cards):
    assert abs(read(chip(**cards), observer="500").time[0] - MIDDLE) < 1 * u.ms


@pytest.mark.parametrize(
    ("cards", "words"),
    [
        (dated("Local time"), "not universal time"),
        (dated("start, UTC+2"), "not universal time"),
        (dated("start of exposure (MST)"), "not universal time"),
        (dated("heliocentric"), "not universal time"),
        (dated("UTC at start of readout"), "may not be the start"),
        (dated("time file was written"), "may not be the start"),
        (dated("UTC") | {"TIMESYS": "TDB"}, "is in UTC, but TIMESYS"),
        (TIMING | {"TIMEREF": "SOLARSYSTEM"}, "not the telescope's"),
        (TIMING | {"DATE-OBS": 2026.03}, "only a year"),
        (TIMING | {"TIMEOFFS": 10.0}, "offset"),
        (TIMING | {"TIME-OBS": "09:00:00"}, "but TIME-OBS is"),
        (TIMING | {"JD": 2461050.875}, "JD differ by 3,600 s"),
        (TIMING | {"DATE-END": START}, "0.0 s apart, in an exposure of 60"),
        (TIMING | {"EXPTIME": (6000, "in 1/100 s")}, "unit of EXPTIME"),
        (TIMING | {"EXPTIME": (6000, "[frames]")}, "unit of EXPTIME"),
        (TIMING | {"CTYPE3": "TIME"}, "series of images"),
        (TIMING | {"STK_TYPE": "DEEP_STACK"}, "stack of many nights"),
    ],
)
def test_a_time_that_is_not_clear_is_refused(cards, words):
    with pytest.raises(mb.MinorBodyError, match=f"{words}.*give the time"):
        read(chip(**cards), observer="500")


@pytest.mark.parametrize(
    "cards", [{"STACKCNT": 187}, {"DATE-END": "2026-03-01T00:00:00"}, {"MJD-AVG": 61050.75}]
)
def test_a_doubtful_time_is_questioned(cards):
    with pytest.warns(mb.MinorBodyWarning, match=r"stack of 187|spans 49.7 days|35,970 s from"):
        read(exposure(**cards))
    read(exposure(**cards), time=MIDDLE)


# At that time the sidereal time on Maunakea is 4h57m, and the image is 56° high.
@pytest.mark.parametrize(
    "cards",
    [
        XYZ,
        {key: (x / 1e3, "[km]") for key, x in XYZ.items()},
        {"OBSGEO-L": 204.5278, "OBSGEO-B": 19.8262, "OBSGEO-H": 4210},
        {"MPCCODE": 568},
        WEST | {"OBSCODE": "568"},
        XYZ | {"SITELONG": 0, "SITELAT": 0},
        XYZ | {"SITELONG": "see log", "SITELAT": "see log"},
        WEST | {"SITELONG": "155d28m20sW", "SITELAT": "19d49m34s"},
        WEST | {"SITELONG": "155 28 20 W", "SITELAT": "N19:49:34"},
        WEST | {"SITELONG": (155.4722, "[deg] west longitude")},
        WEST | {"SITELONG": (155.4722, "negative east")},
        WEST | {"SITELONG": (-155.4722, "East positive, West negative")},
        WEST | {"SITELONG": (-155.4722, "degrees (West < 0)"), "SITEELEV": (13812, "feet")},
        WEST | {"SITELONG": "-155 28 20", "SWCREATE": "N.I.N.A. 3.1"},
        WEST | {"LST": "04:57:00"},
        WEST | {"LST": "04:57:00", "SWCREATE": "MaxIm DL"},
        WEST | {"SITELONG": 204.5278, "CENTALT": 56.0},
        WEST | {"AIRMASS": 1.2},
        {"LONG-OBS": (-155.4722, "[deg +E WGS84]"), "LAT-OBS": 19.8262, "ALT-OBS": 4210},
    ],
)
def test_the_site(cards):
    place = read(chip(**cards), time=MIDDLE).observer
    assert np.linalg.norm(metres(place) - metres(MAUNAKEA)) < 100


@pytest.mark.parametrize(
    ("cards", "words"),
    [
        (WEST | {"AIRMASS": 1.0, "LST": "00:00:00"}, "nothing says whether"),
        (WEST | {"SITELONG": (155.4722, "East/West")}, "nothing says whether"),
        (WEST | {"SITELONG": (155.4722, "east"), "LST": "04:57:00"}, "LST says otherwise"),
        (WEST | {"MPCCODE": "X05"}, "km apart"),
        ({"SITELONG": 0, "SITELAT": 0, "SWCREATE": "N.I.N.A."}, "has no site"),
        ({"SUN2SCX": 1.0, "SUN2SCY": 0.0, "SUN2SCZ": 0.0}, "not beside the Earth"),
    ],
)
def test_a_site_that_is_not_clear_is_refused(cards, words):
    with pytest.raises(mb.MinorBodyError, match=f"{words}.*give the observer"):
        read(chip(**cards), time=MIDDLE)


@pytest.mark.parametrize(
    ("cards", "code"),
    [
        ({"PSCAMERA": "GPC1"}, "F51"),
        ({"INSTRUME": "ZTF/MOSAIC", "OBSLON": -116.8597, "OBSLAT": 33.3573}, "I41"),
        ({"INSTRUME": "Hyper Suprime-Cam"}, "T09"),
        ({"ORIGIN": "SDSS"}, "645"),
    ],
)
def test_a_survey_is_at_its_observatory(cards, code):
    place = read(chip(**cards), time=MIDDLE).observer
    assert metres(place) == pytest.approx(terrestrial_positions(code) * u.au.to(u.m))


def test_wise_observes_from_its_orbit():
    position, velocity = mb.planets.state("earth", MIDDLE, origin="sun")
    state = [*(position + [0, 0, 6900] * u.km).to_value(u.au), *velocity.to_value(u.au / u.day)]
    keys = [f"{name}{axis}" for name in ("SUN2SC", "SCVEL") for axis in "XYZ"]
    image = chip(TELESCOP="WISE", DATE_OBS=MIDDLE.isot, **dict(zip(keys, state, strict=True)))
    found = mb.objects_in_field(orbits := main_belt(2000), image)
    above_the_pole = EarthLocation(0, 0, 6900, unit=u.km)  # precession tilts it by 17 km
    expected = mb.ephemeris(orbits[list(found["name"])], MIDDLE, above_the_pole)
    assert len(found) > 5
    assert abs(found["dec"] - expected["dec"]).max() < 0.03 * u.arcsec


@pytest.mark.parametrize(
    ("file", "middle", "lon", "lat"),
    [
        ("dss_horsehead", "1990-12-22 14:21:30", 149.066, -31.277),
        ("lco_2022", "2022-07-31 03:36:37.809", -70.8048, -30.1674),
        ("ptf_sip_pv", "2009-06-25 08:41:53.970", -116.8599, 33.3574),
        ("example_kpno_mef_prihdr", "2005-07-09 06:19:20.3", -111.6, 31.96),
        ("header_maximdl", "2018-07-04 14:05:33", 149.0644, -31.2736),
        ("header_seestar", None, 4.0, 51.0),
        ("header_nina", "2021-03-02 20:19:15.455", None, None),
        ("header_sharpcap", "2019-04-29 20:25:28.822", None, None),
    ],
)
def test_real_headers(reference, file, middle, lon, lat):
    image = reference / "fits_headers" / f"{file}.hdr"
    if "CTYPE1" not in image.read_text():
        cards = [line for line in image.read_text().splitlines() if line[8:9] == "="]
        header = fits.Header.fromstring("\n".join(cards), sep="\n")
        image = chip(center=(275.2, -16.2)).header
        image.extend(header, unique=True)
    found = read(image, None if middle else "2025-05-13 23:00", None if lon else "500")
    assert not middle or abs(found.time[0] - Time(middle)) < 2 * u.ms
    if lon:
        assert [found.observer.lon.deg[0], found.observer.lat.deg[0]] == pytest.approx(
            [lon, lat], abs=0.01
        )


@pytest.mark.parametrize("file", ["dss_horsehead", "lco_2022", "ptf_sip_pv", "tess_ffi_wcs"])
def test_real_distortions_are_those_that_astropy_reads(reference, file):
    text = (path := reference / "fits_headers" / f"{file}.hdr").read_text()
    header = fits.Header.fromstring(text, sep="\n" if "\n" in text else "")
    for key in list(header["PV*"]) if "A_ORDER" in header else ():
        del header[key]
    with warnings.catch_warnings(action="ignore"):
        sky = WCS(header).pixel_to_world([10, 800], [20, 700])
    footprint = read(path, MIDDLE, "500").chips[0].footprint
    pixels = footprint.pixels(sky.icrs.cartesian.xyz.T.value)
    np.testing.assert_allclose(pixels, [[10, 20], [800, 700]], atol=0.01)


def test_a_plate_solution_needs_no_other_wcs(reference):
    header = fits.Header.fromtextfile(reference / "fits_headers" / "dss_horsehead.hdr")
    (whole,) = read(header).chips
    for keys in ("CTYPE*", "CRVAL*", "CRPIX*", "CD*", "CROTA*"):
        del header[keys]
    np.testing.assert_allclose(
        read(header).chips[0].footprint.axis, whole.footprint.axis, atol=1e-6
    )


def test_barycentric_times_and_an_extension_with_another_wcs(reference):
    faults = reference.parent / "faults"
    for path in (faults / "tess_time_cards.fits", reference / "fits_headers" / "tess_ffi_wcs.hdr"):
        with pytest.raises(mb.MinorBodyError, match=r"TIMEREF|TIMESYS"):
            read(path, observer="500")
    assert [one.hdu for one in read(faults / "alt_wcs_ext.fits", observer="500").chips] == [0]


def renamed(header, names):
    return fits.Header([(names.get(key, key), value) for key, value in header.items()])


def test_every_spelling_of_a_wcs_gives_the_same_outline():
    plain = exposure(RADESYS="FK4", EQUINOX=1950.0).header
    wcs_keys = [key for key in plain if key.startswith(("CT", "CR", "CD", "RADE", "EQUI"))]
    old = {f"CD{i}_{j}": f"PC00{i}00{j}" for i in "12" for j in "12"}
    primary, extension = fits.PrimaryHDU(), chip(kind=fits.ImageHDU)
    primary.header.update(TIMING, MPCCODE="568", EQUINOX="B1950")
    faulty = fits.ImageHDU(np.zeros((4, 4)), fits.Header({"CTYPE1A": "X", "CTYPE2A": "Y"}))
    solution = renamed(plain, {"NAXIS1": "IMAGEW", "NAXIS2": "IMAGEH"})
    compressed = renamed(plain, {"NAXIS1": "ZNAXIS1", "NAXIS2": "ZNAXIS2"})
    compressed.update(NAXIS1=8, NAXIS2=80)
    for image in (
        renamed(plain, old | {"RADESYS": "RADECSYS", "EQUINOX": "EPOCH"}),
        renamed(plain, {key: key + "A" for key in wcs_keys}),
        exposure(EQUINOX=1950, CRVAL1="110.0", CUNIT1="DEGREE", CUNIT2="degrees"),
        fits.HDUList([primary, extension, faulty]),
        solution,
        compressed,
    ):
        (found,), (expected,) = read(image).chips, read(plain).chips
        np.testing.assert_allclose(found.footprint.outline, expected.footprint.outline, atol=1e-12)


def test_a_wcs_without_a_scale_is_refused():
    header = exposure().header
    del header["CD*"]
    with pytest.raises(mb.MinorBodyError, match="no scale"):
        read(header)


def test_threads_leave_the_warning_filters_alone(tmp_path):
    exposure(RADECSYS="FK5").writeto(tmp_path / "image.fits")
    orbits = main_belt(10)
    mb.objects_in_field(orbits, tmp_path / "image.fits")  # an import may add a filter
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(mb.objects_in_field, [orbits] * 8, [tmp_path / "image.fits"] * 8))
    assert warnings.filters == before
