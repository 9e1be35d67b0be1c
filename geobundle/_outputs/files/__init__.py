"""Flow maps as data files: GeoPackage, other vector formats and GeoTIFF."""
