import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import GCRS, ITRS, TETE, CartesianRepresentation
from astropy.table import QTable
from astropy.tests.helper import assert_quantity_allclose
from astropy.time import Time

from minorbody_astropy import MinorBodyError, compare
from minorbody_astropy._time._scales import as_time
from minorbody_astropy.frames import EarthFixed, TrueOfDate
from tests.dubious import quiet_erfa

YEARS = np.linspace(1980, 2025, 500)
TIME = Time(YEARS, format="jyear")
every_standard = pytest.mark.parametrize("standard", ["2000A", "2000B", "2006/2000A"])


@pytest.mark.parametrize(
    ("column", "ours", "modern"),
    [("total", TrueOfDate, TETE), ("total_earth_fixed", EarthFixed, ITRS)],
)
def test_totals_are_what_the_frames_show(column, ours, modern):
    time = TIME[::10].copy()
    axes = GCRS(CartesianRepresentation(np.eye(3)[..., None] * u.au), obstime=time)
    with quiet_erfa():
        a, b = (axes.transform_to(frame(obstime=time)).cartesian for frame in (ours, modern))
    rotation = np.sqrt(np.sum((a - b).norm().value ** 2, axis=0) / 2) * u.rad
    assert_quantity_allclose(compare.iau_models(time)[column], rotation, atol=0.01 * u.mas)


@every_standard
def test_the_links_account_for_the_totals(standard):
    table = compare.iau_models(TIME, standard=standard)
    assert table["total"].max().to_value(u.mas) == pytest.approx(77, abs=3)
    assert table["total_earth_fixed"].max().to_value(u.mas) == pytest.approx(50, abs=3)
    assert table["residual"].max() < 0.001 * u.mas
    assert table["residual_earth_fixed"].max() < 1 * u.mas


@every_standard
def test_precession_rate(standard):
    """IAU 2000 corrected the rate by −0.29965″ a century; the 1976 angles are given to 0.0001″."""
    psi = compare.iau_models(TIME, standard=standard)["precession_longitude"]
    slope, _ = np.polyfit((YEARS - 2000) / 100, psi.to_value(u.arcsec), 1)
    assert slope == pytest.approx(-0.29965, abs=0.001 if "2006" in standard else 2e-4)


def test_published_offsets_at_j2000():
    row = compare.iau_models(Time("J2000"))[0]
    # IERS Conventions (2010): ξ₀, η₀ and dα₀, and the obliquity 84381.406″ for 84381.448″.
    bias = np.linalg.norm([16.617, 6.8192, 14.6]) * u.mas
    assert_quantity_allclose(row["bias"], bias, atol=0.01 * u.mas)
    assert_quantity_allclose(row["obliquity"], -42 * u.mas, atol=0.001 * u.mas)
    assert row["precession"] < 0.001 * u.mas


def test_nutation_and_sidereal_time():
    time = Time(YEARS, format="jyear", scale="ut1")
    table, jd = compare.iau_models(time), (time.jd1, time.jd2)
    nutation = np.hypot(*np.subtract(erfa.nut06a(*jd), erfa.nut80(*jd))) * u.rad
    assert_quantity_allclose(table["nutation"], nutation, atol=0.01 * u.mas)
    # ERFA's gst94 has two terms more, of 2.64 and 0.063 mas.
    sidereal_time = erfa.anpm(erfa.gst06a(*jd, *jd) - erfa.gst94(*jd)) * u.rad
    assert_quantity_allclose(table["sidereal_time"], sidereal_time, atol=2.8 * u.mas)


def test_any_shape_and_year_and_ecsv(tmp_path):
    table = compare.iau_models(as_time([["1900-01-01", "2100-01-01"]]), standard="2000b")
    with quiet_erfa():
        table.write(tmp_path / "study.ecsv")
        back = QTable.read(tmp_path / "study.ecsv")
    assert len(back) == 2
    assert back.meta == {"study": "iau_models", "standard": "2000B"}


def test_unknown_standard():
    with pytest.raises(MinorBodyError, match="choose from 2000A"):
        compare.iau_models(TIME, standard="1976")
