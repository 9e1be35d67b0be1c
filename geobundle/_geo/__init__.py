"""From a network on the Earth to a flow map, by way of the planar core."""
