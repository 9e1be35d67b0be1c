"""A map on matplotlib axes."""
