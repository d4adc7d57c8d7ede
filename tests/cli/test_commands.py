"""Each command gives what the library gives, or a figure published elsewhere."""

from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.table import QTable
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy.cli import _chunks

FILE = "examples/orbits.ecsv"
WEEK = "--start 2024-01-01 --stop 2024-01-07"
DAYS = [f"2024-01-0{day}" for day in range(1, 8)]
# An orbit whose epoch is outside the kernel, between two that can be followed.
WITH_A_LOST_ORBIT = """name,epoch,a,e,i,node,argp,M,H,M1,K1
first,2024-01-01,2.5,0.1,5,10,20,30,12,,
lost,1800-01-01,2.5,0.1,5,10,20,30,12,,
comet,2024-01-01,3.5,0.6,5,10,20,30,,10,8
"""


def test_ephemeris_prints_the_librarys_places(minorbody):
    rows = minorbody(f"ephemeris {FILE} --object eros --observer 568 {WEEK}").rows
    expected = mb.ephemeris(mb.read_orbits(FILE)["Eros"], DAYS, "568")
    assert [row[:10] for row in rows] == DAYS
    shown = SkyCoord([" ".join(row.split()[2:4]) for row in rows], unit=(u.hourangle, u.deg))
    assert shown.separation(SkyCoord(expected["ra"], expected["dec"])).max() < 0.1 * u.arcsec


@pytest.mark.parametrize("suffix", ["ecsv", "csv", "fits", "xml", "csv.gz"])
def test_files_have_full_precision(minorbody, suffix):
    outcome = minorbody(f"ephemeris {FILE} {WEEK} --model twobody -o out.{suffix}")
    assert outcome.out == f"Wrote 35 rows to out.{suffix}\n"
    expected = mb.ephemeris(mb.read_orbits(FILE), DAYS, model="twobody")
    table = QTable.read(f"out.{suffix}", format="ascii.csv" if "gz" in suffix else None)
    np.testing.assert_array_equal(np.asarray(table["ra"]), expected["ra"].value)


@pytest.mark.parametrize(
    ("times", "count", "last"),
    [
        ("--start 2024-01-01", 11, "2024-01-11 00:00"),
        ("--start 2024-01-01 --step 2h", 11, "2024-01-01 20:00"),
        ("--start 2024-01-01 21:00 --stop 2024-01-02 03:00", 7, "2024-01-02 03:00"),
        ("--start=2024-01-01 21:00 --stop +5m", 6, "2024-01-01 21:05"),
        ("--start 2024-01-01 --stop 2024-01-01", 1, "2024-01-01 00:00"),
        ("--at 2024-02-01 --at 2024-01-01 06:30", 2, "2024-01-01 06:30"),
    ],
)
def test_times(minorbody, times, count, last):
    rows = minorbody(f"ephemeris examples/1994GK.csv {times}").rows
    assert (len(rows), rows[-1][:16]) == (count, last)


def test_limits_and_extra_columns(minorbody):
    night = "--observer -16.5,28.3,2400 --start 2024-01-01 --stop +1d --step 1h --extra moon"
    minorbody(f"ephemeris {FILE} {night} --min-altitude 5:30 --dark --max-mag 20 -o out.ecsv")
    kept = QTable.read("out.ecsv")
    time = Time(60310 + np.arange(25) / 24, format="mjd")
    site = EarthLocation.from_geodetic(-16.5, 28.3, 2400)
    every = mb.ephemeris(mb.read_orbits(FILE), time, site, extra=["moon", "horizon"])
    tests = [
        every["altitude"] >= 5.5 * u.deg,
        every["sun_altitude"] <= -18 * u.deg,
        every["mag"] <= 20 * u.mag,
    ]
    assert kept.colnames == every.colnames
    assert u.allclose(kept["ra"], every["ra"][np.all(tests, axis=0)])
    for left_out in range(3):  # each limit has dropped something
        assert np.delete(tests, left_out, axis=0).all(axis=0).sum() > len(kept) > 0


def test_a_body_of_unknown_brightness_is_kept(minorbody):
    assert len(minorbody("ephemeris examples/1994GK.csv --at 2008-01-01 --max-mag 5").rows) == 1
    assert minorbody(f"ephemeris {FILE} --at 2008-01-01 --max-mag -1").out.endswith("None found.\n")


def test_columns(minorbody):
    out = minorbody(f"ephemeris {FILE} --at 2024-01-01 --columns mag,name").out
    assert out.splitlines()[2].split() == ["mag", "name"]


@pytest.mark.parametrize("rows", [3, 10, 14])
@pytest.mark.parametrize("suffix", ["ecsv", "csv"])
def test_chunks_change_nothing(minorbody, monkeypatch, rows, suffix):
    Path("in.csv").write_text(WITH_A_LOST_ORBIT)
    minorbody(f"ephemeris in.csv {WEEK} -o whole.{suffix}")
    monkeypatch.setattr(_chunks, "ROWS", rows)
    assert "lost" in minorbody(f"ephemeris in.csv {WEEK} -o parts.{suffix}").err
    assert Path(f"parts.{suffix}").read_text() == Path(f"whole.{suffix}").read_text()


@pytest.mark.parametrize("suffix", ["ecsv", "csv", "fits"])
def test_orbits_in_chunks_keep_every_column(minorbody, monkeypatch, suffix):
    Path("in.csv").write_text(WITH_A_LOST_ORBIT)
    monkeypatch.setattr(_chunks, "ROWS", 1)
    assert "3 orbits" in minorbody(f"propagate in.csv --to 2024-06-01 -o out.{suffix}").out
    with pytest.warns(mb.MinorBodyWarning, match="lost"):
        expected = mb.propagate(mb.read_orbits("in.csv"), "2024-06-01")
    orbits = mb.read_orbits(f"out.{suffix}")
    assert list(orbits.status) == ["ok", "out_of_range", "ok"]
    np.testing.assert_array_equal(orbits.position, expected.position)
    assert orbits[2:].to_table()["M1"] == 10 * u.mag


def test_propagate_carries_the_covariance(minorbody):
    minorbody(f"propagate {FILE} --object Apophis --to 2024-01-01 TDB -o moved.ecsv")
    expected = mb.propagate(mb.read_orbits(FILE)["Apophis"], Time("2024-01-01", scale="tdb"))
    np.testing.assert_array_equal(mb.read_orbits("moved.ecsv")[0].covariance, expected.covariance)


def test_convert(minorbody):
    (row,) = minorbody("convert examples/1994GK.csv").rows
    assert row.split()[4:11:2] == ["1.98661100", "0.61091653", "15.205993", "186.566521"]
    assert "vx" in minorbody("convert examples/1994GK.csv --vectors").out
    minorbody(f"convert {FILE} --object 433 --object ceres -o two.dat")
    assert [line[:5] for line in Path("two.dat").read_text().splitlines()] == ["00433", "00001"]


def test_approaches(minorbody):
    outcome = minorbody(f"approaches {FILE} --start 2029-01-01 --stop +1y --within 1LD")
    (row,) = outcome.rows
    # JPL's Small-Body Database: 2029-04-13 21:46 TDB, which is 21:45 UTC, at 0.000254 au.
    assert "Apophis" in row
    assert "2029-04-13 21:45" in row
    assert " 0.000254" in row
    assert not outcome.err


def test_approaches_of_a_whole_catalogue(minorbody, reference):
    catalogue = reference / "mpc_orbits" / "NEA_2019.txt.gz"
    outcome = minorbody(
        f"approaches {catalogue} --start 2027-01-01 --stop 2037-01-01 --within 0.005au"
    )
    assert [row for row in outcome.rows if "Apophis" in row and "2029-04-13" in row]
    assert not outcome.err


@pytest.mark.parametrize(
    "command",
    [
        f"ephemeris {FILE} {WEEK}",
        f"ephemeris {FILE} {WEEK} --plot-kind distance",
        f"approaches {FILE} --start 2029-01-01 --stop +1y",
        f"propagate {FILE} --to 2024-01-01",
        f"compare iau-models {WEEK}",
    ],
)
def test_plots(minorbody, command):
    assert not minorbody(f"{command} --plot figure.svg").err
    assert "<svg" in Path("figure.svg").read_text()


def test_an_empty_result_is_not_drawn(minorbody):
    outcome = minorbody(f"approaches {FILE} {WEEK} --plot figure.png")
    assert "None found" in outcome.out
    assert "not drawn" in outcome.err
    assert not Path("figure.png").exists()


@pytest.mark.parametrize(
    ("study", "meta"),
    [
        ("iau-models --standard 2000b", {"standard": "2000B"}),
        ("nutation-terms --terms 3", {}),
        ("ephemerides --body mars --reference builtin", {"reference": "builtin"}),
        ("force-models examples/1994GK.csv --model twobody", {"model": "twobody"}),
        ("cross-validation examples/1994GK.csv", {"name": "1994 GK"}),
    ],
)
def test_studies(minorbody, study, meta):
    minorbody(f"compare {study} --start 2004-01-01 --stop +4d --step 2d -o study.ecsv")
    table = QTable.read("study.ecsv")
    assert len(table) == 3
    assert table.meta.items() >= {"study": study.split()[0].replace("-", "_"), **meta}.items()


def test_a_fitted_orbit_serves_the_other_commands(minorbody):
    files = "-o orbit.ecsv --plot fit.png --residuals residuals.csv"
    report = minorbody(f"fit examples/astrometry.obs {files}").out
    assert all(word in report for word in ("Converged", "RMS", "±", "observer"))
    assert Path("fit.png").read_bytes().startswith(b"\x89PNG")
    observations = mb.read_observations("examples/astrometry.obs")
    assert len(QTable.read("residuals.csv")) == len(observations)

    last = observations[-1]
    at = f"--at '{last['time'].iso}' --observer {last['observer']}"
    minorbody(f"ephemeris orbit.ecsv {at} --extra uncertainty -o place.ecsv")
    (place,) = QTable.read("place.ecsv")
    assert abs(place["dec"] - last["dec"]) < 2 * u.arcsec
    assert 0 < place["dec_sigma"] < 1 * u.arcsec


def test_fit_options(minorbody):
    name = mb.read_observations("examples/astrometry.obs")["name"][0]
    minorbody("fit examples/astrometry.obs -o first.ecsv")
    options = f"--object '{name}' --start-orbit first.ecsv --fit a2 --epoch 2025-01-01 TDB"
    assert "A2" in minorbody(f"fit examples/astrometry.obs {options} -o second.ecsv").out
    (orbit,) = mb.read_orbits("second.ecsv")
    assert orbit.covariance.shape == (7, 7)
    assert orbit.epoch == Time("2025-01-01", scale="tdb")


def test_a_failed_fit_writes_no_orbit(minorbody):
    rows = [f"A,2024-01-01T0{k}:00:00Z,{10 + k % 2},{k // 2},568" for k in range(6)]
    Path("zigzag.csv").write_text("\n".join(["provID,obsTime,ra,dec,stn", *rows]))
    assert "has not converged" in minorbody("fit zigzag.csv -o orbit.ecsv", status=1).err
    assert not Path("orbit.ecsv").exists()


def test_dask_gives_the_same_bits(minorbody):
    from distributed import LocalCluster

    minorbody(f"ephemeris {FILE} {WEEK} --workers 1 -o here.csv")
    options = {"n_workers": 1, "processes": False, "protocol": "tcp://", "dashboard_address": None}
    with LocalCluster(
        host="127.0.0.1", scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options
    ) as cluster:
        minorbody(f"ephemeris {FILE} {WEEK} --scheduler {cluster.scheduler_address} -o there.csv")
        assert cluster.scheduler.n_tasks > 0
    assert Path("there.csv").read_text() == Path("here.csv").read_text()


def test_letter_case_does_not_matter(minorbody):
    line = f"ephemeris {FILE} --at 2024-01-01 --extra apparent"
    options = "--columns RA,Dec_Apparent --precession Classical --plot-kind Distance"
    assert minorbody(f"{line} {options}") == minorbody(f"{line} {options.lower()}")
