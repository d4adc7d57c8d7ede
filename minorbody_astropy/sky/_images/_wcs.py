"""The celestial WCS of a header, as telescopes really write it.

Astropy reads every WCS in a header, fails on any that is faulty, and warns of each thing that it
mends. So it is given only the cards of the two celestial axes, already in their standard form.
"""

import re
from typing import Any

from ..._errors import InputError
from ..._tables._astropy import ASTROPY_LOCK
from ._cards import Cards

_CELESTIAL = re.compile(r"(RA--|DEC-|[A-Z]LON|[A-Z]LAT)(-...(-...)?)?|RA|DEC")
_BY_AXIS = re.compile(r"(CTYPE|CUNIT|CRVAL|CRPIX|CDELT|CROTA)(\d)")
_BY_TWO_AXES = re.compile(r"(PC|CD)(?:0?(\d)_0?(\d)|00(\d)00(\d))")
_PARAMETER = re.compile(r"(PV|PS)(\d)_(\d\d?)")
_SIP = re.compile(r"(A|B|AP|BP)_(ORDER|\d\d?_\d\d?)")
# Tables and polynomials of distortion, IRAF's TNX and ZPX, and the plate solutions of the DSS.
_AS_THEY_ARE = re.compile(
    r"(C[PQ]DIS|C[PQ]ERR|D2IMDIS|D2IMERR)[12]|(D[PQ]|D2IM)[12](\..*)?|AXISCORR|D2IMEXT|WAT[12]_\d+"
    r"|AMD[XY]\d+|PPO\d|PLT(RA[HMS]|DEC(SN|[DMS]))|CNPIX[12]|[XY]PIXELSZ|PROJP\d"
)
_FIRST_DISTORTION = 5  # the PV terms before it are parameters of the projection


def celestial_wcs(header: Any, primary: Any = None, hdus: Any = None) -> Any:
    """The header's WCS with its ``pixel_shape``, or None if no WCS in it is celestial."""
    from astropy.io.fits import Header
    from astropy.wcs import WCS

    cards = Cards(header)
    letter, axes = _celestial_axes(cards)
    if len(axes) == 2:
        values = _linear(cards, letter, axes)
    elif "AMDX1" in cards:  # an old cutout of the DSS has its plate solution alone
        axes, values = ["1", "2"], {"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN"}
    else:
        return None
    values |= _system(Cards(header, primary or {}), letter)
    if not any(re.match("CD|PC", key) for key in values) and "AMDX1" not in cards:
        raise InputError("its WCS has no scale (CDELT1 or CD1_1): give a plate-solved image")
    _add_distortion(values, cards)
    clean = Header([("NAXIS", 2), *values.items()])
    clean.extend(card for card in header.cards if _AS_THEY_ARE.fullmatch(card.keyword))
    with ASTROPY_LOCK:
        wcs = WCS(clean, hdus, fix=False)
    wcs.pixel_shape = [
        # An image may be compressed into a table, or be Astrometry.net's solution without pixels.
        int(
            cards.number(f"ZNAXIS{axis}") or cards.number(f"NAXIS{axis}") or cards.number(side) or 0
        )
        for axis, side in zip(axes, ("IMAGEW", "IMAGEH"), strict=True)
    ]
    return wcs


def _celestial_axes(cards: Cards) -> tuple[str, list[str]]:
    """The letter of the first WCS that is celestial, blank for the primary, and its axes."""
    found: dict[str, list[str]] = {}
    for key in sorted(key for key in cards if re.fullmatch(r"CTYPE\d[A-Z]?", key)):
        if _CELESTIAL.fullmatch(cards.text(key).upper()):
            found.setdefault(key[6:], []).append(key[5])
    return min(found.items(), default=("", []))


def _linear(cards: Cards, letter: str, axes: list[str]) -> dict[str, Any]:
    """The cards of the two axes, numbered 1 and 2, and without their letter."""
    number, values = dict(zip(axes, "12", strict=True)), {}
    for key in cards:
        name = key.removesuffix(letter) if key.endswith(letter) else ""
        if (match := _BY_AXIS.fullmatch(name)) and match[2] in number:
            standard = match[1] + number[match[2]]
        elif (match := _PARAMETER.fullmatch(name)) and match[2] in number:
            standard = f"{match[1]}{number[match[2]]}_{int(match[3])}"
        elif match := _BY_TWO_AXES.fullmatch(name):
            i, j = filter(None, match.groups()[1:])
            if i not in number or j not in number:
                continue
            standard = f"{match[1]}{number[i]}_{number[j]}"
        else:
            continue
        if key in cards:
            is_text = standard.startswith(("CTYPE", "CUNIT", "PS"))
            values[standard] = cards.text(key) if is_text else cards.number(key)
    for axis in "12":
        values[f"CTYPE{axis}"] = str(values[f"CTYPE{axis}"]).upper()
        if unit := str(values.get(f"CUNIT{axis}", "")).lower():
            values[f"CUNIT{axis}"] = re.sub(r"^(deg|rad|arcsec|arcmin).*", r"\1", unit)
    return values


def _system(cards: Cards, letter: str) -> dict[str, Any]:
    """The frame, which a mosaic may state once, in its primary header."""
    values: dict[str, Any] = {}
    if key := cards.first(f"RADESYS{letter} RADESYS RADECSYS"):
        values["RADESYS"] = cards.text(key).upper().replace("ICRF", "ICRS")
    # EPOCH is the old name of the equinox, but many telescopes now put the date there.
    old = ["EPOCH"] if cards.matches("EPOCH", r"^[BJ]?(19[05]0|2000)(\.0*)?$") else []
    if key := cards.first(" ".join([f"EQUINOX{letter}", "EQUINOX", *old])):
        if not re.fullmatch(r"[BJ]?\d{4}(\.\d*)?", text := cards.text(key).upper()):
            raise InputError(f"{key} is {text!r}, not a year")
        values["EQUINOX"] = float(text.lstrip("BJ"))
    for name in ("LONPOLE", "LATPOLE"):
        if name + letter in cards:
            values[name] = cards.number(name + letter)
    return values


def _add_distortion(values: dict[str, Any], cards: Cards) -> None:
    """Keep one polynomial, SIP or TPV, and name it in CTYPE. PTF's headers have both."""
    types, terms = ("CTYPE1", "CTYPE2"), [key for key in values if key.startswith("PV")]
    projection = values["CTYPE1"][5:]
    has_tpv = any(int(key[4:]) >= _FIRST_DISTORTION for key in terms)
    if "A_ORDER" in cards and projection != "TPV":
        values |= {key: cards.value(key) for key in cards if _SIP.fullmatch(key)}
        values |= {key: values[key][:8] + "-SIP" for key in types}
        for key in terms if projection.startswith("TAN") and has_tpv else ():
            del values[key]
    elif projection.endswith("SIP"):
        values |= {key: values[key][:8] for key in types}
    elif projection == "TAN" and has_tpv:  # as SCAMP wrote it before 2012
        values |= {key: values[key][:5] + "TPV" for key in types}
