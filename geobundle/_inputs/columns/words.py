"""The words that people use in the names of columns."""

import re
from collections.abc import Hashable
from typing import Any, NamedTuple

from geobundle._base.names import name_key


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


SIDES = ("origin", "destination")
USUAL = {
    "origin": word_set("origin origins from source orig src"),
    "destination": word_set("destination destinations dest to target dst"),
}
RARER = {
    "origin": word_set(
        "o start departure dep pickup home residence exporter origen origine von herkunft"
    ),
    "destination": word_set(
        "d end arrival arr dropoff work workplace importer asylum destino nach ziel"
    ),
}
ID_WORDS = word_set("id code")
PLACE_WORDS = word_set("node zone location place station stop area")
ID_NAMES = ID_WORDS | {place + word for place in (*PLACE_WORDS, "geo") for word in ID_WORDS}
# Marks too short to mean a side unless two columns differ in nothing else.
MARKS = (({"0"}, {"1"}), ({"1"}, {"2"}), ({"a"}, {"b"}), ({"s"}, {"e"}), ({"h"}, {"w"}))
TIME_WORDS = word_set("time date datetime at")
_DESCRIPTIONS = ID_WORDS | TIME_WORDS | word_set("year month week day hour quarter period fid fips")
LABEL_NAMES = ("name", "label", "title", "nameen", "nom", "nombre", "naam", "nome")
WEIGHT_NAMES = word_set("count weight flow flows value volume trips magnitude")
GEOMETRY_NAMES = word_set("geometry wkt geom thegeom wktgeom shape")


class Axes(NamedTuple):
    x: frozenset[str]
    y: frozenset[str]
    degrees: bool


AXES = (
    Axes(word_set("lon lng long longitude longitud"), word_set("lat latitude latitud"), True),
    Axes(word_set("x easting eastings xcoord"), word_set("y northing northings ycoord"), False),
)
AXIS_WORDS = frozenset().union(*(axes.x | axes.y for axes in AXES))
KNOWN_NAMES = frozenset().union(
    *USUAL.values(), ID_NAMES, WEIGHT_NAMES, GEOMETRY_NAMES, AXIS_WORDS, LABEL_NAMES[:2]
)


def name_words(label: Any) -> set[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(label))
    return set(re.findall(r"[^\W\d_]+|\d+", spaced.casefold()))


def is_description(label: Hashable) -> bool:
    """Whether the column, by its name, says which, when or where, and not how much."""
    return bool(name_words(label) & (_DESCRIPTIONS | AXIS_WORDS)) or name_key(label) in ID_NAMES
