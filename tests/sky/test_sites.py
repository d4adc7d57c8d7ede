import pytest

import minorbody_astropy as mb
from minorbody_astropy.sky._sites import parse_site


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("48.1N,11.6E", (11.6, 48.1, 0)),
        ("11.6e, 48.1n, 520 m", (11.6, 48.1, 520)),
        ("48.1°N 11.6°E 520m", (11.6, 48.1, 520)),
        ("30:15S,70:45W,2200", (-70.75, -30.25, 2200)),
        ("S 30°15′;W 70°45′", (-70.75, -30.25, 0)),
        ("-16.51,28.30,2390", (-16.51, 28.3, 2390)),
    ],
)
def test_places(text, place):
    assert [x.value for x in parse_site(text).geodetic] == pytest.approx(place, abs=1e-6)


@pytest.mark.parametrize("text", ["568", "N42", "E12", "W84", "moon", "La Silla, Chile"])
def test_codes_and_names_are_no_places(text):
    assert parse_site(text) is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("48.1N,11.6", "one of E and W"),
        ("48.1N,11.6S", "one of E and W"),
        ("48.1N,-11.6W", "both a minus sign and W"),
        ("19.8,-155.5", "LON,LAT"),
        ("48,1N,11,6E", "LON,LAT"),
        ("11.6,48.1,6378000", "metres"),
    ],
)
def test_what_is_unclear_is_refused(text, cause):
    with pytest.raises(mb.MinorBodyError, match=cause):
        parse_site(text)
