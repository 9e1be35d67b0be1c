"""Maps with one origin or one destination, drawn as a tree whose lanes never cross."""
