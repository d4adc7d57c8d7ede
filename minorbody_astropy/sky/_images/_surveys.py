"""What the headers of some telescopes leave unsaid, and their documentation says."""

from typing import NamedTuple

from ._cards import Cards


class Survey(NamedTuple):
    """A telescope, known by a pattern in the value of one of some keywords."""

    keys: str = ""
    pattern: str = ""
    code: str = ""  # of the observatory
    scale: str = "UTC"  # where there is no TIMESYS
    moment: str = "start"  # of the exposure, in a DATE-OBS whose comment does not tell
    untrue: tuple[str, ...] = ()  # keywords that hold something else than they say


_SURVEYS = (
    # MAST's PS1 FAQ: warps are dated at their start, in TAI, and only cutouts have a TIMESYS.
    Survey("FPA.TELESCOPE FPA.INSTRUMENT PSCAMERA", "^(PS1|GPC1)$", "F51", scale="TAI"),
    Survey("FPA.TELESCOPE FPA.INSTRUMENT PSCAMERA", "^(PS2|GPC2)$", "F52", scale="TAI"),
    Survey("INSTRUME ORIGIN", "^(ZTF|Zwicky Transient)", "I41"),
    # The pipeline's calibrated images have J2000.0 for their MJD-OBS.
    Survey("INSTRUME", "^(HSC|Hyper Suprime)", "T09", untrue=("MJD-OBS",)),
    Survey("ORIGIN TELESCOP", "^SDSS", "645", scale="TAI"),
    # The explanatory supplement: a frame is dated at the middle of its exposure.
    Survey("TELESCOP", "^(NEO)?WISE$", moment="middle"),
    # Las Cumbres' MJD-OBS can be many seconds before the DATE-OBS that its UTSTART bears out.
    Survey("ORIGIN", "^LCO(GT)?$", untrue=("MJD-OBS",)),
    Survey("INSTRUME", "^DECam", "W84"),
    Survey("OBSERVAT", "^KPNO$", "695"),
)


def survey_of(cards: Cards) -> Survey:
    """The telescope that took an image, or else the conventions of the FITS standard."""
    return next((one for one in _SURVEYS if cards.matches(one.keys, one.pattern)), Survey())
