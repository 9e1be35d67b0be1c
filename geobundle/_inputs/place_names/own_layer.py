"""Joining ids to a user's own layer, where the two name their places in different ways."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from geobundle._earth.places import credit, gazetteer
from geobundle._inputs.place_names.inference import is_convincing
from geobundle._inputs.place_names.schemes import FOUND_UNASKED, fit
from geobundle._inputs.place_names.spelling import code_and_name, plain_key

_MOST_ROWS = {"countries": 1000, "us-states": 200, "airports": 40_000}  # in a layer of that kind
_MOST_NAMES = 200_000
_SAMPLED_NAMES = 300


def match_layer(ids: Sequence[str], nodes: pd.DataFrame) -> np.ndarray:
    """Each id's row among the nodes, or -1, by any column: FRA finds a France coded -99."""
    ids, rows = list(ids), np.full(len(ids), -1, dtype=np.int64)
    if not ids or max(len(ids), len(nodes)) > _MOST_NAMES:
        return rows
    columns = [
        [value.strip() if isinstance(value, str) else "" for value in column]
        for _, column in nodes.items()
        if column.dtype.kind in "OU" and column.dtype.name != "geometry"
    ]
    # A column whose values mostly repeat holds the nodes' regions, and not their names.
    columns = [column for column in columns if 2 * len(set(column) - {""}) > len(column)]
    keys = [plain_key(text) if any(map(str.isalpha, text)) else "" for text in ids]
    if 10 * sum(map(bool, keys)) > len(keys):  # a stray word among numbers is no name
        rows = max((_by_spelling(keys, column) for column in columns), key=_count, default=rows)
    if 2 * _count(rows) < len(ids):
        rows = max(rows, _by_parts(ids, columns), key=_count)
    if (rows < 0).any():
        kinds = [kind for kind in FOUND_UNASKED if len(nodes) <= _MOST_ROWS[kind]]
        is_built_in = credit(nodes) is not None
        tries = (_by_gazetteer(kind, ids, columns, is_built_in=is_built_in) for kind in kinds)
        found = max(tries, key=_count, default=rows)
        first, second = (found, rows) if _count(found) > _count(rows) else (rows, found)
        rows = np.where(first >= 0, first, second)
    return rows


def _count(rows: np.ndarray) -> int:
    return int((rows >= 0).sum())


def _by_spelling(keys: list[str], column: list[str]) -> np.ndarray:
    first: dict[str, int] = {}
    for row, text in enumerate(column):
        first.setdefault(text, row)
    row_of: dict[str, int] = {}
    for text, row in first.items():
        key = plain_key(text, footnotes=False)  # a layer's "Ward (a)" is not "Ward (b)"
        row_of[key] = -1 if key in row_of else row
    return np.array([row_of.get(key, -1) if key else -1 for key in keys], dtype=np.int64)


def _by_parts(ids: list[str], columns: list[list[str]]) -> np.ndarray:
    """Ids such as "E09000007 : Camden", by their name or else by their code."""
    rows = np.full(len(ids), -1, dtype=np.int64)
    codes, names = zip(*map(code_and_name, ids), strict=True)
    if 2 * sum(map(bool, codes)) <= len(ids):
        return rows
    for texts in (names, codes):
        keys = [plain_key(text) for text in texts]
        # Small numbers fit by chance, and a part that several ids share is not their place.
        uses = Counter(keys)
        keys = [k if uses[k] == 1 and (len(k) > 3 or not k.isdecimal()) else "" for k in keys]
        rows = max([rows, *(_by_spelling(keys, column) for column in columns)], key=_count)
    return rows


def _by_gazetteer(
    kind: str, ids: list[str], columns: list[list[str]], *, is_built_in: bool
) -> np.ndarray:
    """Both sides must be places of that kind as a whole, so a county of Washington is no state."""
    row_of = np.full(len(gazetteer(kind)) + 1, -1, dtype=np.int64)
    ours = fit(kind, ids)
    if ours is None or not (is_built_in or is_convincing(ours, ids, is_expected=True)):
        return np.full(len(ids), -1, dtype=np.int64)
    readings = []
    for column in columns:
        texts = [text for text in dict.fromkeys(column) if text]
        sample = fit(kind, texts[:_SAMPLED_NAMES])
        theirs = fit(kind, texts) if sample and sample.share >= 0.25 else None
        if theirs and is_convincing(theirs, texts, is_expected=False):
            place_of = dict(zip(texts, theirs.rows, strict=True))
            readings.append(np.array([place_of.get(text, -1) for text in column]))
    taken: set[int] = set()
    for places in sorted(readings, key=lambda places: -len(set(places))):
        for row, place in enumerate(places):
            if place >= 0 and row_of[place] < 0 and row not in taken:
                row_of[place] = row
                taken.add(row)
    return row_of[ours.rows]
