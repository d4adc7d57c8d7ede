"""The classical reference frames: IAU 1976 precession, 1980 nutation and 1982 sidereal time."""
