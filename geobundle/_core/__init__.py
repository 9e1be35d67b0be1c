"""Ordered bundles on a plane: arrays in, arrays out. Knows no CRS, frame or file."""
