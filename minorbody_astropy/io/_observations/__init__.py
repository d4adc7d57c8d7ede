"""The formats of observation files, one to a module."""
