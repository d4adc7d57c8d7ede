"""How tables are printed."""

import sys

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time
from astropy.utils.masked import Masked

from minorbody_astropy.cli._terminal import Printer


def printed(capsys, *tables):
    printer = Printer()
    for table in tables:
        printer.print(QTable(table))
    return capsys.readouterr().out.splitlines()


def test_sexagesimal_carries_and_keeps_the_sign_of_a_small_declination(capsys):
    ra, dec = [150.3, 359.9999999, 14.9999999] * u.deg, [-0.51, 89.9999999, -1e-9] * u.deg
    assert [line.split() for line in printed(capsys, {"ra": ra, "dec": dec})[3:]] == [
        ["10:01:12.00", "-00:30:36.0"],
        ["00:00:00.00", "+90:00:00.0"],
        ["01:00:00.00", "+00:00:00.0"],
    ]


def test_absent_cells(capsys):
    time = Time(["2020-01-01", "2020-01-02"], scale="tdb")
    time[1] = np.ma.masked
    table = {"tp": time, "ra": Masked([15, 0] * u.deg, [False, True]), "a": [1, np.nan] * u.au}
    assert printed(capsys, table)[-1].split() == ["--"] * 3


def test_times_are_as_fine_as_they_must_be(capsys):
    def last(*times):
        return printed(capsys, {"time": Time(list(times))})[-1]

    assert last("2020-01-01 12:00") == "2020-01-01 12:00"
    assert last("2020-01-01 12:00:29.6") == "2020-01-01 12:00:30"
    assert last("2020-01-01 12:00", "2020-01-01 12:00:00.25") == "2020-01-01 12:00:00.250"
    assert last("2016-12-31 23:59:60") == "2016-12-31 23:59:60"


def test_a_heading_is_repeated_only_when_a_column_widens(capsys):
    lines = printed(capsys, {"name": ["Eros"]}, {"name": ["Io"]}, {"name": ["Apophis"]})
    assert lines == ["name", "----", "Eros", "Io", "", "name", "-------", "Apophis"]


def test_a_narrow_window_loses_nothing(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "40")
    values = np.arange(10_000, 11_000).reshape(10, 100)
    table = {"name": ["Eros"] * 100} | {f"c{k}": column for k, column in enumerate(values)}
    lines = printed(capsys, table)
    assert max(map(len, lines)) <= 40
    cells = [cell for line in lines if line.startswith("Eros") for cell in line.split()[1:]]
    assert sorted(map(int, cells)) == list(values.flat)
