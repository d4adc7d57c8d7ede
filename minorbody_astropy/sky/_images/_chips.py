"""FITS images and WCS objects as fields to search."""

import contextlib
import os
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.coordinates import HCRS, CartesianDifferential, CartesianRepresentation, EarthLocation
from astropy.time import Time

from ..._errors import (
    FileError,
    FormatError,
    InputError,
    InputTypeError,
    MinorBodyError,
    MissingFileError,
    first_few,
    warn,
)
from ..._tables._source import load, resolve_path
from ..._time._scales import tdb_days, time_from_days
from ..._units import AU_PER_DAY, Integers
from ._cards import Cards
from ._footprints import Footprint
from ._middle import mid_exposure
from ._site import Telescope, site
from ._wcs import celestial_wcs

_FITS_SUFFIXES = {".fits", ".fit", ".fts", ".fz"}
_HEADER_SUFFIXES = {".hdr", ".head", ".wcs"}  # a header without its pixels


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

    if (file := resolve_path(path)).suffix.lower() in _HEADER_SUFFIXES:
        return True
    if not file.is_file():  # a pipe can be read only once, and an image needs to seek
        return file.is_dir() or not file.exists()
    try:
        with _reading(os.fspath(path)), file.open("rb") as stream, fits.open(stream) as hdus:
            is_table = (isinstance(hdu, fits.BinTableHDU | fits.TableHDU) for hdu in hdus)
            return any(map(_has_pixels, hdus)) or not any(is_table)
    except FormatError:
        return not _FITS_SUFFIXES.isdisjoint(suffix.lower() for suffix in file.suffixes)


def for_each_image(value: Any, name: str, count: int) -> Callable[[Integers | int], Any] | None:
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
    chips, days, sites, doubts = [], [], [], {}
    for field in range(len(images))[some]:
        image = images[field]
        label = os.fspath(image) if isinstance(image, str | os.PathLike) else f"image {field}"
        with _reading(label):
            for hdu, wcs, cards in _planes(image):
                chips.append(Chip(field, hdu, footprint := Footprint(wcs)))
                day, doubts[label] = _time(cards, None if times is None else times(field))
                days.append(day)
                if observers is None:
                    sites.append(_site(cards, day, footprint))
    if doubtful := [f"{label}: {doubt}" for label, doubt in doubts.items() if doubt]:
        warn(f"{first_few(doubtful, most=1)}; if that matters, give the time of mid-exposure")
    fields = np.array([chip.field for chip in chips])
    time = time_from_days(days, "utc") if times is None else times(fields)
    observer = _as_observer(sites) if observers is None else observers(fields)
    return chips, np.broadcast_to(time, fields.shape, subok=True), observer


def _time(cards: Cards | None, given: Time | None) -> tuple[float, str]:
    if given is not None:
        return tdb_days(given).item(), ""
    if cards is None:
        raise InputError("a WCS needs the time of mid-exposure: pass time=")
    try:
        return mid_exposure(cards)
    except InputError as error:
        raise InputError(f"{error}; give the time of mid-exposure yourself") from None


def _site(cards: Cards | None, day: float, footprint: Footprint) -> Telescope:
    try:
        return Telescope(np.zeros(3)) if cards is None else site(cards, day, footprint.axis)
    except InputError as error:
        raise InputError(f'{error}; give the observer yourself ("500" is the geocentre)') from None


def _as_observer(sites: list[Telescope]) -> Any:
    places = np.array([one.place for one in sites if one.place is not None])
    if len(places) == len(sites):
        return EarthLocation(*places.T, unit=u.m) if places.any() else "500"
    if len(places):
        raise InputError("search the images from space and those from the ground in separate calls")
    position, velocity = np.vsplit(np.array([one.state for one in sites]).T, 2)
    motion = CartesianDifferential(velocity * AU_PER_DAY)
    return HCRS(CartesianRepresentation(position * u.au, differentials=motion))


@contextlib.contextmanager
def _reading(label: str) -> Iterator[None]:
    """Name the image in any error."""
    from astropy.io.fits import VerifyError

    try:
        yield
    except MinorBodyError as error:
        raise type(error)(str(error) if label in str(error) else f"{label}: {error}") from None
    except FileNotFoundError:
        raise MissingFileError(f"{label}: no such file") from None
    except (OSError, EOFError, ValueError, KeyError, TypeError, MemoryError, VerifyError) as error:
        kind = FileError if getattr(error, "errno", None) else FormatError
        cause = " ".join(str(error).split())
        raise kind(f"{label}: cannot be read as a FITS image with a WCS: {cause}") from None


def _planes(image: Any) -> list[tuple[int, Any, Cards | None]]:
    """The HDU index, the WCS and the cards, if there are any, of each chip. No pixel is read."""
    from astropy.io import fits
    from astropy.wcs import WCS

    if isinstance(image, WCS):
        return [(0, image, None)]
    if isinstance(image, str | os.PathLike):
        if (path := resolve_path(image)).suffix.lower() in _HEADER_SUFFIXES:
            text = load(image).text.replace("\r\n", "\n")
            return _planes(fits.Header.fromstring(text, sep="\n" if "\n" in text.strip() else ""))
        with path.open("rb") as file, fits.open(file) as hdus:  # by name, it would fetch a URL
            return _planes(hdus)
    if not isinstance(image, fits.HDUList):
        header = getattr(image, "header", image)
        if (wcs := celestial_wcs(header)) is None:
            raise InputError("it has no celestial WCS: solve the image first")
        return [(0, wcs, Cards(header))]
    planes: list[tuple[int, Any, Cards | None]] = []
    for index, hdu in enumerate(image):
        if _has_pixels(hdu) and (wcs := celestial_wcs(hdu.header, image[0].header, image)):
            planes.append((index, wcs, Cards(hdu.header, image[0].header)))
    if not planes:
        raise InputError("no HDU has both pixels and a celestial WCS: give a plate-solved image")
    return planes


def _has_pixels(hdu: Any) -> bool:
    return hdu.is_image and hdu.header.get("NAXIS", 0) >= 2
