"""What each node is on the map: a symbol or an outline."""
