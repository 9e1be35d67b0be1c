"""The column of the nodes' names."""

import re
from collections.abc import Hashable

from geobundle._base.names import name_key
from geobundle._inputs.columns.words import LABEL_NAMES, PLACE_WORDS, name_words, word_set
from geobundle._model.table import Table, distinct

_NAMED_PLACES = PLACE_WORDS | word_set("city town airport port")


def label_column(table: Table) -> Hashable | None:
    """The column that holds the nodes' names, if one looks like it and tells them apart."""
    keys = [(label, name_key(label)) for label in table.labels if label in table.frame.columns]
    for label in (label for wanted in LABEL_NAMES for label, key in keys if key == wanted):
        names = distinct(table.column(label))[1]
        # Empty names say that the ids are serial numbers, which make no labels either.
        if len(names) > 1 or names == [""] or table.column(label).count() == 1:
            return label
    worded = [label for label, _ in keys if "name" in name_words(label)]
    for label in (*worded, *(label for label, key in keys if key in _NAMED_PLACES)):
        names = distinct(table.column(label))[1]
        has_words = any(re.search(r"[^\W\d]", str(name)) for name in names[:100])
        if 2 * len(names) > len(table.frame) and (has_words or label in worded):
            return label
    return None
