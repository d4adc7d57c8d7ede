"""From bytes or a data frame to a table, and back. Nothing here knows of orbits."""
