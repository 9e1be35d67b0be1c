"""The geographic layer: a network becomes a planar problem, and its solution a flow map."""
