"""Orbits as the text that other programs load."""
