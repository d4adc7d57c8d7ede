"""JPL's formats of orbits."""
