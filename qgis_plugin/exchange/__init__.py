"""Layers on their way to the library and back."""
