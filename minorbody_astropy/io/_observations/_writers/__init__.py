"""Observations as the text that the Minor Planet Center and other programs take."""
