"""Counting trips between nodes."""
