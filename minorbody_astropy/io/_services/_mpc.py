"""The Minor Planet Center's files of orbits, and its two APIs for observations."""

import re
from typing import NamedTuple

from ..._config import conf
from ..._errors import ServiceError, UnknownNameError
from ..._tables._json import member
from ._http import Reply, get


class Catalogue(NamedTuple):
    """A file of orbits that the MPC renews daily."""

    file: str
    format: str


# Smallest first, which is the order in which they are searched for a name.
CATALOGUES = {
    "comets": Catalogue("CometEls.txt", "cometels"),
    "distant": Catalogue("Distant.txt", "mpcorb"),
    "nea": Catalogue("NEA.txt", "mpcorb"),
    "mpcorb": Catalogue("MPCORB.DAT.gz", "mpcorb"),
}

# XML has each observation's own uncertainties, and the 80 columns serve where it is absent.
_FORMATS = ["XML", "OBS80"]
# What a candidate may be called until it is confirmed: ADES's trkSub.
_TEMPORARY = re.compile(r"(?=.*[A-Za-z])[\w?+@.()/\\-]{1,8}", re.ASCII)


def catalogue(name: str, progress: bool | None) -> bytes:
    """The file of one of `CATALOGUES`."""
    url = f"{conf.mpc_url.rstrip('/')}/iau/MPCORB/{CATALOGUES[name].file}"
    reply = get(url, progress=progress)
    if reply.status != 200:
        raise ServiceError(f"cannot fetch {url}: {reply.excuse()}")
    # A server may itself hold a file that is cut, and then gives the length of that. Whole rows
    # differ in length by ten columns at most.
    *earlier, last = reply.content[-1000:].split(b"\n")[-2:]
    if not reply.content.startswith(b"\x1f\x8b") and 0 < len(last) < len(b"".join(earlier)) - 12:
        raise ServiceError(f"the download of {url} stopped in the middle of a line: try again")
    return reply.content


def observations(name: str, progress: bool | None) -> tuple[bytes, bool]:
    """The JSON of an object's astrometry, and whether the object is an unconfirmed candidate."""
    services = [("get-obs", "desigs")]
    if _TEMPORARY.fullmatch(name):
        services.append(("get-obs-neocp", "trksubs"))
    failures: list[ServiceError] = []
    excuses = []
    for api, key in services:
        try:
            reply = get(
                f"{api_root(conf.mpc_url)}/api/{api}",
                {key: [name], "output_format": _FORMATS},
                progress,
            )
        except ServiceError as failure:  # an unknown name can come back as a fault of the server
            failures.append(failure)
            continue
        if _has_observations(reply):
            return reply.content, key == "trksubs"
        if reply.json() is None and reply.status not in (400, 404):
            failures.append(
                ServiceError(f"the MPC's reply for {name!r} is no JSON: {reply.excuse()}")
            )
        elif isinstance(reply.json(), dict):
            excuses.append(f" ({reply.excuse()})")
    if failures:
        raise failures[0]
    where = ", among known objects or on its confirmation page" * (len(services) > 1)
    raise UnknownNameError(f"the MPC has no observations of {name!r}{where}{''.join(excuses[:1])}")


def _has_observations(reply: Reply) -> bool:
    document = reply.json()
    first = document[0] if isinstance(document, list) and document else None
    xml, records = (str(member(first, format) or "") for format in _FORMATS)
    return reply.status == 200 and bool("obsTime>" in xml or records.strip())


def api_root(root: str) -> str:
    """The MPC itself keeps its APIs on a host of their own. A mirror has all under one root."""
    return re.sub(r"//(www\.)?(?=minorplanetcenter\.net$)", "//data.", root.rstrip("/"))
