"""Fetching, against the stand-in server of the fixture `services`."""

import gzip
import json
import os
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from astropy.utils.data import conf as astropy_conf

import minorbody_astropy as mb
from minorbody_astropy.io._services import _http, _mpc, _store
from tests.io.services.server import Answer, mpcorb_rows, sample_orbits, sbdb

NEA = "/iau/MPCORB/NEA.txt"
SEVERAL = {
    "code": "300",
    "message": "specified query matched more than one object",
    "list": [
        {"pdes": "73P", "name": "73P/Schwassmann-Wachmann 3"},
        {"pdes": "73P-B", "name": "73P/Schwassmann-Wachmann 3-B"},
    ],
}


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The pauses between attempts, noted instead of slept."""
    noted = []
    monkeypatch.setattr(_http, "sleep", noted.append)
    return noted


def test_every_real_reply_of_jpl_gives_what_its_file_does(services, reference):
    files = [f for f in sorted(reference.glob("sbdb/*.json")) if f.stem[0] in "0123456789C"]
    files = [f for f in files if f.stem not in ("101955", "1P")]  # these have unmodelled terms
    services.script["/sbdb.api"] = [Answer(file.read_bytes()) for file in files]
    fetched = mb.fetch_orbits([file.stem.replace("_", " ") for file in files])
    read = mb.read_orbits(files)
    assert len(fetched) == 14
    assert np.array_equal(fetched.position, read.position)
    assert np.array_equal(fetched.covariance, read.covariance)
    assert np.isfinite(fetched.covariance).all()
    assert mb.fetch_orbits("2004 MN4", offline=True).name == "99942 Apophis (2004 MN4)"


@pytest.mark.parametrize(
    ("name", "path", "file", "count"),
    [
        ("NEA", NEA, "NEA_2019.txt.gz", 20060),
        ("comets", "/iau/MPCORB/CometEls.txt", "CometEls_2026-01.txt", 1008),
        ("distant", "/iau/MPCORB/Distant.txt", "Distant.txt", 2856),
        ("mpcorb", "/iau/MPCORB/MPCORB.DAT.gz", "MPCORB_header_plus_2.DAT", 2),
    ],
)
def test_real_catalogues(services, reference, name, path, file, count):
    services.script[path] = [Answer((reference / "mpc_orbits" / file).read_bytes())]
    assert len(mb.fetch_catalogue(name)) == len(mb.fetch_catalogue(name, offline=True)) == count
    assert [asked.path for asked in services.asked] == [path]


def test_real_observations_with_radar(services, reference):
    records = (reference / "astrometry_obs80" / "99942_apophis.obs").read_text().splitlines()[:300]
    services.script["/api/get-obs"] = [Answer([{"XML": None, "OBS80": "\n".join(records)}])]
    radar = (reference / "radar" / "99942_apophis_sb_radar.json").read_bytes()
    services.script["/sb_radar.api"] = [Answer(radar)]
    for table in (mb.fetch_observations("Apophis"), mb.fetch_observations("apophis", offline=True)):
        assert (len(table), np.sum(table["kind"] == "radar")) == (346, 46)
        assert set(table["name"]) == {"99942"}
    optical, echoes = services.asked
    assert (optical.body["desigs"], echoes.query) == (["Apophis"], {"des": "99942"})


def test_the_mpcs_own_radar_does_not_count_twice(services, reference):
    pairs = (reference / "astrometry_obs80" / "4179_toutatis_radar_split.obs").read_text()
    services.script["/api/get-obs"] = [Answer([{"OBS80": pairs}])]
    document = json.loads((reference / "radar" / "99942_apophis_sb_radar.json").read_text())
    services.script["/sb_radar.api"] = [Answer(document)]
    assert len(mb.fetch_observations("Toutatis")) == 46


def test_a_candidate_is_sought_on_the_confirmation_page(services):
    record = "     P22abcD  C2024 12 03.25000 04 30 15.00 +20 15 36.0          19.5 GV     G96"
    services.script["/api/get-obs"] = [Answer({"message": "bad label"}, 400)]
    services.script["/api/get-obs-neocp"] = [Answer([{"XML": None, "OBS80": record}])]
    assert list(mb.fetch_observations("P22abcD")["name"]) == ["P22abcD"]
    assert services.asked[-1].body["trksubs"] == ["P22abcD"]  # and JPL was not asked
    with pytest.raises(mb.MinorBodyError, match="has not been fetched"):
        mb.fetch_observations("P22abcd", offline=True)


def test_radar_that_cannot_be_had_is_a_warning(services):
    services.script["/sb_radar.api"] = [Answer(b"", 503)] * 3
    with pytest.warns(mb.MinorBodyWarning, match="radar measurements are left out.*503"):
        assert len(mb.fetch_observations("Eros"))


def test_the_query_is_quoted_and_asks_for_everything(services):
    with pytest.raises(mb.MinorBodyError, match="was not found"):
        mb.fetch_orbits("C/2020 F3&cov=src#é")
    assert services.asked[0].raw == (
        "/sbdb.api?sstr=C%2F2020%20F3%26cov%3Dsrc%23%C3%A9&full-prec=true&cov=mat&phys-par=true"
    )


def test_an_ambiguous_name_lists_its_matches(services):
    services.script["/sbdb.api"] = [Answer(SEVERAL, 300)]
    with pytest.raises(mb.MinorBodyError, match=r"several objects.*Wachmann 3-B"):
        mb.fetch_orbits("Schwassmann")


def test_a_designation_that_is_among_its_matches_is_taken(services):
    services.script["/sbdb.api"] = [Answer(SEVERAL, 300), Answer(sbdb(sample_orbits()[0]))]
    mb.fetch_orbits("73p")
    assert services.asked[1].query["des"] == "73P"


def test_one_unknown_name_does_not_stop_the_others():
    with pytest.warns(mb.MinorBodyWarning, match="1 of 3 names.*'Erso'"):
        assert len(mb.fetch_orbits([1, "Erso", "Eros"])) == 2


def test_a_new_version_of_the_api_is_noticed(services):
    reply = sbdb(sample_orbits()[0]) | {"signature": {"version": "2.0"}}
    services.script["/sbdb.api"] = [Answer(reply)]
    with pytest.warns(mb.MinorBodyWarning, match="version 2.0"):
        mb.fetch_orbits("Ceres")


def test_a_busy_service_is_asked_again_after_a_pause(services, pauses):
    services.script["/sbdb.api"] = [Answer(b"", 503), Answer(b"", 429, (("Retry-After", "7"),))]
    assert mb.fetch_orbits("Ceres")
    assert pauses == [1, 7]


def test_a_long_retry_after_and_a_refusal_end_the_attempts(services, pauses):
    services.script["/sbdb.api"] = [
        Answer(b"", 429, (("Retry-After", "3600"),)),
        Answer(b"no", 403),
    ]
    for status in ("429", "403"):
        with pytest.raises(mb.MinorBodyError, match=status):
            mb.fetch_orbits("Ceres")
    assert (len(services.asked), pauses) == (2, [])


def test_silence_times_out(services):
    release = threading.Event()
    services.script["/sbdb.api"] = [Answer(b"", wait=lambda: release.wait(30))] * 3
    with mb.conf.set_temp("timeout", 0.05), pytest.raises(mb.MinorBodyError, match="no answer in"):
        mb.fetch_orbits("Ceres")
    release.set()


def test_no_server():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with (
            mb.conf.set_temp("jpl_url", f"http://127.0.0.1:{unused.getsockname()[1]}"),
            pytest.raises(mb.MinorBodyError, match="check the connection"),
        ):
            mb.fetch_orbits("Ceres")


def test_threads_make_one_request_at_a_time(services):
    inside, overlaps = threading.Lock(), []

    def linger():
        if inside.acquire(blocking=False):
            time.sleep(0.02)
            inside.release()
        else:
            overlaps.append(True)

    services.script["/sbdb.api"] = [Answer(sbdb(sample_orbits()[0]), wait=linger)] * 4
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(mb.fetch_orbits, ["Ceres"] * 4))
    assert not overlaps


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda rows: Answer(rows[:-100], length=len(rows)), "stopped after"),
        (lambda rows: Answer(rows[:-100], length=None), "middle of a line"),
        (lambda rows: Answer(rows[:-100]), "middle of a line"),
        (lambda rows: Answer(rows.splitlines(True)[0]), "under half"),
        (lambda rows: Answer(gzip.compress(rows, 0)[:-20]), "truncated"),
        (lambda rows: Answer(b"<html>Down for maintenance</html>\n" * 20), "of no use"),
        (lambda rows: Answer(b"", 404), "404"),
    ],
)
def test_a_bad_download_leaves_the_good_copy(services, answer, cause):
    good = mb.fetch_catalogue("nea")
    services.script[NEA] = [answer(mpcorb_rows())] * 3
    with pytest.raises(mb.MinorBodyError, match=cause):
        mb.fetch_catalogue("nea")
    assert np.array_equal(mb.fetch_catalogue("nea", offline=True).position, good.position)


@pytest.mark.parametrize("reply", [b"<html>Sign in</html>", {"error": "no"}, {"orbit": {"a": 1}}])
def test_a_bad_reply_leaves_the_good_orbit(services, reply):
    good = mb.fetch_orbits("Ceres")
    services.script["/sbdb.api"] = [Answer(reply)]
    with pytest.raises(mb.MinorBodyError, match="JPL"):
        mb.fetch_orbits("Ceres")
    assert np.array_equal(mb.fetch_orbits("ceres", offline=True).position, good.position)


def test_offline_finds_any_name_of_what_was_fetched_and_opens_no_connection(services):
    mb.fetch_orbits("Ceres"), mb.fetch_catalogue("comets")
    services.asked.clear()
    assert mb.fetch_orbits(["1", "Encke"], offline=True).name.tolist() == [
        "1 Ceres (A801 AA)",
        "2P/Encke",
    ]
    with pytest.raises(mb.MinorBodyError, match="minorbody fetch '2024 YR4'"):
        mb.fetch_orbits("2024 YR4", offline=True)
    assert not services.asked


def test_an_old_copy_says_so():
    mb.fetch_orbits("Ceres")
    (copy,) = _store.copies()
    os.utime(copy.path, (0, copy.fetched - 40.5 * 86400))
    with pytest.warns(mb.MinorBodyWarning, match="40 days ago"):
        mb.fetch_orbits("Ceres", offline=True)


def test_astropys_switch_for_the_internet_is_honoured(services):
    with (
        astropy_conf.set_temp("allow_internet", False),
        pytest.raises(mb.MinorBodyError, match="allow_internet"),
    ):
        mb.fetch_catalogue("nea")
    assert not services.asked


@pytest.mark.parametrize("names", [[], "", "a\x1b", "x" * 200, 1.5, [None], ["Ceres"] * 1001])
def test_bad_names_are_refused_before_any_request(services, names):
    with pytest.raises(mb.MinorBodyError):
        mb.fetch_orbits(names)
    assert not services.asked


def test_the_mpcs_apis_are_on_a_host_of_their_own():
    """Only the text of the address is looked at."""
    assert (
        _mpc.api_root("https://www.minorplanetcenter.net/") == "https://data.minorplanetcenter.net"
    )
    assert _mpc.api_root("http://127.0.0.1:1/mpc") == "http://127.0.0.1:1/mpc"
