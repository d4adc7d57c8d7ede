"""The package's exceptions and its warning.

Users catch `MinorBodyError` or the builtin that an error derives from. The subclasses exist to
pair the two.
"""

import difflib
import inspect
import warnings
from collections.abc import Iterable, Sequence
from importlib import import_module
from pathlib import Path
from types import ModuleType

from astropy.units import UnitConversionError
from astropy.utils.exceptions import AstropyUserWarning

_PACKAGE_FOLDER = str(Path(__file__).parent)


class MinorBodyError(Exception):
    """Base of every error that this package raises."""


class MinorBodyWarning(AstropyUserWarning):
    """Category of every warning that this package gives."""


class InputError(MinorBodyError, ValueError):
    """An argument has a value that cannot be used."""


class InputTypeError(MinorBodyError, TypeError):
    """An argument is of the wrong kind."""


class UnitError(MinorBodyError, UnitConversionError):
    """An argument has no unit, or the wrong one. Both a `TypeError` and a `ValueError`."""


class UnknownNameError(InputError, KeyError):
    """No object, observatory, body or model goes by this name."""

    __str__ = Exception.__str__  # KeyError would put the message in quotes


class OutOfRangeError(InputError):
    """A time lies outside the span of the planetary ephemeris."""


class FormatError(InputError):
    """A file cannot be understood."""


class LimitError(InputError):
    """An input or a result is larger than a documented limit."""


class ConvergenceError(MinorBodyError, RuntimeError):
    """An iteration gave no answer."""


class MissingExtraError(MinorBodyError, ImportError):
    """An optional dependency is not installed."""


class FileError(MinorBodyError, OSError):
    """A file cannot be read or written."""


class MissingFileError(FileError, FileNotFoundError):
    """A file does not exist."""


class ExistingFileError(FileError, FileExistsError):
    """Writing would replace a file."""


class ServiceError(MinorBodyError, OSError):
    """A web service cannot be reached, or its reply is of no use."""


def warn(message: str) -> None:
    """Give a `MinorBodyWarning`, attributed to the first caller outside the package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, MinorBodyWarning, stacklevel=level)


def first_few(items: Sequence[object], total: int | None = None, most: int = 5) -> str:
    """The first items of a list that may be long, for a message: ``a, b and 7 more``."""
    shown = [str(item) for item in items[:most]]
    hidden = (len(items) if total is None else total) - len(shown)
    return ", ".join(shown) + (f" and {hidden:,} more" if hidden > 0 else "")


def unknown_name(kind: str, name: object, known: Iterable[str]) -> UnknownNameError:
    """The error for a misspelt name. It lists a short set of choices, or else the near matches."""
    spelling = {choice.casefold(): choice for choice in known}
    if len(spelling) <= 12:
        hint = f"; choose from {', '.join(spelling.values())}" if spelling else ""
    else:
        close = difflib.get_close_matches(str(name).casefold(), spelling)
        hint = f"; did you mean {' or '.join(repr(spelling[c]) for c in close)}?" if close else ""
    return UnknownNameError(f"unknown {kind} {name!r}{hint}")


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install the extra that brings it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f'this needs the "{extra}" extra: pip install "minorbody_astropy[{extra}]"'
        ) from error
