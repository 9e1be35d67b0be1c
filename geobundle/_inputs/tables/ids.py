"""Ids as text, and joining the flows' ids to the nodes'."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.names import name_key
from geobundle._base.wording import listed, shown
from geobundle._inputs.columns import ID_NAMES, SIDES, label_column, named_columns, option
from geobundle._inputs.place_names import match_layer
from geobundle._model.table import Table, distinct

_WHOLE = re.compile(r"(-?)0*(\d+)(?:[.,]00?)?", re.ASCII)
CODE_LIKE = re.compile(r"id|code|cd$|fips|key|num|no$|nr$|zone|taz")
_AMBIGUOUS = -2
_MOSTLY = 0.9
_DIGITS = {"statef": 2, "countyf": 3, "tractce": 6}  # of the parts of a US census code

IsNode = Callable[[np.ndarray], np.ndarray]
"""Which of some ids are among the nodes."""


class Join(NamedTuple):
    node_ids: np.ndarray  # one a row; an id that a flow uses may repeat
    ends: np.ndarray
    column: Hashable | None  # None for the index


class _Candidate(NamedTuple):
    label: Hashable | None
    ids: np.ndarray
    rows: np.ndarray  # for each distinct id of the flows

    @property
    def share(self) -> float:
        return float(np.mean(self.rows != -1))


def no_nodes(ids: np.ndarray) -> np.ndarray:
    return np.zeros(len(ids), dtype=bool)


def id_texts(values: pd.Series | pd.Index) -> np.ndarray:
    """Each value as text: 6.0 as "6", and no value as ""."""
    codes, found = distinct(values)
    texts = map(str if values.dtype.kind in "iu" else spell, found)
    return np.array([*texts, ""], dtype=object)[codes]


def loose_key(text: str) -> str:
    """What is left of an id that has been through a spreadsheet or a typist."""
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    whole = _WHOLE.fullmatch(text)
    return whole[1] + whole[2] if whole else text


def join(
    flows: Table, end_ids: np.ndarray, nodes: Table, node_id: Any, weights: np.ndarray | None = None
) -> Join:
    """Refuses a join that leaves most ids unknown, or no flow with both its ends."""
    codes, used = pd.factorize(end_ids.ravel())
    given = used != ""
    if not given.any():
        raise InputError(f"the origins and destinations of {flows.name} are all empty")
    node_ids, rows, label = match(flows, used, nodes, node_id, used[given])
    ends = rows[codes].reshape(-1, 2)
    where = f"{_described(label)} of {nodes.name}"
    joined = (ends >= 0).all(axis=1)
    # The flows of a few places may well list more totals and far places than nodes.
    has_one_side = (ends >= 0).all(axis=0).any() and joined.sum() > 1
    if (rows[given] >= 0).mean() < 0.5 and joined.mean() < 0.5 and not has_one_side:
        unknown = heaviest_first(end_ids, ends < 0, weights)
        raise InputError(
            f"{len(unknown):,} of the {given.sum():,} ids in {flows.name} are not in {where}. The "
            f"flows have {listed(unknown)}; the nodes have {listed(node_ids)}. If another column "
            f"holds the ids, name it with {option('node_id')}" + _second_layer(ends)
        )
    require_a_flow(flows, end_ids, ends, weights, where)
    return Join(node_ids, ends, label)


def match(flows: Table, used: np.ndarray, nodes: Table, node_id: Any, sought: np.ndarray) -> Join:
    """The row of each ``used`` id, in the column that is named or that best holds ``sought``."""
    label = _id_label(nodes, sought) if node_id is None else id_column(nodes, node_id)
    given, rows = used != "", np.full(len(used), -1, dtype=np.int64)
    _, ids, rows[given] = _candidate(nodes, label, used[given])
    for text in used[rows == _AMBIGUOUS]:
        rivals = [other for other in ids if loose_key(other) == loose_key(text)]
        raise InputError(
            f"the id {shown(text)} in {flows.name} could be any of the nodes {listed(rivals)}; "
            "write it as the nodes have it, in a text column"
        )
    if (rows[given] < 0).any():
        ids, rows[given] = _by_other_names(nodes, ids, used[given], rows[given])
    node_ids = _told_apart(nodes, ids, ids[rows[rows >= 0]])
    respelled = np.flatnonzero((rows >= 0) & (node_ids[rows] != used))
    if len(respelled):
        first = respelled[0]
        flows.notes.append(
            f"{len(respelled):,} of the flows' ids were matched to nodes that spell them "
            f"differently, such as {shown(used[first])} to {shown(node_ids[rows[first]])}"
        )
    return Join(node_ids, rows, label)


def _id_label(nodes: Table, sought: np.ndarray) -> Hashable | None:
    fitting = _fitting(nodes, sought)
    if isinstance(fitting, _Candidate):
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


def _by_other_names(
    nodes: Table, ids: np.ndarray, used: np.ndarray, rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The nodes' ids and the rows, once ids that are left over have been sought by other names."""
    found = match_layer(list(used), nodes.frame)
    both = (rows >= 0) & (found >= 0)
    agreeing = (ids[rows[both]] == ids[found[both]]).sum()
    # A way of matching that misses or contradicts the ids which do join has hit by chance.
    if agreeing < max(_MOSTLY * both.sum(), (rows >= 0).sum() / 2):
        return ids, rows
    ids, name = ids.copy(), label_column(nodes)
    names = ids.copy() if name is None else ids_of(nodes, name)
    is_shared = pd.Series(names).groupby(ids).transform("nunique").to_numpy() > 1
    for text, row in zip(used[rows < 0], found[rows < 0], strict=True):
        if row >= 0 and (is_shared[row] or not ids[row]):  # a stand-in, such as -99
            ids[row] = text
            nodes.notes.append(f"{shown(text)} was matched by name, to {shown(names[row])}")
    return ids, np.where(rows < 0, found, rows)


def require_a_flow(
    flows: Table, end_ids: np.ndarray, ends: np.ndarray, weights: np.ndarray | None, where: str
) -> None:
    if (ends >= 0).all(axis=1).any():
        return
    lost = (ends < 0).all(axis=0)
    what = f"no {SIDES[np.argmax(lost)]} is" if lost.sum() == 1 else "no flow has both its ends"
    unknown = heaviest_first(end_ids, ends < 0, weights)
    cause = f"Unknown are {listed(unknown)}{_second_layer(ends)}" if unknown else "Cells are empty"
    raise InputError(f"nothing in {flows.name} can be drawn: {what} in {where}. {cause}")


def heaviest_first(end_ids: np.ndarray, among: np.ndarray, weights: np.ndarray | None) -> list[str]:
    among = among & (end_ids != "")
    sizes = np.ones(len(end_ids)) if weights is None else np.abs(weights)
    sums = pd.Series(sizes[np.nonzero(among)[0]]).groupby(end_ids[among], sort=False).sum()
    return list(sums.sort_values(ascending=False, kind="stable").index)


def _second_layer(ends: np.ndarray) -> str:
    if (ends < 0).all(axis=0).sum() != 1:
        return ""
    return ". If they are in another layer, give both: nodes=[first, second] (--nodes twice)"


def id_column(nodes: Table, node_id: Any) -> Hashable:
    """The column that the caller named, or the columns of an id that is in several."""
    labels = named_columns(nodes, node_id, "node_id")
    return labels[0] if len(labels) == 1 else tuple(labels)


def own_ids(nodes: Table, node_id: Any) -> tuple[Hashable | None, np.ndarray]:
    """The nodes' ids where the flows have none to compare them with. They may repeat."""
    if node_id is not None:
        label = id_column(nodes, node_id)
    else:
        label = next((label for label in nodes.labels if name_key(label) in ID_NAMES), None)
    ids = ids_of(nodes, label)
    return label, _told_apart(nodes, ids, ids)


def node_rows(nodes: Table, node_id: Any, shown_ids: Iterable[str]) -> list[int]:
    """The first row of each of a result's nodes, or -1."""
    row_of = _first_rows(own_ids(nodes, node_id)[1])
    found = ((text, re.search(r"\(row (\d+)\)$", text)) for text in shown_ids)
    return [row_of.get(text, int(row[1]) - 1 if row else -1) for text, row in found]


def _told_apart(nodes: Table, ids: np.ndarray, used: np.ndarray) -> np.ndarray:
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


def _first_rows(ids: np.ndarray) -> dict[str, int]:
    return dict(zip(ids[::-1], range(len(ids) - 1, -1, -1), strict=True))


def spell(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float | np.floating | Decimal) and float(value).is_integer():
        return str(int(value))
    return value.decode(errors="replace").strip() if isinstance(value, bytes) else str(value)


def _described(label: Hashable | None) -> str:
    return "the index" if label is None else f"column {shown(label)}"


def ids_of(nodes: Table, label: Hashable | None) -> np.ndarray:
    if isinstance(label, tuple) and label not in nodes.labels:
        return np.sum([padded(id_texts(nodes.column(part)), part) for part in label], axis=0)
    return id_texts(nodes.frame.index.to_flat_index() if label is None else nodes.column(label))


def padded(texts: np.ndarray, label: Hashable, extra: int = 0) -> np.ndarray:
    """One part of an id, with the leading zeros that it has lost if it is a number."""
    codes, found = pd.factorize(texts)
    if not all(text.isdecimal() for text in found if text):
        return texts
    usual = [digits for word, digits in _DIGITS.items() if word in name_key(label)]
    width = max([*map(len, found), *usual]) + extra
    return np.array([text and text.zfill(width) for text in found], dtype=object)[codes]


def _candidate(nodes: Table, label: Hashable | None, used: np.ndarray) -> _Candidate:
    """Match exactly, and what is left by its loose key."""
    ids = ids_of(nodes, label)
    row_of = _first_rows(ids)
    rows = np.array([row_of.get(text, -1) for text in used], dtype=np.int64)
    if (rows < 0).any():
        loose: dict[str, int] = {}
        for text, row in row_of.items():
            key = loose_key(text)
            loose[key] = _AMBIGUOUS if key in loose else row
        rows[rows < 0] = [loose.get(loose_key(text), -1) for text in used[rows < 0]]
    return _Candidate(label, ids, rows)


def _fitting(nodes: Table, used: np.ndarray) -> _Candidate | list[_Candidate]:
    """The column with a usual name that fits the flows, or any other that does; or those tried."""
    usual = [_candidate(nodes, c, used) for c in nodes.labels if name_key(c) in ID_NAMES]
    if fitting := [candidate for candidate in usual if candidate.share >= 0.5]:
        return _best(nodes, fitting)

    # Small whole numbers fit all sorts of columns by chance, so they need more evidence.
    numbered = all(map(_WHOLE.fullmatch, used))
    others = []
    for label in nodes.labels:
        if numbered and usual and not CODE_LIKE.search(name_key(label)):
            continue
        candidate = _candidate(nodes, label, used)
        if not numbered or len(set(candidate.ids)) >= _MOSTLY * len(candidate.ids):
            others.append(candidate)
    index = _candidate(nodes, None, used)
    positional = nodes.frame.index.equals(pd.RangeIndex(len(nodes.frame)))
    if not positional or (not usual and (index.share == 1 or not nodes.is_file)):
        others.append(index)
    if fitting := [candidate for candidate in others if candidate.share >= 0.5]:
        best = _best(nodes, fitting)
        nodes.notes.append(f"node ids were taken from {_described(best.label)}")
        return best
    return [*usual, index, *others]


def _best(nodes: Table, candidates: list[_Candidate]) -> _Candidate:
    best = max(candidates, key=lambda candidate: candidate.share)
    tied = [candidate for candidate in candidates if candidate.share == best.share]
    tied = [
        candidate for candidate in tied if len(set(candidate.ids)) == len(candidate.ids)
    ] or tied
    best = tied[0]
    if any(not np.array_equal(candidate.rows, best.rows) for candidate in tied):
        names = ", ".join(_described(candidate.label) for candidate in tied)
        raise InputError(
            f"the flows' ids fit more than one part of {nodes.name}: {names}; choose one with "
            f"{option('node_id')}"
        )
    return best
