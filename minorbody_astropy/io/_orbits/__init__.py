"""The formats of orbit files, one to a module."""
