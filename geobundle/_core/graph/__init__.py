"""The routing graph and its capacity segments (paper, sections 4.1 and 4.2)."""
