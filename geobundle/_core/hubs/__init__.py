"""Moving, merging and removing hubs until the bundles have room (paper, sections 5.2 and 5.3)."""
