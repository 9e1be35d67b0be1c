"""Reading a trip log, one chunk at a time."""
