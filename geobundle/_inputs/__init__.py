"""Files and frames, as people have them, to nodes and flows."""
