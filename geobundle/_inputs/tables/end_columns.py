"""Which columns say where each flow starts and ends."""

import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.names import name_key
from geobundle._base.wording import listed, shown
from geobundle._inputs import columns
from geobundle._inputs.columns import SIDES
from geobundle._inputs.evidence import Doubt, flag
from geobundle._inputs.place_names import country_ids, suggested
from geobundle._inputs.publishers import trade
from geobundle._inputs.tables.counterparts import counterparts
from geobundle._inputs.tables.ends import Positions, end_positions
from geobundle._inputs.tables.ids import (
    CODE_LIKE,
    IsNode,
    aliased,
    first_texts,
    id_texts,
    no_nodes,
    padded,
)
from geobundle._model.numbers import readings
from geobundle._model.table import Table

_Parts = tuple[list[Hashable], list[Hashable]]  # the origin's columns, and the destination's
_Pairs = Sequence[tuple[Hashable, Hashable]]
_MOST_RIVALS = 12
_LONGEST_PART = 3  # digits of a state's or a district's number
_FRACTION = re.compile(r"-?\d*[.,]\d+|-\d+")
_PART_NAME = re.compile(rf"{CODE_LIKE.pattern}|state|county|region|district|prov")
_SEPARATORS = ("", "-", "_", ".", " ", ", ", "/", ":")


class Ends(NamedTuple):
    """What the flows say about their ends: ids, positions or both."""

    columns: list[Hashable]
    ids: np.ndarray | None
    positions: Positions | None

    @property
    def known_by(self) -> np.ndarray | Positions:
        """The ids, or else the positions."""
        return cast(Positions, self.positions) if self.ids is None else self.ids


def find_ends(
    flows: Table, origin: Any, destination: Any, is_node: IsNode, *, has_nodes: bool
) -> Ends:
    ends = _find_ends(flows, origin, destination, _by_alias(flows, is_node), has_nodes)
    if ends.ids is not None and has_nodes and origin is None and destination is None:
        ends = _by_keys_beside(flows, ends, ends.ids, _by_alias(flows, is_node))
    return ends if ends.ids is None else ends._replace(ids=aliased(ends.ids, flows.aliases))


def _by_alias(flows: Table, is_node: IsNode) -> IsNode:
    return lambda ids: is_node(aliased(ids, flows.aliases))


def _by_keys_beside(flows: Table, ends: Ends, ids: np.ndarray, is_node: IsNode) -> Ends:
    """The columns next to both ends, if they tell the same places apart and join more of them."""
    if len(ends.columns) != 2 or (known := is_node(pd.unique(ids.ravel()))).all():
        return ends
    for step in (1, -1):
        at = [flows.labels.index(label) + step for label in ends.columns]
        labels = [flows.labels[j] for j in at if 0 <= j < len(flows.labels)]
        if len(set(labels) - set(ends.columns)) == 2:
            keys = np.column_stack([id_texts(flows.column(label)) for label in labels])
            if _same_places(ids, keys) and is_node(pd.unique(keys.ravel())).sum() > known.sum():
                flows.notes.append(f"the ends were read from {listed(labels)}, as more are nodes")
                return Ends(labels, keys, ends.positions)
    return ends


def _find_ends(
    flows: Table, origin: Any, destination: Any, is_node: IsNode, has_nodes: bool
) -> Ends:
    named = [
        None if name is None else columns.named_columns(flows, name, side)
        for side, name in zip(SIDES, (origin, destination), strict=True)
    ]
    if any(labels and len(labels) > 1 for labels in named):
        return _ends_in_parts(
            flows, (named[0] or [], named[1] or []), is_node if has_nodes else no_nodes
        )

    positions = None if has_nodes else end_positions(flows)
    rivals = [own or found for own, found in zip(named, columns.end_rivals(flows), strict=True)]
    if all(rivals):
        try:
            parts, ids = _best_rivals(flows, (rivals[0], rivals[1]), None if positions else is_node)
        except InputError:
            if positions is None or all(named):  # else the ids would only have named the nodes
                raise
        else:
            return Ends([*parts[0], *parts[1]], ids, positions)
    if positions := positions or end_positions(flows):
        return Ends([], None, positions)
    if not any(named) and (ends := _trade_ends(flows, is_node)):
        return ends
    if any(rivals) and (ends := _with_counterpart(flows, rivals, any(named), is_node)):
        return ends
    worded = [pair for pair in columns.twins(flows) if not readings(first_texts(flows, pair[0]))]
    if worded and not any(rivals):  # such as city1 and city2
        parts, ids = _best_pair(flows, worded, is_node)
        return Ends([*parts[0], *parts[1]], ids, None)
    sides = [side for side, labels in zip(SIDES, rivals, strict=True) if not labels]
    raise columns.unknown_ends(flows, sides, may_be_implied=True)


def _trade_ends(flows: Table, is_node: IsNode) -> Ends | None:
    if not (pairs := trade.reporters(flows)) or not (found := trade.import_rows(flows)):
        return None
    parts, ids = _best_pair(Table(flows.frame, flows.name), pairs, is_node)  # without its note
    flows.notes.append(
        f"going by column {shown(found[0])}, exports run from {listed(parts[0])} to "
        f"{listed(parts[1])}, and imports the other way"
    )
    return Ends([*parts[0], *parts[1]], np.where(found[1][:, None], ids[:, ::-1], ids), None)


def _with_counterpart(
    flows: Table, rivals: list[list[Hashable]], is_named: bool, is_node: IsNode
) -> Ends | None:
    side = 0 if rivals[0] else 1
    # A residence may be either end.
    plain = [c for c in rivals[side] if is_named or abs(columns.leaning(str(c))) != 1]
    pairs = [(b, a) if side else (a, b) for a, b in counterparts(flows, plain).items()]
    if not pairs:
        return None
    parts, ids = _best_pair(flows, pairs, is_node)
    flows.notes.append(
        f"column {listed(parts[1 - side])} has the same places as {listed(parts[side])}, so it "
        f"was read as the {SIDES[1 - side]}"
    )
    return Ends([*parts[0], *parts[1]], ids, None)


def _ends_in_parts(flows: Table, parts: _Parts, is_node: IsNode) -> Ends:
    """Two columns for each end are its coordinates, or an id such as state and county."""
    start, end = parts
    if len(start) != len(end):
        raise InputError(
            "origin and destination must both be one column, or both a pair X,Y, or both the "
            "same number of parts of an id"
        )
    if len(start) > 2 or not any(_is_coordinate(flows, label) for label in (*start, *end)):
        ids, known = _joined(flows, parts, is_node)
        are_codes = all(any(_is_code(flows, label) for label in side) for side in parts)
        if len(start) > 2 or known.mean() >= 0.5 or are_codes:
            return Ends([*start, *end], ids, None)
        if all(len(text) <= _LONGEST_PART for text in first_texts(flows, start[0])):
            flows.notes.append(
                Doubt(
                    f"{listed([*start, *end])} were drawn as x and y. If they are the parts of "
                    f"codes, give their places with {columns.option('nodes')}"
                )
            )
    named = columns.as_coordinates(start), columns.as_coordinates(end)
    return Ends([], None, end_positions(flows, named))


def _is_coordinate(flows: Table, label: Hashable) -> bool:
    is_named = columns.is_axis(label) and not CODE_LIKE.search(name_key(label))
    return is_named or any(map(_FRACTION.fullmatch, first_texts(flows, label)))


def _is_code(flows: Table, label: Hashable) -> bool:
    texts = first_texts(flows, label)
    has_zeros = any(text.startswith("0") and len(text) > 1 for text in texts)
    return has_zeros or not readings(texts) or bool(_PART_NAME.search(name_key(label)))


def _best_pair(flows: Table, pairs: _Pairs, is_node: IsNode) -> tuple[_Parts, np.ndarray]:
    origins, destinations = map(list, zip(*pairs, strict=True))
    return _best_rivals(flows, (origins, destinations), is_node, pairs)


def _best_rivals(
    flows: Table,
    rivals: _Parts,
    is_node: IsNode | None,
    twins: _Pairs = (),
) -> tuple[_Parts, np.ndarray]:
    """Of several columns for a side, those that the nodes know, if that leaves no doubt."""
    origins, destinations = rivals
    twins = twins or [(o, d) for o, d in columns.twins(flows) if o in origins and d in destinations]
    twins = twins or columns.paired(origins, destinations)
    pairs = twins or list(product(origins, destinations))
    if len(pairs) == 1:
        columns.check_two_ends(flows, pairs[0])
        parts = [pairs[0][0]], [pairs[0][1]]
        return parts, np.column_stack([id_texts(flows.column(label)) for label in pairs[0]])
    tried = []
    if is_node is not None and len(pairs) <= _MOST_RIVALS and any(o != d for o, d in pairs):
        are_paired = len(twins) == len(origins) == len(destinations)
        options = [([o], [d]) for o, d in pairs if o != d] + [rivals] * are_paired
        codes = [pair for pair in twins if CODE_LIKE.search(name_key(pair[0]))]
        if are_paired and 1 < len(codes) < len(twins):  # of state and county, among their names
            options.append(([o for o, _ in codes], [d for _, d in codes]))
        tried = [(parts, *_joined(flows, parts, is_node)) for parts in options]
        parts, ids, known = max(tried, key=lambda option: option[2].sum())
        is_same = _same_places if are_paired else _same_countries
        tied = [option for option in tried if option[2].sum() == known.sum()]
        differ = any(len(own[0]) == 1 and not is_same(ids[known], o[known]) for own, o, _ in tied)
        if differ and len(tied[-1][0][0]) > 1:  # a county with its state says more than either
            (parts, ids, known), differ = tied[-1], False
        if known.mean() >= 0.5 and not differ:
            note = (
                f"the origins were read from {listed(parts[0])}, and the destinations from "
                f"{listed(parts[1])}"
            )
            others = [
                " ".join(flag(side, labels[0]) for side, labels in zip(SIDES, own, strict=True))
                for own, other, got in tried
                if not are_paired and got.mean() > 0.5 and got.any(axis=0).all()
                if own == parts or not is_same(ids[known & got], other[known & got])
            ]
            ways = f", though other columns fit too; choose with {' or '.join(others)}"
            flows.notes.append(Doubt(note + ways) if len(others) > 1 else note)
            return parts, ids
    try:
        for side, labels in zip(SIDES, rivals, strict=True):
            columns.only_column(flows, labels, side)
    except InputError as error:
        tips = (suggested(pd.unique(ids.ravel())) for _, ids, _ in reversed(tried))
        raise InputError(f"{error}{next(filter(None, tips), '')}") from None
    raise columns.unknown_ends(flows, list(SIDES), may_be_implied=True)


def _same_places(ids: np.ndarray, other: np.ndarray) -> bool:
    """As the codes and the names of places are, but not two columns of codes that differ."""
    differ = ids != other
    pattern, other_pattern = (pd.factorize(texts.ravel())[0] for texts in (ids, other))
    return np.array_equal(pattern, other_pattern) and set(ids[differ]).isdisjoint(other[differ])


def _same_countries(ids: np.ndarray, other: np.ndarray) -> bool:
    """The same texts, or a country's code in one and its name in the other."""
    differ = ids != other
    texts = pd.unique(np.concatenate([ids[differ], other[differ]]))
    country = dict(zip(texts, country_ids(texts), strict=True))
    pairs = set(zip(ids[differ], other[differ], strict=True))
    return all(country[own] == country[rival] != "" for own, rival in pairs)


def _joined(flows: Table, parts: _Parts, is_node: IsNode) -> tuple[np.ndarray, np.ndarray]:
    """Each end's id, spelled as most of the nodes have it, and whether they have it."""
    texts = {
        part: np.column_stack([id_texts(flows.column(label)) for label in pair]).ravel()
        for part, pair in enumerate(zip(*parts, strict=True))
    }
    codes = pd.DataFrame(texts).groupby(list(texts), sort=False).ngroup().to_numpy()
    first = np.unique(codes, return_index=True)[1]
    spellings = _spellings([own[first] for own in texts.values()], parts[0])
    ids, known = max(((ids, is_node(ids)[codes]) for ids in spellings), key=lambda x: x[1].sum())
    return ids[codes].reshape(-1, 2), known.reshape(-1, 2)


def _spellings(parts: list[np.ndarray], labels: list[Hashable]) -> Iterator[np.ndarray]:
    if len(parts) == 1:
        yield parts[0]
        return
    is_whole = (np.array(parts) != "").all(axis=0)
    filled = [padded(texts, label) for texts, label in zip(parts, labels, strict=True)]
    ways = [([*filled[:-1], padded(parts[-1], labels[-1], extra)], "") for extra in range(4)]
    for texts, separator in (*ways, *product((parts, filled), _SEPARATORS)):
        yield np.where(
            is_whole, np.array(list(map(separator.join, zip(*texts, strict=True))), object), ""
        )
