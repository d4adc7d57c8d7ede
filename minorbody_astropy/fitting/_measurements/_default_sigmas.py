"""The uncertainty of a place for which the table gives none, after Vereš et al. (2017)."""

import csv
import functools
from collections import defaultdict
from pathlib import Path
from typing import Any

import erfa
import numpy as np

from ..._units import Booleans, Floats

_J2000 = np.datetime64("2000-01-01T12")


def _day(date: str) -> float:
    return float((np.datetime64(date) - _J2000) / np.timedelta64(1, "D"))


#: Gaia's first catalogue came out late in 2016, and nearly all later astrometry rests on Gaia.
GAIA_ERA = _day("2017-01-01")
_CCD_ERA = _day("1995-01-01")  # a later row that names no mode is taken as electronic
_PLATE_ERAS, _PLATES = (_day("1890-01-01"), _day("1950-01-01")), (10.0, 5.0, 2.5)

# Arcsec, from the paper's Tables 3 and 5. PMT is Hipparcos.
_ELECTRONIC, _UNKNOWN_CATALOG, _SPACECRAFT = 1.0, 1.5, 1.5
_BY_MODE = {"MER": 0.5, "ENC": 0.75, "MIC": 2.0, "PMT": 0.2, "VID": 1.0}
_OCCULTATION = 0.2  # by judgement: the apparent radius of a large asteroid


def default_sigma(
    station: Any, mode: Any, catalog: Any, program: Any, days: Floats, in_space: Booleans
) -> Floats:
    """The standard deviation of each coordinate, in radians."""
    sigma = np.take(_PLATES, np.searchsorted(_PLATE_ERAS, days, side="right"))
    electronic = np.zeros(len(days), bool)
    for name in set(mode.tolist()):
        rows = mode == name
        if name in ("CCD", "CMO", "TDI"):
            electronic |= rows
        elif name in _BY_MODE or name == "OCC":
            sigma[rows] = _BY_MODE.get(name, _OCCULTATION)
        elif name not in ("PHO", "NOR"):
            electronic |= rows & (days >= _CCD_ERA)
    doubtful = (catalog == "") & (days < GAIA_ERA)
    usual = np.where(in_space, _SPACECRAFT, np.where(doubtful, _UNKNOWN_CATALOG, _ELECTRONIC))
    sigma = np.where(electronic, usual, sigma)
    for code in set(station.tolist()) & _rules().keys():
        own = np.flatnonzero(electronic & (station == code))
        for catalogs, programs, since, before, value in _rules()[code]:
            rows = own[(days[own] >= since) & (days[own] < before)]
            for column, allowed in ((catalog, catalogs), (program, programs)):
                rows = rows[np.isin(column[rows], allowed)] if allowed else rows
            sigma[rows] = value
    return sigma * erfa.DAS2R


def package_table(name: str) -> list[dict[str, str]]:
    """The rows of one of the published tables in ``data``."""
    lines = (Path(__file__).parent / "data" / name).read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


@functools.cache
def _rules() -> dict[str, list[tuple[list[str], list[str], float, float, float]]]:
    rules = defaultdict(list)
    for row in package_table("station_sigmas.csv"):
        since = _day(row["since"]) if row["since"] else -np.inf
        before = _day(row["before"]) if row["before"] else np.inf
        lists = row["catalogs"].split(), row["programs"].split()
        rules[row["station"]].append((*lists, since, before, float(row["sigma"])))
    return dict(rules)
