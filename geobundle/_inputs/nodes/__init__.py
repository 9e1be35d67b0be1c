"""The nodes, and the flows' ends among them."""
