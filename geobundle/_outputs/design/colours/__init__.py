"""From geopandas-style colour arguments to a colour for each lane, and its legend."""
