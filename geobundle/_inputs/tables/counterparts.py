"""The other end of the flows, where its column has a name that says nothing, such as GEO."""

from collections.abc import Hashable

import numpy as np

from geobundle._inputs.place_names import plain_key
from geobundle._inputs.tables.ids import MOST_COLUMNS, ROWS_TRIED, id_texts
from geobundle._model.table import Table


def counterparts(flows: Table, labels: list[Hashable]) -> dict[Hashable, Hashable]:
    """For each of the columns, the only other that has the same places, but in other rows."""
    # From all over the table, which may be sorted by one end.
    rows = np.random.default_rng(0).permutation(len(flows.frame))[:ROWS_TRIED]
    keys = {
        label: [plain_key(text[:100]) for text in id_texts(flows.column(label).iloc[rows])]
        for label in flows.labels[:MOST_COLUMNS]
        if flows.column(label).dtype.kind == "O"
    }
    others = [label for label in keys if label not in labels]
    found = {
        label: [other for other in others if _is_counterpart(keys[label], keys[other])]
        for label in labels
        if label in keys
    }
    return {label: others[0] for label, others in found.items() if len(others) == 1}


def _is_counterpart(own: list[str], other: list[str]) -> bool:
    shared = {key for key in set(own) & set(other) if any(map(str.isalpha, key))}
    differs = any(key != beside and key in shared for key, beside in zip(own, other, strict=True))
    return differs and 2 * len(shared) >= len(set(other))
