"""Origin-destination matrices, as they are published."""
