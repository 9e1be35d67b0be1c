"""Finding places by their names and codes: the built-in ones, or those of a user's layer."""

from geobundle._earth.places import KINDS
from geobundle._inputs.place_names.inference import Found, find_places
from geobundle._inputs.place_names.own_layer import match_layer
from geobundle._inputs.place_names.totals import total_names

__all__ = ["KINDS", "Found", "find_places", "match_layer", "total_names"]
