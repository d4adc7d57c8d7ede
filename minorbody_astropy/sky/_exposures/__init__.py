"""The fields to search, as circles, images or a table of exposures."""
