import numpy as np
import pytest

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
