from pathlib import Path

import pytest
from astropy.table import QTable

RISK = "risk example:impactor.ecsv --stop '2032-01-01 TT'"


@pytest.mark.parametrize("suffix", ["ecsv", "csv", "fits", "xml"])
def test_the_table_and_the_completeness(minorbody, suffix):
    assert "Complete to a probability of 1e-07" in minorbody(f"{RISK} -o risk.{suffix}").out
    table = QTable.read(f"risk.{suffix}")
    assert table["probability"].tolist() == pytest.approx([1.8e-3], rel=0.1)


def test_the_orbit_that_is_written_hits(minorbody):
    minorbody(f"{RISK} --impactors hit.ecsv --corridor ground.csv --plot line.png --figure line")
    (row,) = minorbody("approaches hit.ecsv --start 2031-01-01 --stop 2032-01-01").rows
    assert "yes" in row.split()
    assert len(QTable.read("ground.csv")) > 100
    assert Path("line.png").stat().st_size


def test_finding_nothing(minorbody):
    outcome = minorbody(f"{RISK} --body mars --completeness 1e-5 --plot map.png")
    assert "Complete to a probability of 1e-05" in outcome.out
    assert "None found" in outcome.out
    assert "nothing was found to put in map.png" in outcome.err


def test_by_default_the_search_ends_with_the_ephemeris(minorbody):
    out = minorbody("risk example:orbits.ecsv --object Apophis --start 2050-01-01 --body mars").out
    assert "2050-01-01 UTC to 2060-01-29 UTC" in out


def test_refusals(refused):
    assert "no uncertainty" in refused("risk example:1994GK.csv --stop 2030-01-01")
    assert ".ecsv" in refused(f"{RISK} --impactors rounded.dat")
    assert "kg/m³" in refused(f"{RISK} --density 2.6")
