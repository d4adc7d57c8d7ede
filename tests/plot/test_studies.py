import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
import pytest
from astropy.table import QTable
from astropy.time import Time
from astropy.utils.masked import Masked
from numpy.testing import assert_allclose

import minorbody_astropy as mb
from minorbody_astropy import compare, plot

TIME = Time([2005.0, 2004.5, 2006.0], format="jyear", scale="tdb")
ORBIT = mb.Orbit.from_vectors([2, 0, 0.5] * u.au, [0, 20, 0] * u.km / u.s, TIME[1] - 9 * u.day)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize(
    ("study", "column"),
    [
        (compare.iau_models, "total"),
        (lambda time: compare.nutation_terms(time, terms=4), "pole"),
        (lambda time: compare.ephemerides(time, body="mars"), "separation"),
        (lambda time: compare.force_models(ORBIT, time), "separation"),
        (lambda time: compare.cross_validation(ORBIT, time), "separation"),
    ],
)
def test_a_saved_table_is_drawn_in_order_of_time(study, column, tmp_path):
    table = study(TIME)
    table.write(tmp_path / "study.ecsv")
    figure = plot.study(QTable.read(tmp_path / "study.ecsv"))
    figure.canvas.draw()
    lower = figure.axes[1]
    assert list(lower.lines[0].get_xdata()) == list(TIME.sort().datetime64)
    assert_allclose(lower.lines[0].get_ydata(), table[column].value[[1, 0, 2]])
    assert str(table[column].unit) in lower.get_ylabel()


def test_a_line_for_each_body_even_if_all_are_zero():
    figure = plot.study(compare.ephemerides(TIME, body=["sun", "moon"], reference="de200"))
    figure.canvas.draw()
    assert [text.get_text() for text in figure.axes[0].get_legend().texts] == ["sun", "moon"]


def test_a_line_for_each_unnamed_orbit():
    orbits = mb.Orbit.from_vectors([[2, 0, 0], [3, 0, 0]] * u.au, ORBIT.velocity, ORBIT.epoch)
    assert len(plot.study(compare.force_models(orbits, TIME)).axes[0].lines) == 2


def test_masked_cells_leave_gaps():
    table = compare.force_models(ORBIT, TIME)
    table["separation"] = Masked(table["separation"], mask=[False, False, True])
    assert list(np.isnan(plot.study(table).axes[1].lines[0].get_ydata())) == [False, False, True]


@pytest.mark.parametrize("table", [QTable({"a": [1]}), None])
def test_other_tables_are_refused(table):
    with pytest.raises(mb.MinorBodyError, match="iau_models"):
        plot.study(table)
