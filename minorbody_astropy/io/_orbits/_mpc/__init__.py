"""The Minor Planet Center's formats of orbits."""
