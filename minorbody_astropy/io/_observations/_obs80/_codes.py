"""The letters that say how an observation was made, and against which stars."""

import re

# Note 2, in column 15. T is a transit circle unless a second line makes it a spacecraft.
_SPACECRAFT, ROVING, RADAR, REPLACED = "ST", "VW", "RQ", "Xx"
SECOND_LINES = (_SPACECRAFT + ROVING + RADAR).lower()
NEED_SECOND_LINE = "S" + ROVING + RADAR
BOUNCES = {"C": "com", "S": "surface", " ": ""}
MODES = {
    **dict.fromkeys(" PAZ", "PHO"),
    **dict.fromkeys("CcDSVW", "CCD"),
    **dict.fromkeys("XxO", "UNK"),
    "B": "CMO",
    "E": "OCC",
    "e": "ENC",
    "H": "PMT",
    "M": "MIC",
    "N": "NOR",
    "n": "VID",
    "T": "MER",
}

# Column 72, under the names that ADES gives to the same star catalogues.
CATALOGS = dict(
    re.findall(
        r"(\w)=(\S+)",
        """
        a=USNOA1 b=USNOSA1 c=USNOA2 d=USNOSA2 e=UCAC1 f=Tyc1 g=Tyc2 h=GSC1.0 i=GSC1.1 j=GSC1.2
        k=GSC2.2 l=ACT m=GSCACT n=SDSS8 o=USNOB1 p=PPM q=UCAC4 r=UCAC2 s=USNOB2 t=PPMXL u=UCAC3
        v=NOMAD w=CMC14 x=Hip2 y=Hip1 z=GSC A=AC B=SAO1984 C=SAO D=AGK3 E=FK4 F=ACRS G=LickGas
        H=Ida93 I=Perth70 J=COSMOS K=Yale L=2MASS M=GSC2.3 N=SDSS7 O=SSTRC1 P=MPOSC3 Q=CMC15
        R=SSTRC4 S=URAT1 T=URAT2 U=Gaia1 V=Gaia2 W=Gaia3 X=Gaia3E Y=UCAC5 Z=ATLAS2 0=IHW
        1=PS1_DR1 2=PS1_DR2 3=Gaia_Int 4=GZ 5=UBSC 6=Gaia_2016
        """,
    )
)
