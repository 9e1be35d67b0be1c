"""The country or state beside a name, which tells it from the other places of that name."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from geobundle._base.wording import listed
from geobundle._inputs.columns import side_of, twins
from geobundle._inputs.place_names import areas_named
from geobundle._inputs.tables.ids import MOST_COLUMNS, ROWS_TRIED, IsNode, id_texts
from geobundle._model.table import Table

_AGREEING = 0.8  # of the names, if only that shows which end a column is about


def with_areas(flows: Table, ends: list[Hashable], ids: np.ndarray, is_node: IsNode) -> np.ndarray:
    """The ids as "Springfield, IL", where another column says in which area they lie."""
    rows = np.random.default_rng(0).permutation(len(ids))[:ROWS_TRIED]
    sides = {label: end for pair in twins(flows) for end, label in enumerate(pair)}
    full, used = ids.copy(), []
    for label in flows.labels[:MOST_COLUMNS]:
        if label in ends or flows.column(label).dtype.kind != "O":
            continue
        codes, found = pd.factorize(id_texts(flows.column(label)))
        texts = np.array([re.sub("[,()]", "", text) for text in found], dtype=object)[codes]
        shares = [_agreement(ids[rows, end], texts[rows], is_node) for end in (0, 1)]
        leans = side_of(str(label))
        side = sides.get(label, int(leans > 0) if leans else None)
        for end, share in enumerate(shares):
            if share >= 0.5 if side == end else side is None and share >= max(_AGREEING, *shares):
                is_area = pd.Index(texts).isin(list(filter(areas_named, pd.unique(texts))))
                is_area &= ids[:, end] != ""
                full[is_area, end] += ", " + texts[is_area]
                used.append(label)
    if used:
        flows.notes.append(f"places were told apart by {listed(dict.fromkeys(used))}")
    return full


def _agreement(names: np.ndarray, areas: np.ndarray, is_node: IsNode) -> float:
    """The share of the known names that stay known with their area after them."""
    pairs = [pair for pair in dict.fromkeys(zip(names, areas, strict=True)) if pair[1]]
    if 2 * sum(bool(areas_named(area)) for _, area in pairs) <= len(pairs):
        return 0
    known = is_node(np.array([name for name, _ in pairs], dtype=object))
    return is_node(np.array(list(map(", ".join, pairs)), dtype=object)).sum() / max(known.sum(), 1)
