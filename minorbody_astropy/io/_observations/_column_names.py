"""Which column of a table of observations holds what.

A field bears its ADES name in lower case, or else that of our own column without underscores.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import astropy.units as u

from ..._errors import FormatError
from ..._tables._headings import Heading, Vocabulary
from ..._tables._time_notes import scale_column
from ._ades._fields import NAMES, PASSED_ON
from ._observation import COLUMNS, UNITS

STATEMENTS = {"radesys", "equinox", "frame"}  # what the places refer to
FIELD_UNITS = {
    **{name.replace("_", ""): unit for name, unit in UNITS.items()},
    **dict.fromkeys(("rastar", "decstar", "pa"), u.deg),
    **dict.fromkeys(("deltara", "deltadec", "dist"), u.arcsec),
    "frq": UNITS["frequency"],
}

# Each field's spellings. The earliest present is taken.
_SPELLINGS = (
    "permid number",
    "provid name designation desig object target targetname",
    "trksub tracklet",
    "obstime datetime time_utc utc mjd_mid jd_mid dateobs jd mjd time date epoch midpoint fieldmjd",
    "ra rightascension raj2000 astra",
    "dec declination dej2000 decj2000 astdec",
    "stn obscode station observatory observer site",
    "mag magnitude",
    "band filter phottype",
    "astcat catalog",
    "prog program",
    "frq frequency",
    "trx transmitter",
    "radesys radecsys coordsys refframe referenceframe",
)
_OTHER_FIELDS = """
    artsat mode deprecated kind rmsra rmsdec rmscorr rmstime unctime rmsmag precra precdec prectime
    sys ctr pos1 pos2 pos3 rcv delay rmsdelay doppler rmsdoppler com
    rastar decstar deltara deltadec dist pa obscenter equinox frame note2 comettype
    precisionra precisiondec precisiontime observerposition observerlocation bounce
    weighted selected biasra biasdec biasdelay biasdoppler
    residualra residualdec residualdelay residualdoppler
"""
_VOCABULARY = Vocabulary(
    {names.split()[0]: names for names in (*_SPELLINGS, *_OTHER_FIELDS.split())}
)
_REQUIRED = {
    "obsTime": {"obstime"},
    "stn": {"stn", "rcv"},
    "ra": {"ra", "rastar", "obscenter", "rcv", "delay", "doppler"},
    "dec": {"dec", "decstar", "obscenter", "rcv", "delay", "doppler"},
}
_OF_AN_OCCULTATION = ("deltara", "deltadec", "dist", "pa")
_MARKS_OF_OUR_TABLE = {"name", "time", "observer", "kind", "deprecated"}


def is_header(labels: list[str]) -> bool:
    """One of the required columns may be lacking, so that the message can name it."""
    fields = _VOCABULARY.fields(labels)
    return len(fields) >= 3 and sum(bool(fields & any_of) for any_of in _REQUIRED.values()) >= 3


def field_of(label: str) -> str:
    """What a keyword or a label means, or an empty string."""
    return heading.field if (heading := _VOCABULARY.read(label)) else ""


def has_place(labels: list[str]) -> bool:
    """Whether there is a column of right ascensions."""
    return "ra" in _VOCABULARY.fields(labels)


def identify(labels: Sequence[str]) -> dict[str, Heading]:
    """The heading for each field that the table has."""
    if set(labels) >= _MARKS_OF_OUR_TABLE:  # its further columns have been through here once
        labels = [label for label in labels if label in COLUMNS]
    found = _VOCABULARY.identify(labels)
    if missing := [name for name, any_of in _REQUIRED.items() if any_of.isdisjoint(found)]:
        raise FormatError(f"there is no column {' or '.join(missing)}")
    # Elsewhere than in the tables of Sorcha and its kin, an ObjID may be that of a detection.
    is_sorcha = found["obstime"].stem.casefold() == "fieldmjd"
    if is_sorcha and "ObjID" in labels and found.keys().isdisjoint(NAMES):
        found |= Vocabulary({"provid": "ObjID"}).identify(["ObjID"])
    if "rastar" not in found:
        found = {field: found[field] for field in found if field not in _OF_AN_OCCULTATION}
    return found


def passed_on(columns: Mapping[str, Any], headings: dict[str, Heading]) -> list[str]:
    """The columns that go into the result as they are. A data frame's index has no label."""
    kept = PASSED_ON if len(headings.keys() & NAMES) > 1 else PASSED_ON - {"trksub"}
    used = {heading.label for field, heading in headings.items() if field not in kept | {"frame"}}
    used.add(scale_column(columns) or "")  # it would not be true of our times
    return [label for label in columns if label not in used and label.strip()]
