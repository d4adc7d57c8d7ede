"""The rows of an ephemeris: their lines of sight, their shadows, and the limits that keep them."""
