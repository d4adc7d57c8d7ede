import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
import pytest
from astropy.coordinates import EarthLocation

import minorbody_astropy as mb

CERES = mb.read_orbits("example:orbits.ecsv")["Ceres"]


@pytest.fixture(scope="module")
def table():
    yield mb.occultations(CERES, "example:stars.csv", "2027-01-01", "2027-03-01")
    plt.close("all")


def test_the_lines_are_where_the_edges_and_their_sigma_fall(table):
    table = table[:1]
    table["path_sigma"] = [200] * u.km
    (ax,) = mb.plot.shadow_path(table[0], CERES, diameter=940 * u.km).axes
    span = table["time"][0] + [-1, 1] * u.hour
    for line, expected in zip(ax.lines[:5:2], [0, 470, 670], strict=True):
        points = line.get_xydata()[np.isfinite(line.get_ydata())]
        place = EarthLocation.from_geodetic(*points[len(points) // 3])
        (seen,) = mb.occultations(CERES, "example:stars.csv", *span, observer=place)
        miss = (seen["separation"] * seen["delta"] / u.rad).to_value(u.km)
        assert miss == pytest.approx(expected, abs=1)
    assert {"23:05", "23:10", "23:15"} <= {text.get_text() for text in ax.texts}


def test_the_legend_names_each_shadow_and_admits_what_is_not_known(table):
    (ax,) = mb.plot.shadow_path(table, CERES).axes
    *shadows, last = (text.get_text() for text in ax.get_legend().get_texts())
    assert shadows[1] == "1 Ceres (A801 AA), star 2, 2027-01-21 07:40 UTC"
    assert (len(shadows), last) == (3, "no dashes: uncertainty not known")
