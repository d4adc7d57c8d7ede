"""The one way in for a file: fetch its bytes, decompress them, check the limits, decode."""

import gzip
import io
import os
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np

from .._errors import FileError, FormatError, InputTypeError, LimitError, MissingFileError
from ._encodings import clean_text
from ._formats._xlsx import is_xlsx, sheets

Readable: TypeAlias = str | os.PathLike[str] | bytes | IO[Any]

# A full MPCORB.DAT is 0.3 GB in 1.5 million lines; its JSON edition, 1 GB in 50 million.
MAX_BYTES = 2**31
MAX_LINES = 20_000_000
MAX_LINE_BYTES = 100_000
MAX_ARRAY_LINE_BYTES = 2**27  # in ECSV whose cells are arrays: three million numbers

_EXAMPLES = Path(__file__).parents[1] / "data"
_FITS_SIGNATURE, _PARQUET_SIGNATURE = b"SIMPLE  =", b"PAR1\x15"
_BLOCK = 2**21  # bytes handled at a time: 10,000 rows of MPCORB
_USUAL_EXPANSION = 20  # gzip shrinks real catalogues by a factor of 4 to 8


@dataclass(frozen=True, repr=False)
class Source:
    r"""A file's content: UTF-8 with ``\n`` line ends, unless it is FITS or Parquet."""

    label: str  # what messages call the file
    data: bytes
    sheets: tuple["Source", ...] = ()  # of a workbook, as CSV. `data` is that of the first.

    @property
    def is_parquet(self) -> bool:
        """Whether the content is Parquet, and so not text."""
        return self.data.startswith(_PARQUET_SIGNATURE)

    @property
    def is_fits(self) -> bool:
        """Whether the content is FITS, and so not text."""
        return self.data.startswith(_FITS_SIGNATURE)

    @property
    def text(self) -> str:
        """The whole content."""
        return self.data.decode(errors="replace")

    @property
    def head(self) -> str:
        """Enough of the content to tell its format, from the first character that shows."""
        return self.data[: 2**16].decode(errors="replace").lstrip()

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, numbered from 1, without trailing white space."""
        for first, block in self.blocks():
            for number, line in enumerate(block.decode(errors="replace").split("\n"), first):
                if line := line.rstrip():
                    yield number, line

    def blocks(self) -> Iterator[tuple[int, bytes]]:
        """Runs of whole lines, a few megabytes each, with the number of their first line."""
        number = 1
        for start, stop, count in self._runs:
            yield number, self.data[start:stop]
            number += count

    @cached_property
    def _runs(self) -> list[tuple[int, int, int]]:
        """The start, the stop and the number of lines of each block.

        Finding them enforces the limits of a format that is made of lines, as JSON and XML are not.
        """
        if self.is_fits or self.is_parquet:
            kind = "FITS" if self.is_fits else "Parquet"
            raise FormatError(f"{self.label} is {kind}, where text is needed: save it as ECSV")
        has_arrays = re.search(rb"(?s)\A# %ECSV.*subtype: '?float64\[", self.data[: 2**16])
        longest = MAX_ARRAY_LINE_BYTES if has_arrays else MAX_LINE_BYTES
        runs, codes, start, lines = [], np.frombuffer(self.data, np.uint8), 0, 0
        while start < len(codes):
            stop = self.data.find(b"\n", start + _BLOCK) + 1 or len(codes)
            ends = np.flatnonzero(codes[start:stop][: _BLOCK + longest + 1] == ord("\n"))
            too_long = np.diff(ends, prepend=-1, append=stop - start) > longest + 1
            if too_long.any():
                raise LimitError(
                    f"{self.label}, line {lines + too_long.argmax() + 1}: "
                    f"longer than {longest:,} bytes, the limit"
                )
            runs.append((start, stop, len(ends)))
            start, lines = stop, lines + len(ends)
            if lines > MAX_LINES:
                raise LimitError(f"{self.label} has over {MAX_LINES:,} lines, the limit: split it")
        return runs


def load(source: Readable | Source) -> Source:
    """The content of a path, of bytes or of an open file, gzipped or not, in any usual encoding."""
    if isinstance(source, Source):
        return source
    label, data = _fetch(source)
    if data.startswith(b"\x1f\x8b"):
        data = _gunzip(data, label)
    if is_xlsx(data):
        texts = sheets(data, label).items()
        found = [
            Source(f"{label}, sheet {name!r}", clean_text(text, label)) for name, text in texts
        ]
        if found:
            return Source(label, found[0].data, tuple(found))
        data = b""
    if not data.startswith((_FITS_SIGNATURE, _PARQUET_SIGNATURE)):
        data = clean_text(data, label)
    if not data or data.isspace():
        raise FormatError(f"{label} is empty")
    return Source(label, data)


def resolve_path(name: str | os.PathLike[str]) -> Path:
    """The file that a name means. ``example:orbits.ecsv`` is one that comes with the package."""
    name = os.fsdecode(name)
    if not name.startswith("example:"):
        return Path(name).expanduser()
    examples = {path.name: path for path in sorted(_EXAMPLES.glob("[!_.]*"))}
    if (path := examples.get(name.removeprefix("example:"))) is None:
        raise MissingFileError(f"no such file: {name}; the examples are {', '.join(examples)}")
    return path


def _fetch(source: Readable) -> tuple[str, bytes]:
    if isinstance(source, bytes | bytearray):
        _check_size(len(source), "the input")
        return "the input", bytes(source)
    if isinstance(source, str | os.PathLike):
        label = os.fsdecode(source)
        return label, _read_path(label)
    if not hasattr(source, "read"):
        raise InputTypeError(f"expected a path, bytes or an open file, not {type(source).__name__}")
    name = getattr(source, "name", None)
    label = name if isinstance(name, str) else "the input"
    try:
        return label, _read_stream(source, label)
    except UnicodeError as error:
        raise FormatError(f"cannot decode {label}: open it in binary mode ({error})") from None
    except (OSError, EOFError, zlib.error) as error:
        raise FileError(f"cannot read {label}: {error}") from None


def _read_path(name: str) -> bytes:
    if re.match(r"[a-zA-Z][\w+.-]+://", name):
        raise FileError(f"{name} is a URL, and nothing is ever downloaded: save the file first")
    if "\n" in name or "\0" in name:
        raise FileError("a string is taken as a path: pass a file's content as io.StringIO(text)")
    try:
        with resolve_path(name).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            _check_size(size, name)
            return file.read(size) if size else _read_stream(file, name)  # a pipe has no size
    except MissingFileError:
        raise
    except FileNotFoundError:
        raise MissingFileError(f"no such file: {name}") from None
    except IsADirectoryError:
        raise FileError(f"cannot read {name}: it is a directory, so name the files in it") from None
    except (OSError, RuntimeError) as error:
        raise FileError(f"cannot read {name}: {getattr(error, 'strerror', error)}") from None


def _read_stream(stream: IO[Any], label: str) -> bytes:
    content = io.BytesIO()
    while block := stream.read(_BLOCK):
        content.write(block.encode(errors="replace") if isinstance(block, str) else block)
        _check_size(content.tell(), label)
    return content.getvalue()


def _gunzip(packed: bytes, label: str) -> bytes:
    """Decompress. What expands more than data usually does is measured before it is kept."""
    content, size = io.BytesIO(), 0
    try:
        with gzip.open(io.BytesIO(packed)) as stream:
            while block := stream.read(_BLOCK):
                size += len(block)
                _check_size(size, label)
                if size <= _USUAL_EXPANSION * len(packed) + _BLOCK:
                    content.write(block)
    except EOFError:
        raise FormatError(f"{label} is a truncated gzip file: fetch it again") from None
    except (OSError, zlib.error) as error:
        raise FormatError(f"{label} is a damaged gzip file ({error}): fetch it again") from None
    return content.getvalue() if content.tell() == size else gzip.decompress(packed)


def _check_size(size: int, label: str) -> None:
    if size > MAX_BYTES:
        raise LimitError(f"{label} holds over {MAX_BYTES:,} bytes, the limit: split it")
