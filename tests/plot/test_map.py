import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest

import minorbody_astropy as mb
from minorbody_astropy.plot._map import draw_path, world_map


@pytest.fixture
def ax():
    figure, ax = plt.subplots()
    yield ax
    plt.close(figure)


@pytest.mark.parametrize(
    ("place", "dry"),
    [((2.3, 48.9), True), ((-60, -3), True), ((134, -24), True), ((-140, 0), False)],
    ids=["Paris", "Manaus", "Alice Springs", "Pacific"],
)
def test_the_land_is_where_it_should_be(ax, place, dry):
    (land,) = world_map(ax).collections
    assert any(shape.contains_point(place) for shape in land.get_paths()) == dry


def test_a_path_crosses_the_date_line_and_not_the_map(ax):
    x, y = draw_path(ax, [160, 170, 190, 200], [0, 1, 2, 3]).get_data()
    np.testing.assert_array_equal(x, [160, 170, 190, np.nan, -190, -170, -160])
    np.testing.assert_array_equal(y, [0, 1, 2, np.nan, 1, 2, 3])


def test_without_the_extra_the_map_is_a_grid(ax, monkeypatch):
    monkeypatch.setitem(sys.modules, "mpl_toolkits.basemap_data", None)
    with pytest.warns(mb.MinorBodyWarning, match=r"no coastlines.*\[map\]"):
        assert not world_map(ax).collections
