"""The flags of ``geobundle lines``: one for each argument of ``bundle_routes``."""

from geobundle._cli.bundle_flags import INPUT_FLAGS, MAP_FLAGS

# Argument: (type, placeholder, help).
LINE_FLAGS = {
    "stops": (str, "FILE", "points with names, to mark across the lanes; or 'none'"),
    "group": (str, "COLUMN", "lines with the same value, such as a route number, share a lane"),
    "weight": INPUT_FLAGS["weight"],
    "tolerance": (float, "SIZE", "lines that run this near each other share a way"),
    **{name: MAP_FLAGS[name] for name in ("width", "separation", "crs")},
    "layer": (str, "NAME", "layer of the lines' file"),
}
