"""A trip log in, flows and nodes out. How the log is cut into chunks changes nothing."""
