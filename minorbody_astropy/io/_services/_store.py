"""What has been fetched, kept in astropy's download cache under this package's name.

A copy is filed under the service's address, with its kind and its name as the fragment:
``https://ssd-api.jpl.nasa.gov#orbit/Ceres``. A change of address loses none of them.
"""

import io
import tempfile
import time
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias
from urllib.parse import quote, unquote

from astropy.config import paths
from astropy.utils.data import cache_contents, import_file_to_cache

from ..._errors import FileError
from ..._units import SECONDS_PER_DAY

Kind: TypeAlias = Literal["orbit", "catalogue", "optical", "radar"]

_CACHE = "minorbody_astropy"


class Copy(NamedTuple):
    """One reply of a service, on disk."""

    kind: str
    name: str  # as it was asked for
    path: Path
    fetched: float  # seconds since 1970

    @property
    def age(self) -> float:
        """In days."""
        return max(time.time() - self.fetched, 0.0) / SECONDS_PER_DAY

    @property
    def when(self) -> str:
        """The date and the age in words: ``on 2026-01-05, 3 days ago``."""
        sizes = {"day": 1, "hour": 24, "minute": 1440}
        counts = ((int(self.age * size), unit) for unit, size in sizes.items())
        ago = next((f"{n:,} {unit}{'s' * (n > 1)} ago" for n, unit in counts if n), "just now")
        return f"on {datetime.fromtimestamp(self.fetched, UTC):%Y-%m-%d}, {ago}"

    def content(self) -> io.BytesIO:
        """The reply, labelled so that a message about it says what it is."""
        return labelled(self.path.read_bytes(), f"the fetched copy of {self.name}")


def labelled(content: bytes, label: str) -> io.BytesIO:
    """Bytes for a reader, whose messages will call them `label`."""
    stream = io.BytesIO(content)
    stream.name = label
    return stream


def keep(kind: Kind, name: str, root: str, content: bytes) -> None:
    """Store a reply that has been checked. It takes the place of an older one in one step."""
    try:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "reply").write_bytes(content)
            key = f"{root}#{kind}/{quote(name, safe='')}"
            import_file_to_cache(key, str(Path(folder, "reply")), pkgname=_CACHE)
    except OSError as error:
        raise FileError(f"cannot keep what was fetched: {error}") from None


def copies(kind: Kind | None = None) -> list[Copy]:
    """The newest copy under each name, newest first."""
    if not Path(paths.get_cache_dir_path(_CACHE), "download", "url").is_dir():
        return []  # astropy would warn of it
    found = []
    for key, path in cache_contents(_CACHE).items():
        its_kind, _, name = key.partition("#")[2].partition("/")
        if name and kind in (None, its_kind):
            found.append(Copy(its_kind, unquote(name), Path(path), Path(path).stat().st_mtime))
    found.sort(key=lambda copy: copy.fetched)
    newest = {(copy.kind, copy.name): copy for copy in found}
    return sorted(newest.values(), key=lambda copy: -copy.fetched)


def copy_of(kind: Kind, name: str) -> Copy | None:
    """The copy that was asked for under this very name."""
    return next((copy for copy in copies(kind) if copy.name == name), None)
