"""What holds for the files of other programs: however they are saved, and when they are damaged."""

import gzip
import random
import subprocess
import sys
import warnings

import numpy as np
import pytest

import minorbody_astropy as mb
from tests.io import samples
from tests.io.observations.astrometry import CSV, OBS80, XML, assert_same
from tests.io.orbits.orbit_samples import COMETELS, MPCORB, assert_identical

KINDS = [*samples.ORBITS, *samples.OBSERVATIONS]
RADAR_HEADER = "des,epoch,value,sigma,units,freq,rcvr,xmit,bp,notes\n"
SAVINGS = [
    lambda text: gzip.compress(text.encode()),
    lambda text: text.encode("utf-8-sig"),
    lambda text: text.encode("utf-16"),
    lambda text: text.replace("\n", "\r\n").encode(),
    lambda text: text.replace("\n", "\r").encode(),
    lambda text: text.replace("\n", "   \n").encode(),
    lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    lambda text: text.rstrip().encode(),
]
INSERTS = ["", "-", "9" * 30, "1e999", "nan", "0", " ", "\n", ",", ".", "é", "*", "'", "/", "x"]


def parts(kind):
    if kind in samples.ORBITS:
        return samples.ORBITS[kind], mb.read_orbits, assert_identical
    return samples.OBSERVATIONS[kind], mb.read_observations, assert_same


@pytest.mark.parametrize("kind", KINDS)
def test_every_way_to_save_gives_the_same(kind):
    text, read, assert_equal = parts(kind)
    clean = read(text.encode(), kind.split()[0], strict=True)
    for saved in SAVINGS:
        assert_equal(read(saved(text)), clean)
    if kind != "json":
        assert_equal(read(f"Данные, 2024-12-03\n\n{text}".encode("cp1251")), clean)


@pytest.mark.parametrize(
    ("kind", "retype"),
    [
        ("oef", str.lower),
        ("oef", lambda text: text.replace("\n ", "\n").replace("E-", "D-").replace("  ", "\t")),
        ("elements of asteroids", lambda text: text.replace(".", ",")),
        ("elements of asteroids", lambda text: text.split("\n", 2)[2]),
        ("astorb", lambda text: text.replace(".", ",")),
        ("xephem", lambda text: text.replace(",", " , ")),
        ("mpec", lambda text: "<html><pre>\n" + text.replace("Kilia", "<b>Kilia</b>")),
        ("mpec", lambda text: text.replace("\n", "\n    ")),
        ("radar", lambda text: text.replace("\t", ",")),
        ("radar", lambda text: text.replace("2024-12-07", "07.12.2024")),
        ("radar", lambda text: RADAR_HEADER + text.replace("\t", ",").replace("\n", ",x\n")),
        ("radar", lambda text: text.replace("\t", ";").replace(".", ",")),
        ("radar", lambda text: "Object Epoch Value\n" + text.replace("\t", "  ").lower()),
    ],
)
def test_usual_retypings(kind, retype):
    text, read, assert_equal = parts(kind)
    assert_equal(read(retype(text).encode()), read(text.encode()))


@pytest.mark.parametrize("kind", KINDS)
def test_a_damaged_file_gives_sound_rows_or_one_of_our_errors(kind):
    text, read, _ = parts(kind)
    rng = random.Random(kind)
    for _ in range(40):
        damaged = text
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(damaged))
            damaged = damaged[:start] + rng.choice(INSERTS) + damaged[start + rng.randrange(9) :]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", mb.MinorBodyWarning)
            try:
                found = read(damaged.encode())
            except mb.MinorBodyError:
                continue
        assert np.isfinite(found.position if kind in samples.ORBITS else found["time"].jd).all()


@pytest.mark.parametrize("kind", ["astorb", "elements of asteroids", "elements of comets", "mpec"])
def test_a_file_that_is_cut_short_never_gives_another_orbit(kind):
    text = samples.ORBITS[kind]
    whole = mb.read_orbits(text.encode())
    for length in range(len(text) - 110, len(text), 3):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", mb.MinorBodyWarning)
            found = mb.read_orbits(text[:length].encode())
        assert (found.position == whole.position[: len(found)]).all(), text[:length][-30:]


def test_several_files_of_orbits(tmp_path):
    texts = {"a.txt": COMETELS, "b.dat": MPCORB, "c.ke1": samples.OEF}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    joined = mb.read_orbits(sorted(tmp_path.iterdir()))
    assert_identical(joined, mb.Orbit.concatenate([mb.read_orbits(tmp_path / n) for n in texts]))
    assert len(joined) == len(mb.read_orbits(tmp_path.glob("*"))) == 8
    with pytest.raises(FileNotFoundError, match="absent"):
        mb.read_orbits([tmp_path / "a.txt", tmp_path / "absent"])
    with pytest.raises(mb.MinorBodyError, match="list of files is empty"):
        mb.read_orbits(tmp_path.glob("*.none"))


def test_several_files_of_observations_share_their_names():
    numbered = samples.RADAR.replace("(2024", "777 Exempla (2024")
    table = mb.read_observations([OBS80.encode(), numbered.encode(), CSV.encode()])
    assert table["name"].tolist() == ["777"] * 12
    assert table["delay"].mask.tolist() == [True] * 5 + [False] + [True] * 6


@pytest.mark.parametrize(
    ("text", "what"),
    [
        ("<!DOCTYPE html><html><body>Not found</body></html>", "a web page"),
        ("ISS\n1 25544U" + " 00000" * 11 + "\n2 25544  51.6", "two-line elements"),
        ("CCSDS_OEM_VERS = 2.0\n", "CCSDS"),
        ("[ceres]\norbit_Eccentricity = 0.07\n", "Stellarium"),
        ("Vega,f|S|A0,18:36:56,38:47:01,0.03,2000\n", "XEphem catalogue of stars"),
        ("P22slHJ 100 2026 11 14.3   3.4567 +12.3456 21.0 Added Nov. 14.40 UT", "Confirmation"),
        *((text, "holds observations, not orbits") for text in (OBS80, XML, samples.RADAR_JSON)),
    ],
)
def test_what_is_not_supported_is_named(text, what):
    with pytest.raises(mb.MinorBodyError, match=what):
        mb.read_orbits(text.encode())


UNDER_A_CAP = """
import resource, warnings
import minorbody_astropy as mb
from tests.io import samples

warnings.simplefilter("ignore")
for kind, text in samples.ORBITS.items():
    mb.read_orbits(text.encode())
with open("/proc/self/statm") as file:
    used = int(file.read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 300 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (100, 100))

for kind, text in (samples.ORBITS | samples.OBSERVATIONS).items():
    read = mb.read_orbits if kind in samples.ORBITS else mb.read_observations
    for tail in ("1" * 100_001, " 1.0" * 24_000, "x" + " " * 99_000 + "1" * 40):
        try:
            read((text + tail).encode())
        except mb.MinorBodyError as error:
            print(error)
rows = "".join(f"|c{k}" for k in range(1001)), "|1" * 1001
try:
    mb.read_observations("provID|obsTime|ra|dec|stn{}\\nA|2024-12-03T06:00:00Z|1|1|G96{}".format(*rows).encode())
except mb.MinorBodyError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is read from /proc")
def test_limits_hold_under_a_cap_on_memory_and_time(request):
    command, root = [sys.executable, "-c", UNDER_A_CAP], request.config.rootpath
    result = subprocess.run(command, capture_output=True, text=True, check=False, cwd=root)
    assert result.returncode == 0, result.stderr
    assert result.stdout.count("longer than 100,000 bytes") == len(KINDS) - 1  # JSON has no lines
    assert "the limit is 1,000" in result.stdout
