"""Files that people hold and that no reader takes, so that a refusal can say what they are."""

import re

from .._tables._source import Source

_KNOWN = {
    r"\A<(!DOCTYPE )?html": "a web page: save the data that it shows as text",
    r"^1 [ \d]{5}[UCS] .{50,}\s+2 [ \d]{5} ": (
        "two-line elements of an Earth satellite, which are not supported: try sgp4 or Skyfield"
    ),
    r"^ *CCSDS_O[EPM]M_VERS": "a CCSDS orbit message, which is not supported: convert it to SPK",
    r"^orbit_(Eccentricity|PericenterDistance) *=": (
        "Stellarium's list of bodies, which is not supported: use the MPC's file that it came from"
    ),
    r"-----0001-----<": "OpenOrb's .orb format, which is not supported: have OpenOrb write DES",
    r"^\S{1,8} +\d{1,3} +\d{4} \d\d \d\d\.\d +\d+\.\d{4} +[+-] ?\d+\.\d{4} .*(Added|Updated)": (
        "the list of the NEO Confirmation Page, which has neither orbits nor observations: "
        "follow a candidate's link to those"
    ),
    r"MJD +sigma +sigimp|^ *Object +\|.*Diameter": (
        "a list of impact risks, which has no orbits: ESA gives those in .ke1 and .eq1 files"
    ),
    r"^.{4}[CPDXAI].{7}.{8}[ \d-]{4} [ \d]\d [ \d]\d\.\d{4}.{130,}": (
        "the MPC's 181-column format for comets, which is not supported: use CometEls.txt"
    ),
    r"^[^,\n]+,[fBE](\|[^,\n]*)?,": "an XEphem catalogue of stars or satellites, with no orbits",
}


def what_it_is(source: Source) -> str:
    """Words that go on from "the file is", or an empty string."""
    flags = re.MULTILINE | re.IGNORECASE
    return next((what for mark, what in _KNOWN.items() if re.search(mark, source.head, flags)), "")
