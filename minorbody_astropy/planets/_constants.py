"""The constants of an ephemeris, under JPL's names. GM is in au³/day², lengths are in km."""

import re
from collections.abc import Mapping

#: DE440's (Park et al. 2021). They stand in for any that a kernel's comments do not list.
DE440 = {
    "AU": 149597870.7,
    "EMRAT": 81.30056822149722,
    "GMS": 0.00029591220828411956,
    "GM1": 4.912500194889318e-11,
    "GM2": 7.243452332644119e-10,
    "GMB": 8.997011392947347e-10,
    "GM4": 9.549548829725812e-11,
    "GM5": 2.825345825225792e-07,
    "GM6": 8.45970599337629e-08,
    "GM7": 1.29202656496824e-08,
    "GM8": 1.524357347885194e-08,
    "GM9": 2.175096464893358e-12,
    "RE": 6378.1366,
    "J2E": 0.00108262539,
    "J3E": -2.53241e-06,
    "J4E": -1.619898e-06,
    "ASUN": 696000.0,
    "J2SUN": 2.1961391516529825e-07,
}

#: GM by asteroid number, of the 16 perturbers in JPL's kernel SB441-N16.
ASTEROID_GM = {
    1: 1.396451812308107e-13,  # Ceres
    2: 3.04711463300432e-14,  # Pallas
    3: 4.282343967799501e-15,  # Juno
    4: 3.8548000225257904e-14,  # Vesta
    7: 2.5416014973471498e-15,  # Iris
    10: 1.254253076164081e-14,  # Hygiea
    15: 4.5107799051436795e-15,  # Eunomia
    16: 3.5445002842488978e-15,  # Psyche
    31: 2.4067012218937576e-15,  # Euphrosyne
    52: 5.982431526486984e-15,  # Europa
    65: 2.0917175955133682e-15,  # Cybele
    87: 4.834560654610552e-15,  # Sylvia
    88: 2.6529436610356353e-15,  # Thisbe
    107: 3.219139207587859e-15,  # Camilla
    511: 8.683625349228654e-15,  # Davida
    704: 6.311034342087889e-15,  # Interamnia
}

_LISTED = re.compile(r"^ *([A-Z][A-Z0-9]+) +([-+]?\d*\.\d+[DE][-+]\d\d) *$", re.MULTILINE)


def listed_constants(comments: str) -> dict[str, float]:
    """The constants that a kernel's comments give, one ``NAME value`` to a line."""
    found = _LISTED.findall(comments)
    return {name: float(value.replace("D", "E")) for name, value in found if name in DE440}


def masses(constants: Mapping[str, float]) -> dict[str, float]:
    """GM by the name of the body."""
    moon = constants["GMB"] / (1 + constants["EMRAT"])
    return {
        "sun": constants["GMS"],
        "mercury": constants["GM1"],
        "venus": constants["GM2"],
        "earth": moon * constants["EMRAT"],
        "moon": moon,
        "earth-moon-barycenter": constants["GMB"],
        "mars": constants["GM4"],
        "jupiter": constants["GM5"],
        "saturn": constants["GM6"],
        "uranus": constants["GM7"],
        "neptune": constants["GM8"],
        "pluto": constants["GM9"],
    }
