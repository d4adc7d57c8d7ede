"""The geometry of the rows of an ephemeris: lines of sight, and shadows."""
