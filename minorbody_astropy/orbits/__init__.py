"""Heliocentric orbits: elements, vectors, names and the distance between two orbits."""
