"""Which column is which, from the names that people give them."""

from geobundle._inputs.columns.coordinates import (
    Coordinates,
    as_coordinates,
    end_coordinates,
    is_axis,
    named_coordinates,
    node_coordinates,
)
from geobundle._inputs.columns.ends import (
    check_two_ends,
    end_column,
    end_name_column,
    end_rivals,
    paired,
    twins,
    unknown_ends,
)
from geobundle._inputs.columns.labels import label_column
from geobundle._inputs.columns.named import (
    has_columns,
    its_columns,
    named_column,
    named_columns,
    only_column,
    option,
)
from geobundle._inputs.columns.sides import leaning, side_of
from geobundle._inputs.columns.words import (
    GEOMETRY_NAMES,
    ID_NAMES,
    KNOWN_NAMES,
    SIDES,
    WEIGHT_NAMES,
    is_description,
    name_words,
)

__all__ = [
    "GEOMETRY_NAMES",
    "ID_NAMES",
    "KNOWN_NAMES",
    "SIDES",
    "WEIGHT_NAMES",
    "Coordinates",
    "as_coordinates",
    "check_two_ends",
    "end_column",
    "end_coordinates",
    "end_name_column",
    "end_rivals",
    "has_columns",
    "is_axis",
    "is_description",
    "its_columns",
    "label_column",
    "leaning",
    "name_words",
    "named_column",
    "named_columns",
    "named_coordinates",
    "node_coordinates",
    "only_column",
    "option",
    "paired",
    "side_of",
    "twins",
    "unknown_ends",
]
