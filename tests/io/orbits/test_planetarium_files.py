"""CometEls rows and XEphem lines, as we and other programs read them back."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import angular_separation
from astropy.time import Time

import minorbody_astropy as mb
from tests.io.orbits.orbit_samples import COMET_ROWS, COMETELS, MPCORB, read

pytestmark = pytest.mark.filterwarnings("ignore:.*is written without")

EPOCH = Time("2025-06-01", scale="tt")
CONICS = mb.Orbit.from_elements(
    name=[
        "(2867) Šteins",
        "73P/Schwassmann-Wachmann 3-B",
        "Long (C/2025 A1)",
        "C/2025 A2",
        "#9I,a|b",
    ],
    epoch=EPOCH,
    q=[2.0, 0.95, 0.5, 1.2, 1.4] * u.au,
    e=[0.15, 0.69, 0.999987, 1.0, 3.2],
    tp=EPOCH + [300, -40, 20, 0, 100] * u.day,
    inc=[10, 11, 130, 89, 175] * u.deg,
    node=80.123456 * u.deg,
    argp=301.654321 * u.deg,
    H=[12.9, np.nan, np.nan, np.nan, np.nan],
    M1=[np.nan, 11.5, 5.0, np.nan, 8.0],
    K1=[np.nan, 15.0, 10.25, np.nan, 10.0],
)
TIME = Time("2025-07-15")


@pytest.fixture(scope="module")
def expected():
    return mb.ephemeris(CONICS, TIME, model="twobody")


def test_cometels_rows_come_back_as_they_were(tmp_path):
    mb.write_orbits(read(COMETELS), tmp_path / "CometEls.txt")
    rows = (tmp_path / "CometEls.txt").read_text().splitlines()
    assert [row.rstrip() for row in rows] == [row[:158].rstrip() for row in COMET_ROWS]


@pytest.mark.parametrize(("format", "km"), [("cometels", 1500), ("xephem", 30)])
def test_we_read_them_back(format, km, tmp_path):
    mb.write_orbits(CONICS, tmp_path / "file", format)
    found = mb.read_orbits(tmp_path / "file", strict=True)
    moved = mb.propagate(found, EPOCH, model="twobody")
    assert u.allclose(moved.position, CONICS.position, rtol=0, atol=km * u.km)
    np.testing.assert_allclose(found.K1[1:], CONICS.K1[1:])
    assert found["Steins"].name == "(2867) Steins"


def test_pyephem_finds_the_same_places_and_magnitudes(expected, tmp_path):
    ephem = pytest.importorskip("ephem")
    mb.write_orbits(CONICS, tmp_path / "orbits.edb")
    lines = (tmp_path / "orbits.edb").read_text().splitlines()
    assert [line.split(",")[1] for line in lines] == list("eeehh")
    for line, row in zip(lines, expected, strict=True):
        (body := ephem.readdb(line)).compute(TIME.datetime)
        miss = angular_separation(body.a_ra * u.rad, body.a_dec * u.rad, row["ra"], row["dec"])
        assert miss < 1 * u.arcsec, line
        assert row["mag"].mask or abs(body.mag - row["mag"].value) < 0.02


@pytest.mark.parametrize("load", ["load_comets_dataframe", "load_comets_dataframe_slow"])
def test_skyfield_finds_the_same_places(load, tmp_path):
    mpc = pytest.importorskip("skyfield.data.mpc")
    from skyfield.api import load as loader
    from skyfield.constants import GM_SUN_Pitjeva_2005_km3_s2 as GM

    mb.write_orbits(CONICS, tmp_path / "comets", "cometels")
    with (tmp_path / "comets").open("rb") as file:
        rows = getattr(mpc, load)(file)
    scale, moved = loader.timescale(builtin=True), mb.propagate(CONICS, TIME, model="twobody")
    assert rows["designation"].tolist()[1:] == CONICS.name.tolist()[1:]
    for (_, row), position in zip(rows.iterrows(), moved.position, strict=True):
        found = mpc.comet_orbit(row, scale, GM).at(scale.tt_jd(TIME.tt.jd)).position.au * u.au
        assert np.linalg.norm(found - position) < 1500 * u.km


def test_an_ancient_comet_keeps_its_julian_date(tmp_path):
    row = COMET_ROWS[1].replace("2015 08  1.5", " -43 02 28.5")
    mb.write_orbits(read(row), tmp_path / "cometels.txt")
    assert (tmp_path / "cometels.txt").read_text()[:100] == row[:100]
    with pytest.raises(mb.MinorBodyError, match="year is not 1 to 9999"):
        mb.write_orbits(read(row), tmp_path / "comet.edb")


@pytest.mark.parametrize(
    ("orbit", "name", "lost"),
    [
        (read(MPCORB), "cometels.txt", "the phase law"),
        (
            mb.propagate(CONICS[1], "2025-06-01 03:00", model="twobody"),
            "cometels.txt",
            "time of day",
        ),
        (CONICS[4], "open.edb", "the epochs of open orbits"),
    ],
)
def test_what_is_left_out_is_named(orbit, name, lost, tmp_path):
    with pytest.warns(mb.MinorBodyWarning, match=lost):
        mb.write_orbits(orbit, tmp_path / name)
