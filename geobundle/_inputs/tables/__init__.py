"""What a table means: ends, ids, coordinates and weights."""
