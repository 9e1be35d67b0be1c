"""Lanes along ways that are given: streets, or the courses of routes."""
