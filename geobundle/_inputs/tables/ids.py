"""Ids as text, and joining the flows' ids to the nodes'."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.names import name_key
from geobundle._base.wording import listed, shown
from geobundle._inputs.columns import ID_NAMES, named_column, option
from geobundle._model.table import Table, distinct

_WHOLE = re.compile(r"(-?)0*(\d+)(?:[.,]00?)?", re.ASCII)
_CODE_LIKE = re.compile(r"id|code|cd$|fips|key|num|no$|nr$|zone|taz")
_AMBIGUOUS = -2


class Join(NamedTuple):
    node_ids: np.ndarray
    ends: np.ndarray
    column: Hashable | None  # None for the index


class _Candidate(NamedTuple):
    label: Hashable | None
    ids: np.ndarray
    rows: np.ndarray  # for each distinct id of the flows

    @property
    def share(self) -> float:
        return float(np.mean(self.rows != -1))


def id_texts(values: pd.Series | pd.Index) -> np.ndarray:
    """Each value as text: 6.0 as "6", and no value as ""."""
    codes, found = distinct(values)
    return np.array([*map(spell, found), ""], dtype=object)[codes]


def loose_key(text: str) -> str:
    """What is left of an id that has been through a spreadsheet or a typist."""
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    whole = _WHOLE.fullmatch(text)
    return whole[1] + whole[2] if whole else text


def join(flows: Table, end_ids: np.ndarray, nodes: Table, node_id: Any) -> Join:
    codes, used = pd.factorize(end_ids.ravel())
    given = used != ""
    if not given.any():
        raise InputError(f"the origins and destinations of {flows.name} are all empty")
    if node_id is None:
        chosen = _choose(nodes, used[given])
    else:
        chosen = _candidate(nodes, named_column(nodes, node_id, "node_id"), used[given])
    node_ids = unique_ids(nodes, chosen.label, chosen.ids)

    rows = np.full(len(used), -1, dtype=np.int64)
    rows[given] = chosen.rows
    for text in used[rows == _AMBIGUOUS]:
        rivals = [other for other in node_ids if loose_key(other) == loose_key(text)]
        raise InputError(
            f"the id {shown(text)} in {flows.name} could be any of the nodes {listed(rivals)}; "
            "write it as the nodes have it, in a text column"
        )
    ends = rows[codes].reshape(-1, 2)
    if chosen.share < 0.5 and (ends >= 0).all(axis=1).mean() < 0.5:
        unknown = used[given][chosen.rows < 0]
        raise InputError(
            f"{len(unknown):,} of the {given.sum():,} ids in {flows.name} are not in "
            f"{_described(chosen.label)} of {nodes.name}. The flows have {listed(unknown)}; the "
            f"nodes have {listed(node_ids)}. If another column holds the ids, name it with "
            f"{option('node_id')}"
        )
    respelled = np.flatnonzero((rows >= 0) & (node_ids[rows] != used))
    if len(respelled):
        first = respelled[0]
        flows.notes.append(
            f"{len(respelled):,} of the flows' ids were matched to nodes that spell them "
            f"differently, such as {shown(used[first])} to {shown(node_ids[rows[first]])}"
        )
    return Join(node_ids, ends, chosen.label)


def own_ids(nodes: Table, node_id: Any) -> tuple[Hashable | None, np.ndarray]:
    """The nodes' ids where the flows have none to compare them with."""
    if node_id is not None:
        label = named_column(nodes, node_id, "node_id")
    else:
        label = next((label for label in nodes.labels if name_key(label) in ID_NAMES), None)
    return label, unique_ids(nodes, label, _ids_of(nodes, label))


def unique_ids(nodes: Table, label: Hashable | None, ids: np.ndarray) -> np.ndarray:
    blank = np.flatnonzero(ids == "")
    if len(blank):  # no flow can name them, but polygons among them are still obstacles
        ids = ids.copy()
        ids[blank] = [f"(row {row + 1})" for row in blank]
        nodes.notes.append(f"{len(blank):,} nodes have no id, first on {nodes.where(blank[0])}")
    if len(set(ids)) < len(ids):
        repeated = [text for text, count in Counter(ids).items() if count > 1]
        second = np.flatnonzero(ids == repeated[0])[1]
        raise InputError(
            f"node ids must be unique, but {_described(label)} repeats {listed(repeated, 10)} "
            f"(see {nodes.where(second)})"
        )
    return ids


def spell(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float | np.floating | Decimal) and float(value).is_integer():
        return str(int(value))
    return value.decode(errors="replace").strip() if isinstance(value, bytes) else str(value)


def _described(label: Hashable | None) -> str:
    return "the index" if label is None else f"column {shown(label)}"


def _ids_of(nodes: Table, label: Hashable | None) -> np.ndarray:
    return id_texts(nodes.frame.index.to_flat_index() if label is None else nodes.column(label))


def _candidate(nodes: Table, label: Hashable | None, used: np.ndarray) -> _Candidate:
    """Match exactly, and what is left by its loose key."""
    ids = _ids_of(nodes, label)
    row_of = {text: row for row, text in enumerate(ids)}
    rows = np.array([row_of.get(text, -1) for text in used], dtype=np.int64)
    if (rows < 0).any():
        loose: dict[str, int] = {}
        for text, row in row_of.items():
            key = loose_key(text)
            loose[key] = _AMBIGUOUS if key in loose else row
        rows[rows < 0] = [loose.get(loose_key(text), -1) for text in used[rows < 0]]
    return _Candidate(label, ids, rows)


def _choose(nodes: Table, used: np.ndarray) -> _Candidate:
    """The column with a usual name that fits the flows; failing that, any other that does."""
    usual = [_candidate(nodes, c, used) for c in nodes.labels if name_key(c) in ID_NAMES]
    if fitting := [candidate for candidate in usual if candidate.share >= 0.5]:
        return _best(nodes, fitting)

    # Small whole numbers fit all sorts of columns by chance, so they need more evidence.
    numbered = all(map(_WHOLE.fullmatch, used))
    others = []
    for label in nodes.labels:
        if numbered and usual and not _CODE_LIKE.search(name_key(label)):
            continue
        candidate = _candidate(nodes, label, used)
        if not numbered or len(set(candidate.ids)) == len(candidate.ids):
            others.append(candidate)
    index = _candidate(nodes, None, used)
    positional = nodes.frame.index.equals(pd.RangeIndex(len(nodes.frame)))
    if not positional or (not usual and (index.share == 1 or not nodes.is_file)):
        others.append(index)
    if fitting := [candidate for candidate in others if candidate.share >= 0.5]:
        best = _best(nodes, fitting)
        nodes.notes.append(f"node ids were taken from {_described(best.label)}")
        return best
    if usual or not nodes.is_file:
        return max(usual or [index, *others], key=lambda candidate: candidate.share)
    raise InputError(
        f"no column of {nodes.name} holds the flows' ids, such as {listed(used, 3)}. Its columns "
        f"are {listed(nodes.labels, 20)}, and its first row is "
        f"{listed([nodes.column(c).iloc[0] for c in nodes.labels], 20)}"
    )


def _best(nodes: Table, candidates: list[_Candidate]) -> _Candidate:
    best = max(candidates, key=lambda candidate: candidate.share)
    tied = [candidate for candidate in candidates if candidate.share == best.share]
    if any(not np.array_equal(candidate.rows, best.rows) for candidate in tied):
        names = ", ".join(_described(candidate.label) for candidate in tied)
        raise InputError(
            f"the flows' ids fit more than one part of {nodes.name}: {names}; choose one with "
            f"{option('node_id')}"
        )
    return best
