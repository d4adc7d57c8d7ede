"""A small file in each of the formats of other programs. The MPEC's elements alone are real."""

OEF_HEADER = """\
format  = 'OEF2.0'       ! file format
rectype = 'ML'           ! record type (1L/ML)
refsys  = ECLM J2000     ! default reference system
END_OF_HEADER
"""


def oef(elements, sigmas=(), more="", name="2015XA", header=OEF_HEADER):
    """An orbit whose errors are not correlated."""
    size = len(sigmas)
    upper = [f"{(i == j) * sigmas[i] ** 2:.15E}" for i in range(size) for j in range(i, size)]
    matrix = "".join(f" COV   {' '.join(upper[k : k + 3])}\n" for k in range(0, len(upper), 3))
    return f"{header}{name}\n {elements}\n MJD 60000.0 TDT\n MAG  19.5  0.25\n{more}{matrix}"


OEF = oef(
    "KEP 1.5 0.25 10.0 80.0 30.0 45.0",
    [1e-8, 2e-8, 3e-6, 4e-6, 5e-6, 6e-6, 2e-5],
    " LSP   1  2    7    2\n! Area-to-mass ratio, Yarkovsky\n NGR   0.0E+00 -3.0E-04\n",
)
OEF_CATALOGUE = OEF_HEADER.replace("'ML'", "'1L'").replace("END", "elem    = 'KEP'\nEND") + (
    "! Name, Epoch(MJD), a, e, i, long. node, arg. peric., mean anomaly, H, G\n"
    "'2015XA'     60000.000000   1.5E+00 2.5E-01 1.0E+01 8.0E+01 3.0E+01 4.5E+01  19.50  0.25  0\n"
    "'777'        60000.000000   2.5E+00 1.0E-01 5.0E+00 2.0E+02 1.0E+02 3.0E+02  -9.99  0.15  0\n"
)

ASTORB = "".join(
    f"{number:>6} {name:18} {'A. Computer':15} 19.50  0.25 {'':51} 20230225 {elements} 20230101\n"
    for number, name, elements in [
        ("", "2015 XA", " 45.000000  30.000000  80.000000 10.000000 0.25000000   1.50000000"),
        ("777", "Exempla", "  0.010000 300.000000 297.110640160.418505 0.99000000 1200.1234567"),
    ]
)

ELEMENTS_NUMBR = """\
 Num   Name              Epoch      a          e        i         w        Node        M         H     G   Ref
------ ----------------- ----- ---------- ---------- --------- --------- --------- ----------- ----- ----- ----------
   777 Exempla           60000  1.5000000 0.25000000  10.00000  30.00000  80.00000  45.0000000 19.50  0.25 JPL 48
100001 1982 UC3          60000  2.5000000 0.10000000   5.00000 100.00000 200.00000 300.0000000 99.00  0.00 JPL 3
"""  # noqa: E501
ELEMENTS_UNNUM = """\
Designation Epoch      a          e        i         w        Node        M         H     G   Ref
----------- ----- ---------- ---------- --------- --------- --------- ----------- ----- ----- ----
2015 XA     60000  1.5000000 0.25000000  10.00000  30.00000  80.00000  45.0000000 19.50  0.25 JPL 1
"""
ELEMENTS_COMET = """\
Num  Name                   Epoch      q           e        i         w        Node          Tp       Ref
------------------------- ------- ----------- ---------- --------- --------- --------- -------------- -----
999P/Exemplum 3-B           61043  1.50000000 0.60000000  30.12500 120.50000  60.25000 20260315.25000 JPL 7
   C/-43 K1               -694504  0.22000000 1.00000000 110.00000  17.00000 170.00000 -0430525.00000 SAO
"""  # noqa: E501

XEPHEM = """\
# From a made-up circular
2015 XA|Exempla,e,10.0,80.0,30.0,1.5,0.5365,0.25,45.0,02/25.0/2023,2000,H19.5,0.25
999P/Exemplum,e,30.125,60.25,120.5,3.75,0,0.6,0,03/15.25/2026|1/1/2026|1/1/2027,2000,g 11.5,4.0
9I/Hospes,h,10/29.75/2025,30.125,60.25,120.5,1.001333,0.251014,2000,11.5,4.0
C/2015 A9 (Recta),p,08/01.5/2015,30.125,120.5,5.341055,60.25,2000,11.5,4.0,0
"""

NEOCP = """\
Object   H     G    Epoch    M         Peri.      Node       Incl.        e           n         a
A11Bc3Z 19.5  0.25  K232P  45.00000   30.00000   80.00000   10.00000  0.2500000  0.53649684   1.5000000                  3   1    0 days 0.12         NEOCPNomin
"""  # noqa: E501

# Published by the Minor Planet Center. P and Q point to perihelion and a quarter turn on.
MPEC = """\
M.P.E.C. 2013-Z99                                Issued 2013 Dec. 31, 12:00 UT

Observations:
00470         C2013 12 03.25000 04 30 15.00 +20 15 36.0          14.5 GV     G96

Observer details:
G96 Mt. Lemmon Survey.  1.5-m reflector + CCD.

Orbital elements:
(470) Kilia = 1901 GJ                                    Earth MOID = 1.1700 AU
Epoch 2013 Nov. 4.0 TT = JDT 2456600.5                  MPC
M  54.47380              (2000.0)            P               Q
n   0.26424476     Peri.   47.60658     -0.75565416     +0.65480399
a   2.4050925      Node   173.25052     -0.63179958     -0.72278517
e   0.0943494      Incl.    7.22565     -0.17267333     -0.22093739
P   3.73           H   10.07          G   0.15           U   0

    C/2009 P1 (Garradd)
Epoch 2011 Dec. 25.0 TT = JDT 2455920.5
T 2011 Dec. 23.67758 TT                                 MPC
q   1.5505367            (2000.0)            P               Q
z  -0.0006782      Peri.   90.74770     -0.16661319     -0.82691127
 +/-0.0000002      Node   325.99770     -0.58719595     +0.52078702
e   1.0010516      Incl.  106.17749     +0.79211171     +0.21212879
From 4943 observations 2009 Aug. 13-2011 Dec. 4, mean residual 0".4.

    C/2005 M1 (Christensen)
T 2005 Jan. 24.728 TT                                   MPC
q   2.94607              (2000.0)            P               Q
                   Peri.  140.756       +0.258376       +0.961898
                   Node   143.962       -0.920172       +0.273233
e   1.0            Incl.    8.741       -0.294152       -0.009823
From 14 observations 2005 June 17-19.
"""

ORBITS = {
    "oef": OEF,
    "oef catalogue": OEF_CATALOGUE,
    "astorb": ASTORB,
    "elements of asteroids": ELEMENTS_NUMBR,
    "elements of comets": ELEMENTS_COMET,
    "xephem": XEPHEM,
    "mpcorb of the NEOCP": NEOCP,
    "mpec": MPEC,
}


def _rwo_row(kinds, date, ra, dec, magnitude, station):
    return (
        f" 2024XA1   {kinds}   {date:21}  1.000E-05 {ra}  1.500E-01    0.500 F   -0.100    0.250 "
        f"{dec}  1.000E-01    0.400 T    0.050   -0.125 {magnitude:19}   V {station}"
        "      0.75 1 1\n"
    )


_PLACE = "04 30 15.000", "-00 30 18.00"
RWO = (
    "version =   3\nerrmod  = 'vfcc17'\nRMSast  =   4.5E-01\nEND_OF_HEADER\n"
    "! Design   K T N YYYY MM DD.dddddddddd   Accuracy HH MM SS.sss\n"
    + _rwo_row("O C", "2024 12 03.25000", *_PLACE, "19.5 G  0.70   0.25", "G96")
    + _rwo_row("S S", "2024 12 05.500001", *_PLACE, "", "C51")
    + " 2024XA1   S s   2024 12 05.50000 1  -3900.1250    420.5000   5500.7500 C51\n"
    + _rwo_row("O V", "2024 12 06.75000", *_PLACE, "", "247")
    + " 2024XA1   O v   2024 12 06.75000  90.000000   0.000000    863.0 247\n"
    "! Design   K T N YYYY MM DD hh:mm:ss        Measure     Accuracy    rms    F      Bias\n"
    " 2024XA1   R c   2024 12 07 01:00:00   1498962.29000   0.14990   0.14990 F     0.00000"
    "     0.29979    -14  -9         2.00  0\n"
    " 2024XA1   V s   2024 12 07 02:00:00     54416.11002   5.44161   5.44161 F     0.00000"
    "     0.00000    -1   -1         0.00  1\n"
)

RADAR = """\
(2024 XA1)\t2024-12-07 01:00:00\t10000000.00\t1.000\tus\t8560\t256\t253\tC
(2024 XA1)\t2024-12-07 02:00:00\t-10000.0\t1.000\tHz\t2380\t251\t251\tP
"""
RADAR_LISTING = """\
       2024 XA1         2024-12-07 01:00:00   10000000.00   1.000 us COM  8560 DSS 14    Greenbank
       2024 XA1         2024-12-07 02:00:00     -10000.00   1.000 Hz PP   2380 Arecibo   Arecibo
"""
RADAR_JSON = """{"fields": ["des","epoch","value","sigma","units","freq","rcvr","xmit","bp"],
"data": [["2024 XA1","2024-12-07 01:00:00","1e7","1","us","8560","-9","-14","C"],
["2024 XA1","2024-12-07 02:00:00","-10000.0","1.0","Hz","2380","-1","-1","P"]]}
"""

OBSERVATIONS = {"rwo": RWO, "radar": RADAR, "radar listing": RADAR_LISTING, "json": RADAR_JSON}
