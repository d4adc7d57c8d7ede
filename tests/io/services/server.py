"""A server on the loopback address that stands in for JPL and the Minor Planet Center.

By default it answers from the package's sample files, in the layouts that the services document.
A test can replay a real reply, or script a fault, by adding to `script`.
"""

import collections
import functools
import gzip
import json
import tempfile
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import minorbody_astropy as mb

SAMPLES = Path(mb.__file__).parent / "data"
NOT_FOUND = {"code": "200", "message": "specified object was not found"}
# 2P/Encke in the MPC's CometEls.txt.
ENCKE = (
    "0002P         2023 10 22.5325  0.339450  0.846983  187.2837  334.0148   11.3392  20240907"
    "  11.5  6.0  2P/Encke                                                 MPEC 2024-R10\n"
)


class Answer(NamedTuple):
    content: object  # bytes, or what is to be sent as JSON
    status: int = 200
    headers: tuple = ()
    length: object = True  # the Content-Length: the true one, another, or None for none
    wait: object = None  # called before answering


class Asked(NamedTuple):
    path: str
    query: dict
    body: object
    raw: str


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.script = collections.defaultdict(list)  # for each path, the answers to give in turn
        self.asked = []
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def handle_error(self, request, address):
        """A client that has given up is no fault of the server."""


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url, size = urlsplit(self.path), int(self.headers.get("Content-Length", 0))
        body = json.loads(self.rfile.read(size)) if size else None
        asked = Asked(url.path, dict(parse_qsl(url.query)), body, self.path)
        self.server.asked.append(asked)
        scripted = self.server.script[url.path]
        content, status, headers, length, wait = scripted.pop(0) if scripted else usual(asked)
        if wait:
            wait()
        content = content if isinstance(content, bytes) else json.dumps(content).encode()
        self.send_response(status)
        for header in headers:
            self.send_header(*header)
        if length is not None:
            self.send_header("Content-Length", len(content) if length is True else length)
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


def usual(asked):
    match asked.path.rpartition("/")[2]:
        case "sbdb.api":
            name = asked.query.get("sstr") or asked.query["des"]
            return Answer(sbdb(sample_orbits()[name]) if name in sample_orbits() else NOT_FOUND)
        case "sb_radar.api":
            return Answer({"signature": {"version": "1.1"}, "count": "0"})
        case "get-obs" if asked.body["desigs"][0].casefold() in ("eros", "433"):
            return Answer([{"XML": None, "OBS80": (SAMPLES / "astrometry.obs").read_text()}])
        case "get-obs" | "get-obs-neocp":
            return Answer([{"XML": None, "OBS80": None}])
        case "NEA.txt" | "Distant.txt":
            return Answer(mpcorb_rows())
        case "MPCORB.DAT.gz":
            return Answer(gzip.compress(mpcorb_rows()))
        case "CometEls.txt":
            return Answer(ENCKE.encode())
    return Answer(b"<html>Not Found</html>", 404)


@functools.cache
def sample_orbits():
    return mb.read_orbits(SAMPLES / "orbits.ecsv")


def sbdb(orbit):
    values = {"e": orbit.e, "q": orbit.q.value, "tp": orbit.tp.jd}
    values |= {"i": orbit.inc.value, "om": orbit.node.value, "w": orbit.argp.value}
    elements = [{"name": name, "value": repr(float(value))} for name, value in values.items()]
    return {
        "signature": {"version": "1.3"},
        "object": {"fullname": orbit.name},
        "orbit": {"epoch": str(orbit.epoch.jd), "elements": elements},
        "phys_par": [{"name": "H", "value": f"{orbit.H.value:.2f}"}] * bool(orbit.H.value > -9),
    }


@functools.cache
def mpcorb_rows():
    orbits = sample_orbits()[["Eros", "Apophis", "2024 YR4"]].replace(nongrav=None, covariance=None)
    with tempfile.TemporaryDirectory() as folder:
        mb.write_orbits(orbits, path := Path(folder, "orbits.dat"))
        return path.read_bytes()
