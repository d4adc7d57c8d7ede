import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy.orbits._states import Photometry
from minorbody_astropy.sky._magnitudes import magnitude


def seen(r=10.0, delta=100.0, phase=0.0, **parameters):
    body = Photometry(*np.array(Photometry(**parameters))[:, None])
    return magnitude(body, np.array([r]), np.array([delta]), np.radians([phase]))[0]


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ({"H": 7, "G": 0.3}, 7 + 5 + 10),
        ({"H": 7, "G": 0, "phase": 90}, 22 + 2.5 * 3.33 / np.log(10)),
        ({"H": 7, "G": 1, "phase": 90}, 22 + 2.5 * 1.87 / np.log(10)),
        ({"M1": 7, "K1": 8, "phase": 30}, 7 + 10 + 8),
        ({"M1": 7}, 7 + 10 + 10),
        ({"M2": 12, "K2": 6, "PC": 0.03, "phase": 20}, 12 + 10 + 6 + 0.6),
        ({"M2": 12, "phase": 20}, 12 + 10 + 5),
        ({"M1": 7, "K1": 8, "H": 1, "M2": 12}, 7 + 10 + 8),
        ({"H": 7, "M2": 12}, 7 + 5 + 10),
        ({"G": 0.15, "K1": 10}, np.nan),
    ],
)
def test_each_law_and_their_precedence(parameters, expected):
    assert seen(**parameters) == pytest.approx(expected, nan_ok=True)


def test_a_blank_g_means_0_15():
    assert seen(H=7, phase=25) == seen(H=7, G=0.15, phase=25) != seen(H=7, G=0.16, phase=25)


def test_a_comet_of_the_mpc_follows_the_mpcs_law(reference):
    path = reference / "mpc_orbits" / "CometEls_2024-09.txt"
    (line,) = (line for line in path.read_text().splitlines() if "C/2023 A3" in line)
    g, k = float(line[91:95]), float(line[96:100])
    (row,) = mb.ephemeris(mb.read_orbits(path)["C/2023 A3"], "2024-10-12", extra="comet")
    expected = g + 5 * np.log10(row["delta"].value) + 2.5 * k * np.log10(row["r"].value)
    assert row["mag"].value == pytest.approx(expected)
    assert row["mag_nuclear"].mask


def test_a_thin_crescent_has_no_magnitude_and_passes_no_limit():
    time = Time("2026-01-01", scale="tdb")
    position, velocity = mb.planets.state("earth", time, origin="sun")
    orbits = mb.Orbit.from_vectors(
        0.7 * position + [[0, 0, 0.001], [0, 0, 0.2]] * u.au, velocity, time, H=15
    )
    table = mb.ephemeris(orbits, time)
    assert (
        table["phase_angle"][0] > 179 * u.deg > 135 * u.deg > table["phase_angle"][1] > 120 * u.deg
    )
    assert table["mag"].mask.tolist() == [True, False]
    assert len(mb.ephemeris(orbits, time, max_mag=99)) == 1


@pytest.mark.parametrize(("body", "radius"), [("earth", 6378.137), ("moon", 1737.4)])
def test_across_a_shadow(body, radius):
    """From 40,000 km behind a limb, the Sun's radius spans 189 km of it."""
    time = Time("2026-01-10", scale="tdb")  # the Moon is at a quarter
    position, velocity = mb.planets.state(body, time, origin="sun")
    out, up = position / np.linalg.norm(position), np.cross(position.value, velocity.value)
    aside = np.array([0, radius - 230, radius, radius + 290])[:, None] * up / np.linalg.norm(up)
    orbits = mb.Orbit.from_vectors(position + (40_000 * out + aside) * u.km, velocity, time, H=25)
    table = mb.ephemeris(orbits, time, body, extra="geometry", model="twobody")
    assert table["shadow"].value == pytest.approx(
        [1, 1, 0.5, 0], abs=0.3 if body == "earth" else 0.03
    )
    assert table["mag"].mask.tolist() == [True, True, False, False]
    dimming = -2.5 * np.log10(1 - table["shadow"][2].value)
    assert (table["mag"][2] - table["mag"][3]).unmasked.value == pytest.approx(dimming, abs=0.03)


def test_2008_tc3_goes_into_the_umbra(reference):
    observations = mb.read_observations(reference / "astrometry_obs80" / "2008TC3.obs")
    orbit = mb.fit_orbit(observations[::8]).orbit.replace(H=30.4)
    times = [observations["time"].max(), Time("2008-10-07 02:10")]
    table = mb.ephemeris(orbit, times, "J04", extra="geometry")
    assert table["mag"].mask.tolist() == [False, True]
    assert table["shadow"][0] < table["shadow"][1] == 1
