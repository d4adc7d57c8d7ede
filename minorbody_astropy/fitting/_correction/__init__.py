"""Differential correction: from a guess at an orbit to the least-squares one, for many at once."""
