"""Names for nodes that would otherwise be labelled by bare codes."""

import re
from collections.abc import Hashable, Iterator

import numpy as np
import pandas as pd

from geobundle._base.wording import shown
from geobundle._inputs.columns.ends import twins
from geobundle._inputs.columns.words import (
    LABEL_NAMES,
    PLACE_WORDS,
    RARER,
    SIDES,
    USUAL,
    name_words,
    word_set,
)
from geobundle._inputs.nodes.layer import Linked
from geobundle._inputs.tables.ids import id_texts
from geobundle._model.table import Table, distinct

_NAME_WORDS = {*LABEL_NAMES, *word_set("nm names libelle bezeichnung city town")} | PLACE_WORDS
_CODE = re.compile(r"\S*\d\S*|[A-Z_-]{0,5}")
_NAME = re.compile(r"(?=.*[^\W\d])[\w ,.'\u2019&/()\u2013-]{2,80}")
_MOST = 0.8  # of the nodes: a few may lack a name, or share one
_SAMPLE = 200


def with_names(linked: Linked, flows: Table) -> Linked:
    """From another column of the nodes, or else from beside the ids in the flows."""
    nodes, named_by = linked.nodes, linked.name_column
    labels = linked.node_ids if named_by is None else nodes[named_by].fillna("")
    codes = [text for text in map(str, labels[:_SAMPLE]) if _CODE.fullmatch(text)]
    if len(codes) <= _MOST * len(labels[:_SAMPLE]):
        return linked
    others = [c for c in nodes if c != named_by and nodes.columns.tolist().count(c) == 1]
    others = [column for column in others if _are_names(nodes[column])]
    for column in others:
        if name_words(column) & _NAME_WORDS:
            return linked._replace(name_column=column)
    for names in _beside_the_ids(linked, flows):
        column = next(name for name in ("name", "label", "node_name", None) if name not in nodes)
        if column is not None:
            return linked._replace(nodes=nodes.assign(**{column: names}), name_column=column)
    # Letter codes say something to a reader, so they are not given up for a guess.
    if len(others) == 1 and not any(code.isalpha() for code in codes):
        flows.notes.append(
            f"the nodes' ids are bare codes, so column {shown(others[0])} is taken for their "
            "names; choose another with labels= (--labels)"
        )
        return linked._replace(name_column=others[0])
    return linked


def names_of_unknown(flows: Table, labels: list[Hashable], ids: np.ndarray) -> dict[str, str]:
    """What the next column calls each of the ids, where it is "" for a known one."""
    found: dict[str, str] = {}
    for label, own in zip(labels, ids.T, strict=True) if len(labels) == 2 else ():
        after = flows.labels[flows.labels.index(label) + 1 :][:1]
        if after and after[0] not in labels and name_words(after[0]) & {*_NAME_WORDS, "desc"}:
            rows = np.flatnonzero(own != "")[:_SAMPLE]
            found |= dict(zip(own[rows], id_texts(flows.column(after[0]).iloc[rows]), strict=True))
    return found


def _are_names(values: pd.Series) -> bool:
    """Whether these are words, and tell the places apart."""
    if values.dtype.kind != "O":
        return False
    found = distinct(values)[1]
    words = [
        isinstance(text, str) and bool(_NAME.fullmatch(text)) and not _CODE.fullmatch(text)
        for text in found[:_SAMPLE]
    ]
    return len(found) > _MOST * len(values) and sum(words) > _MOST * len(words)


def _beside_the_ids(linked: Linked, flows: Table) -> Iterator[np.ndarray]:
    """For each pair of columns such as from_name and to_name that gives every node one name."""
    pairs: list[tuple[Hashable | None, ...]] = [*twins(flows)]
    # A table of one origin, or of one destination, often names only the other end.
    for end, side in enumerate(SIDES):
        for label in flows.labels:
            if name_words(label) & (USUAL[side] | RARER[side]) and "name" in name_words(label):
                pairs.append((None, label) if end else (label, None))
    sides = {word for side in SIDES for word in USUAL[side] | RARER[side]}
    pairs.sort(key=lambda pair: not name_words(pair[0] or pair[1]) & _NAME_WORDS)
    for pair in pairs:
        given = {end: flows.column(label) for end, label in enumerate(pair) if label is not None}
        about = name_words(pair[0] or pair[1]) - sides
        is_text = all(values.dtype.kind == "O" for values in given.values())
        if not is_text or (about and not about & _NAME_WORDS):
            continue
        if not any(_are_names(values[:_SAMPLE].drop_duplicates()) for values in given.values()):
            continue
        found = pd.concat(
            pd.DataFrame({"node": linked.ends[:, end], "name": values.array}).drop_duplicates()
            for end, values in given.items()
        )
        found = found[found["node"] >= 0].dropna().drop_duplicates()
        if found["node"].is_unique and _are_names(found["name"]):
            names = np.full(len(linked.nodes), None)
            names[found["node"]] = found["name"]
            yield names
