"""Five invented observations in each format, and a comparison of tables."""

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from minorbody_astropy import read_observations

OBS80 = """\
     K24X01A* C2024 12 03.25000 04 30 15.00 +20 15 36.0          19.5 GV     G96
     K24X01A  B2024 12 04.12500004 31 12.000-00 30 18.00         19.25rW     024
     K24X01A  S2024 12 05.50000 04 32 24.00 -01 45 00.0                L     C51
     K24X01A  s2024 12 05.50000 1 - 3900.1250 +  420.5000 + 5500.7500        C51
     K24X01A  V2024 12 06.75000 04 33 36.00 -02 06 00.0                      247
     K24X01A  v2024 12 06.75000 1  90.00000  +00.00000    863                247
     K24X01A  X2024 12 07.50000 04 34 48.00 -03 12 00.0                      703
"""

PSV = """\
# version=2022
# observatory
! mpcCode G96
! name Observatoire de démonstration
provID  |mode|stn|obsTime               |ra     |dec   |rmsRA|rmsDec|astCat|mag  |band|deprecated
2024 XA1| CCD|G96|2024-12-03T06:00:00.0Z|67.5625|+20.26|0.25 |0.125 | Gaia2|19.5 |   G|
2024 XA1| CMO|024|2024-12-04T03:00:00.0Z|67.8   |-0.505|     |      | Gaia3|19.25|   r|
# observatory
! mpcCode C51
provID|obsTime|stn|mode|dec|ra|astCat|sys|ctr|pos1|pos2|pos3|deprecated
2024 XA1|2024-12-05T12:00:00Z|C51|CCD|-1.75|68.1|2MASS|ICRF_KM|399|-3900.125|420.5|5500.75|
2024 XA1|2024-12-06T18:00:00Z|247|CCD|-2.1|68.4|UNK|WGS84|399|90|0|863|
2024 XA1|2024-12-07T12:00:00Z|703|UNK|-3.2|68.7|UNK||||||X
"""

CSV = """\
provID,mode,stn,obsTime,ra,dec,rmsRA,rmsDec,astCat,mag,band,sys,ctr,pos1,pos2,pos3,deprecated
2024 XA1,CCD,G96,2024-12-03T06:00:00.0Z,67.5625,20.26,0.25,0.125,Gaia2,19.5,G,,,,,,
2024 XA1,CMO,024,2024-12-04T03:00:00.0Z,67.8,-0.505,,,Gaia3,19.25,r,,,,,,
2024 XA1,CCD,C51,2024-12-05T12:00:00Z,68.1,-1.75,,,2MASS,,,ICRF_KM,399,-3900.125,420.5,5500.75,
2024 XA1,CCD,247,2024-12-06T18:00:00Z,68.4,-2.1,,,,,,WGS84,399,90,0,863,
2024 XA1,UNK,703,2024-12-07T12:00:00Z,68.7,-3.2,,,,,,,,,,,X
"""


def _as_xml(csv):
    names, *rows = (line.split(",") for line in csv.splitlines())
    records = (
        "".join(f"<{tag}>{cell}</{tag}>" for tag, cell in zip(names, row, strict=True) if cell)
        for row in rows
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<ades version="2022"><obsBlock>\n'
        "<obsContext><observatory><name>Démonstration</name></observatory></obsContext><obsData>\n"
        + "".join(f"<optical>{record}</optical>\n" for record in records)
        + "</obsData></obsBlock></ades>\n"
    )


XML = _as_xml(CSV)
SAMPLES = {"obs80": OBS80, "psv": PSV, "xml": XML, "csv": CSV}


def read(text, **options):
    return read_observations(text.encode(), **options)


def seconds_between(a, b):
    """By the clock, which needs no leap seconds and so holds in any year."""
    return ((a.jd1 - b.jd1) + (a.jd2 - b.jd2)) * 86400


def assert_same(table, expected, columns=None):
    if columns is None:
        assert table.colnames == expected.colnames
    for name in columns or expected.colnames:
        found, wanted = table[name], expected[name]
        assert found.shape == wanted.shape
        if name == "time":
            assert found.scale == "utc"
            assert_allclose(seconds_between(found, wanted), 0, atol=1e-6)
            continue
        assert found.unit == wanted.unit, name
        assert_array_equal(getattr(found, "mask", False), getattr(wanted, "mask", False), name)
        found, wanted = (np.asarray(getattr(c, "unmasked", c)) for c in (found, wanted))
        if wanted.dtype.kind == "f":
            assert_allclose(found, wanted, rtol=1e-14, atol=1e-12, err_msg=name)
        else:
            assert_array_equal(found, wanted, name)
