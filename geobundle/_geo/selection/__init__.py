"""Which rows get a lane, and why the others do not."""
