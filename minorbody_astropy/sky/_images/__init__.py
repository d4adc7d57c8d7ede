"""FITS images as fields: where on the sky, when and from where each was taken."""
