"""Searches in time: for risings, oppositions and the like, and for occultations of stars."""
