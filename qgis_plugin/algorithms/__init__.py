"""The algorithms. Saved models hold their ids, parameter names and the order of their choices."""
