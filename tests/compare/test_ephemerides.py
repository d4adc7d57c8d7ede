import astropy.units as u
import numpy as np
import pytest
from astropy.constants import c
from astropy.coordinates import SphericalRepresentation, angular_separation, get_body_barycentric
from astropy.tests.helper import assert_quantity_allclose
from astropy.time import Time

from minorbody_astropy import MinorBodyError, compare, planets
from tests.dubious import quiet_erfa

TIME = Time(np.linspace(1975, 2025, 7), format="jyear", scale="tdb")


def by_astropy(body, origin, kernel):
    """The position about `origin`, and the astrometric place."""
    ephemeris = kernel if kernel == "builtin" else planets.kernel_path(kernel)

    def position(name, time=TIME):
        return get_body_barycentric(name, time, ephemeris=ephemeris)

    sight = position(body) - position("earth")
    for _ in range(3):
        sight = position(body, TIME - sight.norm() / c) - position("earth")
    return position(body) - position(origin), sight.represent_as(SphericalRepresentation)


@pytest.mark.parametrize("kernel", ["de200", "builtin"])
@pytest.mark.parametrize(("body", "origin"), [("uranus", "sun"), ("moon", "earth")])
def test_against_astropy(body, origin, kernel):
    table = compare.ephemerides(TIME, body=body, kernel=kernel)
    with quiet_erfa():
        (r, a), (r0, b) = by_astropy(body, origin, kernel), by_astropy(body, origin, "de440")
    expected = {
        "d_position": (r - r0).norm(),
        "d_delta": a.distance - b.distance,
        "d_ra": (a.lon - b.lon) * np.cos(b.lat),
        "d_dec": a.lat - b.lat,
        "separation": angular_separation(a.lon, a.lat, b.lon, b.lat),
    }
    for name, values in expected.items():
        tolerance = 5 * u.m if values.unit.is_equivalent(u.m) else 0.1 * u.mas
        assert_quantity_allclose(table[name], values, atol=tolerance)


def test_default_bodies():
    table = compare.ephemerides(TIME[:2], reference=planets.kernel_path("de200"))
    assert list(table["body"][:3]) == ["sun", "sun", "mercury"]
    assert len(table) == 20
    assert np.all(table["separation"] == 0)
    assert "pluto" not in compare.ephemerides(TIME[0], kernel="builtin")["body"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"body": "Earth"}, "observer"),
        ({"body": "vulcan"}, "unknown body"),
        ({"body": []}, "at least one"),
        ({"body": "pluto", "kernel": "builtin"}, "no Pluto"),
        ({"kernel": "de999"}, "no kernel"),
        ({"time": "1800-01-01"}, "outside DE200"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(MinorBodyError, match=message):
        compare.ephemerides(**{"time": TIME} | arguments)
