"""The errors of star catalogues. JPL's table may not be passed on, so these tests make one."""

import astropy.units as u
import numpy as np
import pytest

import minorbody_astropy as mb
from minorbody_astropy.fitting._measurements._biases import catalog_bias
from tests.fitting.synthetic import MAIN_BELT, nights, observe, state

pytest.importorskip("astropy_healpix")

HEADER = "! BIAS_VERSION= 3.0\n! NSIDE= 64 \n! NPIX= 49152 \n! Catalogs in this file:\n! c o U\n"
ARCSEC = u.arcsec.to(u.rad)

# Centres of tiles, from tiles.dat in JPL's archive: the row, and radians.
TILES = {0: (0.785398, 1.558038), 100: (3.702591, 1.481462), 29999: (4.295146, -0.220533)}


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    """USNO-A2.0 has the same errors everywhere. Those of USNO-B1.0 count the tiles."""
    path = tmp_path_factory.mktemp("biases") / "bias.dat"
    rows = (f"0.4 -0.3 10 20 {tile} 0 0 0 9 9 9 9\n" for tile in range(49152))
    path.write_text(HEADER + "".join(rows))
    return path


def shifted(east, north):
    observations = observe(MAIN_BELT, nights(0, 9, 21, 40))
    observations["ra"] += east * u.arcsec / np.cos(observations["dec"])
    observations["dec"] += north * u.arcsec
    return observations


def assert_unbiased(observations, **options):
    found, exact = mb.fit_orbit(observations, **options), mb.fit_orbit(shifted(0, 0))
    np.testing.assert_allclose(state(found.orbit), state(exact.orbit), rtol=1e-6)


def test_tiles_are_in_ring_order(table):
    ra, dec = np.transpose(list(TILES.values()))
    bias = catalog_bias(str(table), np.full(3, "USNOB1"), ra, dec, np.zeros(3))
    np.testing.assert_allclose(bias[:, 0] / ARCSEC, list(TILES))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_table_saved_on_windows(table, tmp_path, encoding):
    copy = tmp_path / "bias.dat"
    copy.write_text(table.read_text() + "\n", encoding=encoding, newline="\r\n")
    place = np.array(["USNOB1"]), np.ones(1), np.ones(1), np.zeros(1)
    np.testing.assert_array_equal(catalog_bias(str(copy), *place), catalog_bias(str(table), *place))


def test_the_offset_and_its_drift_are_removed_by_path_or_by_setting(table):
    years = shifted(0, 0)["time"].jyear - 2000
    observations = shifted(0.4 + 0.01 * years, -0.3 + 0.02 * years)
    observations["catalog"] = "USNOA2"
    assert_unbiased(observations, bias_table=table)
    with mb.conf.set_temp("bias_table", str(table)):
        assert_unbiased(observations)
        with pytest.raises(AssertionError):
            assert_unbiased(observations, bias_table="")


@pytest.mark.parametrize("catalog", ["Gaia1", "Gaia3", "UCAC4", ""])
def test_catalogues_that_are_not_corrected(table, catalog):
    observations = shifted(0, 0)
    observations["catalog"] = catalog
    assert_unbiased(observations, bias_table=table)


def test_the_biases_of_the_rows_come_before_those_of_the_table(table):
    observations = shifted(1.5, 0)
    observations["catalog"] = "USNOA2"
    observations["bias_ra"], observations["bias_dec"] = [1.5, 0] * u.arcsec
    assert_unbiased(observations, bias_table=table)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "no table of biases"),
        ("1 2 3\n", "no header line lists"),
        (HEADER, "only a header"),
        (HEADER + "0 " * 12 + "\n", "has 1 lines of 12 values: expected 49,152"),
        (HEADER + "0 x\n", "damaged"),
    ],
)
def test_bad_tables(tmp_path, text, message):
    if text:
        (tmp_path / "bias.dat").write_text(text)
    with pytest.raises(mb.MinorBodyError, match=message):
        mb.fit_orbit(shifted(0, 0), bias_table=tmp_path / "bias.dat")
