"""Names in place of files, the night's list, and the dates and sites that go with them."""

import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from astropy.table import QTable

import minorbody_astropy as mb
from minorbody_astropy.cli import _dates

NOW = 1766181600.0  # 2025-12-19 22:00 UTC
MUNICH = "--observer 48.1N,11.6E --timezone Europe/Berlin --max-mag 12"


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(_dates, "_now", lambda: NOW)


def test_a_name_is_fetched_once_and_then_found_offline(minorbody, refused, services):
    assert "add --fetch, or run: minorbody fetch Ceres" in refused("ephemeris Ceres")
    assert not services.asked
    first = minorbody("ephemeris Ceres --fetch --at 2026-01-01")
    again = minorbody("ephemeris 1 --at 2026-01-01")
    assert first.out == again.out
    assert "fetched on" in again.err
    assert len(services.asked) == 1
    assert "Ceres (orbit): fetched on" in minorbody("fetch").out


def test_names_catalogues_and_files_mix(minorbody):
    minorbody("fetch nea comets")
    rows = minorbody("ephemeris 2024 YR4 2P/Encke examples/1994GK.csv comets --at 2026-01-01").rows
    assert [row[:8].strip() for row in rows] == ["2024 YR4", "2P/Encke", "1994 GK", "2P/Encke"]


@pytest.mark.parametrize("word", ["orbits.csv", "data/orbits", "C/orbits.csv"])
def test_what_looks_like_a_file_is_never_sent_to_a_service(refused, services, word):
    assert refused(f"ephemeris {word} --fetch").endswith(f"no such file: {word}")
    assert not services.asked


def test_convert_writes_observations_and_comet_rows(minorbody, refused):
    minorbody("convert example:astrometry.obs -o a.psv")
    assert len(mb.read_observations("a.psv", "psv")) == len(
        mb.read_observations("example:astrometry.obs")
    )
    minorbody("convert example:orbits.ecsv --object 67P -o c.txt --format cometels")
    assert Path("c.txt").read_text().startswith("0067P")
    assert "--format needs" in refused("convert example:orbits.ecsv -o c.csv --format xephem")


def test_local_times_are_those_of_the_file_moved_to_the_zone(minorbody):
    shown = minorbody(f"tonight examples/orbits.ecsv {MUNICH} --night 2025-12-19").rows
    minorbody(f"tonight examples/orbits.ecsv {MUNICH} --night 2025-12-19 -o night.ecsv")
    for line, row in zip(shown, QTable.read("night.ecsv"), strict=True):
        minutes = round((row["time"].mjd % 1) * 1440) + 60
        assert f"{minutes // 60:02}:{minutes % 60:02}" in line


@pytest.mark.parametrize(
    ("option", "night"),
    [
        ("--observer 48.1N,11.6E", "2025-12-19"),
        ("--observer 48.1N,11.6E --night tomorrow", "2025-12-20"),
        ("--observer 48.1N,11.6E --night +3d", "2025-12-22"),
        ("--observer 30N,90E", "2025-12-19"),  # 04:00 there: the night is under way
        ("--observer 474", "2025-12-20"),  # 09:20 there
    ],
)
def test_tonight(minorbody, clock, option, night):
    assert f"night of {night}" in minorbody(f"tonight examples/orbits.ecsv {option}").out


def test_the_site_is_kept_in_the_settings(minorbody, refused):
    assert "observer = 48.1N,11.6E" in refused("tonight examples/orbits.ecsv")
    with mb.conf.set_temp("observer", ["48.1N", "11.6E"]):  # as the settings' parser gives it
        for command in ("tonight --night", "ephemeris --at"):
            assert "lat +48.1" in minorbody(f"{command} 2025-12-19 examples/orbits.ecsv").out


@pytest.mark.parametrize(
    ("text", "utc"),
    [
        ("tomorrow", "2025-12-20 UTC"),
        ("+90m", "2025-12-19 23:30 UTC"),
        ("-1d", "2025-12-18 22:00 UTC"),
        ("2025-07-01 21:00+02:00", "2025-07-01 19:00 UTC"),
        ("2025-07-01 21:00 europe/berlin", "2025-07-01 19:00 UTC"),
        ("2025-12-01 21:00 Europe/Berlin", "2025-12-01 20:00 UTC"),
    ],
)
def test_dates(clock, text, utc):
    assert str(_dates.date(text)) == utc


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2025-10-26 02:30 Europe/Berlin", "clocks change"),
        ("2025-03-30 02:30 Europe/Berlin", "clocks change"),
        ("2025-07-01 21:00 Europe/Atlantis", "no known time zone"),
        ("2025-07-01 21:00 TT Europe/Berlin", "cannot have a time zone"),
        ("2025-07-01 21:00+02:00 Europe/Berlin", "cannot have a time zone"),
    ],
)
def test_unclear_local_times(text, cause):
    with pytest.raises(mb.MinorBodyError, match=cause):
        _dates.date(text)


def test_tonight_starts_at_sunset(minorbody, clock):
    """At Greenwich, cos H = (sin −50′ − sin 51.48° sin −23.4°) / (cos 51.48° cos 23.4°) gives
    3 h 55 m after the Sun's transit at 11:57."""
    first = minorbody(
        "ephemeris examples/1994GK.csv --observer 000 --start tonight --step 1h"
    ).rows[0]
    assert first.startswith(("2025-12-19 15:51", "2025-12-19 15:52"))


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_sigterm_leaves_no_partial_file(tmp_path):
    words = "ephemeris example:orbits.ecsv --model twobody --start 2025-01-01 --stop +1y --step 1m"
    command = [
        sys.executable,
        "-m",
        "minorbody_astropy",
        *words.split(),
        "-o",
        tmp_path / "big.csv",
    ]
    with subprocess.Popen(command, stderr=subprocess.PIPE, cwd=Path(mb.__file__).parents[1]) as run:
        while not any(tmp_path.iterdir()) and run.poll() is None:
            time.sleep(0.02)
        run.terminate()
        assert (run.stderr.read(), run.wait()) == (b"", 128 + signal.SIGTERM)
    assert not any(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_during_the_imports_is_quiet():
    command = [sys.executable, "-X", "importtime", "-m", "minorbody_astropy", "--version"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        cwd=Path(mb.__file__).parents[1],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        next(line for line in run.stderr if b"numpy" in line)
        run.send_signal(signal.SIGINT)
        assert b"Traceback" not in run.stderr.read()
        assert run.wait() == 130
