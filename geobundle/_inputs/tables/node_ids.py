"""Which column of the nodes holds their ids."""

import re
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.names import name_key
from geobundle._base.wording import listed, shown
from geobundle._inputs.columns import ID_NAMES, label_column, named_columns, option
from geobundle._inputs.place_names import match_layer
from geobundle._inputs.tables.ids import CODE_LIKE, WHOLE, id_texts, loose_key, padded
from geobundle._model.table import Table

AMBIGUOUS = -2
MOSTLY = 0.9


class Candidate(NamedTuple):
    label: Hashable | None
    ids: np.ndarray
    rows: np.ndarray  # for each distinct id of the flows

    @property
    def share(self) -> float:
        return float(np.mean(self.rows != -1))


def id_column(nodes: Table, node_id: Any) -> Hashable:
    """The column that the caller named, or the columns of an id that is in several."""
    labels = named_columns(nodes, node_id, "node_id")
    return labels[0] if len(labels) == 1 else tuple(labels)


def find_id_column(nodes: Table, sought: np.ndarray) -> Hashable | None:
    fitting = _fitting(nodes, sought)
    if isinstance(fitting, Candidate):
        return fitting.label
    usual = [
        rival for rival in fitting if rival.label is not None and name_key(rival.label) in ID_NAMES
    ]
    if (match_layer(list(sought), nodes.frame) >= 0).mean() >= 0.5:
        return usual[0].label if usual else label_column(nodes)
    if usual or not nodes.is_file:
        return max(usual or fitting, key=lambda candidate: candidate.share).label
    raise InputError(
        f"no column of {nodes.name} holds the flows' ids, such as {listed(sought, 3)}. Its columns "
        f"are {listed(nodes.labels, 20)}, and its first row is "
        f"{listed([nodes.column(c).iloc[0] for c in nodes.labels], 20)}"
    )


def ids_of(nodes: Table, label: Hashable | None) -> np.ndarray:
    if isinstance(label, tuple) and label not in nodes.labels:
        return np.sum([padded(id_texts(nodes.column(part)), part) for part in label], axis=0)
    return id_texts(nodes.frame.index.to_flat_index() if label is None else nodes.column(label))


def own_ids(nodes: Table, node_id: Any) -> tuple[Hashable | None, np.ndarray]:
    """The nodes' ids where the flows have none to compare them with. They may repeat."""
    if node_id is not None:
        label = id_column(nodes, node_id)
    else:
        label = next((label for label in nodes.labels if name_key(label) in ID_NAMES), None)
    ids = ids_of(nodes, label)
    return label, unique_ids(nodes, ids, ids)


def node_rows(nodes: Table, node_id: Any, shown_ids: Iterable[str]) -> list[int]:
    """The first row of each of a result's nodes, or -1."""
    row_of = _first_rows(own_ids(nodes, node_id)[1])
    found = ((text, re.search(r"\(row (\d+)\)$", text)) for text in shown_ids)
    return [row_of.get(text, int(row[1]) - 1 if row else -1) for text, row in found]


def unique_ids(nodes: Table, ids: np.ndarray, used: np.ndarray) -> np.ndarray:
    blank = np.flatnonzero(ids == "")
    if len(blank):
        nodes.notes.append(f"{len(blank):,} nodes have no id, first on {nodes.where(blank[0])}")
    return told_apart(ids, used)


def told_apart(ids: np.ndarray, used: Iterable[str]) -> np.ndarray:
    """No flow names a node with no id, or with a repeated one that is not ``used``.

    Polygons among those are still obstacles, so each gets its row for an id.
    """
    index = pd.Index(ids, dtype=object)
    rows = np.flatnonzero((ids == "") | (index.duplicated(keep=False) & ~index.isin(used)))
    ids = ids.copy()
    ids[rows] = [f"{ids[row]} (row {row + 1})".lstrip() for row in rows]
    return ids


def look_up(nodes: Table, label: Hashable | None, used: np.ndarray) -> Candidate:
    """Match exactly, and what is left by its loose key."""
    ids = ids_of(nodes, label)
    row_of = _first_rows(ids)
    rows = np.array([row_of.get(text, -1) for text in used], dtype=np.int64)
    if (rows < 0).any():
        loose: dict[str, int] = {}
        for text, row in row_of.items():
            key = loose_key(text)
            loose[key] = AMBIGUOUS if key in loose else row
        rows[rows < 0] = [loose.get(loose_key(text), -1) for text in used[rows < 0]]
    return Candidate(label, ids, rows)


def described(label: Hashable | None) -> str:
    return "the index" if label is None else f"column {shown(label)}"


def _first_rows(ids: np.ndarray) -> dict[str, int]:
    return dict(zip(ids[::-1], range(len(ids) - 1, -1, -1), strict=True))


def _fitting(nodes: Table, used: np.ndarray) -> Candidate | list[Candidate]:
    """The column with a usual name that fits the flows, or any other that does; or those tried."""
    usual = [look_up(nodes, c, used) for c in nodes.labels if name_key(c) in ID_NAMES]
    if fitting := [candidate for candidate in usual if candidate.share >= 0.5]:
        return _best(nodes, fitting)

    # Small whole numbers fit all sorts of columns by chance, so they need more evidence.
    numbered = all(map(WHOLE.fullmatch, used))
    others = []
    for label in nodes.labels:
        if numbered and usual and not CODE_LIKE.search(name_key(label)):
            continue
        candidate = look_up(nodes, label, used)
        if not numbered or len(set(candidate.ids)) >= MOSTLY * len(candidate.ids):
            others.append(candidate)
    index = look_up(nodes, None, used)
    positional = nodes.frame.index.equals(pd.RangeIndex(len(nodes.frame)))
    if not positional or (not usual and (index.share == 1 or not nodes.is_file)):
        others.append(index)
    if fitting := [candidate for candidate in others if candidate.share >= 0.5]:
        best = _best(nodes, fitting)
        nodes.notes.append(f"node ids were taken from {described(best.label)}")
        return best
    return [*usual, index, *others]


def _best(nodes: Table, candidates: list[Candidate]) -> Candidate:
    best = max(candidates, key=lambda candidate: candidate.share)
    tied = [candidate for candidate in candidates if candidate.share == best.share]
    tied = [
        candidate for candidate in tied if len(set(candidate.ids)) == len(candidate.ids)
    ] or tied
    best = tied[0]
    if any(not np.array_equal(candidate.rows, best.rows) for candidate in tied):
        names = ", ".join(described(candidate.label) for candidate in tied)
        raise InputError(
            f"the flows' ids fit more than one part of {nodes.name}: {names}; choose one with "
            f"{option('node_id')}"
        )
    return best
