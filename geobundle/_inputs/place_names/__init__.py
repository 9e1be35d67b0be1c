"""Finding places by their names and codes: the built-in ones, or those of a user's layer."""

from geobundle._earth.places import KINDS
from geobundle._inputs.place_names.inference import (
    Found,
    countries_named,
    country_ids,
    find_places,
    kinds_by_heading,
)
from geobundle._inputs.place_names.own_layer import match_layer
from geobundle._inputs.place_names.spelling import plain_key
from geobundle._inputs.place_names.totals import total_names

__all__ = [
    "KINDS",
    "Found",
    "countries_named",
    "country_ids",
    "find_places",
    "kinds_by_heading",
    "match_layer",
    "plain_key",
    "total_names",
]
