"""Finding places by their names and codes: the built-in ones, or those of a user's layer."""

from geobundle._inputs.place_names.inference import (
    Found,
    countries_named,
    country_ids,
    find_places,
    kinds_of_sides,
    several_names,
)
from geobundle._inputs.place_names.on_request import areas_named, search_in, suggested
from geobundle._inputs.place_names.own_layer import match_layer
from geobundle._inputs.place_names.schemes import FOUND_UNASKED
from geobundle._inputs.place_names.spelling import plain_key
from geobundle._inputs.place_names.totals import total_names

__all__ = [
    "FOUND_UNASKED",
    "Found",
    "areas_named",
    "countries_named",
    "country_ids",
    "find_places",
    "kinds_of_sides",
    "match_layer",
    "plain_key",
    "search_in",
    "several_names",
    "suggested",
    "total_names",
]
