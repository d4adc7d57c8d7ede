"""Systematic ranging: the orbits that a short arc allows, and how likely each is."""
