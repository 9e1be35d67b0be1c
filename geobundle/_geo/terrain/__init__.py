"""The ground that flows cross: barriers and cost rasters."""
