"""OrbFit's Orbital Element Format."""
