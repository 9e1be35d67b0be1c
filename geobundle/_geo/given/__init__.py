"""Maps whose ways are given: flows along a network, and routes that keep their courses."""
