"""The steps from a table to orbits. What a table states is honoured or refused, never dropped."""
