"""Read and write files of orbits and of observations."""
