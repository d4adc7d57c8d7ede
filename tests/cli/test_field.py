"""``minorbody field``: cones, tables of them, and images."""

from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import Angle
from astropy.io import fits
from astropy.table import QTable
from astropy.time import Time
from astropy.wcs import WCS

import minorbody_astropy as mb
from minorbody_astropy.sky._field import _objects

FIELD = "field examples/orbits.ecsv"
DATES = ["2027-01-01 03:00:00", "2027-02-01 03:00:00", "2027-03-01 03:00:00"]


@pytest.fixture
def eros(minorbody):
    """Where Eros is from Maunakea on the three dates."""
    return mb.ephemeris(mb.read_orbits("examples/orbits.ecsv")["Eros"], DATES, "568")


def test_a_cone(minorbody, eros):
    ra = Angle(eros["ra"][0]).to_string(u.hour, sep=":")
    dec = Angle(eros["dec"][0] - 10 * u.arcsec).to_string(sep=":")
    cone = f"{FIELD} --ra {ra} --dec {dec} --at {DATES[0]} --observer 568"
    (row,) = minorbody(f"{cone} --radius 10.5arcsec --plot field.png").rows
    assert dec.startswith("-")
    assert "Eros" in row
    assert Path("field.png").exists()
    assert "None found" in minorbody(f"{cone} --radius 9.5arcsec").out
    assert "None found" in minorbody(f"{cone} --radius 1deg --max-mag 10").out


@pytest.mark.parametrize("suffix", ["csv", "ecsv", "fits"])
def test_a_table_of_exposures(minorbody, monkeypatch, eros, suffix):
    monkeypatch.setattr(_objects, "_MOST_AT_ONCE", 2)
    table = QTable({"RA": eros["ra"], "Dec": eros["dec"] + [0, 1, 0] * u.deg, "time": DATES})
    table["observer"] = "568"
    if suffix != "csv":  # these keep units and time scales
        table["RA"] = table["RA"].to(u.rad)
        table["time"] = Time(
            2451545 + (Time(DATES).jd - 2451545) + 69.184 / 86400, format="jd", scale="tt"
        )
    table.write(f"exposures.{suffix}")
    minorbody(f"{FIELD} --exposures exposures.{suffix} --radius 0.2arcsec -o found.ecsv")
    found = QTable.read("found.ecsv")
    assert list(found["field"]) == [0, 2]
    assert u.allclose(found["delta"], eros["delta"][::2], rtol=1e-9)


def test_each_exposure_has_its_own_radius_and_observer(minorbody, eros):
    place = f"{eros['ra'][0].value};{eros['dec'][0].value};{DATES[0]}"
    rows = ["0.0001;568", "0.0001;500", "1arcmin;500", ";"]
    lines = ["ra;dec;time;radius;observer", *(f"{place};{row}" for row in rows)]
    Path("exposures.csv").write_text("\n".join(lines))
    found = minorbody(f"{FIELD} --exposures exposures.csv --radius 0.2arcsec --observer 568").rows
    assert [row.split()[0] for row in found] == ["0", "2", "3"]


def test_images(minorbody, eros):
    for k in range(2):
        wcs = WCS(naxis=2)
        wcs.wcs.ctype = "RA---TAN", "DEC--TAN"
        wcs.wcs.crval = eros["ra"][k].value, eros["dec"][k].value
        wcs.wcs.crpix, wcs.wcs.cdelt = (11 + k, 21), (-1 / 3600, 1 / 3600)
        header = wcs.to_header()
        header["DATE-AVG"] = DATES[k].replace(" ", "T")
        fits.writeto(f"{k}.fits", np.zeros((40, 40), "i2"), header)
    images = f"{FIELD} --image 0.fits 1.fits --observer 568"
    assert [row.split()[-2:] for row in minorbody(images).rows] == [
        ["10.0", "20.0"],
        ["11.0", "20.0"],
    ]
    (row,) = minorbody(f"{images} --at {DATES[1]}").rows
    assert row.split()[0] == "1"


@pytest.mark.parametrize(
    ("options", "table", "words"),
    [
        ("--ra 10 --radius 1deg", "", "go together"),
        ("--ra 10 --dec 10", "", "--radius"),
        ("--image a.fits --radius 1deg", "", "leave out --radius"),
        ("--image a.fits", "", "a.fits"),
        ("--exposures t.csv --at now", "", "leave out --at"),
        ("--exposures t.csv", "a,b\n1,2", "needs the columns"),
        ("--exposures t.csv", "ra,dec,time", "no readable exposure"),
        ("--exposures t.csv", "ra,dec,time\n1,2,60000\n1,92,60000", "line 3: dec '92'"),
        ("--exposures t.csv", "ra,dec,time\n1,2,", "line 2: time"),
    ],
)
def test_mistakes(refused, options, table, words):
    Path("t.csv").write_text(table)
    assert words in refused(f"{FIELD} {options}")


def test_columns_bring_their_groups(minorbody, refused):
    line = f"ephemeris examples/orbits.ecsv --object Eros --at {DATES[0][:10]} --columns"
    assert minorbody(f"{line} altitude,rate --observer 568").out.split("\n")[2].split() == [
        "altitude",
        "rate",
    ]
    assert "--observer" in refused(f"{line} altitude")
    assert "for Python" in refused(f"{line} ra --extra coord")


def test_a_logs_own_columns_are_printed_and_stored_as_text(minorbody, eros):
    place = f"{eros['ra'][0].value},{eros['dec'][0].value},{DATES[0]}"
    Path("log.csv").write_text(f"id,ra,dec,time,note,seeing\n007,{place},=1+1,\n8,0,0,60000,,2.5")
    line = f"{FIELD} --exposures log.csv --radius 1deg"
    assert minorbody(line).rows[0].split()[-3:] == ["007", "=1+1", "--"]
    minorbody(f"{line} -o found.csv")
    assert Path("found.csv").read_text().endswith(",007,'=1+1,\n")


def test_an_ellipse_that_reaches_the_field(minorbody):
    apophis = mb.read_orbits("examples/orbits.ecsv")["Apophis"]
    (row,) = mb.ephemeris(apophis, DATES[0])
    place = f"--ra {row['ra'].value} --dec {(row['dec'] + 2 * u.arcsec).value} --radius 1arcsec"
    line = f"{FIELD} {place} --at {DATES[0]} --columns name,inside --n-sigma"
    assert "None found" in minorbody(f"{line} 1").out
    assert minorbody(f"{line} 10000").rows[0].split()[-1] == "no"
