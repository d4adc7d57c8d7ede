"""The rows of saved Horizons observer tables, with the precision that each column is printed to."""

import re
from decimal import Decimal

import numpy as np
from astropy.time import Time

# The headings of the tables that are not comma-separated, or not throughout.
_PLAIN = {
    "1I_": "JD r rdot delta deldot phi",
    "2060_": "h m s d ' '' APmag S-brt delta deldot S-O-T /r S-T-O",
    "2_pallas": "R.A._(ICRF) DEC_(ICRF)",
    "66146_": "h m s d ' '' APmag S-brt delta deldot S-O-T /r S-T-O Sky_motion Sky_mot_PA",
    "67P_": "h m s d ' '' T-mag N-mag delta S-O-T /r S-T-O Tru_Anom Sky_motion Sky_mot_PA",
}


def read(path):
    """The UTC times, and for each numeric heading its values and its unit in the last place."""
    head, body = re.split(r"\$\$[SE]OE\n", path.read_text())[:2]
    plain = next((names for start, names in _PLAIN.items() if path.name.startswith(start)), None)
    headings = (plain or head.splitlines()[-2].split(",", 1)[1]).replace(",", " ").split()
    rows = [line.replace(",", " ").split() for line in body.splitlines()]
    time = Time([Time.strptime(row[0], "%Y-%b-%d").iso[:11] + row[1] for row in rows])
    cells = dict(zip(headings, list(zip(*rows, strict=True))[2:], strict=False))
    columns = {
        heading: (np.array(texts, dtype=float), 10.0 ** Decimal(texts[0]).as_tuple().exponent)
        for heading, texts in cells.items()
        if re.fullmatch(r"[-+]?[\d.]+", texts[0])
    }
    if "h" in columns:
        h, m, s, d, arcmin, arcsec = (columns[part][0] for part in headings[:6])
        columns["R.A._(ICRF)"] = 15 * (h + m / 60 + s / 3600), 15 * columns["s"][1] / 3600
        dec = np.copysign(abs(d) + arcmin / 60 + arcsec / 3600, d)
        columns["DEC_(ICRF)"] = dec, columns["''"][1] / 3600
    return time, columns
