"""JPL's Small-Body Database API, version 1.3, and its Radar Astrometry API, version 1.1.

Both are documented under https://ssd-api.jpl.nasa.gov/doc/.
"""

import re
from urllib.parse import quote, urlencode

from ..._config import conf
from ..._errors import ServiceError, UnknownNameError, first_few, warn
from ..._tables._json import listed, member
from ._http import Reply, get

_WHOLE_ORBIT = {"full-prec": "true", "cov": "mat", "phys-par": "true"}
_MULTIPLE_CHOICES = 300


def orbit(name: str) -> bytes:
    """The JSON of one object, with its covariance and its magnitudes."""
    reply = _ask("sbdb.api", {"sstr": name, **_WHOLE_ORBIT})
    matches = listed(reply.json(), "list")
    # A search for 73P also finds its fragments, while that designation is one object's.
    for designation in (str(member(match, "pdes")) for match in matches):
        if designation.casefold() == name.casefold():
            reply = _ask("sbdb.api", {"des": designation, **_WHOLE_ORBIT})
            break
    if reply.status == 200 and member(reply.json(), "orbit"):
        return reply.content
    if matches or reply.status == _MULTIPLE_CHOICES:
        names = [member(match, "name") or member(match, "pdes") for match in matches]
        raise UnknownNameError(
            f"{name!r} matches several objects at JPL ({first_few(names)}): give a designation"
        )
    if reply.status in (200, 400, 404) and member(reply.json(), "message"):
        raise UnknownNameError(f"JPL has no orbit for {name!r}: {reply.excuse()}")
    raise ServiceError(f"JPL's reply for {name!r} holds no orbit: {reply.excuse()}")


def object_name(content: bytes) -> str:
    """The full name in what `orbit` gave, found without reading the orbit."""
    return str(member(Reply(200, content).json(), "object", "fullname") or "")


def radar(designation: str, progress: bool | None) -> bytes | None:
    """The JSON of an object's radar measurements, or None if it has none."""
    reply = _ask(
        "sb_radar.api", {"des": re.sub("^[ACDPX]/", "", designation)}, progress
    )  # JPL drops the C/
    document = reply.json()
    if reply.status == 200 and listed(document, "data"):
        return reply.content
    is_empty = member(document, "count") in (0, "0") or member(document, "data") == []
    if is_empty or "not found" in str(member(document, "message")):
        return None
    raise ServiceError(f"JPL's reply for {designation!r} holds no radar data: {reply.excuse()}")


def _ask(api: str, query: dict[str, str], progress: bool | None = False) -> Reply:
    url = f"{conf.jpl_url.rstrip('/')}/{api}?{urlencode(query, quote_via=quote)}"
    reply = get(url, progress=progress)
    # JPL asks its clients to check this, since a new version may change what a field means.
    if not (version := str(member(reply.json(), "signature", "version") or "1.")).startswith("1."):
        warn(
            f"JPL's {api} is now version {version:.20}, and is read as version 1: check the result"
        )
    return reply
