"""Time scales, ΔT, the IERS tables, and the one parser of dates."""
