"""A small file in each format of orbits. The objects and their numbers are made up."""

import json
import warnings

import numpy as np

import minorbody_astropy as mb
from tests.orbits.examples import magnitudes

MPCORB_ROWS = [
    "00777   12.34  0.21 K161D  40.12345  150.54321   75.11111   12.22222  0.1234567  0.21000000"
    "   2.8012345  0 MPO000001   500  20 1950-2015 0.50 M-v 38h Nobody     0000    (777) Exempla"
    "            20151201",
    "K15X77N 21.5   0.15 K161D 300.00001    5.50000  200.25000  170.00000  0.6500000  0.40000000"
    "   1.8000000  7 MPO000002    30   1   20 days 0.40 M-v 38h Nobody     0803          2015 XN77"
    "          20151230",
    "~0K8Q               K25BL   0.00000   90.00000    0.00000    0.00000  0.0000000  0.12320096"
    "   4.0000000",
]
MPCORB = "".join(row + "\n" for row in MPCORB_ROWS)


def comet_row(packed, perihelion, q, e, epoch, name, reference="MPC 00001"):
    angles = "120.5000   60.2500   30.1250"
    return (
        f"{packed:14}{perihelion} {q:9.6f}  {e:8.6f}  {angles}  {epoch:8}  11.5  4.0  {name:57}"
        + (reference)
    )


COMET_ROWS = [
    comet_row("0999P", "2026 03 15.2500", 1.5, 0.6, "20260103", "999P/Exemplum"),
    comet_row("    CK15A090", "2015 08  1.5000", 5.341055, 1, "", "C/2015 A9 (Recta)", "31,  257"),
    comet_row("0009I", "2025 10 29.7500", 0.251014, 1.001333, "20251121", "9I/Hospes"),
    comet_row("    AK18V090", "2019 09  8.0000", 1.3, 0.999725, "20190427", "A/2018 V9"),
]
COMETELS = "".join(row + "\n" for row in COMET_ROWS)

CSV = """\
name,epoch,a,e,i,node,argp,M,H
Prima,2460000.5,2.5,0.125,10.5,80.25,30.75,45.5,15.25
Secunda,2460200.5,1.25,0.5,3.25,200.5,310.125,270.25,
"""

# A circle of 2 au in the ecliptic, at the equinox. The speed is k/√2.
HORIZONS = """\
*******************************************************************************
JPL/HORIZONS                   999P/Exemplum               2025-Jan-02 03:04:05
Rec #:90009999 (+COV) Soln.date: 2024-Dec-01_00:00:00     # obs: 10 (2020-2024)

  EPOCH=  2460000.5 ! 2023-Feb-25.0000000 (TDB)    RMSW= n.a.
   EC= 0.                  QR= 2.                  TP= 2460000.5
   OM= 0.                  W=  0.                  IN= 0.
   B= 0.                   MOID= 1.                TP= 2023-Feb-25.0000000
*******************************************************************************
Target body name: 999P/Exemplum                   {source: JPL#1}
Center body name: Earth (399)                     {source: DE441}
*******************************************************************************
  Equivalent ICRF heliocentric cartesian coordinates (au, au/d):
   X= 2.000000000000000E+00  Y= 0.000000000000000E+00  Z=-0.000000000000000E+00
  VX= 0.000000000000000E+00 VY= 1.115999568617000E-02 VZ= 4.838450311021000E-03
Comet physical (GM= km^3/s^2; RAD= km):
   M1=  10.5     M2=  n.a.     k1=  8.     k2= n.a.     PHCOF=  .030
Comet non-gravitational force model (AMRAT=m^2/kg;A1-A3=au/d^2;DT=days;R0=au):
   AMRAT=  0.                                      DT=  12.5
   A1= 2.5E-9              A2= -1.25E-10           A3= 0.
   ALN=  .5            NK=  2.6      NM=  2.       NN=  3.       R0=  5.
*******************************************************************************
$$SOE
2460010.500000000 = A.D. 2023-Mar-07 00:00:00.0000 TDB
 X = 9.000000000000000E+00 Y = 9.000000000000000E+00 Z = 9.000000000000000E+00
$$EOE
"""


def named(**values):
    return [{"name": name, "value": value} for name, value in values.items()]


def sbdb():
    """The covariance has its own epoch, at perihelion, and an error in q, the node and A2."""
    variances = np.diag([0, 1e-12, 0, 1e-8, 0, 0, 1e-22])
    shape = {"e": ".25", "q": "1.2345", "i": "0.", "om": "0.", "w": "0."}
    return {
        "object": {"fullname": "777 Exempla (2015 XA)", "des": "777"},
        "phys_par": named(H="12.34", G="-.8516388443116791", extent="1x2"),
        "orbit": {
            "epoch": "2461000.5",
            "elements": named(**shape | {"q": "1.2399"}, tp="2460900.25"),
            "model_pars": named(A2="-2.5E-14", ALN="1.", NK="0.", NM="2.", R0="1."),
            "covariance": {
                "epoch": "2460000.5",
                "labels": ["e", "q", "tp", "node", "peri", "i", "A2"],
                "elements": named(**shape, tp="2460000.5"),
                "data": [[repr(cell) for cell in row] for row in variances.tolist()],
            },
        },
    }


def sbdb_query():
    shape = ["2460000.5", ".5", "1.5", "10.", "20.", "30.", "2460010.5"]
    return {
        "fields": ["full_name", "epoch", "e", "q", "i", "om", "w", "tp", "A2", "M1"],
        "data": [
            ["  999P/Exemplum", *shape, "1E-10", "9.5"],
            ["   777 Exempla (2015 XA)", *shape, "-2E-14", None],
        ],
    }


def mpc_extended():
    """The first two rows of MPCORB."""
    keys = ("H", "G", "Epoch", "M", "Peri", "Node", "i", "e", "a")
    first = (12.34, 0.21, 2457400.5, 40.12345, 150.54321, 75.11111, 12.22222, 0.1234567, 2.8012345)
    second = (21.5, 0.15, 2457400.5, 300.00001, 5.5, 200.25, 170.0, 0.65, 1.8)
    names = {"Number": "(777)", "Name": "Exempla", "Principal_desig": "2015 XA"}
    return [
        dict(zip(keys, first, strict=True)) | names,
        dict(zip(keys, second, strict=True), Principal_desig="2015 XN77"),
    ]


def mpc_comet(year=2026, month=3, day=15.25, **more):
    """By default, the first row of COMETELS without its epoch."""
    date = {"Year_of_perihelion": year, "Month_of_perihelion": month, "Day_of_perihelion": day}
    shape = {"Perihelion_dist": 1.5, "e": 0.6, "Peri": 120.5, "Node": 60.25, "i": 30.125}
    return {"Designation_and_name": "999P/Exemplum", "H": 11.5, "G": 4.0, **date, **shape, **more}


def mpc_orb():
    """On the y axis of the ecliptic, with an error along it and in the Yarkovsky term."""
    covariance = {f"cov{i}{j}": 0.0 for i in range(7) for j in range(i, 7)}
    return {
        "CAR": {
            "coefficient_names": ["x", "y", "z", "vx", "vy", "vz", "yarkovski"],
            "coefficient_values": [0.0, 2.0, 0.0, -0.012, 0.0, 0.0, -0.0025],
            "covariance": covariance | {"cov11": 4e-14, "cov66": 9e-8, "cov77": None},
        },
        "epoch_data": {"epoch": 60000.0, "timeform": "MJD", "timesystem": "TDT"},
        "system_data": {"refsys": "Ecliptic"},
        "magnitude_data": {"H": 22.5, "G": 0.15},
        "designation_data": {"permid": None, "unpacked_primary_provisional_designation": "2015 XA"},
    }


def encoded(document):
    return json.dumps(document, indent=1).encode()


TEXTS = {
    "mpcorb": MPCORB,
    "cometels": COMETELS,
    "csv": CSV,
    "horizons": HORIZONS,
    **{
        make.__name__: encoded(make()).decode()
        for make in (sbdb, sbdb_query, mpc_extended, mpc_orb)
    },
    "mpc_comets": encoded([mpc_comet(), mpc_comet(year=2030)]).decode(),
}


def read(text, **options):
    return mb.read_orbits(text.encode(), **options)


def read_quietly(source):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mb.MinorBodyWarning)
        return mb.read_orbits(source)


def assert_identical(found, expected, *, epoch=True):
    """Every stored number, to the last bit. The period shows a mean motion that was given."""
    assert found.name.tolist() == expected.name.tolist()
    assert not epoch or np.all(found.epoch == expected.epoch)
    for name in ("position", "velocity", "status", "period", "covariance", "covariance_terms"):
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name), name)
    np.testing.assert_array_equal(magnitudes(found), magnitudes(expected))
    assert found.nongrav == expected.nongrav
