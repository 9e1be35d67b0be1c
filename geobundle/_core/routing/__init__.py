"""Routing flows by their additional cost (paper, section 4.3)."""
