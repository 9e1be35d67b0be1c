"""The nodes that trips start and end at: given, zones, stations or clusters."""
