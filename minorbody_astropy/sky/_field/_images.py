"""FITS images and WCS objects as fields to search."""

import contextlib
import os
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.coordinates import EarthLocation
from astropy.time import Time
from astropy.utils.exceptions import AstropyWarning

from ..._errors import (
    FileError,
    FormatError,
    InputError,
    InputTypeError,
    MinorBodyError,
    MissingFileError,
)
from ..._time._scales import as_time, quiet_erfa
from ..._units import Integers
from ._footprints import Footprint
from ._headers import mid_exposure, site

_FITS_SUFFIXES = {".fits", ".fit", ".fts", ".fz"}


class Chip(NamedTuple):
    """One array of pixels. A mosaic has several."""

    field: int
    hdu: int
    footprint: Footprint


def as_images(center: Any) -> list[Any]:
    """The `center` argument as a list of images."""
    from astropy.io import fits
    from astropy.wcs import WCS

    kinds = (str, os.PathLike, WCS, fits.Header, fits.HDUList, fits.PrimaryHDU, fits.ImageHDU)
    several = isinstance(center, list | tuple | np.ndarray) and not isinstance(center, kinds)
    images = list(center) if several else [center]
    if not images:
        raise InputError("the list of images is empty")
    for image in images:
        if not isinstance(image, (*kinds, fits.CompImageHDU)):
            raise InputTypeError(
                "center must be one SkyCoord, which may hold many directions; a table of "
                "exposures; or images: FITS paths, HDU lists, HDUs, headers or WCS objects; "
                f"got {type(image).__name__}"
            )
    return images


def is_image_file(path: str | os.PathLike[str]) -> bool:
    """Whether a file is to be read as an image: it is FITS, and not a table without pixels."""
    from astropy.io import fits

    file = Path(path).expanduser()
    if not file.is_file():  # a pipe can be read only once, and an image needs to seek
        return file.is_dir() or not file.exists()
    try:
        with _reading(path, 0), file.open("rb") as stream, fits.open(stream) as hdus:
            is_table = (isinstance(hdu, fits.BinTableHDU | fits.TableHDU) for hdu in hdus)
            return any(map(_has_pixels, hdus)) or not any(is_table)
    except FormatError:
        return not _FITS_SUFFIXES.isdisjoint(suffix.lower() for suffix in file.suffixes)


def for_each_image(value: Any, name: str, count: int) -> Callable[[Integers], Any] | None:
    """A function that gives an argument's value for the images with some indices, or None."""
    if value is None:
        return None
    if (shape := np.shape(value)) in ((), (1,)):
        return lambda _: value
    if shape != (count,):
        raise InputError(f"give one {name}, or one for each of the {count} images, not {shape}")
    return (value if hasattr(value, "shape") else np.array(value, dtype=object)).__getitem__


def read_images(
    images: list[Any], some: slice, times: Any, observers: Any
) -> tuple[list[Chip], Time, Any]:
    """The chips of `some` images, and the time and observer of each.

    `times` and `observers` come from `for_each_image`. Where they are None, the headers tell.
    """
    chips, middles, sites = [], [], []
    for field in range(len(images))[some]:
        with _reading(images[field], field):
            for hdu, wcs, header in _planes(images[field]):
                chips.append(Chip(field, hdu, Footprint(wcs)))
                if times is None:
                    middles.append(mid_exposure(header))
                if observers is None:
                    sites.append(np.zeros(3) if header is None else site(header))
    fields = np.array([chip.field for chip in chips])
    if times is None:
        with quiet_erfa():
            time = as_time(middles)
            time.format = "iso"
    else:
        time = times(fields)
    if observers is not None:
        observer = observers(fields)
    else:
        observer = EarthLocation(*np.transpose(sites), unit=u.m) if np.any(sites) else "500"
    return chips, np.broadcast_to(time, fields.shape, subok=True), observer


@contextlib.contextmanager
def _reading(image: Any, field: int) -> Iterator[None]:
    """Name the image in any error, and silence astropy's remarks on the headers that it mends."""
    from astropy.io.fits import VerifyError

    label = os.fspath(image) if isinstance(image, str | os.PathLike) else f"image {field}"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", AstropyWarning)
            yield
    except MinorBodyError as error:
        raise type(error)(f"{label}: {error}") from None
    except FileNotFoundError:
        raise MissingFileError(f"{label}: no such file") from None
    except (OSError, EOFError, ValueError, KeyError, TypeError, MemoryError, VerifyError) as error:
        kind = FileError if getattr(error, "errno", None) else FormatError
        cause = " ".join(str(error).split())
        raise kind(f"{label}: cannot be read as a FITS image with a WCS: {cause}") from None


def _planes(image: Any) -> list[tuple[int, Any, Any]]:
    """The HDU index, the WCS and the header, if there is one, of each chip. No pixel is read."""
    from astropy.io import fits
    from astropy.wcs import WCS

    if isinstance(image, WCS):
        return [(0, image, None)]
    if isinstance(image, str | os.PathLike):
        # Given a name, astropy would download a URL.
        with Path(image).expanduser().open("rb") as file, fits.open(file) as hdus:
            return _planes(hdus)
    if not isinstance(image, fits.HDUList):
        header = getattr(image, "header", image)
        return [(0, _wcs(header), header)]
    planes = []
    for index, hdu in enumerate(image):
        if _has_pixels(hdu) and (wcs := _wcs(hdu.header, image)).has_celestial:
            header = hdu.header.copy()
            header.extend(image[0].header, unique=True)
            planes.append((index, wcs, header))
    if not planes:
        raise InputError("no HDU has both pixels and a celestial WCS: give a plate-solved image")
    return planes


def _has_pixels(hdu: Any) -> bool:
    return hdu.is_image and hdu.header.get("NAXIS", 0) >= 2


def _wcs(header: Any, hdus: Any = None) -> Any:
    from astropy.wcs import WCS

    # Astropy refuses a SIP distortion beside a third axis, such as that of a colour image.
    return WCS(header, hdus, naxis=2 if "A_ORDER" in header else None)
