"""A flow map as a picture, a page or a data file."""
