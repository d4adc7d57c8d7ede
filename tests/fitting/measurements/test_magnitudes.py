import astropy.units as u
import numpy as np
import pytest

import minorbody_astropy as mb
from tests.fitting.synthetic import HYPERBOLIC, NEAR_EARTH, nights, observe


def with_magnitudes(orbit, days, law):
    observations = observe(orbit, days)
    seen = mb.ephemeris(orbit, observations["time"], "G96")
    observations["name"] = orbit.name
    observations["mag"] = law(seen["r"].value, seen["delta"].value, seen["phase_angle"]) * u.mag
    return observations


def bowell(r, delta, phase, H=19.3, G=0.15):
    tangent = np.tan(phase / 2).value
    phi1, phi2 = np.exp(-3.33 * tangent**0.63), np.exp(-1.87 * tangent**1.22)
    return H + 5 * np.log10(r * delta) - 2.5 * np.log10((1 - G) * phi1 + G * phi2)


def test_h_from_several_bands_despite_wild_values():
    observations = with_magnitudes(NEAR_EARTH, nights(0, 9, 21, 40), bowell)
    observations["band"] = np.repeat(["R", "Pg", "o", "V"], 3)
    observations["mag"] -= np.repeat([0.4, -0.28, 0.33, 0], 3) * u.mag
    observations["mag"][[1, 4]], observations["band"][7] = [99, 9] * u.mag, "W4"
    orbit = mb.fit_orbit(observations).orbit
    assert (orbit.H.value, orbit.G) == (19.3, 0.15)
    predicted = mb.ephemeris(orbit, observations["time"][-1], "G96")["mag"]
    assert u.allclose(predicted, observations["mag"][-1], atol=0.01 * u.mag)


def test_no_magnitudes_give_no_h_and_a_start_keeps_its_own():
    observations = with_magnitudes(NEAR_EARTH, nights(0, 9, 21, 40), bowell)
    assert np.isnan(mb.fit_orbit(observations["time", "ra", "dec", "observer"]).orbit.H)
    assert mb.fit_orbit(observations, start=NEAR_EARTH.replace(H=18)).orbit.H.value == 18
    assert mb.fit_orbit(observations, start=NEAR_EARTH).orbit.H.value == 19.3


@pytest.mark.parametrize(
    ("days", "slope"), [(np.arange(0, 400, 8), 14), (nights(-30, -20, -10), 10)]
)
def test_a_comet_gets_a_slope_of_its_own_only_from_a_range_of_distances(days, slope):
    def total(r, delta, _):
        return 8 + 5 * np.log10(delta) + 14 * np.log10(r)

    observations = with_magnitudes(HYPERBOLIC.replace(name="C/2022 X1"), days, total)
    orbit = mb.fit_orbit(observations).orbit
    assert orbit.to_table()["K1"][0] == pytest.approx(slope, abs=0.3)
    predicted = mb.ephemeris(orbit, observations["time"], "G96")["mag"]
    assert u.allclose(predicted, observations["mag"], atol=0.1 * u.mag)
