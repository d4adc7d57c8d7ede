"""One HTTP request, made with care: in turn, with a timeout, retried, and whole or not at all."""

import contextlib
import json
import threading
from http.client import HTTPException
from importlib.metadata import PackageNotFoundError, version
from time import sleep
from typing import Any, NamedTuple
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

from astropy.utils.data import conf as astropy_conf

from ..._config import conf
from ..._errors import InputError, LimitError, ServiceError
from ..._tables._source import MAX_BYTES
from ..._tasks import ProgressBar

PAUSES = (1.0, 4.0)  # seconds before the second and the third attempt
_LONGEST_PAUSE = 30.0  # seconds; a service that asks for more is left alone
_BUSY = (429, 500, 502, 503, 504)  # statuses that may pass
_BLOCK = 2**16

_one_at_a_time = threading.Lock()  # as JPL's terms of use ask


class Reply(NamedTuple):
    """What a service answered, whether or not that is good news."""

    status: int
    content: bytes
    retry_after: float = 0.0

    def json(self) -> Any:
        """The content as JSON, or None if it is something else."""
        try:
            return json.loads(self.content)
        except (ValueError, RecursionError):
            return None

    def excuse(self) -> str:
        """The service's own words for what went wrong."""
        document = self.json()
        if isinstance(document, dict) and (words := document.get("message", document.get("error"))):
            return f"{words!s:.300}"
        text = " ".join(self.content[:200].decode(errors="replace").split())
        return f"HTTP status {self.status}, " + (repr(text) if text else "an empty reply")


def get(url: str, body: Any = None, progress: bool | None = None) -> Reply:
    """The reply to a GET request, which carries `body` as JSON if there is one."""
    if urlsplit(url).scheme not in ("http", "https"):
        raise InputError(f"conf.jpl_url and conf.mpc_url must begin with https://, unlike {url}")
    if not astropy_conf.allow_internet:
        raise ServiceError(f"cannot fetch {url}: astropy's setting allow_internet is off")
    headers, data = {"User-Agent": _user_agent()}, None
    if body is not None:
        headers["Content-Type"], data = "application/json", json.dumps(body).encode()
    request = Request(url, data, headers, method="GET")
    with _one_at_a_time:
        for pause in (*PAUSES, None):
            try:
                reply = _attempt(request, progress)
            except (OSError, HTTPException) as error:
                cause, asked = _describe(error), 0.0
            else:
                if reply.status not in _BUSY:
                    return reply
                cause, asked = reply.excuse(), reply.retry_after
            if pause is None or asked > _LONGEST_PAUSE:
                break
            sleep(max(pause, asked))
    raise ServiceError(f"cannot fetch {url} ({cause}): check the connection, or try again later")


def _attempt(request: Request, progress: bool | None) -> Reply:
    try:
        response = urlopen(request, timeout=conf.timeout)
    except HTTPError as refusal:
        response = refusal  # its content says why
    with response:
        headers = response.headers
        size = _whole_number(headers.get("Content-Length"))
        content = _read(response, request.full_url, size, progress)
    if len(content) < size:
        raise ConnectionError(f"the download stopped after {len(content):,} of {size:,} bytes")
    return Reply(response.status, content, _whole_number(headers.get("Retry-After")))


def _read(response: Any, url: str, size: int, progress: bool | None) -> bytes:
    content = bytearray()
    with ProgressBar(size, progress if size else False) as bar:
        while max(size, len(content)) <= MAX_BYTES:
            if not (block := response.read(_BLOCK)):
                return bytes(content)
            content += block
            bar.advance(len(block))
    raise LimitError(f"{url} holds over {MAX_BYTES:,} bytes, the limit for a file")


def _whole_number(header: str | None) -> int:
    return int(header) if header and header.isdecimal() else 0


def _describe(error: Exception) -> str:
    cause = getattr(error, "reason", error)
    if isinstance(cause, TimeoutError):
        return f"no answer in {conf.timeout:g} s, which is conf.timeout"
    if isinstance(cause, HTTPException):
        return "the reply was cut short or garbled"
    return str(getattr(cause, "strerror", None) or cause)


def _user_agent() -> str:
    with contextlib.suppress(PackageNotFoundError):
        return f"minorbody_astropy/{version('minorbody_astropy')}"
    return "minorbody_astropy"
