"""Updating an earlier map: its routes are read from its bundles, and only changes are routed."""
