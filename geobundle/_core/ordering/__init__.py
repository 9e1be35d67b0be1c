"""Ordering the lanes of each bundle with the fewest crossings (paper, section 6)."""
